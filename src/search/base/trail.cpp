#include "search/base/trail.hpp"

namespace hfb::block {
namespace {

using search::Cost;

// The walk along a trail stops once the saving has fallen this far below its best, or has not improved for
// kLongestSlump bytes.
constexpr Cost kMostLoss = 48 * kChangedByte;
constexpr size_t kLongestSlump = 16 << 10;

// Two edits with fewer equal bytes between them count as one.
constexpr size_t kLeastRun = 16;

// Most trails are short, so reads start small and grow.
constexpr size_t kFirstRead = 512;
constexpr size_t kLongestRead = 64 << 10;
constexpr size_t kReadGrowth = 2;

// Adds up the bits that a trail saves as it gets longer, and remembers the length at which it saved most.
class Tally {
 public:
  explicit Tally(Cost density) : density_(density) {}

  void add_equal(Bytes bytes) {
    length_ += bytes.size();
    worth_ += bytes.size() == 1 ? density_ : worth_of(bytes, density_);
    if (worth_ >= best_) best_ = worth_, best_length_ = length_;
  }
  void add_changed() { ++length_, worth_ -= kChangedByte; }

  [[nodiscard]] bool has_ended() const { return worth_ < best_ - kMostLoss || length_ > best_length_ + kLongestSlump; }
  [[nodiscard]] size_t best_length() const { return best_length_; }

 private:
  Cost density_;
  Cost worth_ = 0;
  Cost best_ = 0;
  size_t length_ = 0;
  size_t best_length_ = 0;
};

// How many of the `most` bytes before both ends are equal.
size_t common_ending(const uint8_t* a, const uint8_t* b, size_t most) {
  constexpr size_t kStride = 64;
  size_t length = 0;
  while (length + kStride <= most && std::memcmp(a - length - kStride, b - length - kStride, kStride) == 0)
    length += kStride;
  while (length + kWordSize <= most &&
         load_le<uint64_t>(a - length - kWordSize) == load_le<uint64_t>(b - length - kWordSize)) {
    length += kWordSize;
  }
  while (length < most && *(a - length - 1) == *(b - length - 1)) ++length;
  return length;
}

// Calls `note(position)` for each changed byte, and gives the length that is worth most.
template <bool Forwards, class Note>
size_t walk(Scene& scene, Range range, Shift shift, Cost density, const Note& note) {
  Tally tally(density);
  for (size_t read = kFirstRead; range.size() != 0 && !tally.has_ended();
       read = std::min(kReadGrowth * read, kLongestRead)) {
    const size_t size = std::min(read, range.size());
    const Range part = Forwards ? Range{range.begin, range.begin + size} : Range{range.end - size, range.end};
    range = Forwards ? Range{part.end, range.end} : Range{range.begin, part.begin};
    const Bytes own = scene.bytes(part);
    const uint8_t* base = scene.beside(shift, part).data();
    for (size_t done = 0; done < size && !tally.has_ended();) {
      const size_t left = size - done;
      const size_t at = Forwards ? done : left - 1;
      if (own[at] != base[at]) {
        tally.add_changed();
        note(part.begin + at);
        ++done;
        continue;
      }
      // Most runs among changed bytes are chance, and one byte long. Another thread may change the input, so the byte
      // that was equal is not compared again.
      size_t equal = 1;
      if (const size_t next = Forwards ? at + 1 : at - 1; left > 1 && own[next] == base[next]) {
        equal += Forwards ? scene.loops().common_length(&own[next], base + next, left - 1)
                          : common_ending(&own[at], base + at, left - 1);
      }
      tally.add_equal(own.subspan(Forwards ? done : left - equal, equal));
      done += equal;
    }
  }
  return tally.best_length();
}

}  // namespace

Range follow_trail(Scene& scene, size_t seed, Shift shift, Range limits, Cost density, std::vector<Edit>& edits) {
  edits.clear();
  const size_t begin = seed - walk<false>(scene, {limits.begin, seed}, shift, density, [&](size_t at) {
                         if (edits.empty() || at + kLeastRun < edits.back().range.begin)
                           edits.push_back({{at, at + 1}});
                         edits.back().range.begin = at;
                         ++edits.back().changed;
                       });
  // An edit may reach across the end, and then keeps the part within it.
  const auto trim = [&](Range kept) {
    while (!edits.empty()) {
      Edit& last = edits.back();
      last.range = {std::max(last.range.begin, kept.begin), std::min(last.range.end, kept.end)};
      last.changed = std::min(last.changed, last.range.size());
      if (last.range.begin < last.range.end) break;
      edits.pop_back();
    }
  };
  trim({begin, seed});
  std::ranges::reverse(edits);

  const size_t end = seed + walk<true>(scene, {seed, limits.end}, shift, density, [&](size_t at) {
                       if (edits.empty() || at >= edits.back().range.end + kLeastRun) edits.push_back({{at, at + 1}});
                       edits.back().range.end = at + 1;
                       ++edits.back().changed;
                     });
  trim({begin, end});
  return {begin, end};
}

}  // namespace hfb::block
