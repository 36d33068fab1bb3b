#include "search/arrays/layout_search.hpp"

#include <algorithm>
#include <bitset>
#include <limits>
#include <optional>

namespace hfb::filter {
namespace {

// Costs are in quarters of a bit. Besides its bits, a number that is not 0 has to tell how many they are.
constexpr int kQuarters = 4;
constexpr int kLengthBits = 2;

// Where only one byte varies both orders fit, and the usual one is faster.
constexpr int kOrderToll = 64;
int with_order_toll(int cost, bool big_endian) { return big_endian ? cost + cost / kOrderToll : cost; }

// For numbers of `Size` bytes, in the high bytes of a and b.
template <int Size>
int difference_bits(uint64_t a, uint64_t b) {
  constexpr uint64_t kHeld = ~uint64_t{0} << (64 - 8 * Size);
  const auto bits = [](uint64_t difference) {
    const int64_t value = static_cast<int64_t>(difference) >> (64 - 8 * Size);
    // The 1 spares the count of leading zeros its branch.
    const auto folded = static_cast<uint64_t>(value ^ value >> 63) << 1 | 1;
    return (value != 0 ? 1 : 0) * (64 - __builtin_clzll(folded) + kLengthBits);
  };
  const int plain = bits((a & kHeld) - (b & kHeld));
  // Floats of either sign are alike without it.
  return Size < 4 ? plain : std::min(plain, bits(((a & kHeld) - (b & kHeld)) << 1) + kLengthBits / 2);
}

}  // namespace

LayoutSearch::LayoutSearch(const Extent& extent, size_t record_size, size_t samples) : record_size_(record_size) {
  // Every field pays a little, so that bytes that never change join the number that they belong to. A field of three
  // bytes pays more, since it is rare and takes more time.
  const auto toll = static_cast<int>(samples);
  for (auto& costs : costs_) std::fill_n(costs.begin(), record_size, Costs{toll, toll, 4 * toll, toll, toll});
  extent.for_each_place(record_size, record_size, record_size + 8, samples, [&](size_t place) {
    const uint8_t* record = &extent.block[place];
    for (size_t offset = 0; offset < record_size; ++offset) {
      const auto now = load_le<uint64_t>(record + offset);
      const auto before = load_le<uint64_t>(record + offset - record_size);
      [&]<size_t... K>(std::index_sequence<K...>) {
        const auto add = [&]<size_t Index>(std::integral_constant<size_t, Index>) {
          constexpr int kSize = kSizes[Index];
          if (kSize > record_size) return;
          costs_[0][offset][Index] +=
              kQuarters * difference_bits<kSize>(now << (64 - 8 * kSize), before << (64 - 8 * kSize));
          costs_[1][offset][Index] +=
              kQuarters * difference_bits<kSize>(__builtin_bswap64(now), __builtin_bswap64(before));
        };
        (add(std::integral_constant<size_t, K>{}), ...);
      }
      (std::make_index_sequence<kSizes.size()>{});
    }
  });
}

int LayoutSearch::cost_of_uniform(Field field, size_t phase) const {
  const auto k = static_cast<size_t>(std::find(kSizes.begin(), kSizes.end(), field.size) - kSizes.begin());
  int cost = 0;
  for (size_t at = phase; at < record_size_; at += field.size) cost += costs_[field.big_endian ? 1 : 0][at][k];
  return with_order_toll(cost, field.big_endian);
}

Layout LayoutSearch::uniform() const {
  Field best;
  size_t best_phase = 0;
  int least = std::numeric_limits<int>::max();
  for (const bool big_endian : {false, true}) {
    for (const uint8_t size : kSizes) {
      for (size_t phase = 0; phase < size && record_size_ % size == 0; ++phase) {
        const int cost = cost_of_uniform({size, big_endian}, phase);
        if (cost < least) least = cost, best = {size, big_endian}, best_phase = phase;
      }
    }
  }
  return {{best}, best.size, best_phase};
}

// The cheapest way to each offset is the cheapest way to an earlier one, plus a field. Some field starts in any 8
// bytes.
Layout LayoutSearch::mixed() const {
  const Layout element = uniform();
  Layout best = as_records(element, record_size_);
  int least = cost_of_uniform(element.fields[0], element.phase);
  // Fields of several kinds are slower, so they have to save one part in this many.
  constexpr int kMixedToll = 24;
  least -= least / kMixedToll;
  for (const bool big_endian : {false, true}) {
    for (size_t phase = 0; phase < std::min(record_size_, kernels::kMaxWidth); ++phase) {
      std::array<int, kMaxRecord + 1> cost{};
      std::array<uint8_t, kMaxRecord + 1> last_size{};
      for (size_t end = 1; end <= record_size_; ++end) {
        for (size_t k = 0; k < kSizes.size() && kSizes[k] <= end; ++k) {
          const size_t from = end - kSizes[k];
          const int total = cost[from] + costs_[big_endian ? 1 : 0][(phase + from) % record_size_][k];
          if (k == 0 || total <= cost[end]) cost[end] = total, last_size[end] = kSizes[k];
        }
      }
      const int total = with_order_toll(cost[record_size_], big_endian);
      if (total >= least) continue;
      least = total;
      best = {{}, record_size_, phase};
      for (size_t end = record_size_; end != 0; end -= last_size[end]) {
        best.fields.push_back({last_size[end], big_endian && last_size[end] > 1});
      }
      std::reverse(best.fields.begin(), best.fields.end());
    }
  }
  return best;
}

Layout widest_recurring(const Extent& extent, const Layout& element) {
  constexpr size_t kPlaces = 96;
  std::array<const uint8_t*, kPlaces> places;
  size_t count = 0;
  extent.for_each_place(8, 0, 16, kPlaces, [&](size_t at) { places[count++] = &extent.block[at]; });
  const auto distinct = [&](size_t width, size_t phase) {
    constexpr int kHashBits = 12;
    std::bitset<1 << kHashBits> seen;
    for (const uint8_t* place : places) {
      seen[hash_of(load_le<uint64_t>(place + phase) & ~uint64_t{0} >> (64 - 8 * width), kHashBits)] = true;
    }
    return seen.count();
  };
  const size_t narrow = distinct(element.size, element.phase);
  for (uint8_t width = 8; width >= std::max<size_t>(element.size, 4); width /= 2) {
    // Another phase of the same width has to be clearly better. Counts vary by one part in this many by chance.
    constexpr size_t kChance = 8;
    size_t most = std::min(width == element.size ? narrow - 2 * narrow / kChance - 1 : narrow + narrow / kChance,
                           kPlaces - kPlaces / kChance);
    std::optional<Layout> best;
    for (size_t phase = 0; phase < width; ++phase) {
      const size_t found = distinct(width, phase);
      if (found <= most) most = found - 1, best = Layout{{{width}}, width, phase};
    }
    if (best) return *best;
  }
  return element;
}

Layout align_channels(const Extent& extent, Layout records) {
  constexpr size_t kPlaces = 128;
  const size_t channels = records.fields.size();
  const Field field = records.fields[0];
  const Column first = extent.column(records, 0);
  std::array<int, kMaxRecord> losses{};
  Column{first.first, field.size, first.count * channels, field}.read([&](auto element) {
    const auto change = [&](size_t i) { return element(i) - element(i - channels); };
    for_each_spread(kPlaces, first.count - 2, [&](size_t, size_t record) {
      for (size_t c = 0, i = (record + 2) * channels; c < channels; ++c, ++i) {
        losses[c] += signed_bits(signed_value(change(i) - change(i - 1), field.width())) -
                     signed_bits(signed_value(change(i), field.width()));
      }
    });
  });
  const auto* start = std::max_element(losses.data(), losses.data() + channels);
  records.phase = (records.phase + static_cast<size_t>(start - losses.data()) * field.size) % records.size;
  return records;
}

Layout as_records(const Layout& element, size_t record_size) {
  return {std::vector<Field>(record_size / element.size, element.fields[0]), record_size, element.phase};
}

int unevenness(const Column& column, size_t distance) {
  constexpr size_t kPlaces = 128;
  // The same places serve every distance that a record can have, so that distances compare fairly.
  const size_t first = std::max(distance, std::min(2 * kMaxRecord / column.stride, column.count / 2));
  if (first >= column.count) return 0;
  int bits = 0;
  column.read([&](auto element) {
    for_each_spread(kPlaces, column.count - first, [&](size_t, size_t i) {
      bits += signed_bits(signed_value(element(first + i) - element(first + i - distance), column.field.width()));
    });
  });
  return bits * kUnevenBit / int{kPlaces};
}

}  // namespace hfb::filter
