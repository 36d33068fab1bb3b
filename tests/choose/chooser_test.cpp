// Holds the chooser to the best of its own families, and the levels to their order, on seeded mixtures.
#include "choose/chooser.hpp"

#include <catch2/catch.hpp>

#include "codec/span_decoder.hpp"
#include "kernels/dispatch.hpp"
#include "support/hard_cases.hpp"
#include "support/text.hpp"

using namespace hfb;
using filter::FilterChoice;
using samples::Data;
using samples::operator+;  // NOLINT(misc-unused-using-decls): the check misses operators

namespace {

constexpr size_t kKiB = 1024;

struct Kind {
  const char* name;
  unsigned width;
  Data (*make)(size_t size, uint64_t seed);
};

constexpr Kind kKinds[] = {
    {"noise", 1, [](size_t n, uint64_t seed) { return samples::uniform(n, seed); }},
    {"letters", 1, samples::skewed},
    {"log", 1, samples::log_lines},
    {"copies", 1, [](size_t n, uint64_t seed) { return samples::copies(n, seed, 7, 16); }},
    {"instructions", 1, samples::instructions},
    {"counting", 1, [](size_t n, uint64_t seed) { return samples::counting(n, seed % 2 == 0 ? "" : ",0,OK"); }},
    {"genomes", 1, [](size_t n, uint64_t seed) { return samples::genomes(n, seed, 7000, seed % 2 * 60); }},
    {"sparse", 1, [](size_t n, uint64_t seed) { return samples::scattered(n, 40, seed); }},
    {"bfloat16", 2, [](size_t n, uint64_t seed) { return samples::weights(n, 2, seed); }},
    {"float32", 4, [](size_t n, uint64_t seed) { return samples::weights(n, 4, seed); }},
    {"audio", 2, [](size_t n, uint64_t seed) { return samples::walk(n, 2, 300, seed); }},
    {"counter", 8, [](size_t n, uint64_t seed) { return samples::walk(n, 8, 20, seed); }},
    {"offsets", 4, [](size_t n, uint64_t seed) { return samples::recurring_offsets(n, seed, 60); }},
    {"mesh", 12, samples::mesh},
};

// One to three kinds, each of 4 KiB to 512 KiB.
std::pair<Data, std::string> mixture(uint64_t seed) {
  samples::Random random(seed);
  std::pair<Data, std::string> result;
  for (uint64_t left = 1 + seed % 3; left != 0; --left) {
    const Kind& kind = kKinds[random.below(std::size(kKinds))];
    const size_t least = 4 * kKiB << random.below(7);
    const size_t size = least + random.below(least);
    result.first = result.first + kind.make(size, random.next());
    result.second += kind.name + (":" + std::to_string(size)) + " ";
  }
  return result;
}

// Each size that it gives is that of a payload from which the data has come back.
class Bench {
 public:
  size_t chosen(const Data& data, unsigned level = block::kDefaultLevel, const choose::Options& options = {}) {
    return size_of(data, level, [&](huffman::PayloadWriter& out) {
      chooser_.encode(kernel_, block::level_of({.level = level}), options, data, planes_, out);
    });
  }

  // Matches in every window, whatever they gain. With a `width`, only long ones, between which the rest is an array.
  size_t matched(const Data& data, size_t width) {
    const block::Level level = block::level_of({});
    return size_of(data, block::kDefaultLevel, [&](huffman::PayloadWriter& out) {
      finder_.start_block(kernel_, data);
      for (size_t from = 0; from < data.size(); from += match::kMaxSegment) {
        const size_t to = std::min(from + match::kMaxSegment, data.size());
        const auto matches =
            width != 0 ? finder_.find_long(from, to, width) : finder_.find_all(level.matches.searches[0], from, to, {});
        const Bytes rest = matches.empty() ? Bytes(data).subspan(from, to - from)
                                           : segments_.encode(kernel_, data, from, to, matches, planes_, out);
        const FilterChoice filter = width != 0 ? FilterChoice::automatic : FilterChoice::none;
        chooser_.encode(kernel_, level, {{.filter = filter}, false}, rest, planes_, out);
      }
    });
  }

  size_t best_forced(const Data& data) {
    size_t best = std::min({matched(data, 0), matched(data, 1), matched(data, 4)});
    for (const FilterChoice filter : {FilterChoice::automatic, FilterChoice::none, FilterChoice::planes,
                                      FilterChoice::floats, FilterChoice::delta}) {
      best = std::min(best, chosen(data, block::kDefaultLevel, {{.filter = filter}, false}));
    }
    return best;
  }

 private:
  template <class Write>
  size_t size_of(const Data& data, unsigned level, Write write) {
    Data payload(2 * data.size() + kKiB);
    huffman::PayloadWriter out(payload);
    planes_.start_block(kernel_, block::level_of({.level = level}).entropy, true);
    write(out);
    REQUIRE_FALSE(out.full());

    Data restored(data.size());
    huffman::PayloadReader in(Bytes(payload).first(out.size()));
    plane_decoder_.start_block(kernel_);
    decoder_.decode(kernel_, plane_decoder_, in, restored);
    in.expect_end();
    REQUIRE((restored == data));
    return out.size();
  }

