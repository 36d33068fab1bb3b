#include <fcntl.h>

#include <atomic>
#include <catch2/catch.hpp>
#include <thread>

#include "api/harness.hpp"
#include "container/frames.hpp"
#include "support/samples.hpp"

using namespace harness;
using frames::join;
using frames::slice;

namespace {

constexpr uint32_t kBlock = 64 << 10;

// Enough for several threads.
const Data& content() {
  static const Data data = samples::skewed(48 * kBlock + 123, 1);
  return data;
}

const Data& file() {
  static const Data data = compress(content(), {.block_size = kBlock});
  return data;
}

Data range_of(const Archive& archive, uint64_t offset, size_t length) {
  Data data(length);
  data.resize(archive.read(offset, data));
  return data;
}

struct Stop {};

}  // namespace

TEST_CASE("descriptors are used from their position, and left past what was used") {
  const Data junk(1000, 'x');
  const File input(join({junk, content()}));
  const File output(junk);
  lseek(input.fd, 1000, SEEK_SET);
  if (GENERATE(false, true)) {
    fcntl(output.fd, F_SETFL, O_APPEND);
  } else {
    lseek(output.fd, 1000, SEEK_SET);
  }
  const Totals totals =
      compress_stream(Source::fd(input.fd), Sink::fd(output.fd), {.threads = 3, .block_size = kBlock});
  CHECK((totals.original_size == content().size() && totals.compressed_size == file().size() && totals.blocks == 49));
  CHECK(lseek(input.fd, 0, SEEK_CUR) == 1000 + std::ssize(content()));
  CHECK(lseek(output.fd, 0, SEEK_CUR) == 1000 + std::ssize(file()));
  CHECK((output.content() == join({junk, file()})));

  lseek(output.fd, 1000, SEEK_SET);
  CHECK(extracted(Source::fd(output.fd)).gave(content()));
  CHECK(unpacked(Source::fd(output.fd)).gave(content()));
  CHECK(lseek(output.fd, 0, SEEK_CUR) == 1000 + std::ssize(file()));
}

TEST_CASE("a file that reports no size is read to its real end") {
  std::ifstream stream("/proc/version");
  const Data text(std::istreambuf_iterator<char>(stream), {});
  REQUIRE(!text.empty());
  const int fd = open("/proc/version", O_RDONLY);
  CHECK(packed(Source::fd(fd)).gave(compress(text)));
  close(fd);
}

TEST_CASE("a file that grows is read to its new end, and one that shrinks is an error") {
  const off_t new_size = GENERATE(1, 60) * off_t{kBlock};
  const uint32_t threads = GENERATE(1, 3);
  const File input(content());
  bool resized = false;
  const auto resize = [&](uint64_t, uint64_t) { resized = resized || ftruncate(input.fd, new_size) == 0; };
  const Outcome outcome = packed(Source::fd(input.fd), {.threads = threads, .block_size = kBlock, .progress = resize});
  if (new_size == kBlock) {
    CHECK(outcome.status == HUFBLOCK_ERROR_IO);
    CHECK(unpacked(Source::memory(outcome.output)).status == HUFBLOCK_ERROR_TRUNCATED);
  } else {
    CHECK((decompress(outcome.output) == input.content()));
  }
}

TEST_CASE("I/O errors carry their errno value, and a read error is not an end") {
  const int folder = open("/", O_RDONLY);
  CHECK(packed(Source::fd(folder)).system_error == EISDIR);
  CHECK(unpacked(Source::fd(folder)).system_error == EISDIR);
  const Outcome outcome = attempt([&](Data&) { compress_stream(Source::memory(content()), Sink::fd(folder)); });
  CHECK((outcome.status == HUFBLOCK_ERROR_IO && outcome.system_error == EBADF && outcome.message.starts_with("write")));
  close(folder);

  const Pipe pipe;
  CHECK(packed(Source::fd(pipe.writing())).system_error == EBADF);
  const auto ends_early = [](uint64_t, MutableBytes) { return size_t{0}; };
  CHECK(packed(Source::random(ends_early, 10)).status == HUFBLOCK_ERROR_IO);
}

TEST_CASE("a sink that is not ready is waited for") {
  Pipe pipe;
  fcntl(pipe.writing(), F_SETFL, O_NONBLOCK);
  const std::jthread writer([&] {
    status_of([&] { compress_stream(Source::memory(content()), Sink::fd(pipe.writing())); });
    pipe.close_writing();
  });
  CHECK(unpacked(Source::fd(pipe.reading())).gave(content()));
}

TEST_CASE("after damage the output is exactly the blocks before it, on any number of threads") {
  std::vector<Data> blocks = frames::blocks_of(file());
  const size_t byte = GENERATE(5, 1000);
  for (const size_t block : {30, 31, 41}) blocks[block][byte] ^= 0xFF;
  const Data damaged = frames::with_blocks(file(), blocks);
  for (const uint32_t threads : {1, 4}) {
    const Options options{.threads = threads};
    for (const Outcome& outcome :
         {unpacked(Source::memory(damaged), options), unpacked(stream_of(damaged), options),
          read_in_pieces(Source::memory(damaged), 999, options), extracted(Source::memory(damaged), options)}) {
      CHECK(outcome.message.starts_with("block 30 "));
      CHECK((outcome.output == slice(content(), 0, 30 * kBlock)));
    }
  }
}

