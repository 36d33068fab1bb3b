#include "search/base/edits.hpp"

namespace hfb::block {
namespace {

using search::Cost;
using search::kStored;

// The cost of a stretch that is the same as the base. Beyond its entry in the list, it takes a read of the base, and
// the bytes around it can no longer match its bytes.
constexpr Cost kSameStretch = (BaseStretch::kPlacedSize + 5) * kStored;
constexpr Cost kAloneStretch = BaseStretch::kAloneSize * kStored;
// A stretch of differences also pays for the headers and tables of a sparse plane, which codes a short stretch less
// well than a long one.
constexpr Cost kDifferenceStretch = kSameStretch + 100 * kStored;
// The cost of an equal byte among differences. A sparse plane takes a little more than one bit for each 64 of them.
constexpr Cost kEqualByte = kStored / 400;
// Edits are new, and so cost at least this much for each byte, however well the bytes around them shrink.
constexpr Cost kEditedByte = kStored / 2;

// In a shorter run, every byte is counted, since it is not worth checking which are blank.
constexpr size_t kShortRun = 32;

}  // namespace

Cost worth_of(Bytes bytes, Cost density) {
  return static_cast<Cost>(bytes.size() < kShortRun ? bytes.size() : filled_length(bytes)) * density;
}

// This is dynamic programming over the edits, each of which is coded either alone or as differences. The range is taken
// to start and to end with an empty edit that is coded alone.
Cost EditPlanner::plan(const Scene& scene, Range range, Shift shift, std::span<const Edit> edits, Cost density,
                       std::vector<Piece>& pieces) {
  const auto edit_at = [&](size_t i) { return i < edits.size() ? edits[i] : Edit{{range.end, range.end}}; };
  const auto run_before = [&](size_t i) {
    return Range{i == 0 ? range.begin : edits[i - 1].range.end, edit_at(i).range.begin};
  };
  struct Choice {
    Cost cost;
    Step step;
  };
  const auto cheapest = [](std::initializer_list<Choice> choices) {
    return *std::ranges::min_element(choices, {}, &Choice::cost);
  };

  // The least cost so far if the last edit is coded alone or as differences, and the cost with no piece at all.
  Cost alone = 0;
  Cost differences = INT64_MAX / 2;
  Cost without = 0;
  steps_.clear();
  for (size_t i = 0; i <= edits.size(); ++i) {
    const Cost run_alone = worth_of(scene.bytes(run_before(i)), density);
    const Cost run_as_zeros = static_cast<Cost>(run_before(i).size()) * kEqualByte;
    const Choice to_alone = cheapest({{alone + run_alone, {Way::alone, Way::alone}},
                                      {alone + kSameStretch + kAloneStretch, {Way::alone, Way::same}},
                                      {differences + run_as_zeros + kAloneStretch, {Way::difference, Way::difference}},
                                      {differences + kSameStretch + kAloneStretch, {Way::difference, Way::same}}});
    const Choice to_differences =
        cheapest({{differences + run_as_zeros, {Way::difference, Way::difference}},
                  {differences + kSameStretch + kDifferenceStretch, {Way::difference, Way::same}},
                  {alone + kDifferenceStretch + run_as_zeros, {Way::alone, Way::difference}},
                  {alone + kSameStretch + kDifferenceStretch, {Way::alone, Way::same}}});
    steps_.push_back({to_alone.step, to_differences.step});
    const Edit edit = edit_at(i);
    const Cost edit_alone = static_cast<Cost>(edit.changed) * std::max(density, kEditedByte) +
                            static_cast<Cost>(edit.range.size() - edit.changed) * density;
    alone = to_alone.cost + edit_alone;
    differences = to_differences.cost + static_cast<Cost>(edit.changed) * kChangedByte;
    without += run_alone + edit_alone;
  }

  const size_t first = pieces.size();
  const auto prepend = [&](Range part, Way way) {
    if (way == Way::alone || part.size() == 0) return;
    const BaseStretch::Way stretch = way == Way::same ? BaseStretch::Way::same : BaseStretch::Way::difference;
    if (pieces.size() > first && pieces.back().way == stretch && pieces.back().range.begin == part.end) {
      pieces.back().range.begin = part.begin;
    } else {
      pieces.push_back({part, shift, stretch});
    }
  };
  Way way = Way::alone;
  for (size_t i = edits.size() + 1; i-- != 0;) {
    const Step step = steps_[i][way == Way::difference ? 1 : 0];
    prepend(edit_at(i).range, way);
    prepend(run_before(i), step.between);
    way = step.before;
  }
  std::reverse(pieces.begin() + static_cast<ptrdiff_t>(first), pieces.end());
  return without - alone;
}

}  // namespace hfb::block
