#include "block/block.hpp"

#include <catch2/catch.hpp>

#include "block/rig.hpp"

using namespace hfb;
using namespace hfb::block;
using namespace hfb::block::testing;
using samples::operator+;  // NOLINT(misc-unused-using-decls): the check misses operators

namespace {

constexpr Settings kUnfiltered{kDefaultLevel, FilterChoice::none, 0};

// Parts of every kind, each `part` bytes long.
Data mixture(size_t part) {
  return samples::skewed(part, 1) + samples::weights(part, 2, 2) + Data(part, 7) + samples::walk(part, 4, 500, 3) +
         samples::uniform(part, 4) + samples::scattered(part, 3000, 5) + samples::weights(part, 8, 6);
}

void check_every_filter(Rig& rig, size_t longest, size_t step) {
  for (const FilterChoice filter : {FilterChoice::planes, FilterChoice::floats, FilterChoice::delta}) {
    for (const unsigned width : {1U, 2U, 4U, 8U}) {
      samples::Random random(width);
      const Data data = samples::elements(longest, width, [&] { return random.below(3) * 0x8101010101010101; });
      for (size_t n = 1; n < longest; n += step) rig.round_trip(prefix(data, n), {kDefaultLevel, filter, width});
      const char* name = filter == FilterChoice::planes   ? "planes:"
                         : filter == FilterChoice::floats ? "float:"
                                                          : "delta:";
      const std::string method = filter == FilterChoice::planes && width == 1 ? "" : name + std::to_string(width);
      const Coded coded = rig.round_trip(data, {kDefaultLevel, filter, width});
      CHECK(coded.kind == Kind::coded);
      CHECK(coded.bytes_coded_as(method) >= longest - 2 * width);
    }
  }
}

}  // namespace

TEST_CASE("a short block of each kind comes back at each level") {
  Rig rig(8 * kKiB);
  for (const unsigned level : {kFastestLevel, kDefaultLevel, kBestLevel}) {
    for (const Data& data : {samples::skewed(3001, 1), samples::scattered(8000, 50, 2), samples::walk(4003, 2, 9, 3)}) {
      CHECK(rig.round_trip(data, {level, FilterChoice::automatic, 0}).size() < data.size() * 3 / 4);
    }
  }
  check_every_filter(rig, 1100, 211);
}

TEST_CASE("every length up to 2,100 comes back", "[heavy]") {
  Rig rig(2100);
  for (const Data& data : {samples::skewed(2100, 1), samples::uniform(2100, 2, 2), samples::uniform(2100, 3),
                           Data(2100, 0xFF), samples::scattered(2100, 200, 4)}) {
    for (size_t n = 1; n <= data.size(); ++n) rig.round_trip(prefix(data, n));
  }
}

TEST_CASE("every filter at every width takes every length up to 1,100", "[heavy]") {
  Rig rig(1100);
  check_every_filter(rig, 1100, 1);
}

TEST_CASE("lengths around the edges of pieces, chunks and segments come back", "[heavy]") {
  Rig rig(600 * kKiB);
  for (const Data& data : {samples::skewed(600 * kKiB, 1), Data(3, 1) + samples::weights(599 * kKiB, 4, 2)}) {
    for (const size_t edge : {32 * kKiB, 40 * kKiB, 48 * kKiB, 64 * kKiB, 96 * kKiB, 256 * kKiB, 512 * kKiB}) {
      for (const size_t n : {edge - 1, edge, edge + 1, edge + 9}) rig.round_trip(prefix(data, n));
    }
  }
}

TEST_CASE("data that changes its kind is followed, at every level", "[heavy]") {
  constexpr size_t kPart = 300 * kKiB + 1;
  const Data data = mixture(kPart);
  Rig rig(data.size());
  size_t apart = 0;
  for (size_t start = 0; start < data.size(); start += kPart) {
    apart += rig.round_trip(Data(&data[start], &data[start] + kPart)).size();
  }
  const size_t normal = rig.round_trip(data).size();
  CHECK(normal < apart * 1.04);
  CHECK(rig.round_trip(data, {kFastestLevel, FilterChoice::automatic, 0}).size() < apart * 1.12);
  CHECK(rig.round_trip(data, {kBestLevel, FilterChoice::automatic, 0}).size() < normal);
}

