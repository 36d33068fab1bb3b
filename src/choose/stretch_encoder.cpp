#include "choose/stretch_encoder.hpp"

#include <algorithm>

#include "search/text.hpp"
#include "search/text_edges.hpp"

namespace hfb::block {
namespace {

using huffman::Cost;
using huffman::kBit;

// Shorter stretches do not pay for the headers of a match segment.
constexpr size_t kShortestMatched = 192;
static_assert(kShortestMatched >= filter::kShortestText);

// With fewer anchors than this, finding no repeat among them says little.
constexpr size_t kTellingAnchors = 64;
// And with fewer than this, the filter's sample is too small to tell text from an array.
constexpr size_t kFewAnchors = 16;

// In a block of up to this size, enough old entries survive in a search's tables to find a long repeat.
constexpr size_t kReachOfTables = 1 << 20;

// Repeats are counted for this many anchors.
constexpr size_t kShare = 256;

size_t repeats_in(const match::Outlook& outlook) {
  return (outlook.short_repeats + outlook.long_repeats) * kShare / std::max<size_t>(outlook.anchors, 1);
}

bool is_plain(const filter::Stretch& stretch) { return !stretch.plan && stretch.choice == filter::Choice{}; }

// Text, tables and code take from 2.5 to 7 bits a byte without matches. DNA takes fewer, and compressed data more.
bool is_textual(const filter::Stretch& stretch, Bytes bytes) {
  if (is_plain(stretch) && stretch.cost > kBit * 5 / 2) return stretch.cost < 7 * kBit;
  return !stretch.plan && stretch.cost < 5 * kBit && filter::looks_like_padded_text(bytes);
}

}  // namespace

void StretchEncoder::start_block(const kernels::Kernel& kernel, const Settings& settings, Bytes block,
                                 huffman::PayloadWriter& out) {
  kernel_ = &kernel;
  level_ = &level_of(settings);
  const bool extended = level_->extended && !settings.compat && settings.filter == FilterChoice::automatic;
  options_ = {settings.filter, settings.width, level_->filters, extended};
  block_ = block;
  out_ = &out;
  may_match_ = extended && level_->matches.search != nullptr;
  used_matches_ = matched_last_ = false;
  lost_with_ = 0;
  planes_.start_block(kernel, level_->entropy, settings.filter != FilterChoice::none);
  filters_.start_block(kernel, options_, block, planes_, out);
  if (!may_match_) return;
  scout_.start_block(kernel, block);
  finder_.start_block(kernel, level_->matches, block);
}

void StretchEncoder::encode(size_t start, size_t limit) {
  while (start < limit && !out_->full()) {
    const size_t edge = may_match_ ? start + length_before_edge(block_.subspan(start, limit - start)) : limit;
    while (start < edge && !out_->full()) start = encode_stretch(start, edge);
  }
}

// Returns the end of the stretch.
size_t StretchEncoder::encode_stretch(size_t start, size_t limit) {
  const filter::Stretch stretch = filters_.choose(start, limit);
  // A few bytes of a split element may be left from the stretch before.
  const size_t from = std::max(filters_.passed(), stretch.end - std::min(stretch.end, match::kMaxSegment));
  bool matched = false;
  if (may_match_ && stretch.end >= from + kShortestMatched) {
    const size_t width = stretch.plan ? stretch.plan->layout.size : stretch.choice.filter.width();
    const bool textual = is_textual(stretch, block_.subspan(from, stretch.end - from));
    // While text goes on matching there is nothing to decide.
    const bool within_reach = block_.size() <= kReachOfTables;
    const bool settled = matched_last_ && textual && within_reach;
    const bool may_skim = within_reach || !textual;
    // A plan's price leaves out the headers of its constant planes, which a repeat would save.
    const Cost cost = stretch.plan ? std::max(stretch.cost, kBit / 128) : stretch.cost;
    const match::Outlook outlook =
        settled ? match::Outlook{} : scout_.look(from, stretch.end, cost, width % 2 != 0, may_skim);
    const Plan searches = plan(stretch, textual, outlook);
    if (searches.long_only) {
      matched = try_matches(from, stretch, finder_.find_long(from, stretch.end, width), options_);
    }
    matched_last_ = false;
    if (searches.all && !matched) {
      const filter::Options unfiltered{.filter = FilterChoice::none};
      matched = matched_last_ =
          try_matches(from, stretch, finder_.find_all(from, stretch.end, outlook.far_repeats), unfiltered);
      if (!matched) lost_with_ = std::max<size_t>(repeats_in(outlook), 1);
    }
  }
  if (!matched) filters_.encode(stretch);
  return stretch.end;
}

// The full search takes several times as long as a filter, so it runs only where there is a sign that it will win.
StretchEncoder::Plan StretchEncoder::plan(const filter::Stretch& stretch, bool textual,
                                          const match::Outlook& outlook) const {
  const size_t repeats = repeats_in(outlook);
  const size_t short_repeats = outlook.short_repeats * kShare / std::max<size_t>(outlook.anchors, 1);
  const bool floats = stretch.choice.filter.transform == kernels::Transform::rotate;
  const bool unsure =
      outlook.anchors < kFewAnchors ? stretch.cost < 7 * kBit && !floats : textual && outlook.anchors < kTellingAnchors;
  bool all = (level_->always_searches && !stretch.plan) || matched_last_ || (unsure && lost_with_ == 0);
  // Having lost, it waits for twice the signs.
  all = all || (textual ? repeats : short_repeats) > std::max(2 * lost_with_, textual ? kShare / 64 : kShare / 16);
  const bool long_only = outlook.long_repeats * 128 > outlook.anchors;
  return {all, long_only && !(all && (textual || is_plain(stretch) || short_repeats > kShare / 16))};
}

// Writes the segment aside, and keeps it if it is smaller than the filter's.
bool StretchEncoder::try_matches(size_t from, const filter::Stretch& stretch, std::span<const match::Match> matches,
                                 const filter::Options& literals) {
  if (matches.empty()) return false;
  const MutableBytes room = segment_.take(stretch.end - from + kernels::kSlack);
  huffman::PayloadWriter segment(room);
  const Bytes bytes = matches_.encode(*kernel_, block_, from, stretch.end, matches, planes_, segment);
  literals_.start_block(*kernel_, literals, bytes, planes_, segment);
  for (size_t done = 0; done < bytes.size() && !segment.full();) {
    const filter::Stretch part = literals_.choose(done, bytes.size());
    literals_.encode(part);
    done = part.end;
  }
  literals_.store_up_to(bytes.size());
  if (segment.full() || !beats_filter(segment.size(), from, stretch)) {
    planes_.forget_tables();
    return false;
  }
  filters_.store_up_to(from);
  out_->put(room.first(segment.size()));
  filters_.skip_to(stretch.end);
  used_matches_ = true;
  return true;
}

bool StretchEncoder::beats_filter(size_t size, size_t from, const filter::Stretch& stretch) {
  // Matches decode more slowly than planes, so they have to save a little more.
  const size_t priced = size + size / 64;
  const size_t length = stretch.end - from;
  const auto estimate = static_cast<size_t>(stretch.cost * static_cast<Cost>(length) / (8 * kBit));
  if (priced > estimate + estimate / 4 + 256 || priced >= length) return false;
  // The estimate is a sample's entropy. That is close for dense bytes, but sparse planes can do much better.
  const bool dense = stretch.cost > 3 * kBit;
  if (priced < (dense ? estimate - estimate / 5 : estimate / 3)) return true;
  // A trial would charge this one stretch for a dictionary that the later ones share.
  if (stretch.plan && stretch.plan->has_dictionary()) return priced < estimate - estimate / 8;

  if (!trial_) trial_ = std::make_unique_for_overwrite<Trial>();
  huffman::PayloadWriter out(trial_->output.take(priced + kernels::kSlack));
  trial_->planes.start_block(*kernel_, level_->entropy, true);
  trial_->filters.start_block(*kernel_, options_, block_, trial_->planes, out);
  trial_->filters.skip_to(from);
  trial_->filters.encode(stretch);
  trial_->filters.store_up_to(stretch.end);
  return out.full() || out.size() > priced;
}

bool StretchEncoder::finish() {
  if (filters_.written() == 0) return false;
  filters_.store_up_to(block_.size());
  return !out_->full();
}

}  // namespace hfb::block