  const kernels::Kernel& kernel_ = *kernels::available()[0];
  huffman::PlaneEncoder planes_;
  choose::Chooser chooser_;
  match::Finder finder_;
  match::SegmentEncoder segments_;
  huffman::PlaneDecoder plane_decoder_;
  block::SpanDecoder decoder_;
};

// Samples can mislead, above all where parts are shorter than a stretch. So one mixture in 30 may be more than 10%
// above the best, but none more than 50%. Both margins also allow for the headers of two segments.
template <class Compare>
void check_margins(uint64_t mixtures, Compare compare) {
  const auto bench = std::make_unique<Bench>();
  std::string misses;
  uint64_t missed = 0;
  for (uint64_t seed = 0; seed < mixtures; ++seed) {
    const std::pair<Data, std::string> made = mixture(seed);
    bool is_near = true;
    compare(*bench, made.first, [&](size_t size, size_t best) {
      CAPTURE(seed, made.second);
      CHECK(size <= best + best / 2 + 200);
      is_near = is_near && size <= best + best / 10 + 200;
    });
    if (!is_near) ++missed, misses += made.second + "; ";
  }
  CAPTURE(misses);
  CHECK(missed <= mixtures / 30);
}

void check_against_families(uint64_t mixtures) {
  check_margins(mixtures,
                [](Bench& bench, const Data& data, auto check) { check(bench.chosen(data), bench.best_forced(data)); });
}

void check_levels(uint64_t mixtures) {
  check_margins(mixtures, [](Bench& bench, const Data& data, auto check) {
    size_t best = bench.chosen(data, block::kFastestLevel);
    for (unsigned level = block::kFastestLevel + 1; level <= block::kBestLevel; ++level) {
      const size_t size = bench.chosen(data, level);
      check(size, best);
      best = std::min(best, size);
    }
  });
}

}  // namespace

TEST_CASE("the chooser is near the best of its families", "[heavy]") { check_against_families(30); }
TEST_CASE("the chooser is near the best of its families on many mixtures", "[.slow]") { check_against_families(400); }

TEST_CASE("a level is near the best of the lower ones", "[heavy]") { check_levels(12); }
TEST_CASE("a level is near the best of the lower ones on many mixtures", "[.slow]") { check_levels(200); }

TEST_CASE("each level's search finds the matches that follow a long part without any") {
  const Data log = samples::log_lines(40 * kKiB, 1);
  const Data noise = samples::uniform(200 * kKiB, 1);
  for (const unsigned level : {3U, 6U, 9U}) {
    match::Finder finder;
    const Data data = noise + log;
    finder.start_block(*kernels::available()[0], data);
    size_t covered = 0;
    for (const match::Match& match :
         finder.find_all(block::level_of({.level = level}).matches.searches[0], 0, data.size(), {})) {
      covered += match.length;
    }
    CAPTURE(level);
    CHECK(covered > log.size() / 2);
  }
}

TEST_CASE("a right hint of the width costs at most 0.5%", "[heavy]") {
  const auto bench = std::make_unique<Bench>();
  for (const Kind& kind : kKinds) {
    for (const size_t size : {20 * kKiB, 300 * kKiB}) {
      const Data data = kind.make(size, size);
      CAPTURE(kind.name, size);
      CHECK(bench->chosen(data, block::kDefaultLevel, {{.width = kind.width}}) <= bench->chosen(data) * 1.005);
    }
  }
}

TEST_CASE("copies of a genome cost little more than one", "[heavy]") {
  // A base takes two bits. Each copy differs from the one before in 60 places, for which 10 bytes each are plenty.
  constexpr size_t kBases = 30'000;
  constexpr size_t kCopies = 30;
  for (const size_t line : {0, 60}) {
    const Data data = samples::genomes(kBases * kCopies, 1, kBases, line);
    CHECK(std::make_unique<Bench>()->chosen(data) < kBases / 4 + kCopies * 60 * 10);
  }
}

TEST_CASE("what a chooser writes does not depend on what it wrote before", "[heavy]") {
  const auto used = std::make_unique<Bench>();
  for (uint64_t seed = 0; seed < 12; ++seed) {
    const Data data = mixture(seed).first;
    const auto level = static_cast<unsigned>(2 + seed % 8);
    CAPTURE(seed);
    CHECK(used->chosen(data, level) == std::make_unique<Bench>()->chosen(data, level));
  }
}

TEST_CASE("a span of any small size comes back") {
  const auto bench = std::make_unique<Bench>();
  for (const Kind& kind : kKinds) {
    for (const size_t size : {1, 15, 63, 127, 128, 191, 192, 193, 700, 4096, 4097}) {
      CAPTURE(kind.name, size);
      CHECK(bench->chosen(kind.make(size, size)) <= size + size / 8 + 100);
    }
  }
}
