#include <fcntl.h>

#include <catch2/catch.hpp>
#include <cmath>
#include <sstream>
#include <thread>

#include "api/harness.hpp"
#include "container/frames.hpp"
#include "kernels/dispatch.hpp"
#include "support/samples.hpp"

using namespace harness;
using frames::join;
using frames::slice;
namespace fs = std::filesystem;

namespace {

// Both buffers have no spare byte, so that a sanitizer sees any overrun.
bool round_trips(const Data& data, const Options& options = {}) {
  const Data file = compress(data, options);
  Data exact(file.size());
  return compress_into(data, exact, options) == file.size() && exact == file && decompress(exact, options) == data;
}

// Feeds `data` to `operation` through a real pipe.
Outcome through_pipe(const Data& data, const std::function<Outcome(const Source&)>& operation) {
  Pipe pipe;
  fcntl(pipe.reading(), F_SETFL, O_NONBLOCK);
  const std::jthread feeder([&] {
    for (size_t at = 0; at < data.size();)
      at += std::max<ssize_t>(write(pipe.writing(), &data[at], data.size() - at), 0);
    pipe.close_writing();
  });
  return operation(Source::fd(pipe.reading()));
}

}  // namespace

TEST_CASE("every length from 0 to 2100 round-trips") {
  const Data text = samples::skewed(2100, 1);
  for (size_t size = 0; size <= text.size(); ++size) {
    CAPTURE(size);
    REQUIRE(round_trips(slice(text, 0, size)));
  }
}

TEST_CASE("lengths around segment, job and block boundaries round-trip") {
  const Data text = samples::skewed((2 << 20) + 1, 1);
  for (const size_t boundary : {4 << 10, 8 << 10, 32 << 10, 64 << 10, 96 << 10, 256 << 10, 1 << 20, 2 << 20}) {
    for (const size_t size : {boundary - 1, boundary, boundary + 1}) {
      CAPTURE(size);
      const Data data = slice(text, 0, size);
      CHECK(round_trips(data));
      CHECK(round_trips(data, {.block_size = 4096}));
      CHECK(packed(stream_of(data)).gave(compress(data)));
    }
  }
}

TEST_CASE("one, two and 256 symbols and extreme skew round-trip") {
  Data rare(300000, 'a');
  for (size_t i = 0; i < 256; ++i) rare[1000 * i] = static_cast<uint8_t>(i);
  for (const Data& data : {Data(300000, 0), samples::uniform(300000, 1, 2), samples::uniform(300000, 1), rare}) {
    for (const Effort effort : {Effort::fast, Effort::normal, Effort::best})
      CHECK(round_trips(data, {.effort = effort}));
  }
}

TEST_CASE("random data grows by at most 0.01% and 96 bytes, and fits the bound at any block size") {
  for (const size_t size : {0, 1, 4096, 4097, (1 << 20) + 1}) {
    const Data data = samples::uniform(size, 1);
    CHECK(compress(data).size() <= size + size / 10000 + 96);
    CHECK(compress(data, {.block_size = 4096}).size() <= compress_bound(size));
  }
  CHECK(compress_bound(SIZE_MAX - 100) == 0);
}

TEST_CASE("the bytes are the same for every kernel, thread count and kind of source") {
  const Data data = join({samples::skewed(1500000, 1), Data(300000, 0), samples::uniform(900001, 2)});
  const uint32_t block_size = GENERATE(4096, 100003, 1 << 20);
  const Data file = compress(data, {.threads = 1, .block_size = block_size});

  for (const auto* kernel : hfb::kernels::available()) {
    const Options options{.block_size = block_size, .kernel = hfb::kernels::name_of(*kernel)};
    CHECK((compress(data, options) == file && decompress(file, options) == data));
  }
  for (const uint32_t threads : {1, 2, 7}) {
    CAPTURE(block_size, threads);
    const Options options{.threads = threads, .block_size = block_size};
    CHECK((compress(data, options) == file && decompress(file, options) == data));
    CHECK(packed(Source::fd(File(data).fd), options).gave(file));
    CHECK(packed(random_of(data), options).gave(file));
    CHECK(through_pipe(data, [&](const Source& source) { return packed(source, options); }).gave(file));
    for (const size_t piece : {1000, 1300001}) {
      CHECK(written(data, piece, options).gave(file));
      CHECK(read_in_pieces(stream_of(file), piece, options).gave(data));
      CHECK(read_in_pieces(Source::fd(File(file).fd), piece, options).gave(data));
    }
    CHECK(unpacked(Source::fd(File(file).fd), options).gave(data));
    CHECK(through_pipe(file, [&](const Source& source) { return unpacked(source, options); }).gave(data));
    CHECK(extracted(random_of(file), options).gave(data));
  }
}

