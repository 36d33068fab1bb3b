#include "codec/rows/array_writer.hpp"

#include "codec/rows/residuals.hpp"

namespace hfb::rows {
namespace {

// Finer tokens save raw bits where integers cluster, and cost a larger code table. An array gets about one kind of
// token in each doubling for every this many values.
constexpr size_t kValuesForAToken = 64;

// The highest precision at which a magnitude of `width` bits still has a token, or a lower one for a short array.
unsigned precision_for(unsigned width, bool is_signed, size_t count) {
  const unsigned token_bits = is_signed ? 7 : 8;
  if (width <= token_bits) return token_bits - 1;
  unsigned precision = std::min<unsigned>(token_bits - 1, std::bit_width(count / kValuesForAToken / 2));
  while ((width - precision + 1) << precision > 1U << token_bits) --precision;
  return precision;
}

}  // namespace

ArrayWriter::ArrayWriter(const kernels::RowLoops& loops, const Plan& plan, Arena& scratch, Buffer& raw_bits,
                         DescriptionWriter& description, StreamDealer& streams)
    : loops_(loops), plan_(plan), scratch_(scratch), description_(description), streams_(streams) {
  size_t most_raw = kernels::kSlack;
  kept_choices_.is_kept.resize(plan.choices.size());
  for (const Choices& choices : plan.choices) {
    if (choices.rule == ChoiceRule::linked) kept_choices_.is_kept[choices.other] = true;
    most_raw += choices.values.size_bytes();
  }
  kept_numbers_.is_kept.resize(plan.numbers.size());
  for (const Numbers& numbers : plan.numbers) {
    if (numbers.rule == NumberRule::beside) kept_numbers_.is_kept[numbers.other] = true;
    most_raw += numbers.values.size_bytes();
  }
  raw_room_ = raw_bits.take(std::bit_ceil(most_raw));
}

template <class T>
void ArrayWriter::put_residuals(const kernels::TokenLoops<T>& loops, ArrayHeader header, std::span<const T> residuals,
                                bool is_signed, MutableBytes tokens) {
  // A negative number's magnitude is its complement. No unsigned residual reaches the top bit.
  std::make_unsigned_t<T> any = 0;
  std::make_unsigned_t<T> magnitudes = 0;
  for (const std::make_unsigned_t<T> residual : residuals) {
    any |= residual;
    magnitudes |= residual ^ (0 - (residual >> (8 * sizeof(T) - 1)));
  }
  header.all_zero = any == 0;
  if (!header.all_zero) header.precision = precision_for(std::bit_width(magnitudes), is_signed, residuals.size());
  description_.byte(header.pack());
  if (header.all_zero) return;
  raw_size_ +=
      loops.pack(residuals.data(), residuals.size(), header.precision, is_signed, tokens.data(), &raw_room_[raw_size_]);
  description_.byte(streams_.add(tokens, Content::tokens));
}

void ArrayWriter::put_next_choices() {
  const Choices& choices = plan_.choices[kept_choices_.numbers.size()];
  const bool kept = kept_choices_.pass();
  const MutableBytes tokens = scratch_.take<uint8_t>(choices.values.size());
  const Arena::Scope scope(scratch_);
  const std::span<uint32_t> residuals = scratch_.take<uint32_t>(tokens.size());
  to_residuals(choices, plan_.choices[choices.other], scratch_, residuals);
  put_residuals<uint32_t>(loops_.narrow_tokens, {static_cast<unsigned>(choices.rule), 0, false, kept}, residuals,
                          choices.rule == ChoiceRule::delta, tokens);
  if (choices.rule == ChoiceRule::linked) description_.number(kept_choices_.numbers[choices.other]);
}

void ArrayWriter::put_next_numbers() {
  const Numbers& numbers = plan_.numbers[kept_numbers_.numbers.size()];
  const bool kept = kept_numbers_.pass();
  const MutableBytes tokens = scratch_.take<uint8_t>(numbers.values.size());
  const Arena::Scope scope(scratch_);
  const std::span<int64_t> residuals = scratch_.take<int64_t>(tokens.size());
  const NumberTerms terms = to_residuals(numbers, plan_.numbers[numbers.other].values.data(), residuals);
  put_residuals<int64_t>(loops_.wide_tokens, {static_cast<unsigned>(numbers.rule), 0, false, kept}, residuals, true,
                         tokens);
  description_.signed_number(terms.base);
  description_.number(terms.factor);
  if (numbers.rule == NumberRule::beside) {
    description_.number(kept_numbers_.numbers[numbers.other]);
  } else if (numbers.rule != NumberRule::plain) {
    description_.signed_number(terms.value_before);
    if (numbers.rule == NumberRule::slope) description_.signed_number(terms.step_before);
  }
}

}  // namespace hfb::rows
