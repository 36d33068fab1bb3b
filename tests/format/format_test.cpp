// The library and the plain decoder, against the document, the golden files and each other.
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <catch2/catch.hpp>
#include <iostream>

#include "format/golden.hpp"
#include "format/sealing.hpp"

namespace {

using namespace readers;

// One set of options for each kernel that this machine has.
std::vector<Options> every_kernel() {
  std::vector<Options> found;
  for (const char* kernel : {"portable", "avx2", "avx512bw", "avx512", "neon"}) {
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

// Only a file with "base" in its name is given the base.
Options options_for(const golden::File& file, Options options) {
  static const hufblock::Base base{std::string(golden::kBaseFolder)};
  if (file.has_in_name("base")) options.base = &base;
  return options;
}

// A bad payload must be refused for what it is, and not only because its bytes came out wrong.
bool blames_checksum(const Outcome& outcome) { return outcome.message.find("checksum") != std::string::npos; }

// Whether `check` returns true in a process that may take 256 MiB more than this one has, and 10 s of CPU time.
bool holds_under_caps(const std::function<bool()>& check) {
  size_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const rlim_t bytes = pages * sysconf(_SC_PAGESIZE) + (256 << 20);
  const rlimit memory{bytes, bytes};
  const rlimit seconds{10, 10};
  const pid_t child = fork();
  if (child == 0) {
    try {
      _exit(setrlimit(RLIMIT_AS, &memory) == 0 && setrlimit(RLIMIT_CPU, &seconds) == 0 && check() ? 0 : 1);
    } catch (const std::exception& error) {
      std::cerr << error.what() << '\n';
      _exit(1);
    }
  }
  int status = 1;
  return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

// One small change, most often near an end, where headers, tables and lists are.
void mutate(Data& payload, samples::Random& random) {
  const size_t depth = random.below(random.below(2) ? payload.size() : std::min<size_t>(payload.size(), 64));
  const auto at = random.below(3) != 0 ? payload.begin() + depth : payload.end() - 1 - depth;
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

struct Sealed {
  Data file;
  Outcome outcome;  // by the plain decoder
};

// The file of a block with this payload. Its checksum is that of whatever the payload holds, so it hides nothing.
Sealed sealed(sealing::Payload payload, plain::Decoder& decoder) {
  const bool has_tail = plain::needs_base(payload.kind);
  if (has_tail) sealing::mend_tail(payload.bytes, 0);
  Data content(payload.original_size);
  const Outcome outcome =
      outcome_of([&] { return content = decoder.decode_payload(payload.kind, payload.bytes, content.size()); });
  if (has_tail) sealing::mend_tail(payload.bytes, sealing::checksum_of(content));
  const Data file = sealing::file(payload.kind, payload.bytes, content);
  // The payload's outcome is the file's, unless the payload has outgrown its block.
  return {file, payload.bytes.size() <= content.size() ? outcome : plainly(file, decoder)};
}

// Either the golden files that hold some 60 MB each, or all the others.
std::vector<golden::File> golden_files(bool largest) {
  std::vector<golden::File> files = golden::files();
  std::erase_if(files, [&](const golden::File& file) { return (file.content_size > 1 << 25) != largest; });
  return files;
}

void check_plain_results(const std::vector<golden::File>& files) {
  plain::Decoder decoder(golden::base());
  for (const golden::File& file : files) {
    CAPTURE(file.name);
    const Outcome outcome = plainly(file.bytes, decoder);
    CHECK(outcome.result == file.result);
    CHECK(outcome.message == (file.is_good() ? "" : file.shows));
  }
}

void check_library_results(const std::vector<golden::File>& files) {
  // In these the fault is in a block that no range touches, so random access may give the intact block before it.
  const std::set<std::string> without_content = {"corrupt-stored-empty.hfb", "corrupt-coded-empty.hfb",
                                                 "corrupt-metadata-checksum.hfb", "corrupt-metadata-tag.hfb",
                                                 "corrupt-metadata-offset.hfb"};
  const std::vector<Options> kernels = every_kernel();
  for (const golden::File& file : files) {
    for (const Options& options : kernels) {
      for (const auto& way : kWays) {
        const Outcome outcome = outcome_of([&] { return way.second(file.bytes, options_for(file, options)); });
        CAPTURE(file.name, options.kernel, way.first, outcome.message);
        const bool unseen = way.first == "random access" && without_content.contains(file.name);
        if (!unseen || outcome.result != good(bytes_of("hello, "))) CHECK(outcome.result == file.result);
        if (file.result == "corrupt" && file.shows != "wrong checksum" && file.shows != "wrong body check") {
          CHECK_FALSE(blames_checksum(outcome));
        }
      }
    }
  }
}

// Mutates the first block of each good golden file, for as many rounds as decode about this many bytes.
void check_mutations(size_t bytes_for_each_file) {
  REQUIRE(blames_checksum(outcome_of([&] { return in_one_shot(golden::read("corrupt-coded-checksum.hfb"), {}); })));
  const std::vector<Options> kernels = every_kernel();
  plain::Decoder decoder(golden::base());
  samples::Random random(1);
  std::map<uint8_t, size_t> accepted, refused;
  for (const golden::File& source : golden::files()) {
    const std::vector<Data> blocks = frames::blocks_of(source.bytes);
    if (!source.is_good() || blocks.empty()) continue;
    const sealing::Payload intact(blocks[0]);
    if (intact.kind == plain::kStored || intact.kind >= 0x80 || intact.original_size > 1 << 18) continue;

    // Even a tiny block takes about as long to check as 4 KiB do.
    const size_t rounds = 1 + bytes_for_each_file / (intact.original_size + 4096);
    for (size_t round = 0; round < rounds; ++round) {
      sealing::Payload payload = intact;
      for (uint64_t changes = 1 + random.below(2); changes > 0; --changes) mutate(payload.bytes, random);
      const Sealed mutant = sealed(payload, decoder);
      const Outcome& expected = mutant.outcome;
      ++(expected.message.empty() ? accepted : refused)[payload.kind];
      for (const Options& options : kernels) {
        const Outcome outcome = outcome_of([&] { return in_one_shot(mutant.file, options_for(source, options)); });
        CAPTURE(source.name, round, options.kernel, expected.message, outcome.message);
        // A block that lacks its base may also break a rule, and then either fault may be reported.
        if (expected.result == "base" && outcome.result == "corrupt") continue;
        REQUIRE(outcome.result == expected.result);
        REQUIRE_FALSE(blames_checksum(outcome));
      }
    }
  }
  for (const uint8_t kind : {plain::kCoded, plain::kExtended, plain::kAgainstBase, plain::kRows}) {
    CHECK(accepted[kind] > 50);
    CHECK(refused[kind] > 50);
  }
}

}  // namespace

TEST_CASE("the manifest lists every golden file") {
  std::set<std::string> listed = {"MANIFEST.tsv", "base"};
  for (const golden::File& file : golden::files()) listed.insert(file.name);
  std::set<std::string> present;
  for (const auto& entry : std::filesystem::directory_iterator(golden::kFolder))
    present.insert(entry.path().filename());
  CHECK(listed == present);
}

TEST_CASE("the plain decoder reads good golden files, and refuses bad ones for the rule that they break") {
  check_plain_results(golden_files(false));
}

TEST_CASE("the golden files have every form and rule of rows, both from the generator and from the encoder") {
  for (const char* source : {"good-rows-", "good-encoder-"}) {
    CAPTURE(source);
    plain::Decoder decoder(golden::base());
    for (const golden::File& file : golden::files()) {
      if (file.has_in_name(source) && file.content_size < 1 << 17) decoder.decode_file(file.bytes);
    }
    CHECK(std::ranges::includes(decoder.features(), plain::row_features()));
  }
}

TEST_CASE("the library gives each golden file its result, on every kernel and by every way to read") {
  check_library_results(golden_files(false));
}

TEST_CASE("the library reads the golden files that fill the largest block") {
  const std::vector<golden::File> files = golden_files(true);
  CHECK(files.size() == 2);
  for (const golden::File& file : files) CHECK(good(in_one_shot(file.bytes, {.threads = 1})) == file.result);
}

TEST_CASE("every reader reads the golden files that fill the largest block", "[.slow]") {
  check_plain_results(golden_files(true));
  check_library_results(golden_files(true));
}

TEST_CASE("a block of an unknown kind is unsupported only if it is whole and obeys the rules for data") {
  const auto check = [](const Data& file, const char* result) {
    plain::Decoder decoder;
    CHECK(plainly(file, decoder).result == result);
    CHECK(outcome_of([&] { return as_stream(file, {.threads = 1}); }).result == result);
  };
  const Data payload(9, 'x');
  const Data whole = frames::frame({sealing::block(0x05, payload, 9, 0)});
  check(whole, "unsupported");
  check(Data(whole.begin(), whole.begin() + 8 + 32 + 8), "truncated");
  check(frames::frame({sealing::block(0x05, payload, 8, 0)}), "corrupt");
  check(frames::frame({sealing::block(0x05, payload, 9, 0, 1)}), "corrupt");
}

TEST_CASE("without its base, a good block against one is the base's fault") {
  plain::Decoder decoder;
  const Data file = golden::read("good-example-base.hfb");
  CHECK(plainly(file, decoder).result == "base");
  for (const auto& way : kWays) CHECK(outcome_of([&] { return way.second(file, {}); }).result == "base");
}

TEST_CASE("small files that claim huge sizes, counts or depths are refused under caps on memory and time") {
  size_t count = 0;
  for (const golden::File& file : golden::files()) {
    if (!file.has_in_name("huge")) continue;
    ++count;
    CAPTURE(file.name);
    const Options options = options_for(file, {.threads = 1});
    // Each way has a process of its own, since AddressSanitizer holds on to the memory that the one before has freed.
    for (const auto& way : kWays) {
      CAPTURE(way.first);
      CHECK(holds_under_caps(
          [&] { return outcome_of([&] { return way.second(file.bytes, options); }).result == file.result; }));
    }
  }
  CHECK(count >= 30);

  // This one claims 64 GiB, in blocks whose payloads are one byte each.
  std::vector<Data> blocks;
  for (uint64_t n = 0; n < 1024; ++n) blocks.push_back(sealing::block(plain::kExtended, {0}, 1 << 26, 0, n << 26));
  const Data file = frames::frame(blocks);
  CHECK(holds_under_caps(
      [&] { return outcome_of([&] { return as_stream(file, {.threads = 1}); }).result == "corrupt"; }));
  // A call that returns the whole content has to be told how much is too much.
  CHECK(holds_under_caps([&] {
    return outcome_of([&] { return in_one_shot(file, {.threads = 1, .max_output = 1 << 30}); }).result == "limit";
  }));
}

TEST_CASE("the document's examples decode to what it says") {
  const std::vector<Data> examples = examples_in_document();
  REQUIRE(examples.size() == 6);
  plain::Decoder decoder(golden::base());

  const Data hi = bytes_of("hi");
  CHECK(examples[0].size() == 94);
  CHECK(decoder.decode_file(examples[0]) == hi);
  CHECK(hufblock::decompress(examples[0]) == hi);
  CHECK(hufblock::compress(hi) == examples[0]);

  const auto check_segment = [&](uint8_t kind, const Data& segment, const Data& original) {
    CHECK(decoder.decode_payload(kind, segment, original.size()) == original);
    // A payload may not be larger than its original, so in a block the example needs company: a run of 99 dots.
    const Data payload = frames::join({segment, {0, 99, 0, 0, 0, 5, 0, 0, 0x20, 99, 0, 0, '.'}});
    const Data content = frames::join({original, Data(99, '.')});
    CHECK(hufblock::decompress(sealing::file(kind, payload, content)) == content);
  };
  check_segment(plain::kCoded, examples[1], bytes_of("abracadabra"));
  check_segment(plain::kExtended, examples[2], bytes_of("abababababab!"));
  Data floats;
  for (const float number : {1.5F, 1.6F, -0.0F}) frames::append(floats, std::bit_cast<uint32_t>(number), 4);
  check_segment(plain::kExtended, examples[3], floats);
  check_segment(plain::kRows, examples[5], bytes_of("cat,1.75\ndog,2\ncat,-0.25\n"));

  const Data old = frames::join({{0x80, 0x3F, 0x80, 0xBF, 0x00, 0x80, 0x00, 0x40}, Data(200)});
  const Data content = frames::join({{'!', 0x81, 0x3F, 0x81, 0xBF, 0x00, 0x00, 0x00, 0x40}, Data(200)});
  const Data file = sealing::file(plain::kAgainstBase, examples[4], content);
  const hufblock::Base base(Source::memory(old), "b");
  CHECK(decoder.decode_file(file) == content);
  CHECK(plain::passes_body_check(examples[4], sealing::checksum_of(content)));
  CHECK(hufblock::decompress(file, {.base = &base}) == content);
}

TEST_CASE("the library and the plain decoder agree on mutated payloads") { check_mutations(3 << 17); }

TEST_CASE("the library and the plain decoder agree on many more mutated payloads", "[.slow]") {
  check_mutations(1 << 23);
}