TEST_CASE("blocks that grow to the largest size midway are decoded on many threads") {
  const Data small = samples::skewed(3 << 20, 1);
  const Data large = compress(Data(HUFBLOCK_MAX_BLOCK_SIZE, 3), {.block_size = HUFBLOCK_MAX_BLOCK_SIZE});
  const Data file = join({compress(small, {.block_size = 4096}), large, compress(small), large});
  const Totals totals = decompress_stream(stream_of(file), Sink::discard(), {.threads = 16});
  CHECK(totals.original_size == 2 * (small.size() + HUFBLOCK_MAX_BLOCK_SIZE));
  CHECK(totals.frames == 4);
}

TEST_CASE("the corpus round-trips, is as small as with huff0 without filters, and as the estimate with them",
          "[.corpus]") {
  const fs::path corpus = samples::external_data() / "corpus";
  std::ifstream table(corpus / "SIZES.tsv");
  std::string line;
  if (!std::getline(table, line)) {
    WARN("skipped: no corpus at " << corpus);
    return;
  }
  for (const auto& entry : fs::recursive_directory_iterator(corpus)) {
    CAPTURE(entry.path());
    if (entry.is_regular_file()) CHECK(round_trips(samples::read_file(entry.path())));
  }

  double log_sum = 0;
  double numeric_log_sum = 0;
  double apart = 0;
  int count = 0;
  Data together;
  for (; std::getline(table, line); ++count) {
    std::string name;
    double bytes = 0, width = 0, huff0 = 0, zstd = 0, blosc = 0, estimate = 0;
    std::istringstream(line) >> name >> bytes >> width >> huff0 >> zstd >> blosc >> estimate;
    CAPTURE(name);
    const Data data = samples::read_file(corpus / name);
    const double ratio = compress(data, {.filter = Filter::none}).size() / huff0;
    CHECK(ratio <= 1.01);
    log_sum += std::log(ratio);

    const double filtered = compress(data).size();
    CHECK(filtered <= 1.01 * estimate);
    if (width > 1) {
      numeric_log_sum += std::log(filtered / estimate);
      for (const size_t shift : {1, 3, 5}) CHECK(compress(join({Data(shift), data})).size() <= 1.01 * filtered);
    }
    apart += filtered;
    together.insert(together.end(), data.begin(), data.end());
  }
  CHECK(std::exp(log_sum / count) <= 1.003);
  CHECK(numeric_log_sum <= 0);
  CHECK(compress(together).size() <= 1.03 * apart);
  CHECK(compress(slice(samples::read_file(corpus / "prose_bible.txt"), 0, 4096)).size() <= 2400);
}

TEST_CASE("5 GiB round-trips through a pipe", "[.slow]") {
  const Data piece = samples::skewed(1000003, 1);
  constexpr uint64_t kSize = uint64_t{5} << 30;
  Pipe pipe;
  const std::jthread compressor([&] {
    uint64_t given = 0;
    const auto generate = [&](MutableBytes buffer) {
      const size_t size = std::min<uint64_t>({buffer.size(), piece.size() - given % piece.size(), kSize - given});
      std::copy_n(&piece[given % piece.size()], size, buffer.begin());
      given += size;
      return size;
    };
    compress_stream(Source::stream(generate), Sink::fd(pipe.writing()));
    pipe.close_writing();
  });
  uint64_t seen = 0;
  bool same = true;
  const auto compare = [&](Bytes bytes) {
    for (size_t at = 0, size = 0; at < bytes.size(); at += size, seen += size) {
      size = std::min(bytes.size() - at, piece.size() - seen % piece.size());
      same = same && std::equal(&bytes[at], &bytes[at] + size, &piece[seen % piece.size()]);
    }
  };
  CHECK(decompress_stream(Source::fd(pipe.reading()), Sink::stream(compare)).original_size == kSize);
  CHECK((same && seen == kSize));
}
