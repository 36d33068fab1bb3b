// The library and the plain decoder, against the document, the golden files and each other.
#include <catch2/catch.hpp>
#include <set>

#include "plain_input.hpp"
#include "readers.hpp"
#include "support/samples.hpp"

namespace {

using namespace readers;
using hufblock::Effort;
using hufblock::Filter;

const char* const kGoldenFolder = HUFBLOCK_SOURCE_DIR "/tests/format/golden/";

// One set of options for each kernel that this machine has.
std::vector<Options> every_kernel() {
  std::vector<Options> found;
  for (const char* kernel : {"portable", "avx2", "avx512", "neon"}) {
    const Options options{.threads = 1, .kernel = kernel};
    try {
      hufblock::resolve(options);
      found.push_back(options);
    } catch (const hufblock::Error& error) {
      REQUIRE(error.status() == HUFBLOCK_ERROR_UNSUPPORTED);
    }
  }
  REQUIRE(!found.empty());
  return found;
}

// ---- Golden files ----

struct Golden {
  std::string name;
  std::string result;
  std::string shows;
  bool is_good;
  size_t content_size;
  Data file;
};

std::vector<Golden> golden_files() {
  std::ifstream manifest(std::string(kGoldenFolder) + "MANIFEST.tsv");
  std::string name, result, size, hash, shows;
  std::getline(manifest, shows);
  std::vector<Golden> files;
  while (std::getline(manifest >> name >> result >> size >> hash >> std::ws, shows)) {
    const bool is_good = result == "good";
    if (is_good) result.append(" ").append(size).append(" ").append(hash);
    files.push_back(
        {name, result, shows, is_good, is_good ? std::stoul(size) : 0, samples::read_file(kGoldenFolder + name)});
  }
  REQUIRE(!files.empty());
  // Release 1.0 refused a zero after the last frame. Its file for that is now good: the frame holds "hello, world".
  for (Golden& golden : files) {
    if (golden.name != "corrupt-trailing-byte.hfb") continue;
    const std::string text = "hello, world";
    golden.result = good(Data(text.begin(), text.end()));
    golden.is_good = true;
    golden.content_size = text.size();
  }
  return files;
}

// ---- Files made here ----

void append(Data& data, Bytes bytes) { std::ranges::copy(bytes, std::back_inserter(data)); }

void put(Data& data, uint64_t number, size_t size) {
  for (size_t k = 0; k < size; ++k) data.push_back(static_cast<uint8_t>(number >> (8 * k)));
}

void put_check(Data& data, size_t from, size_t size) {
  put(data, XXH3_64bits(data.data() + from, data.size() - from), size);
}

// A file of one coded block, in which all is right but perhaps the payload.
Data seal(Bytes payload, Bytes original) {
  Data file = {0xB7, 0x48, 0x46, 0x42, 1, 0};
  put_check(file, 0, 2);
  put(file, 0x01B7, 4);
  put(file, original.size(), 4);
  put(file, payload.size(), 4);
  put(file, 0, 8);
  put(file, XXH3_64bits(original.data(), original.size()), 8);
  put_check(file, 8, 4);
  Data entry(file.begin() + 12, file.begin() + 20);
  append(entry, Bytes(file).last(4));
  append(file, payload);
  put(file, 0x444E45B7, 4);
  append(file, entry);
  const size_t footer = file.size();
  put(file, 0x46B7, 4);
  put(file, XXH3_64bits(entry.data(), entry.size()), 4);
  put(file, 1, 8);
  put(file, footer + 36, 8);
  put(file, original.size(), 8);
  put_check(file, footer, 4);
  return file;
}

// Small numbers in small steps, which every filter can shorten at this width.
Data slow_walk(size_t size, size_t width) {
  samples::Random random(size);
  Data data;
  for (uint64_t x = 8; data.size() < size; x = (x + random.below(3) - 1) % 16) put(data, 0x3C3C3C3C3C3C3C30 + x, width);
  data.resize(size);
  return data;
}

Data scattered(size_t size, uint64_t one_in) {
  samples::Random random(size);
  Data data(size);
  for (uint8_t& byte : data) byte = random.below(one_in) == 0 ? random.next() : 0;
  return data;
}

void check_restored(const Data& original, const Options& options) {
  CAPTURE(original.size(), options.effort, options.filter, options.width, options.block_size);
  const Outcome outcome = plainly(hufblock::compress(original, options));
  INFO(outcome.message);
  REQUIRE(outcome.result == good(original));
}

void check_corpus_restored(Effort effort) {
  const std::filesystem::path corpus = samples::external_data() / "corpus";
  if (!std::filesystem::is_directory(corpus)) {
    WARN("skipped: there is no " << corpus);
    return;
  }
  for (const auto& entry : std::filesystem::recursive_directory_iterator(corpus)) {
    CAPTURE(entry.path());
    if (entry.is_regular_file()) check_restored(samples::read_file(entry.path()), {.threads = 1, .effort = effort});
  }
}

// One small change, most often near the front, where headers and tables are.
void mutate(Data& payload, samples::Random& random) {
  const auto at =
      payload.begin() + random.below(random.below(2) ? payload.size() : std::min<size_t>(payload.size(), 48));
  switch (random.below(8)) {
    case 0:
      *at = random.next();
      break;
    case 1:
      *at += random.below(2) ? 1 : -1;
      break;
    case 2:
      payload.insert(at, random.next());
      break;
    case 3:
      payload.erase(at);
      break;
    case 4:
      std::swap(*at, payload[random.below(payload.size())]);
      break;
    default:
      *at ^= 1 << random.below(8);
  }
}

// The bytes of each "### Example" in the document: the pairs of hex digits that start the lines of its listing.
std::vector<Data> examples_in_document() {
  std::ifstream document(HUFBLOCK_SOURCE_DIR "/docs/format.md");
  std::vector<Data> examples;
  for (std::string line; std::getline(document, line);) {
    if (line != "### Example") continue;
    while (std::getline(document, line) && line != "```text") continue;
    Data& bytes = examples.emplace_back();
    while (std::getline(document, line) && line != "```") {
      std::istringstream words(line);
      for (std::string word; words >> word && word.size() == 2 && word.find_first_not_of("0123456789ABCDEF") > 1;) {
        bytes.push_back(std::stoi(word, nullptr, 16));
      }
    }
  }
  return examples;
}

}  // namespace

