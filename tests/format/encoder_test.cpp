// The plain decoder restores what the library writes.
#include <catch2/catch.hpp>

#include "container/frames.hpp"
#include "format/readers.hpp"
#include "format/shapes.hpp"
#include "support/tables.hpp"

namespace {

using namespace readers;
using hufblock::Effort;
using hufblock::Filter;
using plain::Feature;

// Small numbers in small steps, which every filter can shorten at this width.
Data slow_walk(size_t size, size_t width) {
  samples::Random random(size);
  Data data;
  for (uint64_t x = 8; data.size() < size; x = (x + random.below(3) - 1) % 16)
    frames::append(data, 0x3C3C3C3C3C3C3C30 + x, width);
  data.resize(size);
  return data;
}

Data scattered(size_t size, uint64_t one_in) { return samples::scattered(size, one_in, size); }

// Returns what the file uses that release 1.0 does not have.
plain::Features check_restored(const Data& original, const Options& options, const plain::Base& base = {}) {
  CAPTURE(original.size(), options.effort, options.level, options.filter, options.width, options.block_size);
  plain::Decoder decoder(base);
  const Outcome outcome = plainly(hufblock::compress(original, options), decoder);
  INFO(outcome.message);
  REQUIRE(outcome.result == good(original));
  return decoder.features();
}

std::vector<Options> every_filter_width_and_effort() {
  std::vector<Options> all;
  for (const Effort effort : {Effort::fast, Effort::normal, Effort::best}) {
    for (const Filter filter : {Filter::automatic, Filter::none, Filter::planes, Filter::floats, Filter::delta}) {
      for (const uint32_t width : {0, 1, 2, 4, 8})
        all.push_back({.threads = 1, .effort = effort, .filter = filter, .width = width});
    }
  }
  return all;
}

void check_long_walk(const Options& options) {
  check_restored(slow_walk((1 << 18) + 11, options.width == 0 ? 2 : options.width), options);
}

// Each shape in turn, at sizes that leave parts of elements.
Data every_shape(size_t size_of_each, uint64_t seed) {
  Data data;
  for (unsigned shape = 0; shape < shapes::kShapeCount; ++shape) {
    frames::append(data, shapes::make(shape, size_of_each + shape, seed));
  }
  return data;
}

// Each file of the corpus is cut off after `longest` bytes.
void check_corpus_restored(uint32_t level, size_t longest = SIZE_MAX) {
  const std::filesystem::path corpus = samples::external_data() / "corpus";
  if (!std::filesystem::is_directory(corpus)) {
    WARN("skipped: there is no " << corpus);
    return;
  }
  for (const auto& entry : std::filesystem::recursive_directory_iterator(corpus)) {
    CAPTURE(entry.path());
    if (!entry.is_regular_file()) continue;
    Data start(std::min<size_t>(entry.file_size(), longest));
    REQUIRE(
        std::ifstream(entry.path(), std::ios::binary).read(reinterpret_cast<char*>(start.data()), start.size()).good());
    check_restored(start, {.threads = 1, .level = level});
  }
}

}  // namespace

TEST_CASE("the plain decoder restores what the library writes with every filter, width and effort") {
  for (const Options& options : every_filter_width_and_effort()) {
    for (const size_t size : {0, 1, 7, 63, 511, 513, 1031, 4099, 16391}) {
      check_restored(samples::skewed(size, size), options);
      check_restored(scattered(size, 100), options);
      check_restored(slow_walk(size, options.width == 0 ? 4 : options.width), options);
    }
  }
}

TEST_CASE("the plain decoder restores more than a segment with each filter and with each width") {
  const std::pair<Filter, uint32_t> ways[] = {
      {Filter::automatic, 0}, {Filter::none, 1}, {Filter::planes, 2}, {Filter::floats, 4}, {Filter::delta, 8}};
  for (const auto& [filter, width] : ways) check_long_walk({.threads = 1, .filter = filter, .width = width});
}

TEST_CASE("the plain decoder restores more than a segment with every filter, width and effort", "[.slow]") {
  for (const Options& options : every_filter_width_and_effort()) check_long_walk(options);
}

TEST_CASE("the plain decoder restores data that changes its kind, across pieces, segments and blocks") {
  Data mixed;
  for (const Data& part : {samples::skewed(65537, 1), slow_walk(300001, 8), samples::uniform(70001, 2), Data(70003, 7),
                           scattered(300007, 1000), samples::uniform(65535, 3, 2), samples::skewed(200003, 4)}) {
    frames::append(mixed, part);
  }
  for (const Effort effort : {Effort::fast, Effort::normal, Effort::best}) {
    for (const uint32_t block_size : {4097, 0, HUFBLOCK_MAX_BLOCK_SIZE}) {
      check_restored(mixed, {.threads = 1, .block_size = block_size, .effort = effort});
    }
  }
}

