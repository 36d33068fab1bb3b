#include "search/rows/family.hpp"

#include "codec/matches/segment.hpp"
#include "search/rows/columns.hpp"
#include "search/rows/look.hpp"

namespace hfb::search {
namespace {

enum RowWay : unsigned { kAsRows, kWithoutRows };

// In less text, the description and the code tables of the columns take most of what they gain.
constexpr size_t kShortestText = 16 << 10;

// Text that is too dense for one segment is halved, down to this size.
constexpr size_t kShortestHalf = 128 << 10;

// A segment cannot refer to another. A long span is left to matches if one part in this many repeats what lies that far
// back.
constexpr size_t kRepeatedShare = 8;

// What matches would make of the text is judged from a few pieces. The whole has more to match with, so it may gain
// half as much again, up to one part in this many. Its long repeats may cost nothing, and the scout misses half of
// those.
constexpr match::Probe::Size kPieces{4, 4 << 10};
constexpr match::Tuning kPiecesSearch{&kernels::SearchLoops::greedy, 14, 6};
constexpr Cost kPiecesDoubt = 4;
constexpr Cost kUnseenPassages = 2;

// Text in another encoding, or with a control character as its separator, is told from binary data by this many bytes.
constexpr size_t kTextGlance = 256;

// The scratch memory for each byte of the densest text: its copy, edges, spans, arrays and streams.
constexpr size_t kMemoryForAByte = 16;

}  // namespace

size_t RowFamily::memory_bound(const rows::Tuning& tuning, size_t span_size) {
  return tuning.keys == 0 ? 0 : kMemoryForAByte * std::min(span_size, rows::kMaxSegment);
}

Family& RowFamily::start(const Span& span, const rows::Tuning& tuning, ByteCoder coder) {
  span_ = &span;
  coder_ = std::move(coder);
  shop_.kernel = span.kernel;
  shop_.loops = &span.kernel->loops<kernels::RowLoops>();
  shop_.tuning = tuning;
  judged_up_to_ = 0;
  is_used_ = false;
  return *this;
}

bool RowFamily::may_be_rows(const Stretch& stretch) const {
  const auto is_textual = [](uint8_t byte) { return byte >= ' ' || byte == 1 || (byte >= '\t' && byte <= '\r'); };
  return stretch.is_text ||
         std::ranges::all_of(span_->bytes.subspan(stretch.start + stretch.size() / 2, kTextGlance), is_textual);
}

bool RowFamily::repeats_beyond_segments() {
  const size_t size = span_->bytes.size();
  if (size <= rows::kMaxSegment) return false;
  scout_.start_block(*span_->kernel, span_->bytes);
  size_t repeated = 0;
  for (size_t at = 0; at < size; at += match::kMaxSegment) {
    for (const kernels::Match& repeat :
         scout_.look(at, std::min(at + match::kMaxSegment, size), kBit, true, false).far_repeats) {
      repeated += repeat.distance > rows::kMaxSegment / 2 ? repeat.length : 0;
    }
  }
  return repeated * kRepeatedShare >= size;
}

// The candidate claims to take no bits, so that it is written first: no part of a table tells what the whole comes to.
void RowFamily::propose(const Stretch& stretch, std::vector<Candidate>& candidates) {
  if (stretch.size() < kShortestText || stretch.start < judged_up_to_ || !may_be_rows(stretch)) return;
  const auto look_at = [&](const Stretch& part) {
    return rows::look_for_rows(shop_, span_->bytes.subspan(part.start, part.size()));
  };
  std::optional<rows::Splitter> splitter = look_at(stretch);
  if (!splitter) return;
  if (judged_up_to_ == 0 && repeats_beyond_segments()) {
    judged_up_to_ = span_->bytes.size();
    return;
  }
  const size_t from = span_->segments->passed();
  const size_t limit = std::min(span_->bytes.size(), from + rows::kMaxSegment);
  Stretch last = stretch;
  while (last.end < limit) {
    const Stretch next = survey(span_->bytes, last, std::min(limit, last.end + match::kMaxSegment));
    if (next.size() >= kShortestText) {
      const std::optional<rows::Splitter> other = may_be_rows(next) ? look_at(next) : std::nullopt;
      if (!other || !rows::reconcile(*splitter, *other)) break;
    }
    last = next;
  }
  judged_up_to_ = last.end;
  splitter_ = std::move(*splitter);
  candidates.push_back({this, kAsRows, {0, 0, kRowTime}, last.end});
  if (last.end > stretch.end) candidates.push_back({this, kWithoutRows, {kStored, kStored, kMatchTime}, last.end});
}

void RowFamily::look_closer(const Stretch& /*stretch*/, Candidate& candidate) {
  // If no part made a table, the text has been written without rows already.
  if (!wrote_rows_) {
    candidate.estimate.doubt = 0;
    return;
  }
  // A repeat counts as long if it would take fewer bits as a match than it has as rows.
  scout_.start_block(*span_->kernel, text_);
  Cost anchors = 1;
  Cost repeats = 0;
  for (size_t at = 0; at < text_.size(); at += match::kMaxSegment) {
    const match::Outlook outlook = scout_.look(at, std::min(at + match::kMaxSegment, text_.size()), bits_, true, true);
    anchors += static_cast<Cost>(outlook.anchors);
    repeats += static_cast<Cost>(outlook.long_repeats);
  }
  const auto [bits, gain] = probe_.run(*span_->kernel, text_, kPiecesSearch, kPieces);
  const Cost low = bits - std::min(gain / 2, bits / kPiecesDoubt);
  const Cost by_passages = low * kUnseenPassages * repeats / anchors;
  const Cost by_rows =
      (low * static_cast<Cost>(repeats_.bytes) - match::kSequencePrice * static_cast<Cost>(repeats_.rows)) /
      static_cast<Cost>(text_.size());
  candidate.estimate = {bits, bits - low + std::clamp<Cost>(std::max(by_passages, by_rows), 0, low), kMatchTime};
}

size_t RowFamily::write(const Stretch& /*stretch*/, const Candidate& candidate) {
  const size_t from = span_->segments->passed();
  span_->segments->store_up_to(from);
  text_ = span_->bytes.subspan(from, candidate.end - from);
  if (candidate.way == kAsRows) {
    const size_t size_before = span_->out->size();
    wrote_rows_ = false;
    repeats_ = {};
    write_part(text_);
    bits_ = cost_of(span_->out->size() - size_before, text_.size());
  } else {
    coder_(text_, true);
  }
  span_->segments->skip_to(candidate.end);
  return 0;
}

void RowFamily::write_part(Bytes part) {
  if (write_segment(part)) {
    wrote_rows_ = true;
  } else if (part.size() >= 2 * kShortestHalf) {
    write_part(part.first(part.size() / 2));
    write_part(part.subspan(part.size() / 2));
  } else {
    coder_(part, true);
  }
}

bool RowFamily::write_segment(Bytes part) {
  // The loops read beyond their values, and the copy also keeps the text still while it is taken apart.
  const Arena::Scope lasting(shop_.lasting);
  const MutableBytes text = shop_.lasting.take<uint8_t>(part.size());
  std::copy(part.begin(), part.end(), text.begin());
  std::optional<rows::Plan> plan;
  rows::Repeats repeats;
  {
    const Arena::Scope scratch(shop_.scratch);
    const std::optional<rows::Split> split = rows::split(shop_, splitter_, text);
    if (!split) return false;
    repeats = rows::estimate_repeats(shop_, text.data(), *split);
    plan = rows::plan_table(shop_, text.data(), *split);
  }
  const auto code_stream = [&](Bytes stream, rows::Content content) {
    coder_(stream, content == rows::Content::text || shop_.tuning.tokens_may_match);
  };
  if (!plan || !segments_.encode(*span_->kernel, *plan, part.size(), shop_.scratch, code_stream, *span_->out)) {
    return false;
  }
  repeats_ = {repeats_.rows + repeats.rows, repeats_.bytes + repeats.bytes};
  return true;
}

void RowFamily::settle(const Candidate& candidate, bool kept, Cost /*bits*/) {
  is_used_ = is_used_ || (kept && candidate.way == kAsRows && wrote_rows_);
}

}  // namespace hfb::search
