#include <hufblock/hufblock.h>
#include <sys/stat.h>
#include <unistd.h>

#include <catch2/catch.hpp>
#include <cstdio>
#include <cstring>

#include "base/failure.hpp"
#include "hfmn/decoder.hpp"
#include "hfmn/encoder.hpp"
#include "hfmn/oracle.hpp"
#include "support/samples.hpp"

namespace {

namespace oracle = hfmn_oracle;
using Catch::Contains;
using samples::Data;

// Gives its data in reads of at most `step` bytes, and cannot seek.
struct Pipe {
  size_t take(void* buffer, size_t capacity) {
    const size_t size = std::min({capacity, step, data.size() - position});
    std::copy_n(data.data() + position, size, static_cast<uint8_t*>(buffer));
    position += size;
    return size;
  }

  hufblock_source source() {
    const auto read = [](void* pipe, void* buffer, size_t capacity, size_t* got) {
      *got = static_cast<Pipe*>(pipe)->take(buffer, capacity);
      return 0;
    };
    return hufblock_source_stream(read, this);
  }

  Data data;
  size_t step = SIZE_MAX;
  size_t position = 0;
};

struct Outcome {
  hufblock_status status = HUFBLOCK_OK;
  std::string message;
  Data output;
  hufblock_totals totals{};
};

// `watch` sees the progress, and returns whether to cancel.
using Watch = std::function<bool(uint64_t bytes_in, uint64_t bytes_out)>;

Outcome run(decltype(hufblock_compress_hfmn) call, const hufblock_source& source, Watch watch = {},
            uint64_t max_output = 0) {
  hufblock_options options = HUFBLOCK_OPTIONS_INIT;
  options.max_output = max_output;
  options.progress_user = &watch;
  options.progress = [](void* user, uint64_t in, uint64_t out) {
    const Watch& function = *static_cast<Watch*>(user);
    return function && function(in, out) ? 1 : 0;
  };
  const auto append = [](void* user, const void* data, size_t size) {
    Data& output = *static_cast<Data*>(user);
    std::copy_n(static_cast<const uint8_t*>(data), size, std::back_inserter(output));
    return 0;
  };
  Outcome outcome;
  const hufblock_sink sink = hufblock_sink_stream(append, &outcome.output);
  outcome.status = call(&source, &sink, &outcome.totals, &options);
  outcome.message = hufblock_error_message();
  return outcome;
}

hufblock_source memory(const Data& data) { return hufblock_source_memory(data.data(), data.size()); }
Outcome compress(const Data& data) { return run(hufblock_compress_hfmn, memory(data)); }
Outcome decompress(const Data& file) { return run(hufblock_decompress_stream, memory(file)); }

bool gives(const Outcome& outcome, const Data& expected) {
  return outcome.status == HUFBLOCK_OK && outcome.output == expected;
}

void check_both_ways(const Data& data, const Data& file) {
  CAPTURE(data.size());
  CHECK(gives(compress(data), file));
  CHECK(gives(decompress(file), data));
}

Data text(std::string_view letters) { return {letters.begin(), letters.end()}; }

// Fibonacci counts, which give each of the first `depth` symbols a level of its own.
oracle::Counts chain_counts(unsigned depth) {
  oracle::Counts counts(256);
  for (unsigned symbol = 0; symbol < depth; ++symbol) {
    counts[symbol] = symbol < 2 ? 1 + symbol : counts[symbol - 1] + counts[symbol - 2];
  }
  return counts;
}

}  // namespace

TEST_CASE("HFMN: the worked example of the format document") {
  oracle::Counts counts(256);
  counts['a'] = 2;
  counts['b'] = 1;
  Data file = oracle::header(counts);
  file.push_back(0x2C);
  check_both_ways(text("aab"), file);
}

TEST_CASE("HFMN: files are those of CompressKit, byte for byte") {
  const auto folder = samples::external_data() / "hfmn";
  if (!std::filesystem::exists(folder)) {
    WARN("skipped: no " << folder);
    return;
  }
  for (const std::string name : {"abracadabra", "empty", "flat", "one", "paper1", "run"}) {
    const Data data = samples::read_file(folder / (name + ".bin"));
    const Data file = samples::read_file(folder / (name + ".hfmn"));
    check_both_ways(data, file);
    CHECK((oracle::encode(data) == file));
  }
}

TEST_CASE("HFMN: every short length and alphabet agrees with the oracle") {
  for (size_t size = 0; size <= 150; ++size) {
    for (const Data& data : {samples::skewed(size, size), samples::uniform(size, size, 1 + size % 5)}) {
      check_both_ways(data, oracle::encode(data));
    }
  }
}

