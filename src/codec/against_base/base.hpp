// What the codec needs from a base: the earlier content that blocks are coded against. src/reference provides it.
#pragma once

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

// A range of the new content, and where the base has what is likely to resemble it.
struct Counterpart {
  uint64_t offset = 0;
  uint64_t size = 0;
  const BaseFile* file = nullptr;
  uint64_t base_offset = 0;
  // If `typed`, elements start at `offset`. Otherwise the encoder finds them from the data.
  bool typed = false;
  Element element{};
};

// Pairs the content of one frame with a base.
//
// It learns how from the content's first bytes. Before a block is encoded, it must have been fed up to that block's
// end, or until it wants no more. Feeding it further than that changes no payload.
class Alignment {
 public:
  virtual ~Alignment() = default;

  // These two are for one thread at a time, but may run while blocks are being encoded. The content is fed in order
  // from its start, in pieces of any size. `wanted` is 0 once no more is needed, and until then a good size for the
  // next piece.
  [[nodiscard]] virtual size_t wanted() const = 0;
  virtual void feed(Bytes next) = 0;

  // These two are for the encoder, on any thread. The counterparts are those that overlap the block, whole, in order
  // and disjoint.
  virtual void find_counterparts(uint64_t offset, size_t size, std::vector<Counterpart>& found) const = 0;
  virtual void note_used(const BaseFile& file) = 0;

  // After the last block: the files that the frame needs. Throws Failure (base) if one has changed since it was opened.
  [[nodiscard]] virtual std::vector<BaseName> finish() const = 0;
};

// Many threads and calls may use one at once. It must outlive its files' users and its alignments.
class Base {
 public:
  virtual ~Base() = default;

  // For encoding. `input_name` may be empty. It only chooses among the files of a folder.
  [[nodiscard]] virtual std::unique_ptr<Alignment> align(const kernels::Kernel& kernel,
                                                         std::string_view input_name) const = 0;
  // For decoding. Throws Failure (base) if no file can be the one that is named.
  [[nodiscard]] virtual const BaseFile& find(const BaseName& wanted) const = 0;
};

}  // namespace hfb::block
