// The files behind --base. An archive is useless without them, so the run must leave them as they are.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "files/status.hpp"

namespace hfb::cli {

// Files are known by identity, which covers every path and link to them. It never changes, so any thread may use it.
class BaseFiles {
 public:
  // `path` is a file, a directory, or empty if there is no base. Throws FileError.
  explicit BaseFiles(const std::string& path);

  [[nodiscard]] bool contains(const FileStatus& file) const { return ids_.contains(id_of(file)); }

  // Whether replacing the name `path` could change the base, or the way to it.
  [[nodiscard]] bool depends_on(const std::string& path) const;

  // Whether `directory` is the base or a directory within it.
  [[nodiscard]] bool encloses(const std::string& directory) const;

  // Call before the base is read, if sources are to be removed: it puts the base on disk, and makes sure that
  // require_unchanged sees any later write. Both throw FileError.
  void make_durable() const;
  void require_unchanged() const;

 private:
  void add(const std::string& path, bool is_read);

  std::vector<std::pair<std::string, FileStatus>> files_;  // those that the library may read
  std::vector<std::string> directories_;                   // those that hold their names
  FileIds ids_;
  FileIds directory_ids_;
};

inline constexpr const char* kPartOfBase = "is the base, a part of it, or may lead to it; not written over";

}  // namespace hfb::cli
