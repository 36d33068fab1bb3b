#include "search/base/placer.hpp"

#include <utility>

#include "search/base/vicinity.hpp"

namespace hfb::block {
namespace {

// Probes are this far apart. Where a search starts they are closer, since a short header is often all that is new.
constexpr size_t kStep = 32 << 10;
// A probe of fewer words that are not blank tells nothing.
constexpr int kFewestWords = 48;
constexpr size_t kLeastProbe = (kFewestWords + 2) * kWordSize;

// The gain of unrelated numbers is 0, give or take a quarter of a bit. A probe needs kStartingGain to start a
// placement, and kLastingGain to continue one. Similar rows of a matrix can reach the first by chance, so such a find
// is doubtful, and the search looks for a better one. They do not reach kSureGain, so a find with that is taken at
// once.
constexpr int kStartingGain = kGainOfBit * 5 / 4;
constexpr int kLastingGain = kGainOfBit / 2;
constexpr int kSureGain = 5 * kGainOfBit;
// A placement also ends where its gain falls to one part in this many of what it was, since a probe may reach
// kLastingGain by chance.
constexpr int kSteepestFall = 4;

// The search goes on for this many bytes after a doubtful find, in the hope of a better one. It also gives up this far
// into a range that does not look like numbers.
constexpr size_t kSecondOpinion = 128 << 10;

// If nothing has been found this far into a range, the range is probably new. From then on only kGlance bytes of each
// step are looked up in the index. A find is extended backwards over what was skipped.
constexpr size_t kCloseSearch = 128 << 10;
constexpr size_t kGlance = 6 << 10;

// These limit the effort for each span. The index is used once one part in kPatienceShare is unplaced. The others are
// how many searches of the vicinity, probes of data that is not numbers, and hits in the index may fail.
constexpr size_t kPatienceShare = 64;
constexpr unsigned kVicinityTries = 3;
constexpr unsigned kProbesOfBytes = 2;
constexpr unsigned kMostFalseHits = 64;
// A search of the vicinity that has failed is repeated this much further on. The first repeat comes soon, since what
// starts a range may be too short to be found.
constexpr size_t kFirstVicinityInterval = 4 << 10;
constexpr size_t kVicinityInterval = 256 << 10;

// A spot counts as part of an array only if the data at these distances after it does not look like text. They are odd
// sizes, so as not to meet the same part of every page.
constexpr size_t kSecondLooks[] = {2500, 5500};

// This many finds of equal numbers that are each shorter than two steps suggest that numbers have moved in small
// pieces, and that the order index is missing most of them.
constexpr unsigned kScatteredFinds = 2;

bool is_mostly_equal(const Closeness& closeness) { return 4 * closeness.equal > closeness.words; }

}  // namespace

void Placer::start_span() {
  probes_of_bytes_ = kProbesOfBytes;
  patience_ = scene_.span().size() / kPatienceShare;
  vicinity_tries_ = kVicinityTries;
  false_hits_ = short_equal_finds_ = 0;
}

bool Placer::met_scattered_numbers() const { return short_equal_finds_ >= kScatteredFinds; }

std::optional<Placement> Placer::find(Range range, Sought sought) {
  std::optional<Find> doubtful;
  size_t next_vicinity = range.begin;
  size_t looked_up = range.begin;
  for (size_t at = range.begin, size = kLookSize; at < range.end; at += size, size = std::min(2 * size, kStep)) {
    if (doubtful && at > doubtful->spot.range.begin + kSecondOpinion) break;
    if (sought == Sought::anything && at > range.begin + kSecondOpinion) break;
    const Range step{at, std::min(at + size, range.end)};
    const std::optional<Spot> spot = spot_in(step, range);
    if (!spot) continue;

    const bool is_numbers = is_in_array(*spot, range);
    if (!is_numbers && sought == Sought::numbers) {
      looked_up = step.end;
      if (probes_of_bytes_ == 0) continue;
      if (const auto found = grow_if_dense(try_known(*spot), range)) return found;
      --probes_of_bytes_;
      continue;
    }
    const Find known = try_known(*spot);
    if (known.closeness.gain >= kSureGain) return grow(known, range);
    if (!doubtful && known.closeness.gain >= kStartingGain) doubtful = known;
    if (is_numbers && at >= next_vicinity && vicinity_tries_ != 0 && !scene_.known().empty()) {
      const Shift middle = doubtful ? doubtful->shift : scene_.known().front();
      if (const auto near = try_vicinity(*spot, middle, range.end)) return grow(*near, range);
      next_vicinity = at + (vicinity_tries_-- == kVicinityTries ? kFirstVicinityInterval : kVicinityInterval);
    }

    patience_ -= std::min(patience_, step.size());
    if (patience_ != 0) continue;
    Range sought_keys{std::exchange(looked_up, step.end), step.end};
    if (at > range.begin + kCloseSearch)
      sought_keys = {spot->range.begin, std::min(spot->range.begin + kGlance, step.end)};
    const auto hit = try_index(sought_keys, *spot, range);
    if (!hit) continue;
    const Placement found = grow(*hit, range);
    // The doubtful find stands if it lies before this one.
    if (doubtful && found.range.begin >= doubtful->spot.range.end)
      return grow(*doubtful, {range.begin, found.range.begin});
    if (hit->closeness.equal == hit->closeness.words && found.range.size() < 2 * kStep) ++short_equal_finds_;
    return found;
  }
  return doubtful ? std::optional(grow(*doubtful, range)) : std::nullopt;
}

bool Placer::is_unrelated(Range range, Shift shift) {
  bool has_failed = false;
  for (const size_t at : {range.begin, range.begin + range.size() / 2}) {
    const std::optional<Spot> spot = spot_in({at, std::min(at + kStep, range.end)}, range);
    if (!spot) continue;
    const Closeness closeness = closeness_of(scene_.bytes(spot->range), scene_.beside(shift, spot->range).data());
    if (closeness.gain >= kLastingGain) return false;
    has_failed = true;
  }
  return has_failed;
}

// The first bytes from a place in `starts` on that are not blank, if there are enough of them within `limits`.
std::optional<Placer::Spot> Placer::spot_in(Range starts, Range limits) const {
  const size_t begin = starts.begin + blank_length(scene_.loops(), scene_.bytes(starts));
  const size_t end = std::min(begin + kLookSize, limits.end);
  if (begin == starts.end || end - begin < kLeastProbe) return std::nullopt;
  const Look look = look_at(scene_.bytes({begin, end}));
  return Spot{{begin + look.phase, end}, look.texture, std::rotl(look.phases, static_cast<int>(begin % kWordSize))};
}

// Text and databases have short tables that look like numbers, which the matcher does better.
bool Placer::is_in_array(const Spot& spot, Range limits) const {
  if (spot.texture != Texture::numbers) return false;
  if (scene_.is_among_numbers()) return true;
  return std::ranges::all_of(kSecondLooks, [&](size_t distance) {
    return look_at(scene_.bytes({std::min(spot.range.begin + distance, limits.end), limits.end})).texture !=
           Texture::bytes;
  });
}

// Grows a find in data that is not numbers. A single probe of such data may just have met an edit, so the placement
// counts only if it is longer than a step, or than half of the range.
std::optional<Placement> Placer::grow_if_dense(const Find& find, Range limits) {
  if (find.closeness.gain < kStartingGain) return std::nullopt;
  const Placement found = grow(find, limits);
  return found.range.size() > std::min(kStep, limits.size() / 2) ? std::optional(found) : std::nullopt;
}

// Measures a spot against the base under one shift. The gain is set to 0 if there are too few words to judge by, or if
// the spot is text that is mostly equal to the base, which the matcher does better.
Placer::Find Placer::probe(const Spot& spot, Shift shift) {
  Find find{spot, shift, {}};
  Range& range = find.spot.range;
  const Range beside = shift.clip(range);
  if (beside.size() < kLeastProbe / 2) return find;
  range = {beside.begin + (range.begin - beside.begin) % kWordSize, beside.end};
  find.closeness = closeness_of(scene_.bytes(range), scene_.beside(shift, range).data());
  if (find.closeness.words < kFewestWords || (spot.texture != Texture::numbers && is_mostly_equal(find.closeness))) {
    find.closeness.gain = 0;
  }
  return find;
}

Placer::Find Placer::try_known(const Spot& spot) {
  Find best{spot, {}, {}};
  for (const Shift shift : scene_.known()) {
    const Find find = probe(spot, shift);
    if (find.closeness.gain > best.closeness.gain) best = find;
    if (find.closeness.gain >= kSureGain || is_mostly_equal(find.closeness)) break;
  }
  return best;
}

std::optional<Placer::Find> Placer::try_vicinity(const Spot& spot, Shift shift, size_t end) {
  if (end - spot.range.begin < kPatternSize) return std::nullopt;
  // The very first numbers may be a header, or have nothing before them in the base.
  const size_t skipped = std::min(kLookSize / 2, (end - spot.range.begin - kPatternSize) / kWordSize * kWordSize);
  const std::optional<Shift> near = search_vicinity(scene_, spot.range.begin + skipped, shift);
  if (!near) return std::nullopt;
  const Find find = probe(spot, *near);
  return find.closeness.gain >= kLastingGain ? std::optional(find) : std::nullopt;
}

// Looks up the keys that start in `step`, at the phase of `spot`.
std::optional<Placer::Find> Placer::try_index(Range step, const Spot& spot, Range limits) {
  // Most ranges are found within their first few samples, so keys are made for this many bytes at a time.
  constexpr size_t kPiece = 8 << 10;
  const BaseIndex& index = scene_.index(IndexKind::order);
  const size_t phase = spot.range.begin - telling_depth(scene_.loops(), scene_.bytes({spot.range.begin, limits.end}));
  for (size_t at = step.begin + (phase - step.begin) % kWordSize; at < step.end; at += kPiece) {
    keys_.clear();
    const size_t end = std::min(std::min(at + kPiece, step.end) + order_span(1), limits.end);
    append_order_keys(scene_.loops(), scene_.bytes({at, end}), at, SIZE_MAX, keys_);
    for (const Key& key : keys_) index.prefetch(key.hash);
    for (const Key& key : keys_) {
      if (false_hits_ == kMostFalseHits) return std::nullopt;
      const std::optional<BasePlace> place = index.find(key.hash);
      const std::optional<Spot> there = place ? spot_in({key.place, end}, limits) : std::nullopt;
      if (!there) continue;
      const Find find = probe(*there, Shift::joining(key.place, *place));
      if (find.closeness.gain >= kStartingGain) return find;
      ++false_hits_;
    }
  }
  return std::nullopt;
}

Placement Placer::grow(const Find& find, Range limits) {
  limits = find.shift.clip(limits);
  return {{grow_towards(find, limits, false), grow_towards(find, limits, true)}, find.shift};
}

// Finds one end of a placement. It takes steps until a probe fails, bisects the last step, and then goes word by word.
// It also stops where the elements change their phase, so that a placement has only one phase.
size_t Placer::grow_towards(Find last, Range limits, bool forwards) {
  const auto passes = [&](size_t at) {
    const std::optional<Spot> spot = spot_in({at, std::min(at + kStep, limits.end)}, limits);
    if (!spot) return true;
    const Find find = probe(*spot, last.shift);
    if (find.closeness.words < kFewestWords) return true;
    const bool are_numbers = spot->texture == Texture::numbers && last.spot.texture == Texture::numbers;
    const int least = std::max(kLastingGain, last.closeness.gain / kSteepestFall);
    if (find.closeness.gain < least || (are_numbers && (spot->phases & last.spot.phases) == 0)) return false;
    // A probe across the edge has only a part of the gain.
    last.closeness.gain = (last.closeness.gain + find.closeness.gain) / 2;
    return true;
  };

  const Range seed = last.spot.range;
  const size_t final_probe =
      forwards ? std::max(limits.end - std::min(limits.end, kLookSize), seed.begin) : limits.begin;
  size_t good = seed.begin;
  size_t bad = good;
  while (good == bad && good != final_probe) {
    bad = forwards ? std::min(good + kStep, final_probe) : good - std::min(kStep, good - final_probe);
    if (passes(bad)) good = bad;
  }
  // If every probe passed up to the edge of the span, the placement simply ends there. Any other limit often has a
  // short header just before it, so the exact end is still looked for.
  const size_t limit = forwards ? limits.end : limits.begin;
  if (good == bad && limit == (forwards ? scene_.span().end : scene_.span().begin)) return limit;
  while (std::max(good, bad) - std::min(good, bad) > kLookSize) {
    const size_t middle = (good + bad) / 2;
    (passes(middle) ? good : bad) = middle;
  }

  Range edge{std::min(good, bad), std::min(std::max(good, bad) + kLookSize, limits.end)};
  edge.begin = std::min(edge.begin + (seed.begin - edge.begin) % kWordSize, edge.end);
  const auto find_edge = forwards ? end_of_closeness : start_of_closeness;
  const size_t at =
      edge.begin + find_edge(scene_.bytes(edge), scene_.beside(last.shift, edge).data(), last.closeness.gain);
  if (std::max(at, limit) - std::min(at, limit) < 2 * kWordSize) return limit;
  // A placement is never empty.
  return forwards ? std::max(at, seed.begin + kWordSize) : std::min(at, seed.begin);
}

}  // namespace hfb::block
