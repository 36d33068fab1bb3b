#include "choose/chooser.hpp"

#include <algorithm>
#include <limits>

namespace hfb::choose {
namespace {

using search::Candidate;
using search::Cost;

// What a way really came to corrects its next estimate, if that has moved by less than one part in this many.
constexpr Cost kSameEstimate = 16;
// A corrected estimate may still be too high by one part in this many.
constexpr Cost kCorrectedDoubt = 32;
// If a stretch comes out unlike the last by one part in this many, the survey has missed a change.
constexpr Cost kSurprise = 8;

constexpr filter::Options kPlainBytes{.filter = filter::FilterChoice::none};

bool is_same_way(const Candidate& a, const Candidate& b) { return a.family == b.family && a.way == b.way; }

}  // namespace

Chooser::Chooser() = default;
Chooser::~Chooser() = default;

void Chooser::encode(const kernels::Kernel& kernel, const block::Level& level, const Options& options, Bytes span,
                     huffman::PlaneEncoder& planes, huffman::PayloadWriter& out) {
  start(kernel, level, options, span, planes, out);
  encode_up_to(span.size());
  finish();
}

void Chooser::start(const kernels::Kernel& kernel, const block::Level& level, const Options& options, Bytes span,
                    huffman::PlaneEncoder& planes, huffman::PayloadWriter& out) {
  level_ = &level;
  options_ = options;
  span_ = {&kernel, level.rate, span, &planes, &out, &segments_};
  stretch_ = {};
  last_bits_ = 0;
  segments_.start_block(kernel, span, planes, out);

  // Arrays come first, since they always have a candidate, and the others may build on it.
  families_ = {&arrays_.start(span_, level.arrays, options.arrays)};
  options_.rows = options.rows && level.rows.keys != 0;
  if (options_.rows) {
    const auto streams = [this](Bytes bytes, bool may_match) { encode_stream(bytes, may_match); };
    families_.push_back(&rows_.start(span_, level.rows, streams));
  }
  if (options.matches && level.matches.searches[0].search != nullptr) {
    const auto literals = [this](Bytes bytes, bool may_be_array) { encode_literals(bytes, may_be_array); };
    families_.push_back(&matches_.start(span_, level.matches, literals));
  }
}

void Chooser::encode_literals(Bytes literals, bool may_be_array) {
  encode_inner(literals, {may_be_array ? options_.arrays : kPlainBytes, false});
}

// Matches need a rival with a price, which only a search among the filters gives.
void Chooser::encode_stream(Bytes stream, bool may_match) {
  encode_inner(stream, {may_match ? filter::Options{.width = 1, .plans = false} : kPlainBytes, may_match});
}

void Chooser::encode_inner(Bytes bytes, const Options& options) {
  if (!inner_) inner_ = std::make_unique_for_overwrite<Chooser>();
  inner_->encode(*span_.kernel, *level_, options, bytes, *span_.planes, *span_.out);
}

void Chooser::encode_up_to(size_t limit) {
  const bool has_choice = families_.size() > 1 || options_.arrays.filter != filter::FilterChoice::none;
  while (stretch_.end < limit && !span_.out->full()) {
    const size_t most = std::min(limit, stretch_.end + filter::kMaxSegment);
    stretch_ = has_choice ? search::survey(span_.bytes, stretch_, most) : search::Stretch{stretch_.end, most};
    gather_candidates();
    encode_stretch();
  }
}

void Chooser::gather_candidates() {
  proposed_.clear();
  for (search::Family* family : families_) {
    family->propose(stretch_, proposed_);
    // Prices compare only over the same bytes, so a family that takes more than the stretch brings its own rival.
    const size_t end = proposed_.back().end;
    if (std::erase_if(proposed_, [=](const Candidate& other) { return other.end != end; }) != 0) break;
  }
  if (!stretch_.is_like_last) lessons_.clear();
  candidates_.clear();
  for (Candidate candidate : proposed_) {
    search::Estimate& estimate = candidate.estimate;
    for (const Outcome& lesson : lessons_) {
      const Cost then = lesson.candidate.estimate.bits;
      if (!is_same_way(lesson.candidate, candidate) || kSameEstimate * std::abs(estimate.bits - then) >= then) continue;
      estimate.bits = estimate.bits * lesson.bits / then;
      estimate.doubt = estimate.bits / kCorrectedDoubt;
      candidate.is_tested = true;
    }
    const auto is_dearer = [&](const Candidate& other) {
      return other.estimate.price(span_.rate) > estimate.price(span_.rate);
    };
    candidates_.insert(std::find_if(candidates_.begin(), candidates_.end(), is_dearer), candidate);
  }
}

// The favourite is written for real, so a wrong guess shows. Each rival that might still beat it then gets a trial.
void Chooser::encode_stretch() {
  // Otherwise each trial would copy the bytes that were passed over.
  if (candidates_.size() > 1) segments_.store_up_to(segments_.passed());
  const Mark start = mark();
  Outcome best = write(candidates_[0]);
  for (Candidate& rival : std::span(candidates_).subspan(1)) {
    if (kSurprise * std::abs(best.bits - last_bits_) > last_bits_) rival = as_proposed(rival);
    if (!rival.is_tested && might_beat(rival, best)) rival.family->look_closer(stretch_, rival);
    if (might_beat(rival, best)) best = challenge(start, best, rival);
  }
  best.candidate.family->settle(best.candidate, true, best.bits);
  stretch_.end = best.candidate.end;
  last_bits_ = best.bits;
}

const Candidate& Chooser::as_proposed(const Candidate& candidate) const {
  return *std::ranges::find_if(proposed_, [&](const Candidate& other) { return is_same_way(other, candidate); });
}

bool Chooser::might_beat(const Candidate& rival, const Outcome& best) const {
  return rival.estimate.least_price(span_.rate) < best.price - best.price / level_->trial_divisor;
}

Chooser::Outcome Chooser::write(const Candidate& candidate) {
  // Bytes that have been passed over will be stored.
  const auto size = [&] { return span_.out->size() + segments_.passed() - segments_.written(); };
  const size_t size_before = size();
  const size_t from = segments_.passed();
  const size_t shared = candidate.family->write(stretch_, candidate);

  const size_t length = segments_.passed() - from;
  // A way that did not fit, or that left the bytes to others, loses to any rival.
  const bool failed = span_.out->full() || length == 0;
  const Cost bits = failed ? search::kStored : search::cost_of(size() - size_before - shared, length);

  // A lesson compares the outcome with what the family itself expected.
  std::erase_if(lessons_, [&](const Outcome& lesson) { return is_same_way(lesson.candidate, candidate); });
  const Cost price = failed ? std::numeric_limits<Cost>::max() : span_.rate.price(bits, candidate.estimate.time);
  lessons_.push_back({as_proposed(candidate), bits, price});
  return {candidate, bits, price};
}

// Writes the rival in the place of the best so far, which is put back unless the rival is cheaper. The decoder will not
// see the tables of the loser, and to forget a table is always safe.
Chooser::Outcome Chooser::challenge(const Mark& start, const Outcome& best, const Candidate& rival) {
  const Mark best_end = mark();
  const MutableBytes place = start.out.rest().first(best_end.out.size() - start.out.size());
  const MutableBytes aside = set_aside_.take(place.size());
  std::ranges::copy(place, aside.begin());
  go_to(start);
  span_.planes->forget_tables();
  const Outcome outcome = write(rival);
  const bool wins = outcome.price < best.price;
  const Outcome& loser = wins ? best : outcome;
  loser.candidate.family->settle(loser.candidate, false, loser.bits);
  if (wins) return outcome;
  std::ranges::copy(aside, place.begin());
  go_to(best_end);
  span_.planes->forget_tables();
  return best;
}

}  // namespace hfb::choose
