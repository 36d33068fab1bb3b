// Elements that lie near a base, at multiples of a factor from it, become the quotients, in as few bytes as they need.
#include <algorithm>
#include <numeric>

#include "codec/arrays/steps.hpp"

namespace hfb::filter {
namespace {

// One in this many of a handful may be strays, which are left to the corrections.
constexpr size_t kStrayShare = 16;

// A few distances from the base propose their greatest common divisor, and nearly all must then agree. Another few get
// their turn if a stray was among them, or if they had a further factor by chance.
uint64_t common_factor(std::span<const uint64_t> distances) {
  constexpr size_t kProposals = 3;
  constexpr size_t kProposers = 8;
  const size_t gap = std::max<size_t>(distances.size() / kProposers, 1);
  for (size_t first = 0; first < std::min(kProposals, gap); ++first) {
    uint64_t factor = 0;
    for (size_t i = first * gap / kProposals; i < distances.size() && factor != 1; i += gap) {
      factor = std::gcd(factor, distances[i]);
    }
    if (factor <= 1) continue;
    const auto strays = std::count_if(distances.begin(), distances.end(), [&](uint64_t d) { return d % factor != 0; });
    if (static_cast<size_t>(strays) <= distances.size() / kStrayShare) return factor;
  }
  return 1;
}

}  // namespace

Multiple fit_multiple(const Handful& elements) {
  // The base is a median, which is an element and is no stray. A few are enough for that.
  constexpr size_t kFew = 15;
  std::array<int64_t, kFew> few;
  for (size_t i = 0; i < kFew; ++i) few[i] = signed_value(elements.values[i * elements.count / kFew], elements.width);
  std::nth_element(few.begin(), few.begin() + kFew / 2, few.end());
  const auto base = static_cast<uint64_t>(few[kFew / 2]);

  std::array<uint64_t, Handful::kMost> distances;
  size_t count = 0;
  for (size_t i = 0; i < elements.count; ++i) {
    const int64_t distance = signed_value(elements.values[i] - base, elements.width);
    distances[count] = distance < 0 ? 0 - static_cast<uint64_t>(distance) : static_cast<uint64_t>(distance);
    count += distance != 0 ? 1 : 0;
  }
  const uint64_t factor = common_factor({distances.data(), count});

  // The quotients get a sign bit, and one more for the elements that the handful lacks.
  size_t width = 1;
  for (; width < elements.width; width *= 2) {
    const auto beyond = [&](uint64_t distance) { return distance >> (8 * width - 2) >= factor; };
    const auto strays = std::count_if(distances.begin(), distances.begin() + static_cast<ptrdiff_t>(count), beyond);
    if (static_cast<size_t>(strays) <= count / kStrayShare) break;
  }
  return {{base, factor}, width};
}

void attempt_multiple(const kernels::Kernel& kernel, Array elements, const Multiple& multiple, uint8_t* quotients,
                      uint8_t* attempt) {
  const kernels::ElementLoops& loops = loops_for(kernel, elements.width);
  loops.narrow[log_of(multiple.width)](elements.data, elements.count, multiple.scale, quotients);
  loops.widen[log_of(multiple.width)](quotients, elements.count, multiple.scale, attempt);
}

Array encode_multiple(ChainEncoder& chain, const Step& step, Array array) {
  Multiple multiple = fit_multiple(Handful(array.column()));
  const auto is_of_use = [&] { return multiple.shrinks(array.width) || step.number == kForBase; };
  if (!is_of_use()) return array;
  uint8_t* quotients = chain.room_beside(array);
  const auto attempt = [&] {
    attempt_multiple(chain.kernel(), array, multiple, quotients, chain.room_for_attempt());
    return chain.count_misses(array);
  };
  // A correction costs more than a wider quotient does, so a long tail gets the next width. Strays miss at any width.
  size_t misses = attempt();
  if (misses > array.count / 256 && multiple.width < array.width) {
    const size_t narrow_misses = misses;
    multiple.width *= 2;
    misses = attempt();
    if (2 * misses > narrow_misses) {
      multiple.width /= 2;
      misses = attempt();
    }
  }
  if (!is_of_use() || misses > array.count / 4) return array;

  chain.put_header(StepType::multiple, multiple.width);
  for (const uint64_t number : {multiple.scale.base, multiple.scale.factor}) {
    chain.out().put(Bytes{reinterpret_cast<const uint8_t*>(&number), array.width});
  }
  chain.put_corrections(array, misses);
  return {quotients, array.count, multiple.width};
}

void decode_multiple(ChainDecoder& chain, const Step& step, const Destination& to, ChainDecoder::Position next) {
  const size_t width = step.number;
  if (!std::has_single_bit(width) || width > to.width) fail_corrupt("multiples have an impossible width");
  kernels::Scale scale{};
  std::memcpy(&scale.base, chain.in().take(to.width), to.width);
  std::memcpy(&scale.factor, chain.in().take(to.width), to.width);
  const Corrections& corrections = chain.read_corrections(StepType::multiple, to);
  const uint8_t* quotients = chain.decode_inner(to, width, next);
  loops_for(chain.kernel(), to.width).widen[log_of(width)](quotients, to.count, scale, to.data);
  corrections.apply(to);
}

}  // namespace hfb::filter
