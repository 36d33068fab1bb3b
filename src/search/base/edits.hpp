// A range of a block is equal to the base but for a few edits. This finds the cheapest stretches for it: an edit is
// coded alone between two stretches that are the same, or shares a stretch of differences with its neighbours.
#pragma once

#include "codec/against_base/layout.hpp"
#include "search/base/scene.hpp"
#include "search/price.hpp"

namespace hfb::block {

// A range that is the same as the base, or is given by the differences of its bytes.
struct Piece {
  Range range;
  Shift shift;
  BaseStretch::Way way;
};

// Bytes that differ, with only short runs of equal ones among them.
struct Edit {
  Range range;
  size_t changed = 0;
};

// What a byte that differs costs among differences that are mostly zero: its place and its value.
inline constexpr search::Cost kChangedByte = search::kStored * 3 / 2;

// What the bytes would cost alone, if each that is not blank costs `density`.
search::Cost worth_of(Bytes bytes, search::Cost density);

class EditPlanner {
 public:
  // Appends the pieces that pay, in order, and gives what they save. `edits` are in order and within `range`.
  search::Cost plan(const Scene& scene, Range range, Shift shift, std::span<const Edit> edits, search::Cost density,
                    std::vector<Piece>& pieces);

 private:
  enum class Way : uint8_t { alone, same, difference };
  // One step of the cheapest path to an edit: how the edit before it is coded, and how the equal bytes between the two
  // are.
  struct Step {
    Way before;
    Way between;
  };

  std::vector<std::array<Step, 2>> steps_;  // for an edit alone, and among differences
};

}  // namespace hfb::block