TEST_CASE("HFMN: input of several pieces agrees with the oracle") {
  Data deep;  // the rarest symbols lie side by side, so that their codes overflow a group
  const oracle::Counts counts = chain_counts(24);
  for (unsigned symbol = 0; symbol < 24; ++symbol) deep.insert(deep.end(), counts[symbol], symbol);
  for (const Data& data : {deep, samples::skewed(1 << 18, 1), samples::uniform(270'001, 2), Data((1 << 17) + 1, 255)}) {
    check_both_ways(data, oracle::encode(data));
  }
}

TEST_CASE("HFMN: codes longer than 32 bits are written and read") {
  oracle::Counts counts = chain_counts(46);
  std::fill(counts.begin() + 46, counts.end(), UINT32_MAX);
  REQUIRE(oracle::codes(counts).at(0).size() >= 52);
  Data data;
  for (uint64_t round = 0; round < 40; ++round) {
    for (uint8_t symbol = 0; symbol < 50; ++symbol) {
      if (round < counts[symbol]) data.push_back(symbol);
    }
  }
  const Data file = oracle::encode(counts, data);

  hfb::hfmn::Counts same_counts;
  std::copy(counts.begin(), counts.end(), same_counts.begin());
  hfb::hfmn::Encoder encoder(same_counts);
  Data written = oracle::header(counts);
  std::ranges::copy(encoder.encode(data), std::back_inserter(written));
  std::ranges::copy(encoder.finish(), std::back_inserter(written));
  CHECK((written == file));

  // The counts promise hundreds of gigabytes, so only the start of the file can be tried.
  Pipe pipe{file};
  hfb::hfmn::Decoder decoder([&](hfb::MutableBytes room) { return pipe.take(room.data(), room.size()); }, 0);
  Data restored(data.size());
  CHECK(decoder.read(restored) == data.size());
  CHECK((restored == data));
  CHECK_THROWS_WITH(decoder.read(restored), Contains("counts"));
}

TEST_CASE("HFMN: short reads from a pipe change nothing") {
  const Data data = samples::skewed(140'000, 4);
  const Data file = oracle::encode(data);
  for (const size_t step : {3, 11, 5000}) {
    CHECK(gives(run(hufblock_compress_hfmn, Pipe{data, step}.source()), file));
    const Outcome outcome = run(hufblock_decompress_stream, Pipe{file, step}.source());
    CHECK(gives(outcome, data));
    CHECK(outcome.totals.compressed_size == file.size());
    CHECK(outcome.totals.original_size == data.size());
  }
}

TEST_CASE("HFMN: the copy of a pipe is private and has no name") {
  std::string folder = std::filesystem::temp_directory_path() / "hfmn-test-XXXXXX";
  REQUIRE(mkdtemp(folder.data()) != nullptr);
  folder = std::filesystem::canonical(folder);
  const std::string previous = std::filesystem::temp_directory_path();
  setenv("TMPDIR", folder.c_str(), 1);

  std::vector<struct stat> copies;
  run(hufblock_compress_hfmn, Pipe{text("secret")}.source(), [&](uint64_t, uint64_t) {
    for (const auto& descriptor : std::filesystem::directory_iterator("/proc/self/fd")) {
      if (!std::filesystem::read_symlink(descriptor).string().starts_with(folder)) continue;
      stat(descriptor.path().c_str(), &copies.emplace_back());
    }
    return true;
  });
  CHECK(rmdir(folder.c_str()) == 0);
  const Outcome homeless = run(hufblock_compress_hfmn, Pipe{text("secret")}.source());
  const Outcome seekable = compress(text("secret"));
  setenv("TMPDIR", previous.c_str(), 1);

  REQUIRE(copies.size() == 1);
  CHECK(copies[0].st_nlink == 0);
  CHECK((copies[0].st_mode & 077) == 0);
  CHECK(homeless.status == HUFBLOCK_ERROR_IO);
  CHECK_THAT(homeless.message, Contains(folder));
  CHECK(seekable.status == HUFBLOCK_OK);
}

TEST_CASE("HFMN: a file is read from its position, and may not change between the passes") {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::tmpfile(), std::fclose);
  const int fd = fileno(file.get());
  const auto compress_while = [&](const std::function<bool()>& change) {
    REQUIRE(ftruncate(fd, 0) == 0);
    REQUIRE(pwrite(fd, "--abcabc", 8, 0) == 8);
    lseek(fd, 2, SEEK_SET);
    return run(hufblock_compress_hfmn, hufblock_source_fd(fd),
               [&](uint64_t, uint64_t bytes_out) { return bytes_out == 1036 && !change(); });
  };
  CHECK(gives(compress_while([] { return true; }), oracle::encode(text("abcabc"))));

  for (const Outcome& outcome : {compress_while([&] { return pwrite(fd, "z", 1, 3) == 1; }),
                                 compress_while([&] { return pwrite(fd, "ba", 2, 2) == 2; }),
                                 compress_while([&] { return pwrite(fd, "a", 1, 8) == 1; }),
                                 compress_while([&] { return ftruncate(fd, 5) == 0; })}) {
    CHECK(outcome.status == HUFBLOCK_ERROR_IO);
    CHECK_THAT(outcome.message, Contains("changed"));
    CHECK(decompress(outcome.output).status != HUFBLOCK_OK);
  }
}

TEST_CASE("HFMN: a count must fit 32 bits") {
  hfb::hfmn::Counts counts{};
  counts[7] = UINT32_MAX;
  CHECK(hfb::hfmn::parse_header(hfb::hfmn::write_header(counts)) == counts);
  ++counts[7];
  CHECK_THROWS_WITH(hfb::hfmn::write_header(counts), Contains("too large for HFMN: the byte value 7"));
}

TEST_CASE("HFMN: 4 GiB of one value is refused before any output", "[.slow]") {
  const auto zeros = [](void*, uint64_t, void* buffer, size_t capacity, size_t* got) {
    std::memset(buffer, 0, *got = capacity);
    return 0;
  };
  const Outcome outcome = run(hufblock_compress_hfmn, hufblock_source_random(zeros, uint64_t{1} << 32, nullptr));
  CHECK(outcome.status == HUFBLOCK_ERROR_LIMIT);
  CHECK(outcome.output.empty());
}

TEST_CASE("HFMN: a cut at any byte is truncation, after the bytes before it") {
  const Data data = samples::skewed(200, 5);
  const Data file = oracle::encode(data);
  for (size_t size = 4; size < file.size(); ++size) {
    CAPTURE(size);
    const Outcome outcome = decompress({file.data(), file.data() + size});
    CHECK(outcome.status == HUFBLOCK_ERROR_TRUNCATED);
    CHECK(std::equal(outcome.output.begin(), outcome.output.end(), data.begin()));
    if (size == file.size() - 1) CHECK(outcome.output.size() >= data.size() - 2);
  }
}

TEST_CASE("HFMN: each kind of damage is named") {
  const auto check_corrupt = [](const Data& file, const char* cause) {
    const Outcome outcome = decompress(file);
    CHECK(outcome.status == HUFBLOCK_ERROR_CORRUPT);
    CHECK_THAT(outcome.message, Contains(cause));
  };
  const auto altered = [](std::string_view original, size_t offset, uint8_t value) {
    Data file = oracle::encode(text(original));
    file.resize(std::max(file.size(), offset + 1));
    file[offset] = value;
    return file;
  };
  check_corrupt(altered("aab", 4, 0), "257");
  check_corrupt(altered("aab", 1032, 0), "end symbol");
  check_corrupt(altered("aab", 1032, 2), "end symbol");
  check_corrupt(altered("aab", 1036, 0b0'0'10'11'01), "padding");
  check_corrupt(altered("aab", 1037, 0), "trailing");
  check_corrupt(altered("aab", 1036, 0b0'0'0'11'000), "counts");   // aaa
  check_corrupt(altered("aab", 1036, 0b0'0'11'0000), "counts");    // aa
  check_corrupt(altered("aab", 1036, 0b0'0'10'0'11'0), "counts");  // aaba
  check_corrupt(altered("", 1036, 0x80), "counts");
}

TEST_CASE("HFMN: after a flipped bit the decoder accepts just what the oracle does") {
  const Data file = oracle::encode(samples::uniform(120, 6, 7));
  for (size_t bit = 32; bit < 8 * file.size(); bit += bit < 8 * 1032 ? 29 : 1) {
    Data damaged = file;
    damaged[bit / 8] ^= 1 << bit % 8;
    const std::optional<Data> expected = oracle::decode(damaged);
    const Outcome outcome = decompress(damaged);
    CAPTURE(bit);
    CHECK((expected ? gives(outcome, *expected) : outcome.status != HUFBLOCK_OK));
  }
}

TEST_CASE("HFMN: sizes that a header claims are checked first") {
  Data file = oracle::encode(text("abracadabra"));
  CHECK(run(hufblock_decompress_stream, memory(file), {}, 11).status == HUFBLOCK_OK);
  const Outcome capped = run(hufblock_decompress_stream, memory(file), {}, 10);
  CHECK(capped.status == HUFBLOCK_ERROR_LIMIT);
  CHECK(capped.output.empty());

  uint64_t size = 0;
  CHECK(hufblock_decompressed_size(file.data(), file.size(), &size) == HUFBLOCK_OK);
  CHECK(size == 11);
  file[8 + 4 * 'a' + 3] = 0xFF;
  CHECK(hufblock_decompressed_size(file.data(), file.size(), &size) == HUFBLOCK_ERROR_TRUNCATED);
}

TEST_CASE("HFMN: progress rises to the totals, and can cancel at any point") {
  const Data data = samples::skewed(300'000, 7);
  const Data file = compress(data).output;
  for (const bool encoding : {true, false}) {
    const auto call = encoding ? hufblock_compress_hfmn : hufblock_decompress_stream;
    const Data& input = encoding ? data : file;
    std::vector<std::pair<uint64_t, uint64_t>> reports;
    const Outcome outcome = run(call, memory(input), [&](uint64_t in, uint64_t out) {
      reports.emplace_back(in, out);
      return false;
    });
    REQUIRE(reports.size() >= 3);
    CHECK(std::is_sorted(reports.begin(), reports.end()));
    CHECK(reports.back() == std::pair<uint64_t, uint64_t>(input.size(), outcome.output.size()));
    for (size_t last = 1; last <= reports.size(); ++last) {
      size_t calls = 0;
      CHECK(run(call, memory(input), [&](uint64_t, uint64_t) { return ++calls == last; }).status ==
            HUFBLOCK_ERROR_CANCELLED);
      CHECK(calls == last);
    }
  }
}
