#include <hufblock/hufblock.h>

#include <catch2/catch.hpp>
#include <cerrno>
#include <cmath>
#include <numeric>

#include "analysis/statistics.hpp"
#include "support/samples.hpp"

namespace {

using Counts = std::array<uint64_t, 256>;
using samples::Data;

template <class Range>
hufblock_analysis analyze(const Range& data) {
  const hufblock_source source = hufblock_source_memory(data.data(), data.size());
  hufblock_analysis analysis;
  REQUIRE(hufblock_analyze(&source, &analysis, nullptr, nullptr, nullptr, nullptr) == HUFBLOCK_OK);
  return analysis;
}

// Tries every assignment of lengths that Kraft's inequality allows. `room` is in units of 2^-limit.
uint64_t cheapest_prefix_code(std::span<const uint64_t> counts, unsigned limit, uint64_t room) {
  if (counts.empty()) return 0;
  uint64_t best = UINT64_MAX / 2;
  for (unsigned length = limit; length >= 1 && uint64_t{1} << (limit - length) <= room; --length) {
    const uint64_t rest = cheapest_prefix_code(counts.subspan(1), limit, room - (uint64_t{1} << (limit - length)));
    best = std::min(best, counts[0] * length + rest);
  }
  return best;
}

struct Reports {
  std::vector<std::pair<uint64_t, uint64_t>> blocks;
  std::vector<std::string> method_of_byte;
};

void record_run(void* user, const char* method, uint64_t length) {
  auto& methods = static_cast<Reports*>(user)->method_of_byte;
  methods.insert(methods.end(), length, method);
}

}  // namespace

TEST_CASE("analysis: the cost of the optimal code for known texts") {
  using Example = std::pair<std::string_view, uint64_t>;
  for (const auto& [text, bits] : {Example{"HELLO", 10}, Example{"abracadabra", 23}, Example{"hello world", 32},
                                   Example{"aabbbccddddeeeeee", 38}, Example{"zzzzzzz", 7}, Example{"", 0}}) {
    const hufblock_analysis analysis = analyze(text);
    CHECK(analysis.bytes == text.size());
    CHECK(analysis.huffman_bits == bits);
  }
}

TEST_CASE("analysis: entropy by hand") {
  for (const std::string_view certain : {"", "aaa"}) {
    const double entropy = analyze(certain).entropy_bits_per_byte;
    CHECK(entropy == 0);
    CHECK_FALSE(std::signbit(entropy));
  }
  CHECK(analyze(std::string_view("aabc")).entropy_bits_per_byte == 1.5);
  CHECK(analyze(std::string_view("aaab")).entropy_bits_per_byte == Approx(2 - 0.75 * std::log2(3)));
}

TEST_CASE("analysis: book1 of the Calgary corpus") {
  const auto path = samples::external_data() / "corpus/calgary/book1";
  if (!std::filesystem::exists(path)) {
    WARN("skipped: no " << path);
    return;
  }
  const hufblock_analysis analysis = analyze(samples::read_file(path));
  CHECK(analysis.huffman_bits == 3'506'988);
  CHECK(analysis.entropy_bits_per_byte == Approx(4.5271).margin(0.00005));
}

TEST_CASE("analysis: no prefix code is cheaper, by brute force") {
  samples::Random random(1);
  for (unsigned round = 0; round < 300; ++round) {
    std::vector<uint64_t> used(2 + round % 6);
    Counts counts{};
    for (size_t i = 0; i < used.size(); ++i) {
      counts[(round + 37 * i) % 256] = used[i] = 1 + random.below(uint64_t{2} << random.below(1 + round % 11));
    }
    CAPTURE(used);
    const hufblock_analysis analysis = hfb::analysis::summarise(counts);
    CHECK(analysis.huffman_bits == cheapest_prefix_code(used, used.size(), uint64_t{1} << used.size()));
    double kraft_sum = 0;
    for (const uint8_t length : analysis.code_lengths) kraft_sum += length != 0 ? std::ldexp(1, -length) : 0;
    CHECK(kraft_sum == 1);
  }
}

