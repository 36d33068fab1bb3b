#include "search/rows/family.hpp"

#include "codec/matches/segment.hpp"
#include "search/rows/columns.hpp"
#include "search/rows/look.hpp"

namespace hfb::search {
namespace {

// In less text, the description and the code tables of the columns take most of what they gain.
constexpr size_t kShortestText = 16 << 10;

// Text that is too dense for one segment is halved, down to this size.
constexpr size_t kShortestHalf = 128 << 10;

// A column cannot refer to rows that came before, so text that holds copies of whole passages is left to matches. That
// is when passages of this length make up one part in this many.
constexpr size_t kPassage = 8 << 10;
constexpr size_t kRepeatedShare = 8;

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

bool RowFamily::repeats_itself(size_t from, size_t to) {
  const Bytes text = span_->bytes.subspan(from, to - from);
  scout_.start_block(*span_->kernel, text);
  size_t repeated = 0;
  for (size_t at = 0; at < text.size(); at += match::kMaxSegment) {
    const size_t end = std::min(at + match::kMaxSegment, text.size());
    for (const kernels::Match& repeat : scout_.look(at, end, kBit, true, true).far_repeats) {
      repeated += repeat.length >= kPassage ? repeat.length : 0;
    }
  }
  return repeated * kRepeatedShare >= text.size();
}

// The candidate claims to take no bits, so that it is written first: no part of a table tells what the whole comes to.
void RowFamily::propose(const Stretch& stretch, std::vector<Candidate>& candidates) {
  if (!stretch.is_text || stretch.size() < kShortestText || stretch.start < judged_up_to_) return;
  const auto look_at = [&](const Stretch& part) {
    return rows::look_for_rows(shop_, span_->bytes.subspan(part.start, part.size()));
  };
  std::optional<rows::Splitter> splitter = look_at(stretch);
  if (!splitter) return;
  const size_t from = span_->segments->passed();
  const size_t limit = std::min(span_->bytes.size(), from + rows::kMaxSegment);
  Stretch last = stretch;
  while (last.end < limit) {
    const Stretch next = survey(span_->bytes, last, std::min(limit, last.end + match::kMaxSegment));
    if (next.size() >= kShortestText) {
      const std::optional<rows::Splitter> other = next.is_text ? look_at(next) : std::nullopt;
      if (!other || !rows::reconcile(*splitter, *other)) break;
    }
    last = next;
  }
  judged_up_to_ = last.end;
  if (repeats_itself(from, last.end)) return;
  splitter_ = std::move(*splitter);
  candidates.push_back({this, 0, {0, 0, kRowTime}, last.end});
}

size_t RowFamily::write(const Stretch& /*stretch*/, const Candidate& candidate) {
  const size_t from = span_->segments->passed();
  span_->segments->store_up_to(from);
  wrote_rows_ = false;
  write_part(span_->bytes.subspan(from, candidate.end - from));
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
  {
    const Arena::Scope scratch(shop_.scratch);
    if (const auto split = rows::split(shop_, splitter_, text)) plan = rows::plan_table(shop_, text.data(), *split);
  }
  const auto code_stream = [&](Bytes stream, rows::Content content) {
    coder_(stream, content == rows::Content::text || shop_.tuning.tokens_may_match);
  };
  return plan && segments_.encode(*span_->kernel, *plan, part.size(), shop_.scratch, code_stream, *span_->out);
}

void RowFamily::settle(const Candidate& /*candidate*/, bool kept, Cost /*bits*/) {
  is_used_ = is_used_ || (kept && wrote_rows_);
}

}  // namespace hfb::search
