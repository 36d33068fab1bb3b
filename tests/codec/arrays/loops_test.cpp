// The loops of the steps, on every kernel that the machine can run, against plain arithmetic. Every buffer ends at a
// guard page, since the loops are exact.
#include <catch2/catch.hpp>
#include <cmath>
#include <functional>

#include "codec/arrays/array.hpp"
#include "codec/arrays/elements.hpp"
#include "kernels/dispatch.hpp"
#include "support/guarded.hpp"

namespace {

using elements::bytes_of;
using elements::make;
using elements::Numbers;
using hfb::filter::log_of;
using hfb::filter::signed_value;
using hfb::kernels::ElementLoops;
using samples::Data;

// One kernel's loops, for arrays of one width and count.
class LoopBench {
 public:
  const ElementLoops* loops = nullptr;
  size_t width = 0;
  size_t n = 0;

  // Runs a check for widths from `least_width` on, and for counts around the edges of every kernel's vectors.
  static void run(size_t least_width, const std::function<void(LoopBench&)>& check) {
    LoopBench bench;
    for (const hfb::kernels::Kernel* kernel : hfb::kernels::available()) {
      for (bench.width = least_width; bench.width <= 8; bench.width *= 2) {
        bench.loops = &hfb::filter::loops_for(*kernel, bench.width);
        for (const size_t count : {1, 3, 8, 15, 16, 33, 64, 127, 700}) {
          bench.n = count;
          CAPTURE(kernel->name, bench.width, count);
          check(bench);
        }
      }
    }
  }

  uint8_t* first(const Numbers& numbers, size_t size) { return first_.hold(bytes_of(numbers, size)).data(); }
  uint8_t* second(const Numbers& numbers) { return second_.hold(bytes_of(numbers, width)).data(); }
  uint8_t* out(size_t size) { return out_.hold(Data(size, 0xEE)).data(); }

  static bool holds(const uint8_t* result, const Numbers& expected, size_t size) {
    const Data bytes = bytes_of(expected, size);
    return std::equal(bytes.begin(), bytes.end(), result);
  }

 private:
  static constexpr size_t kRoom = 8192;
  samples::Guarded first_{kRoom};
  samples::Guarded second_{kRoom};
  samples::Guarded out_{kRoom};
};

}  // namespace

TEST_CASE("arrays are added and subtracted") {
  LoopBench::run(1, [](LoopBench& t) {
    const Numbers a = elements::random(t.n, 1);
    const Numbers b = elements::random(t.n, 2);
    uint8_t* out = t.out(t.n * t.width);
    t.loops->subtract(t.first(a, t.width), t.second(b), t.n, out);
    REQUIRE(t.holds(out, make(t.n, [&](size_t i) { return a[i] - b[i]; }), t.width));
    t.loops->add(out, t.second(b), t.n, out);
    REQUIRE(t.holds(out, a, t.width));
  });
}

TEST_CASE("differences of every order are taken and undone at any distance") {
  LoopBench::run(1, [](LoopBench& t) {
    const Numbers original = elements::random(t.n, 3);
    for (const size_t distance : {1, 2, 3, 4, 5, 8, 9, 16, 17, 32, 33, 65, 128, 129, 256, 257, 699}) {
      Numbers expected = original;
      for (unsigned order = 1; order <= hfb::kernels::kMaxOrder && distance <= t.n; ++order) {
        CAPTURE(distance, order);
        uint8_t* in = t.first(expected, t.width);
        uint8_t* out = order == 2 ? in : t.out(t.n * t.width);
        t.loops->difference(in, t.n, distance, out);
        for (size_t i = t.n; i-- > distance;) expected[i] -= expected[i - distance];
        const bool taken = t.holds(out, expected, t.width);
        in = t.first(expected, t.width);
        const bool in_place = order == 2 && (distance == 1 || distance * t.width > hfb::kernels::kShortRow);
        out = in_place ? in : t.out(t.n * t.width);
        t.loops->accumulate(in, t.n, distance, order, out);
        REQUIRE((taken && t.holds(out, original, t.width)));
      }
    }
  });
}

TEST_CASE("multiples are widened and narrowed") {
  LoopBench::run(1, [](LoopBench& t) {
    for (size_t narrow = 1; narrow <= t.width; narrow *= 2) {
      for (const uint64_t factor : {1, 3, 16, 60}) {
        CAPTURE(narrow, factor);
        const hfb::kernels::Scale scale{0x8123456789ABCDEF, factor};
        // At the elements' own width, the quotients have to leave room for the factor.
        const int spare = narrow == t.width && factor != 1 ? 6 : 0;
        samples::Random random(factor);
        const Numbers y = make(t.n, [&](size_t) { return signed_value(random.next(), narrow) >> spare; });
        const Numbers x = make(t.n, [&](size_t i) { return scale.base + factor * y[i]; });
        uint8_t* out = t.out(t.n * t.width);
        t.loops->widen[log_of(narrow)](t.first(y, narrow), t.n, scale, out);
        REQUIRE(t.holds(out, x, t.width));
        out = t.out(t.n * narrow);
        t.loops->narrow[log_of(narrow)](t.first(x, t.width), t.n, scale, out);
        REQUIRE(t.holds(out, y, narrow));
      }
    }
  });
}