TEST_CASE("sizes are near what the sources allow", "[heavy]") {
  constexpr size_t kSize = 512 * kKiB;
  Rig rig(kSize);
  CHECK(rig.round_trip(Data(kSize, 9)).size() < 32);
  CHECK(rig.round_trip(samples::uniform(kSize, 1)).kind == Kind::stored);
  CHECK(rig.round_trip(samples::uniform(kSize, 2, 2), kUnfiltered).size() < kSize / 8.0 * 1.002);
  // Spare codes for symbols that the sample might have missed would cost a quarter of a bit here.
  CHECK(rig.round_trip(samples::uniform(kSize, 3, 4)).size() < kSize / 4.0 * 1.002);
  // Two alphabets of 4 bits: one table for both would take 5.
  Data drifting = samples::uniform(kSize, 4, 16);
  for (size_t i = 0; i < kSize; ++i) drifting[i] += i / (64 * kKiB) % 2 * 16;
  CHECK(rig.round_trip(drifting, kUnfiltered).size() < kSize / 2.0 * 1.002);
  CHECK(rig.round_trip(samples::scattered(kSize, 100, 5)).size() < kSize * 0.04);
  CHECK(rig.round_trip(samples::scattered(kSize, 100, 5), kUnfiltered).size() > kSize / 8);
  CHECK(rig.round_trip(samples::scattered(kSize, 10000, 6)).size() < kSize * 0.005);
}

TEST_CASE("one symbol that no sample meets is still coded", "[heavy]") {
  Rig rig(200 * kKiB);
  for (const unsigned alphabet : {1U, 4U, 128U}) {
    for (const size_t at : {size_t{0}, size_t{77777}, 200 * kKiB - 1}) {
      Data data = samples::uniform(200 * kKiB, 1, alphabet);
      data[at] = 200;
      CHECK(rig.round_trip(data, kUnfiltered).size() < data.size() * (std::bit_width(alphabet) + 0.1) / 8);
    }
  }
}

TEST_CASE("the filter, the width and the phase are found from the data", "[heavy]") {
  constexpr size_t kSize = 256 * kKiB;
  Rig rig(kSize + 8);
  const std::pair<const char*, Data> arrays[] = {
      {"float:2", samples::weights(kSize, 2, 1)},   {"delta:1", samples::walk(kSize, 1, 5, 2)},
      {"delta:2", samples::walk(kSize, 2, 300, 3)}, {"delta:4", samples::walk(kSize, 4, 70000, 4)},
      {"delta:8", samples::walk(kSize, 8, 999, 5)}, {"none", samples::skewed(kSize, 6)},
      {"sparse", samples::scattered(kSize, 20, 7)}};
  for (const auto& [method, array] : arrays) {
    const size_t aligned = rig.round_trip(array).size();
    for (size_t shift = 0; shift < 8; ++shift) {
      CAPTURE(method, shift);
      const Coded coded = rig.round_trip(Data(shift, 'x') + array);
      CAPTURE(coded.methods.begin()->first);
      CHECK(coded.bytes_coded_as(method) >= kSize - 16);
      CHECK(coded.size() < aligned * 1.01);
    }
  }
}

TEST_CASE("where two arrays of weights meet, the filter that wins there is not kept for the rest", "[heavy]") {
  Data larger = samples::weights(864 * kKiB, 2, 2);
  for (size_t i = 1; i < larger.size(); i += 2) larger[i] += 3;  // 64 times the scale
  const Data data = samples::weights(160 * kKiB, 2, 1) + larger;
  CHECK(Rig(data.size()).round_trip(data).bytes_coded_as("float:2") >= 768 * kKiB);
}

TEST_CASE("a damaged payload gives an error or some bytes, the same on every kernel") {
  const Data data = samples::skewed(700, 1) + samples::scattered(3000, 30, 2);
  Rig rig(data.size());
  const Coded intact = rig.round_trip(data, {kDefaultLevel, FilterChoice::planes, 2});
  rig.check_damage(intact, data.size());
}
