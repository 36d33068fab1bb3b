#include <catch2/catch.hpp>
#include <cmath>
#include <queue>

#include "base/failure.hpp"
#include "codec/planes/table.hpp"
#include "codec/planes/tuning.hpp"
#include "support/samples.hpp"

using namespace hfb;
using namespace hfb::huffman;

namespace {

// Uneven counts for `symbols` scattered symbols, spread over `octaves` powers of two.
Counts random_counts(samples::Random& random, unsigned symbols, unsigned octaves) {
  Counts counts{};
  for (unsigned placed = 0; placed < symbols;) {
    uint32_t& count = counts[random.below(kSymbols)];
    if (count != 0) continue;
    count = 1 + static_cast<uint32_t>((2048 + random.below(2048)) >> random.below(octaves));
    ++placed;
  }
  return counts;
}

// The cost of an optimal code is the sum of the weights of its joined nodes.
uint64_t textbook_bits(const Counts& counts) {
  std::priority_queue<uint64_t, std::vector<uint64_t>, std::greater<>> heap;
  for (const uint32_t count : counts) {
    if (count != 0) heap.push(count);
  }
  uint64_t bits = 0;
  while (heap.size() > 1) {
    uint64_t joined = heap.top();
    heap.pop();
    joined += heap.top();
    heap.pop();
    heap.push(joined);
    bits += joined;
  }
  return bits;
}

bool is_complete_code_for(const Lengths& lengths, const Counts& counts) {
  double space = 0;
  for (unsigned symbol = 0; symbol < kSymbols; ++symbol) {
    if (lengths[symbol] > kMaxLength || (lengths[symbol] == 0 && counts[symbol] != 0)) return false;
    if (lengths[symbol] != 0) space += std::ldexp(1, -lengths[symbol]);
  }
  return space == 1;
}

int leaves_of(const Lengths& lengths) {
  int leaves = 0;
  for (unsigned length = 1; length <= kMaxLength; ++length) {
    leaves += std::popcount(static_cast<size_t>(std::count(lengths.begin(), lengths.end(), length)));
  }
  return leaves;
}

Lengths abracadabra() {
  Lengths lengths{};
  lengths['a'] = 1;
  lengths['b'] = lengths['c'] = lengths['d'] = lengths['r'] = 3;
  return lengths;
}

constexpr Prices kUsualPrices = kUsual.prices(kUsualPiece);

}  // namespace

TEST_CASE("optimal lengths cost what the textbook algorithm says") {
  samples::Random random(1);
  for (unsigned symbols = 2; symbols <= kSymbols; ++symbols) {
    const Counts counts = random_counts(random, symbols, 1 + symbols % 13);
    const Lengths lengths = optimal_lengths(counts);
    REQUIRE(is_complete_code_for(lengths, counts));
    REQUIRE(coded_bits(counts, lengths) == textbook_bits(counts));
  }
}

TEST_CASE("priced lengths are complete, within 0.1% of optimal on average, and have fewer leaves") {
  samples::Random random(2);
  double excess = 0;
  int leaves = 0;
  int optimal_leaves = 0;
  for (unsigned symbols = 2; symbols <= kSymbols; ++symbols) {
    const Counts counts = random_counts(random, symbols, 1 + symbols % 13);
    for (const Prices prices : {Prices{0, 0}, kUsualPrices, Prices{kBit, kBit}}) {
      REQUIRE(is_complete_code_for(priced_lengths(counts, prices), counts));
    }
    const Lengths lengths = priced_lengths(counts, kUsualPrices);
    excess += coded_bits(counts, lengths) / static_cast<double>(textbook_bits(counts)) - 1;
    leaves += leaves_of(lengths);
    optimal_leaves += leaves_of(optimal_lengths(counts));
  }
  CHECK(excess / (kSymbols - 1) < 0.001);
  CHECK(leaves < optimal_leaves * 0.9);
}

