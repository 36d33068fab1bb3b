// What the searches for one block share: its bytes, a view of the base, and the shifts that have served so far.
#pragma once

#include <algorithm>

#include "search/base/alignment.hpp"

namespace hfb::block {

// Positions in a block, from `begin` up to `end`.
struct Range {
  size_t begin = 0;
  size_t end = 0;

  [[nodiscard]] size_t size() const { return end - begin; }
};

// Pairs the block with a file of the base: position `at` in the block goes with offset `at + distance` in the file.
// That byte of the file is said to lie "beside" the block's.
struct Shift {
  const BaseFile* file = nullptr;
  int64_t distance = 0;

  // The one that lays `place` beside position `at`.
  static Shift joining(size_t at, BasePlace place) { return {place.file, static_cast<int64_t>(place.offset - at)}; }

  [[nodiscard]] uint64_t offset_of(size_t at) const { return at + distance; }
  // The part of `range` that has the file beside it. It may be empty.
  [[nodiscard]] Range clip(Range range) const {
    const auto within = [&](int64_t at) -> size_t {
      return std::clamp(at, static_cast<int64_t>(range.begin), static_cast<int64_t>(range.end));
    };
    return {within(-distance), within(static_cast<int64_t>(file->name().size) - distance)};
  }
  bool operator==(const Shift&) const = default;
};

class Scene {
 public:
  // The block starts at `offset` in the content.
  void start_block(const kernels::Kernel& kernel, Alignment& alignment, Bytes block, uint64_t offset);
  // The searches budget their effort for each span of a block.
  void start_span(Range span);
  [[nodiscard]] Range span() const { return span_; }
  // Whether the span is nearly all numbers, as a checkpoint is.
  bool is_among_numbers();

  [[nodiscard]] const kernels::BaseLoops& loops() const { return *loops_; }
  [[nodiscard]] Bytes bytes(Range range) const { return block_.subspan(range.begin, range.size()); }
  [[nodiscard]] const BaseIndex& index(IndexKind kind) const { return alignment_->index(kind); }

  // These give bytes of the base that last until the next call of either. They lie within the file.
  Bytes read(BasePlace from, size_t size);
  Bytes beside(Shift shift, Range range) { return read({shift.file, shift.offset_of(range.begin)}, range.size()); }

  // The shifts that can be tried without a search, likeliest first. They are those of the latest finds, and the one
  // that pairs equal offsets.
  [[nodiscard]] std::span<const Shift> known() const { return known_; }
  void note_served(Shift shift);

 private:
  const kernels::Kernel* kernel_ = nullptr;
  const kernels::BaseLoops* loops_ = nullptr;
  Alignment* alignment_ = nullptr;
  Bytes block_;
  Shift equal_offsets_;
  std::vector<Shift> known_;

  Range span_;
  std::optional<bool> among_numbers_;

  // The last few reads, latest first, so that trying one shift does not lose the bytes of another.
  struct Held {
    BasePlace from{};
    Bytes bytes;
    Buffer room;
  };
  std::array<Held, 4> held_;
};

}  // namespace hfb::block
