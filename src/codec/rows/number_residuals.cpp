#include <numeric>

#include "codec/rows/residuals.hpp"

namespace hfb::rows {
namespace {

// Divides multiples of a factor without a division: by a shift, and the inverse of its odd part modulo 2^64.
class ExactDivider {
 public:
  explicit ExactDivider(uint64_t factor) : shift_(std::countr_zero(factor)), largest_(INT64_MAX / factor) {
    const uint64_t odd = factor >> shift_;
    // Each round of Newton's method doubles the bits that are right.
    for (inverse_ = odd; inverse_ * odd != 1;) inverse_ *= 2 - inverse_ * odd;
  }

  [[nodiscard]] int64_t quotient(int64_t multiple) const {
    return static_cast<int64_t>(static_cast<uint64_t>(multiple >> shift_) * inverse_);
  }

  [[nodiscard]] bool divides(int64_t value) const {
    return std::countr_zero(static_cast<uint64_t>(value)) >= shift_ &&
           static_cast<uint64_t>(quotient(value)) + largest_ <= 2 * largest_;
  }

 private:
  int shift_;
  uint64_t largest_;
  uint64_t inverse_;
};

uint64_t divide_out(uint64_t factor, std::span<int64_t> values) {
  ExactDivider divider(factor);
  for (size_t i = 0; i < values.size() && factor != 1; ++i) {
    if (divider.divides(values[i])) continue;
    factor = std::gcd(factor, static_cast<uint64_t>(std::abs(values[i])));
    divider = ExactDivider(factor);
  }
  if (factor == 1) return 1;
  for (int64_t& value : values) value = divider.quotient(value);
  return factor;
}

}  // namespace

// The values are below 10^16, so nothing here overflows. The first residuals of a difference are made 0.
NumberTerms to_residuals(const Numbers& numbers, const int64_t* other, std::span<int64_t> residuals) {
  const int64_t* x = numbers.values.data();
  const int64_t base = numbers.base;
  const size_t n = residuals.size();
  NumberTerms terms{.base = static_cast<uint64_t>(base)};
  switch (numbers.rule) {
    case NumberRule::plain:
      for (size_t i = 0; i < n; ++i) residuals[i] = x[i] - base;
      break;
    case NumberRule::delta:
      terms.value_before = static_cast<uint64_t>(x[0] - base);
      residuals[0] = 0;
      for (size_t i = 1; i < n; ++i) residuals[i] = x[i] - x[i - 1] - base;
      break;
    case NumberRule::slope: {
      const int64_t first_step = (n > 1 ? x[1] - x[0] : 0) - base;
      terms.value_before = static_cast<uint64_t>(x[0] - first_step);
      terms.step_before = static_cast<uint64_t>(first_step - base);
      residuals[0] = residuals[n > 1 ? 1 : 0] = 0;
      for (size_t i = 2; i < n; ++i) residuals[i] = x[i] - 2 * x[i - 1] + x[i - 2] - base;
      break;
    }
    case NumberRule::beside:
      for (size_t i = 0; i < n; ++i) residuals[i] = x[i] - other[i] - base;
      break;
  }
  terms.factor = divide_out(numbers.factor, residuals);
  return terms;
}

void from_residuals(NumberRule rule, const NumberTerms& terms, const int64_t* other, std::span<int64_t> values) {
  const std::span x{reinterpret_cast<uint64_t*>(values.data()), values.size()};
  auto [base, factor, value, step] = terms;
  if (factor != 1) {
    for (uint64_t& residual : x) residual *= factor;
  }
  switch (rule) {
    case NumberRule::plain:
      for (uint64_t& residual : x) residual += base;
      break;
    case NumberRule::delta:
#pragma GCC unroll 4
      for (uint64_t& residual : x) residual = value += residual + base;
      break;
    case NumberRule::slope:
#pragma GCC unroll 4
      for (uint64_t& residual : x) residual = value += step += residual + base;
      break;
    case NumberRule::beside:
      for (size_t i = 0; i < x.size(); ++i) x[i] += static_cast<uint64_t>(other[i]) + base;
      break;
  }
}

}  // namespace hfb::rows