TEST_CASE("a failure ends the call although the input pipe stays open and idle") {
  Pipe pipe;
  Data zeros = compress(Data(3 << 20, 0));
  zeros.resize(8 + join(frames::blocks_of(zeros)).size());
  REQUIRE(write(pipe.writing(), zeros.data(), zeros.size()) == std::ssize(zeros));
  const auto stop_at_end = [](uint64_t, uint64_t out) {
    if (out == 3 << 20) throw Stop();
  };
  CHECK_THROWS_AS(
      decompress_stream(Source::fd(pipe.reading()), Sink::discard(), {.threads = 2, .progress = stop_at_end}), Stop);
}

TEST_CASE("a stalled sink holds back the source") {
  std::atomic<size_t> read = 0;
  size_t most_ahead = 0;
  const Data data(32 << 20, 0);
  const auto lag = [&](uint64_t in, uint64_t) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    most_ahead = std::max<size_t>(most_ahead, read - in);
  };
  compress_stream(random_of(data, [&](size_t size) { read += size; }), Sink::discard(),
                  {.threads = 2, .progress = lag});
  CHECK(most_ahead <= 4 << 20);
}

TEST_CASE("max_output and the buffer's size cap the output") {
  const size_t size = content().size();
  CHECK(unpacked(Source::memory(file()), {.max_output = size}).gave(content()));
  const Options capped{.max_output = size - 1};
  for (const Outcome& outcome : {unpacked(stream_of(file()), capped), read_in_pieces(stream_of(file()), 999, capped),
                                 extracted(Source::memory(file()), capped)}) {
    CHECK((outcome.status == HUFBLOCK_ERROR_LIMIT && outcome.output.size() < size));
  }
  CHECK(status_of([&] { decompress(file(), capped); }) == HUFBLOCK_ERROR_LIMIT);

  const Options options{.threads = GENERATE(1U, 3U), .block_size = kBlock};
  for (const size_t missing : {size_t{1}, size_t{700}, file().size() / 2, file().size()}) {
    Data small(file().size() - missing);
    CHECK(status_of([&] { compress_into(content(), small, options); }) == HUFBLOCK_ERROR_OUTPUT_TOO_SMALL);
    small = Data(size - missing);
    CHECK(status_of([&] { decompress_into(file(), small, options); }) == HUFBLOCK_ERROR_OUTPUT_TOO_SMALL);
  }
}

TEST_CASE("progress rises to the totals") {
  std::vector<std::pair<uint64_t, uint64_t>> seen;
  const Options options{
      .threads = 3, .block_size = kBlock, .progress = [&](auto in, auto out) { seen.emplace_back(in, out); }};
  compress(content(), options);
  CHECK(
      (seen.size() > 10 && std::ranges::is_sorted(seen) && seen.back() == std::pair(content().size(), file().size())));
  seen.clear();
  decompress(file(), options);
  CHECK(
      (seen.size() > 10 && std::ranges::is_sorted(seen) && seen.back() == std::pair(file().size(), content().size())));
}

TEST_CASE("an exception from any callback comes out of the call") {
  const Options threads{.threads = 3};
  int calls = 0;
  const auto third_throws = [&](auto...) {
    if (++calls % 3 == 0) throw Stop();
  };
  const Source source = Source::memory(file());
  CHECK_THROWS_AS(compress(content(), {.threads = 3, .progress = third_throws}), Stop);
  CHECK_THROWS_AS(decompress_stream(source, Sink::stream(third_throws), threads), Stop);
  CHECK_THROWS_AS(Archive(source, threads).extract(0, UINT64_MAX, Sink::stream(third_throws)), Stop);
  CHECK_THROWS_AS(Archive(source).describe(third_throws), Stop);
  CHECK_THROWS_AS(packed(random_of(content(), [](size_t) { throw Stop(); }), threads), Stop);
  const Data cut = slice(file(), 0, 1000);
  CHECK_THROWS_AS(salvage(Source::memory(cut), Sink::discard(), [](auto...) { throw Stop(); }), Stop);
}

TEST_CASE("a reader gives all that was flushed without asking for more input") {
  Data wire;
  size_t position = 0;
  const auto receive = [&](MutableBytes buffer) {
    if (position == wire.size()) throw Stop();
    const size_t size = std::min(buffer.size(), wire.size() - position);
    std::copy_n(&wire[position], size, buffer.begin());
    position += size;
    return size;
  };
  const Options options{.threads = GENERATE(1U, 3U), .block_size = kBlock};
  Writer writer(into(wire), options);
  Reader reader(Source::stream(receive), options);
  for (const size_t size : {1, 5000, 2500000, 3, 65536}) {
    const Data sent = slice(content(), 0, size);
    writer.write(sent);
    writer.flush();
    writer.flush();
    Data received(size + 10);
    for (size_t got = 0; got < size;) got += reader.read({&received[got], received.size() - got});
    CHECK((slice(received, 0, size) == sent));
  }
  CHECK(unpacked(Source::memory(wire)).status == HUFBLOCK_ERROR_TRUNCATED);
  writer.finish();
  CHECK(decompressed_size(wire) == 1 + 5000 + 2500000 + 3 + 65536);
  CHECK(status_of([&] { writer.write(wire); }) == HUFBLOCK_ERROR_ARGUMENT);
}