TEST_CASE("analysis: counts and codes may pass 32 bits") {
  Counts counts{1};
  for (unsigned symbol = 1; symbol <= 50; ++symbol) counts[symbol] = uint64_t{1} << (symbol - 1);
  const hufblock_analysis analysis = hfb::analysis::summarise(counts);
  CHECK(analysis.bytes == uint64_t{1} << 50);
  CHECK(analysis.huffman_bits == (uint64_t{1} << 51) - 2);
  CHECK(analysis.code_lengths[0] == 50);
  CHECK(analysis.code_lengths[50] == 1);
  CHECK(analysis.entropy_bits_per_byte == Approx(2));
}

TEST_CASE("analysis: counts, sizes and methods are those of the data and of its real archive") {
  Data data = samples::skewed(100'000, 2);
  data.resize(150'000);
  for (const uint8_t byte : samples::uniform(70'001, 3)) data.push_back(byte);
  hufblock_options options = HUFBLOCK_OPTIONS_INIT;
  options.threads = GENERATE(1, 4);
  options.block_size = GENERATE(4096, 1 << 20);
  options.filter = GENERATE(as<uint32_t>{}, HUFBLOCK_FILTER_AUTO, HUFBLOCK_FILTER_DELTA);

  Reports reports;
  const auto record_block = [](void* user, uint64_t original, uint64_t compressed) {
    static_cast<Reports*>(user)->blocks.emplace_back(original, compressed);
  };
  const hufblock_source source = hufblock_source_memory(data.data(), data.size());
  hufblock_analysis analysis;
  REQUIRE(hufblock_analyze(&source, &analysis, record_block, record_run, &reports, &options) == HUFBLOCK_OK);

  Counts counts{};
  for (const uint8_t byte : data) ++counts[byte];
  CHECK(std::equal(counts.begin(), counts.end(), analysis.counts));

  Data packed(hufblock_compress_bound(data.size()));
  size_t size = 0;
  REQUIRE(hufblock_compress(data.data(), data.size(), packed.data(), packed.size(), &size, &options) == HUFBLOCK_OK);
  CHECK(analysis.compressed_size == size);

  REQUIRE(reports.blocks.size() == (data.size() + options.block_size - 1) / options.block_size);
  CHECK(reports.blocks.back().first == data.size() % options.block_size);
  uint64_t in_blocks = 0;
  for (const auto& [original, compressed] : reports.blocks) in_blocks += compressed;
  CHECK(in_blocks < size);
  CHECK(size - in_blocks < 96 + 16 * reports.blocks.size());  // the header, the index and the footer

  const hufblock_source packed_source = hufblock_source_memory(packed.data(), size);
  hufblock_archive* archive = nullptr;
  REQUIRE(hufblock_archive_open(&packed_source, nullptr, &archive) == HUFBLOCK_OK);
  Reports expected;
  CHECK(hufblock_archive_describe(archive, record_run, &expected) == HUFBLOCK_OK);
  hufblock_archive_free(archive);
  CHECK(reports.method_of_byte.size() == data.size());
  CHECK((reports.method_of_byte == expected.method_of_byte));
}

TEST_CASE("analysis: failures come back as a status") {
  hufblock_analysis analysis;
  const auto analyze_with = [&](const hufblock_source& source, const hufblock_options* options) {
    return hufblock_analyze(&source, &analysis, nullptr, nullptr, nullptr, options);
  };
  const auto broken = [](void*, void*, size_t, size_t*) { return EIO; };
  CHECK(analyze_with(hufblock_source_stream(broken, nullptr), nullptr) == HUFBLOCK_ERROR_IO);

  const hufblock_source source = hufblock_source_memory("abc", 3);
  hufblock_options options = HUFBLOCK_OPTIONS_INIT;
  options.progress = [](void*, uint64_t, uint64_t) { return 1; };
  CHECK(analyze_with(source, &options) == HUFBLOCK_ERROR_CANCELLED);
  CHECK(hufblock_analyze(nullptr, &analysis, nullptr, nullptr, nullptr, nullptr) == HUFBLOCK_ERROR_ARGUMENT);
  CHECK(hufblock_analyze(&source, nullptr, nullptr, nullptr, nullptr, nullptr) == HUFBLOCK_ERROR_ARGUMENT);
}