TEST_CASE("the most skewed counts that are allowed stay within the length limit") {
  Counts counts{};
  counts[0] = counts[1] = counts[2] = 1;
  counts[3] = 3;
  for (unsigned symbol = 4; total_of(counts) + counts[symbol - 1] + counts[symbol - 2] <= kMaxTotal; ++symbol) {
    counts[symbol] = counts[symbol - 1] + counts[symbol - 2] + (symbol == 4 ? 0 : 1);
  }
  const Lengths lengths = optimal_lengths(counts);
  CHECK(*std::max_element(lengths.begin(), lengths.end()) > 24);
  CHECK(is_complete_code_for(lengths, counts));
  CHECK(is_complete_code_for(priced_lengths(counts, kUsualPrices), counts));
}

TEST_CASE("of equally common symbols, the lower gets the shorter code") {
  Counts counts{};
  counts[9] = counts[100] = counts[200] = 5;
  for (const Lengths& lengths : {optimal_lengths(counts), priced_lengths(counts, {0, 0})}) {
    CHECK(std::array{lengths[9], lengths[100], lengths[200]} == std::array<uint8_t, 3>{1, 2, 2});
  }
}

TEST_CASE("integer logarithms follow the real ones") {
  for (uint64_t n = 1; n < uint64_t{1} << 40; n += n / 7 + 1) {
    REQUIRE(std::abs(static_cast<double>(log2_of(n)) - std::log2(n) * kBit) <= 2);
  }
}

TEST_CASE("a small sample of random bytes is known for what it is") {
  // Taken at face value, 64 random bytes have under 6 bits each, and 512 about 7.6.
  for (const size_t size : {64, 512, 4096}) {
    Cost total = 0;
    for (uint64_t seed = 0; seed < 64; ++seed) {
      Counts counts{};
      for (const uint8_t byte : samples::uniform(size, seed)) ++counts[byte];
      total += source_entropy(counts);
    }
    CHECK(static_cast<double>(total) / kBit / (64.0 * size) == Approx(8).margin(15.0 / size));
  }
}

TEST_CASE("the table and the tree of the format's example") {
  std::array<uint8_t, kMaxTableSize> bytes{};
  const samples::Data expected{0xC0, 0, 0x40, 0x1E, 0, 0x1C, 0, 0x40, 4, 0, 4, 0};
  CHECK(samples::Data(bytes.begin(), bytes.begin() + write_table(abracadabra(), bytes)) == expected);

  Tree tree{};
  REQUIRE(build_tree(kernels::kPortable.loops<kernels::HuffmanLoops>(), abracadabra(), tree) == 5);
  CHECK(std::string(tree.symbol_of_rank, tree.symbol_of_rank + 5) == "abcdr");
  const Node* children = &tree.nodes[tree.nodes[0].zero];
  CHECK((children[0].zero == 0 && children[0].width == 0 && children[0].first_rank == 0));
  CHECK((children[1].zero == 0 && children[1].width == 2 && children[1].first_rank == 1));
}

TEST_CASE("any lengths survive their stored form, and no prefix of it is accepted") {
  samples::Random random(3);
  for (unsigned round = 0; round < 64; ++round) {
    Lengths lengths;
    for (uint8_t& length : lengths) length = static_cast<uint8_t>(random.below(1 + round / 2));
    std::array<uint8_t, kMaxTableSize> bytes{};
    const size_t size = write_table(lengths, bytes);
    Lengths read;
    REQUIRE(read_table(bytes, read) == size);
    REQUIRE(read == lengths);
    REQUIRE_THROWS_AS(read_table(Bytes(bytes).first(random.below(size)), read), Failure);
  }
}

TEST_CASE("tables that the format forbids are refused") {
  Lengths lengths = abracadabra();
  Tree tree;
  SECTION("incomplete") { lengths['r'] = 4; }
  SECTION("oversubscribed") { lengths['z'] = kMaxLength; }
  SECTION("empty") { lengths.fill(0); }
  SECTION("one symbol") { lengths = {1}; }
  SECTION("all of one bit") { lengths.fill(1); }
  SECTION("all of eight bits") { lengths.fill(8); }
  CHECK_THROWS_AS(build_tree(kernels::kPortable.loops<kernels::HuffmanLoops>(), lengths, tree), Failure);
}

TEST_CASE("stored lengths above 31 are refused") {
  Lengths lengths;
  CHECK_THROWS_AS(read_table(samples::Data{1, 0, 0x3F, 1, 0}, lengths), Failure);
  CHECK_THROWS_AS(read_table(samples::Data{1, 0, 0xC1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}, lengths), Failure);
}