TEST_CASE("the plain decoder restores every shape at every level, and meets every method on the way") {
  plain::Features met;
  for (uint32_t level = 1; level <= 9; ++level) {
    for (unsigned shape = 0; shape < shapes::kShapeCount; ++shape) {
      CAPTURE(shape);
      for (const size_t size : {3001, 70003}) {
        met.merge(check_restored(shapes::make(shape, size, size + level), {.threads = 1, .level = level}));
      }
    }
    if (level == 1) CHECK(met.empty());
  }
  std::erase_if(met, [](Feature feature) { return feature >= Feature::rows; });
  CHECK(met == plain::Features{Feature::matches, Feature::records, Feature::big_endian, Feature::reference,
                               Feature::dictionary, Feature::decimal, Feature::multiple, Feature::difference,
                               Feature::corrections});
}

TEST_CASE("the plain decoder restores tables, and meets every form of column and every rule on the way") {
  plain::Features met = check_restored(samples::bytes_of_text(samples::saved_as(samples::readings(2000, 1))), {});
  for (uint32_t seed = 0; seed < 14; ++seed) {
    met.merge(check_restored(samples::any_table(100000, seed), {.threads = 1, .level = 3 + seed % 7}));
  }
  for (const Feature feature : plain::row_features()) {
    CAPTURE(feature);
    CHECK(met.contains(feature));
  }
}

TEST_CASE("rows take a kind of block that release 1.1 does not have, also against a base, unless compat is 2") {
  const Data old = samples::weights(200000, 2, 1);
  const Data table = samples::bytes_of_text(samples::saved_as(samples::readings(3000, 1)));
  const Data data = frames::join({old, table});
  const hufblock::Base base(Source::memory(old), "old");
  const auto kind_with = [&](const Options& options) {
    CHECK(check_restored(data, options, {{"old", old}}).contains(Feature::rows) == (options.compat == 0));
    return frames::blocks_of(hufblock::compress(data, options))[0][1];
  };
  CHECK(kind_with({}) == plain::kRows);
  CHECK(kind_with({.compat = 2}) == plain::kExtended);
  CHECK(kind_with({.base = &base}) == plain::kRowsAgainstBase);
  CHECK(kind_with({.compat = 2, .base = &base}) == plain::kAgainstBase);
}

TEST_CASE("the plain decoder restores shapes that follow each other and come again, across segments and blocks") {
  const Data once = every_shape(70000, 1);
  const Data data = frames::join({once, shapes::make(shapes::kFewValues, 600000, 2), once});
  check_restored(data, {.threads = 1, .block_size = 50001});
  check_restored(data, {.threads = 1, .block_size = HUFBLOCK_MAX_BLOCK_SIZE, .level = 6});
}

TEST_CASE("the plain decoder restores what is written with a right or a wrong width") {
  for (const uint32_t width : {1, 2, 3, 4, 6, 8, 12, 34, 255, 256}) {
    check_restored(every_shape(9000, width), {.threads = 1, .block_size = 16384, .width = width});
  }
}

TEST_CASE("with compat, every level writes only the kinds of block that release 1.0 has") {
  const Data data = every_shape(20000, 3);
  for (uint32_t level = 1; level <= 9; ++level) {
    const Options options{.threads = 1, .block_size = 65536, .level = level, .compat = true};
    check_restored(data, options);
    const std::vector<Data> blocks = frames::blocks_of(hufblock::compress(data, options));
    CHECK(blocks.size() == 4);
    for (const Data& block : blocks) CHECK(block[1] <= plain::kCoded);
  }
}

TEST_CASE("the plain decoder restores what is written against a base, and meets every type of stretch") {
  plain::Features met;
  for (const uint32_t level : {1, 3, 9}) {
    const Data old = frames::join({samples::weights(300000, 2 << level % 3, level), every_shape(10000, level)});
    const hufblock::Base base(Source::memory(old), "old");
    Data revised = shapes::revised(old, level);
    revised.resize(old.size() + 1001 * level - 3000, '.');
    for (const uint32_t block_size : {20001, 0}) {
      const Options options{.threads = 1, .block_size = block_size, .level = level, .base = &base};
      met.merge(check_restored(revised, options, {{"old", old}}));
    }
  }
  for (const Feature feature :
       {Feature::alone_stretch, Feature::same_stretch, Feature::difference_stretch, Feature::matches}) {
    CHECK(met.contains(feature));
  }
}

TEST_CASE("the plain decoder restores the start of each file of the corpus") { check_corpus_restored(3, 40000); }

TEST_CASE("the plain decoder restores the whole corpus at several levels", "[.slow]") {
  for (const uint32_t level : {1, 3, 6, 9}) check_corpus_restored(level);
}
