// Floats that were written as short decimals become the integers of their digits.
#include <cfenv>

#include "codec/arrays/steps.hpp"

namespace hfb::filter {
namespace {

// The powers of ten that each format holds exactly.
unsigned greatest_exponent(size_t width) { return width == 4 ? 10 : 22; }

constexpr auto kPowersOfTen = [] {
  std::array<double, 23> powers{1};
  for (size_t e = 1; e < powers.size(); ++e) powers[e] = 10 * powers[e - 1];
  return powers;
}();

// A number from this one on means a power of two instead: the scale of audio samples and of fixed-point readings.
constexpr unsigned kBinary = 32;
constexpr unsigned kGreatestBinary = 31;

double divisor_of(unsigned number) {
  return number < kBinary ? kPowersOfTen[number] : std::bit_cast<double>(uint64_t{1023 + number - kBinary} << 52);
}

// While it lives, this thread rounds to nearest, keeps subnormals and traps on nothing. Afterwards the caller has its
// own modes and flags back. All arithmetic on floats is behind the loops' pointers, so none can move out of its scope.
class DefaultRounding {
 public:
  DefaultRounding() {
    std::fegetenv(&callers_);
    std::fesetenv(FE_DFL_ENV);
  }
  DefaultRounding(const DefaultRounding&) = delete;
  DefaultRounding& operator=(const DefaultRounding&) = delete;
  ~DefaultRounding() { std::fesetenv(&callers_); }

 private:
  std::fenv_t callers_{};
};

void round_trip(const kernels::ElementLoops& loops, Array floats, unsigned exponent, uint8_t* integers,
                uint8_t* attempt) {
  loops.to_decimals(floats.data, floats.count, divisor_of(exponent), integers);
  loops.from_decimals(integers, floats.count, divisor_of(exponent), attempt);
}

template <class T>
std::optional<unsigned> fit_exponent(const kernels::ElementLoops& loops, const Handful& handful) {
  constexpr int kFractionBits = sizeof(T) == 4 ? 23 : 52;
  constexpr int kBias = sizeof(T) == 4 ? 127 : 1023;
  // A correction also takes a place in the bitmap, and disturbs the prediction of its neighbour.
  constexpr int kMissBits = 6;
  // Zeros and fill values cost the same under every exponent, and say nothing.
  std::array<T, Handful::kMost> floats;
  size_t count = 0;
  size_t tiny = 0;
  int finest = 0;  // the most binary places that one has
  for (size_t i = 0; i < handful.count; ++i) {
    floats[count] = static_cast<T>(handful.values[i]);
    const T magnitude = static_cast<T>(floats[count] << 1) >> 1;
    const int exponent = static_cast<int>(magnitude >> kFractionBits) - kBias;
    if (magnitude == 0 || exponent >= 64) continue;
    ++count;
    // No divisor reaches these, among which are all small integers when they are taken for floats.
    tiny += exponent < -80 ? 1 : 0;
    finest = std::max(finest, kFractionBits - std::countr_zero<T>(magnitude | T{1} << kFractionBits) - exponent);
  }
  if (count * 16 < handful.count || 2 * tiny >= count) return std::nullopt;

  const auto bytes = [](auto& array) { return reinterpret_cast<uint8_t*>(array.data()); };
  const DefaultRounding rounding;
  std::optional<unsigned> best;
  int least = static_cast<int>(count) * (kFractionBits + 1);
  // Returns whether it was exact.
  const auto offer = [&](unsigned exponent) {
    std::array<T, Handful::kMost> integers;
    std::array<T, Handful::kMost> attempt;
    round_trip(loops, {bytes(floats), count, sizeof(T)}, exponent, bytes(integers), bytes(attempt));
    int bits = 0;
    size_t misses = 0;
    for (size_t i = 0; i < count; ++i) {
      const int miss = signed_bits(signed_value(floats[i] - attempt[i], sizeof(T)));
      bits += signed_bits(signed_value(integers[i], sizeof(T))) + (miss != 0 ? miss + kMissBits : 0);
      misses += miss != 0 ? 1 : 0;
    }
    if (bits < least && 2 * misses <= count) least = bits, best = exponent;
    return misses == 0;
  };
  for (unsigned exponent = 0; exponent <= greatest_exponent(sizeof(T)) && !offer(exponent);) ++exponent;
  if (finest > 0 && finest <= int{kGreatestBinary}) offer(kBinary + static_cast<unsigned>(finest));
  return best;
}

}  // namespace

std::optional<unsigned> fit_decimal(const kernels::Kernel& kernel, const Handful& floats) {
  if (floats.width < 4) return std::nullopt;
  return (floats.width == 4 ? fit_exponent<uint32_t> : fit_exponent<uint64_t>)(loops_for(kernel, floats.width), floats);
}

void attempt_decimal(const kernels::Kernel& kernel, Array floats, unsigned exponent, uint8_t* integers,
                     uint8_t* attempt) {
  const DefaultRounding rounding;
  round_trip(loops_for(kernel, floats.width), floats, exponent, integers, attempt);
}

Array encode_decimal(ChainEncoder& chain, const Step& /*step*/, Array array) {
  const std::optional<unsigned> exponent = fit_decimal(chain.kernel(), Handful(array.column()));
  if (!exponent) return array;
  uint8_t* integers = chain.room_beside(array);
  attempt_decimal(chain.kernel(), array, *exponent, integers, chain.room_for_attempt());
  chain.put_header(StepType::decimal, *exponent);
  chain.put_corrections(array, chain.count_misses(array));
  return {integers, array.count, array.width};
}

void decode_decimal(ChainDecoder& chain, const Step& step, const Destination& to, ChainDecoder::Position next) {
  const bool is_binary = step.number >= kBinary && step.number <= kBinary + kGreatestBinary;
  if (to.width < 4 || (!is_binary && step.number > greatest_exponent(to.width))) {
    fail_corrupt("decimals have an impossible format");
  }
  const Corrections& corrections = chain.read_corrections(StepType::decimal, to);
  const uint8_t* integers = chain.decode(to, next);
  const DefaultRounding rounding;
  loops_for(chain.kernel(), to.width).from_decimals(integers, to.count, divisor_of(step.number), to.data);
  corrections.apply(to);
}

}  // namespace hfb::filter
