#include "search/base/matcher.hpp"

#include <cstring>

#include "search/base/trail.hpp"

namespace hfb::block {
namespace {

// A "seed" is this many bytes that are equal to the base. Once one is found, it is extended both ways (see trail.hpp).
constexpr size_t kSeedSize = 24;
static_assert(kSeedSize <= kAnchorKeySize);

// After a find, the search moves on in steps and tries one seed in each. The steps start short, since most edits are
// short, and double up to the longest.
constexpr size_t kFirstStep = 64;
constexpr size_t kLongestStep = 16 << 10;
// Only the start of a step is looked up in the index: this many bytes, or this many spacings of its anchors if that is
// more. A find is extended backwards over what was skipped.
constexpr size_t kScannedBytes = 4 << 10;
constexpr size_t kScannedSpacings = 16;

// The search nearby covers this much of the base to each side of where the last find ended. It is given up once
// kNearbyReach bytes of the block have passed without a find.
constexpr int64_t kNearbyRadius = 6 << 10;
constexpr size_t kNearbyReach = 32 << 10;
// Of the places nearby that have the seed, this many are compared, over this many bytes.
constexpr unsigned kMostRivals = 64;
constexpr size_t kRivalLength = 1024;
// Each failure of a way of looking counts one against it, and each find takes two off. At this count, it is tried only
// in steps of at least kStepWithoutCredit.
constexpr int kMostFailures = 8;
constexpr size_t kStepWithoutCredit = 4 << 10;

// The index is not built until one part in this many of a span could not be found without it.
constexpr size_t kMissedShare = 128;
// After a hit in the index that leads to no find, some bytes are skipped. The skip grows by this much with each such
// hit, up to the longest.
constexpr size_t kSkipPerFalseHit = 16;
constexpr size_t kLongestSkip = 1024;

// Numbers that the placer could not place are unlikely to be equal to the base, so they are tried only this far after a
// find.
constexpr size_t kReachInNumbers = 1024;

// A find may replace earlier pieces that start up to this many bytes before it.
constexpr size_t kMostAbsorbed = 4 << 10;

}  // namespace

template <class Try>
bool Matcher::Credit::attempt(size_t step_size, const Try& attempt) {
  if (failures_ == kMostFailures && step_size < kStepWithoutCredit) return false;
  const bool found = attempt();
  failures_ = std::clamp(failures_ + (found ? -2 : 1), 0, kMostFailures);
  return found;
}

void Matcher::start_span() {
  density_.reset();
  unmatched_ = false_hits_ = 0;
  earlier_shifts_ = nearby_ = {};
}

std::span<const Piece> Matcher::find(Range range, bool with_numbers) {
  pieces_.clear();
  rest_ = range;
  while (find_next(with_numbers)) false_hits_ = 0;
  unmatched_ += filled_length(scene_.bytes(rest_));
  return pieces_;
}

bool Matcher::find_next(bool with_numbers) {
  size_t passed = 0;  // bytes that are not blank
  size_t looked_up = rest_.begin;
  for (size_t at = rest_.begin, size = kFirstStep;;
       at += size, passed += size, size = std::min(2 * size, kLongestStep)) {
    at = std::min(at, rest_.end);
    at += blank_length(scene_.loops(), scene_.bytes({at, rest_.end}));
    if (rest_.end - at < kSeedSize) return false;
    const Range step{at, std::min(at + size, rest_.end)};
    const bool is_numbers = (with_numbers || scene_.is_among_numbers()) &&
                            look_at(scene_.bytes({at, rest_.end})).texture == Texture::numbers;
    if (is_numbers && !with_numbers && passed > kReachInNumbers) {
      looked_up = step.end;
      continue;
    }

    // The first bytes of a step are likely to be a part of the edit.
    const size_t seed = at + std::min(kFirstStep / 2, rest_.end - at - kSeedSize);
    if (try_known(seed, size)) return true;
    if (passed < kNearbyReach && nearby_.attempt(size, [&] { return try_nearby(seed); })) return true;

    // The headers between tensors are not worth an index.
    if (unmatched_ + passed + step.size() < scene_.span().size() / kMissedShare ||
        (!with_numbers && scene_.is_among_numbers()))
      continue;
    const IndexKind kind = is_numbers ? IndexKind::anchors_of_numbers : IndexKind::anchors_of_bytes;
    const size_t scanned = std::max(kScannedBytes, kScannedSpacings * scene_.index(kind).spacing());
    if (try_anchors({looked_up, std::min(step.begin + scanned, step.end)}, kind)) return true;
    looked_up = step.end;
  }
}

// Only a find changes the list of known shifts.
bool Matcher::try_known(size_t at, size_t step_size) {
  const std::span<const Shift> known = scene_.known();
  const auto leads_on = [&](Shift shift) { return follow(at, shift); };
  if (known.empty()) return false;
  return leads_on(known.front()) ||
         earlier_shifts_.attempt(step_size, [&] { return std::ranges::any_of(known.subspan(1), leads_on); });
}

bool Matcher::try_nearby(size_t at) {
  if (scene_.known().empty()) return false;
  const Shift shift = scene_.known().front();
  const auto in_file = [&](int64_t distance) -> uint64_t {
    const int64_t offset = static_cast<int64_t>(shift.offset_of(rest_.begin)) + distance;
    return std::clamp<int64_t>(offset, 0, static_cast<int64_t>(shift.file->name().size));
  };
  const uint64_t begin = in_file(-kNearbyRadius);
  const Bytes sought = scene_.bytes({at, std::min(at + kRivalLength, rest_.end)});
  if (in_file(kNearbyRadius) - begin < kSeedSize || blank_length(scene_.loops(), sought) != 0) return false;
  const Bytes nearby = scene_.read({shift.file, begin}, in_file(kNearbyRadius) - begin);

  size_t best = 0;
  size_t longest = 0;
  for (size_t from = 0, rivals = 0; rivals < kMostRivals && longest < sought.size(); ++from, ++rivals) {
    const auto* found =
        static_cast<const uint8_t*>(memmem(nearby.data() + from, nearby.size() - from, sought.data(), kSeedSize));
    if (found == nullptr) break;
    from = found - nearby.data();
    const size_t length =
        scene_.loops().common_length(found, sought.data(), std::min(sought.size(), nearby.size() - from));
    if (length > longest) best = from, longest = length;
  }
  return longest != 0 && follow(at, Shift::joining(at, {shift.file, begin + best}));
}

bool Matcher::try_anchors(Range step, IndexKind kind) {
  const BaseIndex& index = scene_.index(kind);
  const size_t spacing = std::min(index.spacing(), kWidestAnchorSpacing);
  const size_t end = std::min(step.end + kAnchorKeySize + kernels::kAnchorGroup, rest_.end);
  keys_.clear();
  append_anchor_keys(scene_.loops(), scene_.bytes({step.begin, end}), step.begin, spacing, kWordSize, keys_);
  for (const Key& key : keys_) index.prefetch(key.hash);
  size_t allowed = 0;
  for (const Key& key : keys_) {
    const std::optional<BasePlace> place = key.place >= allowed ? index.find(key.hash) : std::nullopt;
    if (!place) continue;
    if (follow(key.place, Shift::joining(key.place, *place))) return true;
    allowed = key.place + std::min(++false_hits_ * kSkipPerFalseHit, kLongestSkip);
  }
  return false;
}

bool Matcher::follow(size_t seed, Shift shift) {
  const Range limits = shift.clip(rest_);
  if (seed < limits.begin || seed + kSeedSize > limits.end) return false;
  const Range start{seed, seed + kSeedSize};
  const Bytes own = scene_.bytes(start);
  if (blank_length(scene_.loops(), own) == kSeedSize || !std::ranges::equal(own, scene_.beside(shift, start)))
    return false;

  if (!density_) density_ = measure_(seed);
  const Range trail = follow_trail(scene_, seed, shift, limits, *density_, edits_);
  const size_t first = pieces_.size();
  const search::Cost saving = planner_.plan(scene_, trail, shift, edits_, *density_, pieces_);
  // A block lists each file that it uses.
  const bool is_new_file = std::ranges::count(scene_.known(), shift.file, &Shift::file) == 0;
  const size_t naming = is_new_file ? kBaseNameOverhead + shift.file->name().name.size() : 0;
  if (saving <= static_cast<search::Cost>(naming) * search::kStored) pieces_.resize(first);
  if (pieces_.size() == first) return false;

  unmatched_ += filled_length(scene_.bytes({rest_.begin, pieces_[first].range.begin}));
  rest_.begin = pieces_.back().range.end;
  absorb_earlier(first);
  scene_.note_served(shift);
  return true;
}

// If the base has some bytes several times, the index knows only their first place. The next find often shows where
// they really came from, so it is extended back over the earlier pieces if they are equal under its shift too.
void Matcher::absorb_earlier(size_t first) {
  if (pieces_[first].way != BaseStretch::Way::same) return;
  for (const size_t begin = pieces_[first].range.begin; first != 0; --first) {
    Piece& piece = pieces_[first];
    const Range before{pieces_[first - 1].range.begin, piece.range.begin};
    if (begin - before.begin > kMostAbsorbed || piece.shift.clip(before).size() != before.size() ||
        !std::ranges::equal(scene_.bytes(before), scene_.beside(piece.shift, before))) {
      return;
    }
    piece.range.begin = before.begin;
    pieces_.erase(pieces_.begin() + static_cast<ptrdiff_t>(first - 1));
  }
}

}  // namespace hfb::block
