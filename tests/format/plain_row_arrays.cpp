// "Numbers and choices" of docs/format.md.
#include <algorithm>

#include "plain_rows.hpp"

namespace plain {
namespace {

enum class NumberRule { plain, delta, slope, beside };
enum class ChoiceRule { plain, delta, recent, repeat, follow, linked };

// The byte that starts an array.
struct ArrayHead {
  explicit ArrayHead(unsigned byte)
      : rule(byte & 7), precision(byte >> 3 & 7), all_zero((byte & 0x40) != 0), kept((byte & 0x80) != 0) {}

  unsigned rule;
  unsigned precision;
  bool all_zero;
  bool kept;
};

Numbers read_residuals(Description& description, const ArrayHead& head, size_t m, bool is_signed) {
  if (head.all_zero) return Numbers(m);
  const unsigned q = head.precision;
  Numbers r;
  for (const uint8_t token : description.stream().take(m)) {
    const unsigned c = is_signed ? token >> 1 : token;
    const unsigned e = std::max(c >> q, 1U) - 1;
    uint64_t lead = c - (e << q);
    if (is_signed && token % 2 == 1) lead = ~lead;
    const unsigned w = std::min(e, 56U);
    r.push_back((lead << w) + description.raw_bits(w));
  }
  description.skip_to_next_raw_byte();
  return r;
}

const Numbers& kept_array(const std::vector<Numbers>& kept, uint64_t j, size_t m) {
  require(j < kept.size(), "no such kept array");
  require(kept[j].size() == m, "a kept array has another length");
  return kept[j];
}

}  // namespace

Numbers RowArrayReader::numbers(size_t m) {
  const ArrayHead head(description_.byte());
  const auto rule = static_cast<NumberRule>(head.rule);
  require(rule <= NumberRule::beside, "unknown rule");
  features_.insert(feature_after(Feature::plain_numbers, head.rule));

  // Each step below turns `x` into the next of the page's r, y, z and x.
  Numbers x = read_residuals(description_, head, m, true);
  const uint64_t base = description_.integer();
  const uint64_t factor = description_.count();
  for (uint64_t& element : x) element = base + factor * element;

  const auto add_up_from = [&](uint64_t sum) {
    for (uint64_t& element : x) element = sum += element;
  };
  if (rule == NumberRule::delta) {
    add_up_from(description_.integer());
  } else if (rule == NumberRule::slope) {
    const uint64_t x_before = description_.integer();
    const uint64_t z_before = description_.integer();
    add_up_from(z_before);
    add_up_from(x_before);
  } else if (rule == NumberRule::beside) {
    const Numbers& other = kept_array(kept_numbers_, description_.count(), m);
    for (size_t i = 0; i < m; ++i) x[i] += other[i];
  }
  if (head.kept) kept_numbers_.push_back(x);
  return x;
}

Numbers RowArrayReader::choices(size_t m, size_t bound) {
  const ArrayHead head(description_.byte());
  const auto rule = static_cast<ChoiceRule>(head.rule);
  require(rule <= ChoiceRule::linked, "unknown rule");
  features_.insert(feature_after(Feature::plain_choices, head.rule));

  const Numbers residuals = read_residuals(description_, head, m, rule == ChoiceRule::delta);
  const Numbers keys = rule == ChoiceRule::linked ? kept_array(kept_choices_, description_.count(), m) : Numbers(m);
  std::map<uint64_t, uint64_t> latest_with_key;
  uint64_t fresh = 0;
  Numbers x;
  for (size_t i = 0; i < m; ++i) {
    const uint64_t r = low_bytes(residuals[i], 4);
    const uint64_t before = i == 0 ? 0 : x[i - 1];
    uint64_t choice = 0;
    if (rule == ChoiceRule::plain) {
      choice = r;
    } else if (rule == ChoiceRule::delta) {
      choice = low_bytes(before + r, 4);
    } else if (rule == ChoiceRule::recent) {
      require(r <= i, "a recent choice lies before the first");
      choice = r == 0 ? fresh : x[i - r];
    } else {
      const uint64_t key = rule == ChoiceRule::follow ? before : keys[i];
      const uint64_t guess = latest_with_key.contains(key) ? latest_with_key[key] : fresh;
      choice = r == 0 ? guess : r == 1 ? fresh : r - 2;
      latest_with_key[key] = choice;
    }
    require(choice < bound, "a choice is not below its bound");
    fresh = std::max(fresh, choice + 1);
    x.push_back(choice);
  }
  if (head.kept) kept_choices_.push_back(x);
  return x;
}

}  // namespace plain