TEST_CASE("the manifest lists every golden file") {
  std::set<std::string> listed = {"MANIFEST.tsv"};
  for (const Golden& golden : golden_files()) listed.insert(golden.name);
  std::set<std::string> present;
  for (const auto& entry : std::filesystem::directory_iterator(kGoldenFolder)) present.insert(entry.path().filename());
  CHECK(listed == present);
}

TEST_CASE("the plain decoder reads good golden files, and refuses bad ones for the rule that they break") {
  for (const Golden& golden : golden_files()) {
    CAPTURE(golden.name);
    const Outcome outcome = plainly(golden.file);
    CHECK(outcome.result == golden.result);
    CHECK(outcome.message == (golden.is_good ? "" : golden.shows));
  }
}

TEST_CASE("the library gives each golden file its result, on every kernel and by every way to read") {
  const std::map<std::string, Data (*)(Bytes, const Options&)> ways = {
      {"one shot", in_one_shot}, {"stream", as_stream}, {"random access", by_random_access}};
  // In these the fault is in a block that no range touches, so random access may give the intact block before it.
  const std::set<std::string> without_content = {"corrupt-stored-empty.hfb", "corrupt-coded-empty.hfb",
                                                 "corrupt-metadata-checksum.hfb", "corrupt-metadata-tag.hfb",
                                                 "corrupt-metadata-offset.hfb"};
  for (const Options& options : every_kernel()) {
    for (const Golden& golden : golden_files()) {
      for (const auto& reader : ways) {
        const Outcome outcome = outcome_of([&] { return reader.second(golden.file, options); });
        CAPTURE(golden.name, options.kernel, reader.first, outcome.message);
        const bool unseen = reader.first == "random access" && without_content.contains(golden.name);
        if (!unseen || outcome.result != good(Data{'h', 'e', 'l', 'l', 'o', ',', ' '})) {
          CHECK(outcome.result == golden.result);
        }
      }
    }
  }
}

TEST_CASE("the document's examples decode to what it says") {
  const std::vector<Data> examples = examples_in_document();
  REQUIRE(examples.size() == 2);

  const Data hi = {'h', 'i'};
  CHECK(examples[0].size() == 94);
  CHECK(plain::decode_file(examples[0]) == hi);
  CHECK(hufblock::decompress(examples[0]) == hi);
  CHECK(hufblock::compress(hi) == examples[0]);

  const std::string word = "abracadabra";
  Data original(word.begin(), word.end());
  CHECK(plain::decode_payload(examples[1], word.size()) == original);

  // A payload may not be larger than its original, so in a block the example needs company: a run of 99 dots.
  Data payload = examples[1];
  append(payload, Data{0, 99, 0, 0, 0, 5, 0, 0, 0x20, 99, 0, 0, '.'});
  append(original, Data(99, '.'));
  CHECK(hufblock::decompress(seal(payload, original)) == original);
}