TEST_CASE("a writer or reader that has failed keeps failing") {
  bool fail = true;
  Writer writer(Sink::stream([&](Bytes) {
    if (std::exchange(fail, false)) throw Stop();
  }));
  CHECK_THROWS_AS(writer.write(content()), Stop);
  CHECK(status_of([&] { writer.finish(); }) == HUFBLOCK_ERROR_IO);

  Data buffer(10);
  const Data cut = slice(file(), 0, 100);
  Reader reader(Source::memory(cut));
  for (int i = 0; i < 2; ++i) CHECK(status_of([&] { reader.read(buffer); }) == HUFBLOCK_ERROR_TRUNCATED);
}

TEST_CASE("several threads read any ranges of one archive") {
  const Data both = join({file(), compress(Data{}), compress(content(), {.block_size = 5000})});
  const Data expected = join({content(), content()});
  const Archive archive(Source::memory(both), {.threads = 2});
  std::atomic<int> wrong = 0;
  const auto read_ranges = [&](uint64_t seed) {
    samples::Random random(seed);
    for (int i = 0; i < 60; ++i) {
      const size_t unit = i % 2 == 0 ? 1 : kBlock;
      const size_t offset = random.below(expected.size() + 9999) / unit * unit;
      const size_t length = random.below(size_t{2} << random.below(22)) / unit * unit;
      Data streamed;
      archive.extract(offset, length, into(streamed));
      const Data wanted = slice(expected, offset, offset + length);
      if (streamed != wanted || range_of(archive, offset, length) != wanted) ++wrong;
    }
  };
  { const std::jthread first(read_ranges, 1), second(read_ranges, 2), third(read_ranges, 3); }
  CHECK(wrong == 0);
  CHECK(range_of(archive, UINT64_MAX, 10).empty());
  CHECK(range_of(archive, expected.size() - 3, 10).size() == 3);
}

TEST_CASE("an archive fetches only the index and the blocks that a read needs, once") {
  size_t calls = 0;
  size_t bytes = 0;
  const Archive archive(random_of(file(), [&](size_t size) { ++calls, bytes += size; }));
  CHECK((calls == 2 && bytes < 5000));

  calls = bytes = 0;
  for (size_t offset = 7 * kBlock; offset < 9 * kBlock; offset += 1024) {
    REQUIRE(range_of(archive, offset, 1024) == slice(content(), offset, offset + 1024));
  }
  const std::vector<Data> blocks = frames::blocks_of(file());
  CHECK((calls == 2 && bytes == blocks[7].size() + blocks[8].size()));

  using Range = std::pair<uint64_t, uint64_t>;
  CHECK(archive.block(kBlock) == Range(kBlock, 2 * kBlock));
  CHECK(archive.block(archive.size()) == Range(archive.size(), archive.size()));
  uint64_t described = 0;
  archive.describe([&](const char*, uint64_t length) { described += length; });
  CHECK(described == content().size());
  CHECK(extracted(stream_of(file())).status == HUFBLOCK_ERROR_ARGUMENT);
}

TEST_CASE("an archive can be read from its own sink") {
  const Archive archive(Source::memory(file()), {.threads = GENERATE(1U, 3U)});
  Data outer;
  bool right = true;
  archive.extract(0, UINT64_MAX, Sink::stream([&](Bytes bytes) {
                    right = right && range_of(archive, 5, 20 * kBlock) == slice(content(), 5, 20 * kBlock + 5);
                    outer.insert(outer.end(), bytes.begin(), bytes.end());
                  }));
  CHECK((right && outer == content()));
}

TEST_CASE("a writer or reader refuses a call from its own callback, and goes on") {
  std::vector<Status> refusals;
  Data output;
  Writer writer(Sink::stream([&](Bytes bytes) {
                  refusals.push_back(status_of([&] { writer.write(bytes); }));
                  refusals.push_back(status_of([&] { writer.flush(); }));
                  refusals.push_back(status_of([&] { writer.finish(); }));
                  output.insert(output.end(), bytes.begin(), bytes.end());
                }),
                {.block_size = kBlock});
  writer.write(content());
  writer.finish();
  CHECK((output == file()));

  Data restored(content().size());
  const size_t from_writer = refusals.size();
  Reader reader(Source::memory(file()), {.progress = [&](uint64_t, uint64_t) {
                  refusals.push_back(status_of([&] { reader.read(restored); }));
                }});
  CHECK((reader.read(restored) == restored.size() && restored == content() && refusals.size() > from_writer));
  CHECK(refusals == std::vector(refusals.size(), HUFBLOCK_ERROR_ARGUMENT));
}
