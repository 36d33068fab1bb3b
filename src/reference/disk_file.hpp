// The files of a base on disk: reading them with a bounded number of descriptors, and noticing that they have changed.
#pragma once

#include <hufblock/hufblock.h>
#include <sys/stat.h>

#include <array>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

namespace hfb::reference {

// Differs once a file has been written to or replaced, even if its time of modification was then set back.
using FileStamp = std::array<int64_t, 7>;
// Both give nothing if the file is gone.
std::optional<FileStamp> stamp_of(int descriptor);
std::optional<FileStamp> stamp_of(const std::string& path);

// Keeps the files that were opened last. A folder may have more files than a process can hold open.
class DescriptorPool {
 public:
  // The descriptor stays open as long as the result is held. Gives null and sets errno if the file cannot be opened.
  std::shared_ptr<const int> open(const std::string& path);

 private:
  std::mutex mutex_;
  std::deque<std::pair<std::string, std::shared_ptr<const int>>> open_;
};

class DiskFile {
 public:
  // `path` is absolute.
  DiskFile(std::string path, DescriptorPool& pool) : path_(std::move(path)), pool_(pool) {}

  // Notes the file's state, and gives a source that lasts as long as this object. Throws Failure.
  hufblock_source open();
  [[nodiscard]] bool has_changed() const { return stamp_of(path_) != stamp_; }

 private:
  static int read_at(void* self, uint64_t offset, void* buffer, size_t capacity, size_t* got);

  std::string path_;
  DescriptorPool& pool_;
  std::optional<FileStamp> stamp_;
};

}  // namespace hfb::reference