TEST_CASE("the plain decoder restores what the library writes with every filter, width and effort") {
  for (const Effort effort : {Effort::fast, Effort::normal, Effort::best}) {
    for (const Filter filter : {Filter::automatic, Filter::none, Filter::planes, Filter::floats, Filter::delta}) {
      for (const uint32_t width : {0, 1, 2, 4, 8}) {
        const Options options{.threads = 1, .effort = effort, .filter = filter, .width = width};
        for (const size_t size : {0, 1, 7, 63, 511, 513, 1031, 4099, 16391}) {
          check_restored(samples::skewed(size, size), options);
          check_restored(scattered(size, 100), options);
          check_restored(slow_walk(size, width == 0 ? 4 : width), options);
        }
        check_restored(slow_walk((1 << 18) + 11, width == 0 ? 2 : width), options);
      }
    }
  }
}

TEST_CASE("the plain decoder restores data that changes its kind, across pieces, segments and blocks") {
  Data mixed;
  for (const Data& part : {samples::skewed(65537, 1), slow_walk(300001, 8), samples::uniform(70001, 2), Data(70003, 7),
                           scattered(300007, 1000), samples::uniform(65535, 3, 2), samples::skewed(200003, 4)}) {
    append(mixed, part);
  }
  for (const Effort effort : {Effort::fast, Effort::normal, Effort::best}) {
    for (const uint32_t block_size : {4097, 0, HUFBLOCK_MAX_BLOCK_SIZE}) {
      check_restored(mixed, {.threads = 1, .block_size = block_size, .effort = effort});
    }
  }
}

TEST_CASE("the plain decoder restores the corpus") { check_corpus_restored(Effort::normal); }

TEST_CASE("the plain decoder restores the corpus at the other efforts", "[.slow]") {
  check_corpus_restored(Effort::fast);
  check_corpus_restored(Effort::best);
}

TEST_CASE("the library and the plain decoder agree on mutated payloads") {
  const std::vector<Options> kernels = every_kernel();
  // A bad payload must be refused for what it is, and not only because its bytes came out wrong.
  const auto blames_checksum = [](const Outcome& outcome) {
    return outcome.message.find("checksum") != std::string::npos;
  };
  const Data other_bytes = samples::read_file(std::string(kGoldenFolder) + "corrupt-coded-checksum.hfb");
  REQUIRE(blames_checksum(outcome_of([&] { return in_one_shot(other_bytes, {}); })));

  samples::Random random(1);
  size_t accepted = 0;
  size_t refused = 0;
  for (const Golden& golden : golden_files()) {
    const Bytes first_block = golden.is_good ? Bytes(golden.file).subspan(8) : Bytes();
    if (first_block.empty() || first_block[1] != 1 || golden.content_size > 1 << 18) continue;
    const size_t size = plain::little_endian(first_block.subspan(4, 4));
    const Bytes intact = first_block.subspan(32, plain::little_endian(first_block.subspan(8, 4)));
    const Data original = plain::decode_payload(intact, size);

    for (size_t round = 0; round < (size > 1 << 15 ? 15 : 200); ++round) {
      Data payload(intact.begin(), intact.end());
      for (uint64_t changes = 1 + random.below(2); changes > 0; --changes) mutate(payload, random);
      // The checksum is that of whatever the payload now holds, so that it hides no disagreement.
      Data content = original;
      outcome_of([&] { return content = plain::decode_payload(payload, size); });
      const Data file = seal(payload, content);

      const Outcome expected = plainly(file);
      ++(expected.message.empty() ? accepted : refused);
      for (const Options& options : kernels) {
        const Outcome outcome = outcome_of([&] { return in_one_shot(file, options); });
        CAPTURE(golden.name, round, options.kernel, expected.message, outcome.message);
        REQUIRE(outcome.result == expected.result);
        REQUIRE_FALSE(blames_checksum(outcome));
      }
    }
  }
  CHECK(accepted > 500);
  CHECK(refused > 500);
}
