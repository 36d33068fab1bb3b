#include "search/matches/family.hpp"

#include <algorithm>
#include <utility>

namespace hfb::search {
namespace {

// Shorter stretches do not pay for the headers of a match segment.
constexpr size_t kShortestMatched = 192;

// In a span of up to this size, enough old entries survive in a search's tables to find a long repeat.
constexpr size_t kReachOfTables = 1 << 20;

// A level's hash is as long as suits much text, where short matches take more time than they are worth. Other data has
// fewer long matches to make up for them, and a short span fewer still.
constexpr unsigned kHashedInBinary = 6;
constexpr size_t kShortSpan = 256 << 10;

// The probe's search finds all that a level's would, and more.
constexpr match::Tuning kShortSearch{&kernels::SearchLoops::greedy, 14, 5};

// A short span has that hash anyway. There the second search is one that is slower, and better where nearly all
// repeats.
constexpr match::Tuning kSecondSearch{&kernels::SearchLoops::paired, 15, 5};

// Each new kind of data gets the first look, which takes about as long as the scout. The second comes before a trial,
// unless the stretch is so short that the trial is hardly slower.
constexpr match::Probe::Size kFirstLook{4, 1 << 10};
constexpr match::Probe::Size kCloserLook{8, 4 << 10};
constexpr size_t kTriedWhole = 2 * kCloserLook.pieces * kCloserLook.piece;

// A stretch has more to match with than the pieces have, and may be less even. It may gain several times what they
// gain, up to one part in so many of their size. A plan shows that the stretch is even.
constexpr Cost kUnseenGain = 4;
constexpr Cost kFirstDoubt = 2;
constexpr Cost kFirstDoubtBesidePlan = 4;
constexpr Cost kCloserDoubt = 6;

// A thorough search can lose to a quick one on data so regular that it takes fewer bits than this. Its short matches
// then break up long ones, or the series of equal distances.
constexpr Cost kRegular = kBit * 5 / 2;
// The probe's search does better on a whole stretch of such data than on its pieces: most likely by one part in
// kShortDoubt, and perhaps kMostShrinking times.
constexpr Cost kShortDoubt = 5;
constexpr Cost kMostShrinking = 3;

// A look stands until the estimate of the stretch as an array has moved by one part in this many.
constexpr Cost kSameArray = 3;

// The scout sees a repeat only if it also looked at its source, so there may be this many times as much.
constexpr Cost kUnseenRepeats = 4;

// Where bytes take fewer bits than this, each pair of them comes so often that the scout's anchors fall by chance.
constexpr Cost kFewSymbols = 4 * kBit;
// With fewer than this, the long repeats are runs of the commonest, which a sparse plane codes better.
constexpr Cost kMostlyOneSymbol = kBit * 3 / 2;
// Such bytes are quick to code, so the search waits for repeats at one place in this many.
constexpr size_t kOftenRepeated = 16;

// A search's time goes with the bits that it leaves. With fewer than this it is so quick that none need drop out.
constexpr Cost kQuickToSearch = kBit * 3 / 8;

// A search takes long steps through bytes of more bits than this, and so misses even long repeats.
constexpr Cost kNoisy = 7 * kBit;

constexpr Cost kUnknown = 2 * kStored;

// Goes first, and is written whatever the others promise.
constexpr Estimate kWorthWriting{0, 0, kMatchTime};

// What is left of an estimate when the bytes around the anchors in long repeats cost nothing. So might those around
// `perhaps` more.
Estimate without_repeats(Estimate estimate, const match::Outlook& outlook, size_t perhaps) {
  const auto anchors = static_cast<Cost>(std::max<size_t>(outlook.anchors, 1));
  const auto seen = static_cast<Cost>(outlook.long_repeats);
  const Cost least_left = std::max<Cost>(anchors - kUnseenRepeats * seen - static_cast<Cost>(perhaps), 0);
  const Cost bits = estimate.bits * (anchors - seen) / anchors;
  return {bits, bits - (estimate.bits - estimate.doubt) * least_left / anchors, estimate.time};
}

}  // namespace

size_t MatchFamily::memory_bound(const match::Effort& effort, size_t span_size) {
  if (effort.searches[kOwn].search == nullptr) return 0;
  size_t bound = match::Scout::memory_bound(span_size) + match::Finder::memory_bound(kSecondSearch, span_size) +
                 match::Finder::memory_bound(match::Finder::kLongSearch, span_size);
  bound += match::Finder::memory_bound(effort.for_prose, span_size);
  for (const match::Tuning& tuning : effort.searches) bound += match::Finder::memory_bound(tuning, span_size);
  return bound;
}

Family& MatchFamily::start(const Span& span, const match::Effort& effort, LiteralCoder literals) {
  span_ = &span;
  effort_ = &effort;
  literals_ = std::move(literals);
  scout_.start_block(*span.kernel, span.bytes);
  for (match::Finder& finder : finders_) finder.start_block(*span.kernel, span.bytes);
  winner_.reset();
  is_prose_.reset();
  saw_binary_ = false;
  look_ = {};
  return *this;
}

// A few bytes of a split element may be left from the stretch before.
size_t MatchFamily::start_of(const Stretch& stretch) const {
  return std::max(span_->segments->passed(), stretch.end - std::min(stretch.end, match::kMaxSegment));
}

bool MatchFamily::is_short() const { return span_->bytes.size() <= kShortSpan; }

match::Tuning MatchFamily::tuning_of(unsigned way) const {
  match::Tuning tuning = way == kShort ? kShortSearch : effort_->searches[way];
  if (is_short() && way == kShort) return kSecondSearch;
  if (way == kOwn && is_prose_ == true) tuning = effort_->for_prose;
  if (saw_binary_) tuning.hashed = std::min(tuning.hashed, kHashedInBinary);
  if (is_short()) tuning.hashed = kShortSearch.hashed;
  return tuning;
}

void MatchFamily::look(const Stretch& stretch, match::Probe::Size size, Cost doubt_divisor) {
  const Bytes bytes = span_->bytes.subspan(stretch.start, stretch.size());
  const auto [bits, gain] = probe_.run(*span_->kernel, bytes, kShortSearch, size);
  look_.estimate = {bits, std::min(kUnseenGain * gain, bits / doubt_divisor), kMatchTime};
  look_.is_close = size.piece == kCloserLook.piece;
}

Estimate MatchFamily::with_far_repeats(Estimate nearby) const {
  return without_repeats(nearby, outlook_, outlook_.short_repeats);
}

void MatchFamily::propose(const Stretch& stretch, std::vector<Candidate>& candidates) {
  const size_t from = start_of(stretch);
  outlook_ = {};
  if (stretch.end < from + kShortestMatched) return;
  if (won_on_text_ != stretch.is_text) winner_.reset();
  won_on_text_ = stretch.is_text;
  const Candidate array = candidates.front();
  const bool within_reach = span_->bytes.size() <= kReachOfTables;
  // While text goes on matching there is nothing to look for.
  if (!(winner_ && stretch.is_text && within_reach)) {
    const bool may_skim = within_reach || !stretch.is_text;
    outlook_ = scout_.look(from, stretch.end, array.estimate.bits, array.element % 2 != 0, may_skim);
  }
  const bool is_text_that_matched = winner_ && stretch.is_text;
  propose_searches(stretch, array, candidates);
  if (!is_text_that_matched) propose_long(stretch, array, candidates);
}

void MatchFamily::propose_searches(const Stretch& stretch, const Candidate& array, std::vector<Candidate>& candidates) {
  const auto last = std::exchange(written_, {kUnknown, kUnknown, kUnknown, kUnknown});
  // After a win the search itself is the best look. Later stretches have more to match with, which changes the order
  // of the searches, so the level's own is always run too.
  if (const auto winner = std::exchange(winner_, std::nullopt)) {
    look_.array_bits = 0;
    candidates.push_back({this, *winner, kWorthWriting, stretch.end});
    const Cost behind = std::max(last[*winner] + last[*winner] / effort_->lead_divisor, kQuickToSearch);
    for (unsigned way = kOwn; way < kShort && effort_->searches[1].search != nullptr; ++way) {
      if (way != *winner && (way == kOwn || last[way] < behind)) {
        candidates.push_back({this, way, kWorthWriting, stretch.end});
      }
    }
    return;
  }
  const Cost moved = std::abs(array.estimate.bits - look_.array_bits);
  if (kSameArray * moved >= look_.array_bits || !(stretch.is_like_last || array.is_plan)) {
    // On a short span a trial costs little.
    const Cost doubt_divisor = array.is_plan ? kFirstDoubtBesidePlan : is_short() ? 1 : kFirstDoubt;
    // Noise has no short repeats to speak of, and is so quick to store that the look would show.
    if (array.estimate.bits < kStored) {
      look(stretch, kFirstLook, doubt_divisor);
    } else {
      look_ = {};
    }
    look_.array_bits = array.estimate.bits;
  }
  const Estimate own = with_far_repeats(look_.estimate);
  if (own.least_price(span_->rate) >= kStored) return;
  candidates.push_back({this, kOwn, own, stretch.end});
  // Those of lower levels come last, and nothing is known of them until the level's own has been written.
  const auto lower =
      std::ranges::count_if(effort_->searches, [](const match::Tuning& tuning) { return tuning.search; }) - 1;
  for (unsigned way = 1; way <= lower; ++way) {
    candidates.push_back({this, way, {kStored, kStored, kMatchTime}, stretch.end});
  }
  if (array.is_plan) return;
  if (is_short()) return candidates.push_back({this, kShort, {kStored, kStored, 2 * kMatchTime}, stretch.end});
  // The look was made with this search, so it is tried if the level's own does worse than that. It gets the benefit of
  // the doubt at a level that has time for other searches, and a little of it on a span that is nearly short.
  const Cost bits = look_.estimate.bits;
  Cost doubt = 0;
  if (bits < kRegular && lower != 0) {
    doubt = bits - bits / kMostShrinking;
  } else if (bits < kRegular && span_->bytes.size() <= 2 * kShortSpan) {
    doubt = bits / kShortDoubt;
  }
  candidates.push_back({this, kShort, {bits, doubt, 2 * kMatchTime}, stretch.end});
}

void MatchFamily::propose_long(const Stretch& stretch, const Candidate& array, std::vector<Candidate>& candidates) {
  // Bytes that gain from short matches have nothing to lose by them, unless they are also an array.
  const bool is_bytes = stretch.is_text || array.estimate.time == 0;
  const bool gains = look_.estimate.price(span_->rate) < array.estimate.price(span_->rate);
  const bool anchors_fail = is_bytes && array.estimate.bits > kMostlyOneSymbol && array.estimate.bits < kFewSymbols;
  if (is_bytes && gains && array.estimate.bits < kNoisy) return;
  match::Outlook outlook = outlook_;
  if (anchors_fail) {
    const match::Outlook surer = finders_[kLong].look_for_long(start_of(stretch), stretch.end);
    if (kOftenRepeated * surer.long_repeats > surer.anchors) outlook = surer;
  }
  if (outlook.long_repeats == 0) return;
  const Estimate rest = without_repeats({array.estimate.bits, 0, array.estimate.time + kMatchTime}, outlook, 0);
  candidates.push_back({this, kLong, rest, stretch.end, array.element});
}

void MatchFamily::look_closer(const Stretch& stretch, Candidate& candidate) {
  if (candidate.estimate.bits == kWorthWriting.bits) return;
  if (candidate.way == kOwn && !look_.is_close && stretch.size() > kTriedWhole) {
    look(stretch, kCloserLook, kCloserDoubt);
    candidate.estimate = with_far_repeats(look_.estimate);
  } else if (candidate.way != kOwn && candidate.way != kLong) {
    // Another search keeps the benefit of the doubt only where the level's own has come out low enough.
    const Cost low = candidate.way != kShort ? kRegular : is_short() ? kQuickToSearch : kStored;
    if (written_[kOwn] >= low) candidate.estimate.doubt = 0;
  }
}

size_t MatchFamily::write(const Stretch& stretch, const Candidate& candidate) {
  const size_t from = start_of(stretch);
  const bool only_long = candidate.way == kLong;
  saw_binary_ = saw_binary_ || !(only_long || stretch.is_text);
  if (candidate.way == kOwn) {
    const bool may_be_prose = effort_->for_prose.search != nullptr && !is_short() && !saw_binary_;
    is_prose_ = may_be_prose && is_prose_.value_or(look_.estimate.bits > effort_->prose_bits);
  }
  match::Finder& finder = finders_[candidate.way];
  const std::span<const match::Match> matches =
      only_long ? finder.find_long(from, stretch.end, candidate.element)
                : finder.find_all(tuning_of(candidate.way), from, stretch.end, outlook_.far_repeats);
  if (matches.empty()) return 0;
  span_->segments->store_up_to(from);
  huffman::PayloadWriter& out = *span_->out;
  const size_t before = out.size();
  literals_(segments_.encode(*span_->kernel, span_->bytes, from, stretch.end, matches, *span_->planes, out), only_long);
  span_->segments->skip_to(stretch.end);
  if (!only_long) written_[candidate.way] = cost_of(out.size() - before, stretch.end - from);
  return 0;
}

void MatchFamily::settle(const Candidate& candidate, bool kept, Cost bits) {
  if (kept && candidate.way != kLong && bits < kStored) winner_ = candidate.way;
}

}  // namespace hfb::search
