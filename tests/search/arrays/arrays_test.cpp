// What the encoder finds in arrays of each kind, from their bytes alone. The limits on size come from how the data is
// made: the bits of chance in each element, and a margin for tables and whole-bit codes.
#include <cfenv>
#include <cmath>

#include "codec/arrays/rig.hpp"
#include "support/float_modes.hpp"

using elements::BlockRig;
using elements::bytes_of;
using elements::make;
using elements::Numbers;
using elements::Outcome;
using elements::quotients;
using elements::walk;
using hfb::block::Settings;
using samples::Data;
using samples::FloatModes;
using samples::operator+;  // NOLINT(misc-unused-using-decls): the check misses operators

namespace {

struct Specimen {
  const char* name;
  const char* method;
  Data data;
  double bits;  // of chance, in all of it
};

// Steps of up to 7 either way take this many bits.
const double kStepBits = std::log2(15);

Numbers times(const Numbers& numbers, uint64_t factor, uint64_t base = 0) {
  return make(numbers.size(), [&](size_t i) { return base + factor * numbers[i]; });
}

Numbers running_sums(Numbers numbers, size_t distance = 1) {
  for (size_t i = distance; i < numbers.size(); ++i) numbers[i] += numbers[i - distance];
  return numbers;
}

Numbers plus(const Numbers& a, const Numbers& b) {
  return make(a.size(), [&](size_t i) { return a[i] + b[i]; });
}

Numbers choices(size_t n, const Numbers& values, uint64_t seed) {
  samples::Random random(seed);
  return make(n, [&](size_t) { return values[random.below(values.size())]; });
}

// Each has about `size` bytes.
std::vector<Specimen> specimens(size_t size) {
  std::vector<Specimen> all;
  const auto add = [&](const char* name, const char* method, size_t record, double bits, auto make_data) {
    const size_t n = size / record;
    all.push_back({name, method, make_data(n), bits * static_cast<double>(n)});
  };
  add("prices", "decimal:8", 8, kStepBits,
      [](size_t n) { return bytes_of(quotients(walk(n, 123456, 7, 1), 100, 8), 8); });
  add("big-endian temperatures", "decimal:4", 4, kStepBits,
      [](size_t n) { return bytes_of(quotients(walk(n, 200, 7, 2), 10, 4), 4, true); });
  add("audio as floats", "decimal:4", 4, kStepBits,
      [](size_t n) { return bytes_of(quotients(walk(n, 0, 7, 3), 32768, 4), 4); });
  add("minutes as nanoseconds", "multiple:8", 8, 4, [](size_t n) {
    samples::Random random(4);
    const Numbers gaps = make(n, [&](size_t) { return random.below(16); });
    return bytes_of(times(running_sums(gaps), 60'000'000'000, 1'700'000'000'000'000'123), 8);
  });
  add("labels", "dictionary:8", 8, 4, [](size_t n) { return bytes_of(choices(n, elements::random(16, 5), 6), 8); });
  add("a smooth signal", "predict:8", 8, kStepBits,
      [](size_t n) { return bytes_of(running_sums(running_sums(walk(n, 0, 7, 7))), 8); });
  add("three channels", "predict:2", 6, 3 * kStepBits, [](size_t n) {
    return elements::records({{walk(n, 9000, 7, 8), 2}, {walk(n, 100, 7, 9), 2}, {walk(n, 30000, 7, 10), 2}});
  });
  add("an image", "predict:2", 2, kStepBits, [](size_t n) {
    samples::Random random(11);
    Numbers changes = make(n, [&](size_t) { return random.below(15) - 7; });
    std::copy_n(walk(100, 5000, 30, 12).begin(), 100, changes.begin());
    return bytes_of(running_sums(changes, 100), 2);
  });
  add("colours", "records", 3, kStepBits + 2 * std::log2(3), [](size_t n) {
    const Numbers light = walk(n, 100, 7, 13);
    return elements::records({{light, 1}, {plus(light, walk(n, 80, 1, 14)), 1}, {plus(light, walk(n, 160, 1, 15)), 1}});
  });
  add("24-bit audio", "records", 3, std::log2(2001), [](size_t n) { return bytes_of(walk(n, 0, 1000, 16), 3); });
  for (const bool big : {false, true}) {
    add("trades", "records", 21, 2 * kStepBits + std::log2(401) + 1, [big](size_t n) {
      return elements::records({{times(walk(n, 1 << 30, 7, 17), 1000), 8, big},
                                {quotients(walk(n, 123456, 7, 18), 100, 8), 8, big},
                                {choices(n, {66, 83}, 19), 1},
                                {walk(n, 1 << 20, 200, 20), 4, big}});
    });
  }
  return all;
}

// Decimals, with one of the floats that are none in every 50.
Data decimals_with_specials(size_t width) {
  Numbers floats = quotients(walk(2000, 0, 700, 1), 1000, width);
  const Numbers specials = elements::special_floats(width);
  for (size_t i = 0; i < floats.size(); i += 50) floats[i] = specials[i / 50 % specials.size()];
  return bytes_of(floats, width);
}

Settings at_level(unsigned level) {
  Settings settings;
  settings.level = level;
  return settings;
}

}  // namespace

TEST_CASE("a short array of each kind comes back from its steps") {
  BlockRig rig;
  for (const Specimen& specimen : specimens(24000)) {
    CAPTURE(specimen.name);
    CHECK(rig.round_trip(specimen.data).kind == hfb::block::Kind::extended);
  }
}

TEST_CASE("each kind of array is found behind a header of any length", "[heavy]") {
  BlockRig rig;
  for (const Specimen& specimen : specimens(300'000)) {
    for (const size_t header : {0, 1, 44, 131}) {
      for (const unsigned level : {hfb::block::kDefaultLevel, hfb::block::kBestLevel}) {
        if (level == hfb::block::kBestLevel && header != 131) continue;
        CAPTURE(specimen.name, header, level);
        const Outcome outcome = rig.round_trip(samples::skewed(header, header) + specimen.data, at_level(level));
        CHECK(outcome.method == specimen.method);
        CHECK(outcome.payload.size() < specimen.bits / 8 * 1.15 + 2000);
      }
    }
  }
}

TEST_CASE("arrays of different kinds in one block are each found", "[heavy]") {
  const std::vector<Specimen> all = specimens(256 << 10);
  BlockRig rig;
  for (size_t first = 0; first + 4 <= all.size(); first += 4) {
    Data data;
    double bits = 0;
    for (size_t i = first; i < first + 4; ++i) data = data + Data(3, 'h') + all[i].data, bits += all[i].bits;
    CAPTURE(first);
    CHECK(rig.round_trip(data).payload.size() < bits / 8 * 1.2);
  }
}

TEST_CASE("the segments of a block share one dictionary", "[heavy]") {
  // 5,000 values of 48 bits take 25 KB once, and an index takes 12.3 bits.
  const Numbers bits = elements::random(5000, 1);
  const Numbers values = make(bits.size(), [&](size_t i) { return 0x4052000000000000 + (bits[i] >> 16); });
  const Outcome outcome = BlockRig().round_trip(bytes_of(choices(131072, values, 2), 8));
  CHECK(outcome.method == "dictionary:8");
  CHECK(outcome.payload.size() < (25000 + 131072 * 12.3 / 8) * 1.05);
}

TEST_CASE("an array that stops suiting its plan still comes back", "[heavy]") {
  BlockRig rig;
  for (const Specimen& specimen : specimens(300'000)) {
    CAPTURE(specimen.name);
    Data data = specimen.data;
    samples::Random random(1);
    // Noise in more and more of the bytes, and in the end in all of them.
    for (size_t i = 200'000; i < data.size(); i += 1 + (data.size() - i) / 2000)
      data[i] = static_cast<uint8_t>(random.next());
    rig.round_trip(data + samples::uniform(20'000, 2));
  }
}

TEST_CASE("a wrong hint of the width gives the right bytes", "[heavy]") {
  BlockRig rig;
  for (const Specimen& specimen : specimens(20'000)) {
    for (const unsigned width : {1, 2, 3, 4, 7, 8, 12, 34, 255, 256}) {
      CAPTURE(specimen.name, width);
      Settings settings;
      settings.width = width;
      rig.round_trip(specimen.data, settings);
    }
  }
}

TEST_CASE("the fastest level, compat and an explicit filter write no array segments") {
  const Data data = decimals_with_specials(8);
  Settings compat;
  compat.compat = hfb::block::Compat::release_1_0;
  Settings delta;
  delta.filter = hfb::block::FilterChoice::delta;
  BlockRig rig;
  for (const Settings& settings : {at_level(hfb::block::kFastestLevel), compat, delta}) {
    CHECK(rig.round_trip(data, settings).kind != hfb::block::Kind::extended);
  }
}

TEST_CASE("weights and text get no array segments", "[heavy]") {
  BlockRig rig;
  for (const Data& data :
       {samples::weights(300'000, 2, 1), samples::weights(300'000, 4, 2), samples::skewed(300'000, 3)}) {
    CHECK(rig.round_trip(data).kind == hfb::block::Kind::coded);
  }
}

TEST_CASE("decimals do not depend on the caller's floating-point modes, and leave them alone") {
  BlockRig rig;
  for (const size_t width : {4, 8}) {
    const Data data = decimals_with_specials(width);
    const Outcome expected = rig.round_trip(data);
    REQUIRE(expected.method == "decimal:" + std::to_string(width));
    for (const int rounding : {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO}) {
      for (const bool flush : {false, true}) {
        for (const hfb::kernels::Kernel* kernel : hfb::kernels::available()) {
          CAPTURE(width, rounding, flush, kernel->name);
          const FloatModes modes(rounding, flush);
          const uint64_t control = FloatModes::control();
          const bool same_payload = rig.encode(*kernel, data, {}).payload == expected.payload;
          const bool restored = rig.decode(*kernel, expected, data.size()) == data;
          const bool untouched = FloatModes::control() == control && std::fetestexcept(FE_ALL_EXCEPT) == 0;
          CAPTURE(same_payload, restored, untouched);
          REQUIRE((same_payload && restored && untouched));
        }
      }
    }
  }
}

TEST_CASE("a damaged array segment gives an error or some bytes, the same on every kernel", "[heavy]") {
  BlockRig rig;
  for (const Specimen& specimen : specimens(12'000)) {
    const Outcome intact = rig.round_trip(specimen.data);
    for (size_t i = 0; i < intact.payload.size(); i += i < 80 ? 1 : 23) {
      CAPTURE(specimen.name, i);
      Outcome damaged = intact;
      damaged.payload[i] ^= static_cast<uint8_t>(1 << i % 8);
      rig.decode(damaged, specimen.data.size());
      damaged.payload.resize(i);
      REQUIRE_FALSE(rig.decode(damaged, specimen.data.size()));
    }
  }
}
