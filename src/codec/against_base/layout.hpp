// The fields of a block that is coded against a base. docs/format.md is the specification.
//
//   planes | inner payload | names | stretch ... | tail
//
// The lists come last because the encoder learns them while it writes the planes.
#pragma once

#include "codec/against_base/base.hpp"
#include "codec/kind.hpp"
#include "codec/planes/payload_reader.hpp"
#include "kernels/dispatch.hpp"

namespace hfb::block {

// The most that one stretch of differences holds. The encoder takes in this much at a time, so that it stays in cache.
inline constexpr size_t kMaxDifferences = size_t{1} << 18;

// Differences are made and undone in parts that fit the first-level cache beside their sources.
inline constexpr size_t kDifferencePart = 8 << 10;

// A range of a block's original bytes, and how it is coded: alone (without the base), as the same as a range of the
// base, or as its differences from such a range.
struct BaseStretch {
  enum class Way : uint8_t { alone, same, difference };
  // The bytes that a stretch takes in the list, if it is coded alone and if it names a place in the base.
  static constexpr size_t kAloneSize = 5;
  static constexpr size_t kPlacedSize = 15;

  Way way = Way::alone;
  Element element;  // of a difference
  uint32_t size = 0;
  uint16_t file = 0;  // this and `base_offset` are unused if it is coded alone
  uint64_t base_offset = 0;

  void append_to(std::vector<uint8_t>& list) const;
};

struct BaseTail {
  static constexpr size_t kSize = 21;

  uint32_t planes_size = 0;
  uint32_t inner_size = 0;
  uint32_t alone_size = 0;  // the original bytes in the inner payload
  Kind inner_kind = Kind::stored;
  uint32_t body_check = 0;

  // Fills in the last kSize bytes of a payload whose other bytes are final.
  void seal(const kernels::Kernel& kernel, uint64_t block_checksum, MutableBytes payload) const;
};

// Takes a payload apart. Every method throws Failure (corrupt) if the lists are damaged or impossible.
class BasePayload {
 public:
  BasePayload(const kernels::Kernel& kernel, Kind kind, Bytes payload, size_t block_size);

  [[nodiscard]] const BaseTail& tail() const { return tail_; }
  [[nodiscard]] Bytes planes() const { return body_.first(tail_.planes_size); }
  [[nodiscard]] Bytes inner() const { return body_.subspan(tail_.planes_size); }
  [[nodiscard]] const std::vector<BaseName>& names() const { return names_; }

  // Whether the planes and the inner payload are as they were written for a block with this checksum.
  [[nodiscard]] bool has_intact_body(uint64_t block_checksum) const;

  // Gives the stretches in order. Each lies within the block, and within its file or the inner payload's bytes, and
  // together they use up the block and those bytes.
  bool next(BaseStretch& stretch);

 private:
  const kernels::Kernel& kernel_;
  BaseTail tail_;
  Bytes body_;
  huffman::PayloadReader lists_{{}};
  std::vector<BaseName> names_;
  size_t left_;
  size_t alone_left_;
};

}  // namespace hfb::block
