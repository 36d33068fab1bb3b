// What the codec needs from a base: the earlier content that blocks are coded against. src/reference provides it.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/bytes.hpp"
#include "base/failure.hpp"
#include "kernels/kernel.hpp"

namespace hfb::block {

// How an archive names one file of its base. For a .hfb file, these are the name and size of the content.
struct BaseName {
  std::string name;
  uint64_t size = 0;

  [[nodiscard]] std::string to_string() const {
    return (name.empty() ? "" : "'" + name + "' ") + "of " + std::to_string(size) + " bytes";
  }
  bool operator==(const BaseName&) const = default;
};

// The format counts both in 16 bits.
inline constexpr size_t kMaxBaseNames = UINT16_MAX;
inline constexpr size_t kMaxBaseNameSize = UINT16_MAX;
// The bytes that an entry in a list of names takes, apart from the name itself.
inline constexpr size_t kBaseNameOverhead = 10;

[[noreturn]] inline void fail_base(const std::string& cause) { throw Failure(HUFBLOCK_ERROR_BASE, cause); }

// The list of names in a block, and the whole payload of the metadata block that lists those of a frame.
void append_base_names(const std::vector<BaseName>& names, std::vector<uint8_t>& to);
// Throws Failure (corrupt).
std::vector<BaseName> parse_base_names(Bytes bytes);

// One file of a base. Many threads may use it at once.
class BaseFile {
 public:
  virtual ~BaseFile() = default;

  [[nodiscard]] virtual const BaseName& name() const = 0;
  // Gives exactly these bytes, which lie within the file, either in `scratch` or where they already are.
  // Throws Failure (base) if they cannot be had.
  virtual Bytes read(const kernels::Kernel& kernel, uint64_t offset, size_t size, Buffer& scratch) const = 0;
};

struct Element {
  uint8_t log_width = 0;  // 1, 2, 4 or 8 bytes
  bool is_float = false;

  [[nodiscard]] size_t width() const { return size_t{1} << log_width; }
  bool operator==(const Element&) const = default;
};

class Alignment;

// What a base needs to know about the frame that is being coded against it.
struct Occasion {
  const kernels::Kernel* kernel = nullptr;
  std::string input_name{};  // may be empty; it only chooses among the files of a folder
  uint32_t threads = 1;      // as in hufblock_options, for building an index
  // Reports the progress of building an index, in bytes of the base. It may be called on any thread, and may throw to
  // cancel.
  std::function<void(uint64_t done, uint64_t total)> on_indexing{};
};

// Many threads and calls may use one at once. It must outlive its files' users and its alignments.
class Base {
 public:
  virtual ~Base() = default;

  // For encoding.
  [[nodiscard]] virtual std::unique_ptr<Alignment> align(Occasion occasion) const = 0;
  // For decoding. Throws Failure (base) if no file can be the one that is named.
  [[nodiscard]] virtual const BaseFile& find(const BaseName& wanted) const = 0;
};

}  // namespace hfb::block