TEST_CASE("decimals become their integers, and the rest of the floats become 0") {
  LoopBench::run(4, [](LoopBench& t) {
    for (const double power : {1.0, 100.0, 32768.0, 1e10}) {
      CAPTURE(power);
      samples::Random random(7);
      // Two bits short of the formats' precision, a float and its integer determine each other.
      const int unused = t.width == 4 ? 64 - 22 : 64 - 51;
      Numbers integers = make(t.n, [&](size_t i) { return static_cast<int64_t>(random.next()) >> (unused + i % 20); });
      Numbers floats = elements::quotients(integers, power, t.width);
      uint8_t* out = t.out(t.n * t.width);
      const uint64_t ignored = t.width == 8 ? 0xABC0000000000000 : 0;
      t.loops->from_decimals(t.first(make(t.n, [&](size_t i) { return integers[i] ^ ignored; }), t.width), t.n, power,
                             out);
      REQUIRE(t.holds(out, floats, t.width));

      const Numbers specials = elements::special_floats(t.width);
      for (size_t i = 0; i < t.n; i += 3) floats[i] = specials[i % specials.size()], integers[i] = 0;
      t.loops->to_decimals(t.first(floats, t.width), t.n, power, out);
      REQUIRE(t.holds(out, integers, t.width));
    }
  });
}

// 0.15 is just below that decimal, but times 10 it rounds to 1.5 and then to the even 2. A fused multiply-add, which
// rounds once, gives 1. For 0.45 the two give 4 and 5.
TEST_CASE("the product of a decimal is rounded before it is made whole") {
  REQUIRE(std::fma(0.15, 10, 0x1.8p52) - 0x1.8p52 == 1);
  REQUIRE(std::fma(0.45, 10, 0x1.8p52) - 0x1.8p52 == 5);
  LoopBench::run(8, [](LoopBench& t) {
    const Numbers floats = make(t.n, [](size_t i) { return std::bit_cast<uint64_t>(i % 2 == 0 ? 0.15 : 0.45); });
    uint8_t* out = t.out(t.n * 8);
    t.loops->to_decimals(t.first(floats, 8), t.n, 10, out);
    REQUIRE(t.holds(out, make(t.n, [](size_t i) { return i % 2 == 0 ? 2 : 4; }), 8));
  });
}

TEST_CASE("mismatches are marked and listed") {
  LoopBench::run(1, [](LoopBench& t) {
    for (const uint64_t every : {1, 5, 1000}) {
      samples::Random random(every);
      const Numbers b = elements::random(t.n, 4);
      Numbers a = b;
      Numbers expected;
      Data expected_bitmap((t.n + 7) / 8);
      for (size_t i = 0; i < t.n; ++i) {
        if (random.below(every) != 0) continue;
        a[i] += expected.emplace_back(uint64_t{1} << random.below(8 * t.width));
        expected_bitmap[i / 8] |= 1 << i % 8;
      }
      Data bitmap(expected_bitmap.size());
      uint8_t* list = t.out(expected.size() * t.width);
      REQUIRE(t.loops->mismatches(t.first(a, t.width), t.second(b), t.n, bitmap.data(), list) == expected.size());
      REQUIRE((bitmap == expected_bitmap && t.holds(list, expected, t.width)));
    }
  });
}

TEST_CASE("indexes are looked up, unless one is past the end") {
  LoopBench::run(2, [](LoopBench& t) {
    for (const size_t count : {1, 255, 300}) {
      const size_t size = count <= 256 ? 1 : 2;
      const Numbers values = elements::random(count, 5);
      samples::Random random(count);
      const Numbers indexes = make(t.n, [&](size_t) { return random.below(count); });
      uint8_t* out = t.out(t.n * t.width);
      REQUIRE(t.loops->look_up[log_of(size)](t.first(indexes, size), t.n, t.second(values), count, out));
      REQUIRE(t.holds(out, make(t.n, [&](size_t i) { return values[indexes[i]]; }), t.width));
      for (const size_t at : {size_t{0}, t.n / 2, t.n - 1}) {
        Numbers bad = indexes;
        bad[at] = count;
        REQUIRE_FALSE(t.loops->look_up[log_of(size)](t.first(bad, size), t.n, t.second(values), count, out));
      }
    }
  });
}

TEST_CASE("unlikeness is the sum of the bytes' scores") {
  using namespace hfb::kernels;
  const Data data = samples::walk(2000, 1, 4, 6);
  const uint8_t* places[kProbePlaces];
  for (size_t i = 0; i < kProbePlaces; ++i) places[i] = &data[1000 + 57 * i];
  std::vector<uint16_t> expected(100);
  for (size_t k = 0; k < expected.size(); ++k) {
    for (const uint8_t* place : places) {
      for (const uint8_t* at = place; at != place + kProbeSize; ++at) {
        const int distance = std::abs(static_cast<int8_t>(*at - *(at - 3 * (k + 1))));
        expected[k] += std::min(distance, 15) + 2 * std::min(distance, 3);
      }
    }
  }
  for (const Kernel* kernel : available()) {
    std::vector<uint16_t> scores(expected.size());
    kernel->loops<ArrayLoops>().unlikeness(places, 3, scores.size(), scores.data());
    REQUIRE(scores == expected);
  }
}
