#include "codec/rows/array_reader.hpp"

#include "codec/rows/residuals.hpp"

namespace hfb::rows {
namespace {

template <class Rule>
Rule rule_of(ArrayHeader header, Rule last) {
  if (header.rule > static_cast<unsigned>(last)) fail_corrupt("an array of a row segment has an unknown rule");
  return static_cast<Rule>(header.rule);
}

}  // namespace

StreamReader& Sources::named_stream() {
  const uint8_t number = description().byte();
  if (number == 0 || number >= streams.size()) fail_corrupt("a column names a stream that is not there");
  return streams[number];
}

template <class T>
void ArrayReader::read_residuals(const kernels::TokenLoops<T>& loops, ArrayHeader header, bool is_signed,
                                 std::span<T> residuals) {
  if (header.all_zero) return std::fill(residuals.begin(), residuals.end(), 0);
  const Bytes tokens = sources_.named_stream().take(residuals.size());
  const Bytes bits = sources_.raw_bits.rest();
  sources_.raw_bits.take(loops.unpack(tokens.data(), tokens.size(), header.precision, is_signed, bits.data(),
                                      bits.size(), residuals.data()));
}

template <class T>
std::span<const T> ArrayReader::keep(std::span<T> values) {
  const std::span<T> copy = kept_.take<T>(values.size());
  std::copy(values.begin(), values.end(), copy.begin());
  return copy;
}

template <class Array>
const Array& ArrayReader::read_other(const std::vector<Array>& kept, size_t count) {
  const size_t number = sources_.description().number();
  if (number >= kept.size() || kept[number].values.size() != count) {
    fail_corrupt("an array of a row segment refers to one that does not go with it");
  }
  return kept[number];
}

void ArrayReader::read_choices(size_t bound, std::span<uint32_t> values) {
  const auto header = ArrayHeader::unpack(sources_.description().byte());
  const ChoiceRule rule = rule_of(header, ChoiceRule::linked);
  read_residuals(loops_.narrow_tokens, header, rule == ChoiceRule::delta, values);
  const Choices keys = rule == ChoiceRule::linked ? read_other(kept_choices_, values.size()) : Choices{};
  from_residuals(rule, bound, keys, scratch_, values);
  if (header.kept) kept_choices_.push_back({keep(values), bound});
}

void ArrayReader::read_numbers(std::span<int64_t> values) {
  StreamReader& description = sources_.description();
  const auto header = ArrayHeader::unpack(description.byte());
  const NumberRule rule = rule_of(header, NumberRule::beside);
  read_residuals(loops_.wide_tokens, header, true, values);
  NumberTerms terms;
  terms.base = description.signed_number();
  terms.factor = description.number();
  const int64_t* other = nullptr;
  if (rule == NumberRule::beside) {
    other = read_other(kept_numbers_, values.size()).values.data();
  } else if (rule != NumberRule::plain) {
    terms.value_before = description.signed_number();
    if (rule == NumberRule::slope) terms.step_before = description.signed_number();
  }
  from_residuals(rule, terms, other, values);
  if (header.kept) kept_numbers_.push_back({keep(values)});
}

}  // namespace hfb::rows
