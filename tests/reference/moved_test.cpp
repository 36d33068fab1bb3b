// Finding the old data wherever it has moved, and depending on a base only where that pays.
#include <catch2/catch.hpp>

#include <cmath>

#include "reference/checkpoints.hpp"
#include "support/text.hpp"

namespace moved_test {
namespace {

using namespace harness;
using namespace checkpoints;
using frames::join;
using frames::slice;

struct Result {
  Data file;
  BaseReport report;

  [[nodiscard]] size_t size() const { return file.size(); }
  [[nodiscard]] bool was_indexed() const { return report.to_index != 0; }
};

// Checks the way back too.
Result against(const Data& content, const Base& base, Options options = {}) {
  Result result{};
  options.base = &base;
  options.base_report = &result.report;
  result.file = compress(content, options);
  REQUIRE((decompress(result.file, {.base = &base}) == content));
  return result;
}

Result against(const Data& content, const Data& old, const Options& options = {}) {
  return against(content, Base(Source::memory(old), "old"), options);
}

// The parts in another order, each after a few bytes of its own.
Data shuffled(const std::vector<Data>& parts) {
  Data data;
  for (size_t i = 0; i < parts.size(); ++i) {
    frames::append(data, samples::uniform(1 + i * 37 % 90, i));
    frames::append(data, parts[(i * 7 + 3) % parts.size()]);
  }
  return data;
}

std::vector<Data> cut(const Data& data, size_t size) {
  std::vector<Data> parts;
  for (size_t at = 0; at < data.size(); at += size) parts.push_back(slice(data, at, at + size));
  return parts;
}

template <class Float, class Value>
Data floats(size_t count, const Value& value) {
  Data data(count * sizeof(Float));
  for (size_t i = 0; i < count; ++i) hfb::store_le(&data[i * sizeof(Float)], static_cast<Float>(value(i)));
  return data;
}

double noise(samples::Random& random) {
  return static_cast<double>(static_cast<int64_t>(random.below(1 << 30) - random.below(1 << 30))) / (1 << 30);
}

}  // namespace

TEST_CASE("changed floats are found in any order and at any alignment") {
  const size_t width = GENERATE(2, 4, 8);
  const Data old = weights(800000 / width, width, 1);
  const Data changed = nudged(old, width, width == 2 ? 6 : 1000);
  const Result in_place = against(changed, old);
  const Result moved = against(shuffled(cut(changed, 100000)), old);
  CHECK(in_place.size() < compress(changed).size() / 2);
  CHECK(moved.size() < in_place.size() + old.size() / 100);
  CHECK((!in_place.was_indexed() && moved.was_indexed()));
}

TEST_CASE("a smooth field is found too") {
  const auto field = [](double change) {
    return floats<double>(60000, [&](size_t i) { return (280 + 9 * std::sin(static_cast<double>(i) / 900)) * change; });
  };
  const Data old = field(1);
  const Data changed = field(1 + 1e-14);
  CHECK(against(shuffled(cut(changed, 120000)), old).size() < against(changed, old).size() + old.size() / 100);
}

TEST_CASE("floats that changed too much for a key are found nearby, with no index") {
  samples::Random first(1);
  samples::Random second(1);
  samples::Random step(2);
  const Data old = floats<float>(150000, [&](size_t) { return noise(first); });
  const Data changed = floats<float>(150000, [&](size_t) { return noise(second) + 0.15 * noise(step); });
  const Result moved = against(join({Data(12345, '.'), changed}), old, {.block_size = 1 << 18});
  CHECK(moved.report.taken > old.size() * 9 / 10);
  CHECK(!moved.was_indexed());
}

TEST_CASE("a tensor that has grown, and bare tensors, are found in safetensors") {
  const Data embedding = weights(100000, 4, 1);
  const Data layer = weights(50000, 4, 2);
  const Data old = safetensors({{"embedding", embedding, "F32", 4}, {"layer", layer, "F32", 4}});
  const Data grown = join({nudged(embedding, 4, 8), weights(300, 4, 3)});
  const size_t most = 150000 * 5 / 8 + 3000;
  CHECK(against(safetensors({{"layer", nudged(layer, 4, 8), "F32", 4}, {"embedding", grown, "F32", 4}}), old).size() <
        most);
  CHECK(against(shuffled({grown, nudged(layer, 4, 8)}), old).size() < most);
}

TEST_CASE("a header's type does not rule out a better width") {
  // These are bfloat16, which cost 4 bits each as such.
  const Data old = weights(100000, 2, 1);
  const auto file = [](const Data& data) { return safetensors({{"w", data, "U8", 1}}); };
  CHECK(against(file(nudged(old, 2, 8)), file(old)).size() < 100000 * 4.3 / 8);
}

TEST_CASE("a few inserted and removed lines cost only themselves, with no index") {
  const Data old = samples::log_lines(1'500'000, 1);
  Data changed = old;
  for (ptrdiff_t i = 0; i < 5; ++i) {
    const Data line = samples::log_lines(90, 7 + i);
    changed.erase(changed.begin() + 250000 * i + 100000, changed.begin() + 250000 * i + 100300);
    changed.insert(changed.begin() + 250000 * i + 1000, line.begin(), line.end());
  }
  const Result result = against(changed, old);
  CHECK(result.size() < 1200);
  CHECK(!result.was_indexed());
}

TEST_CASE("equal pages are found in any order, whatever they hold") {
  for (const Data& old : {samples::skewed(400000, 1), samples::uniform(400000, 2), weights(100000, 4, 3)}) {
    CHECK(against(shuffled(cut(old, 4000)), old).size() < 100 * 100);
  }
}

TEST_CASE("headers that all differ a little cost less than a stretch each") {
  const Data old = samples::skewed(600000, 1);
  Data changed = old;
  for (size_t at = 500; at < changed.size(); at += 600) changed[at] += 1, changed[at + 12] += 3;
  CHECK(against(join({Data(512), changed}), old).size() < 1000 * 8);
}

TEST_CASE("content is found in any file of a folder, whatever their names and forms") {
  const Folder folder;
  const Data text = samples::skewed(100000, 1);
  const Data numbers = weights(50000, 4, 2);
  folder.put("a/notes.hfb", compress(text));
  folder.put("b", numbers);
  folder.put("unused", samples::uniform(50000, 3));
  Data damaged = compress(samples::uniform(50000, 4));
  damaged[1000] ^= 1;
  folder.put("damaged.hfb", damaged);
  const Result result = against(shuffled({text, nudged(numbers, 4, 8)}), Base(folder.path), {.input_name = "new"});
  CHECK(result.size() < 50000 * 5 / 8);
  CHECK(inspect(Source::memory(result.file)).bases == std::vector<BaseName>{{"a/notes", 100000}, {"b", 200000}});
}

TEST_CASE("the search gives the same archive for any threads, kernel, source and form of the base") {
  const Data text = samples::log_lines(1'200'000, 1);
  const Data numbers = weights(300000, 4, 2);
  const Data old = join({text, numbers});
  const Data content =
      join({weights(20000, 4, 3), shuffled(cut(nudged(numbers, 4, 500), 150000)), shuffled(cut(text, 30000))});
  const uint32_t block_size = GENERATE(50001, 1 << 20);
  const Data expected = against(content, old, {.threads = 1, .block_size = block_size}).file;
  CHECK(expected.size() < compress(content).size() / 2);
  const Data archive = compress(old, {.block_size = 70000});
  const Base base(random_of(archive), "old");
  CHECK(packed(stream_of(content, 9999), {.threads = 3, .block_size = block_size, .base = &base}).gave(expected));
  const Base afresh(Source::memory(old), "old");
  CHECK(written(content, 333333, {.block_size = block_size, .kernel = "portable", .base = &afresh}).gave(expected));
}

TEST_CASE("a base keeps its index, and builds it anew if that was cancelled") {
  struct Stop {};
  const Data old = samples::skewed(2'500'000, 1);
  const Base base(Source::memory(old), "old");
  const Data later = slice(old, 2'000'000, 2'004'000);
  BaseReport report{};
  const auto stop_while_indexing = [&](uint64_t, uint64_t) {
    if (report.indexed < report.to_index) throw Stop();
  };
  CHECK_THROWS_AS(compress(later, {.progress = stop_while_indexing, .base = &base, .base_report = &report}), Stop);
  CHECK((report.indexed == 1 << 20 && report.to_index == old.size()));
  const Result first = against(later, base);
  const Result second = against(later, base);
  CHECK((first.size() < 300 && first.was_indexed() && first.report.taken == 4000));
  CHECK((second.file == first.file && !second.was_indexed()));
}

TEST_CASE("an archive needs no base for zeros that happen to match, or for a trifle") {
  const auto with_zeros = [](uint64_t seed) {
    return join({weights(50000, 4, seed), Data(1'000'000), weights(50000, 4, seed + 1), Data(900000)});
  };
  const Data shared = samples::uniform(3000, 9);
  const std::vector<std::pair<Data, Data>> pairs = {
      {with_zeros(1), with_zeros(3)},
      {Data(300000), Data(300000)},
      {join({samples::uniform(1 << 20, 1), shared}), join({samples::uniform(1 << 20, 2), shared})}};
  for (const auto& [content, old] : pairs) {
    const Result result = against(content, old);
    CHECK((result.file == compress(content) && result.report.taken == 0 && result.report.saved == 0));
  }
}

TEST_CASE("a base that helps only late is used from soon after that") {
  const Data old = samples::uniform(400000, 1);
  const Result result = against(join({samples::uniform(1 << 20, 2), old}), old, {.block_size = 4096});
  CHECK((result.report.taken > 385000 && result.report.taken < 400000));
  CHECK(static_cast<double>(result.report.saved) == Approx(385000).epsilon(0.03));
}

TEST_CASE("a base of zeros or of one short pattern is read only a few times") {
  const size_t period = GENERATE(1, 3, 24, 1000);
  const Data pattern = period == 1 ? Data(1) : samples::uniform(period, 1);
  Data old(1'000'000);
  for (size_t i = 0; i < old.size(); ++i) old[i] = pattern[i % period];
  Data changed = slice(old, 5);
  for (size_t at = 0; at < changed.size(); at += 5000) std::ranges::copy(samples::uniform(200, at), &changed[at]);
  size_t read = 0;
  const Base base(counting(old, read), "old");
  CHECK(compress(changed, {.threads = 1, .base = &base}).size() <= compress(changed).size());
  CHECK(read < 8 * old.size());
}

}  // namespace moved_test
