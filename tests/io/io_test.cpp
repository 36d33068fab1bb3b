// Descriptors that make a call wait, positioned sinks, and which end an error came from.
#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include <catch2/catch.hpp>
#include <mutex>
#include <thread>

#include "api/harness.hpp"
#include "support/samples.hpp"

using namespace harness;

namespace {

// It does not shrink, so it fills any pipe or socket.
const Data& noise() {
  static const Data data = samples::uniform(6 << 20, 1);
  return data;
}

const Data& packed_noise() {
  static const Data data = compress(noise());
  return data;
}

// Two connected descriptors.
struct Channel {
  explicit Channel(const std::string& kind) {
    if (kind == "socket") {
      REQUIRE(socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) == 0);
    } else if (kind == "named pipe") {
      const std::string path = std::filesystem::temp_directory_path() / ("hufblock-fifo-" + std::to_string(getpid()));
      REQUIRE(mkfifo(path.c_str(), 0600) == 0);
      ends = {open(path.c_str(), O_RDONLY | O_NONBLOCK), open(path.c_str(), O_WRONLY)};
      unlink(path.c_str());
    } else {
      REQUIRE(pipe2(ends.data(), kind == "pipe" ? 0 : O_NONBLOCK) == 0);
    }
  }
  Channel(const Channel&) = delete;
  ~Channel() {
    for (const int fd : ends) close(fd);
  }

  [[nodiscard]] Source source() const { return Source::fd(ends[0]); }
  [[nodiscard]] Sink sink() const { return Sink::fd(ends[1]); }

  std::array<int, 2> ends{};
};

struct Stop {};

// Cancels when the same numbers come twice, which means that the call is waiting.
Options stop_when_idle(uint32_t threads) {
  return {.threads = threads, .progress = [last = std::pair<uint64_t, uint64_t>()](uint64_t in, uint64_t out) mutable {
            if (std::exchange(last, {in, out}) == std::pair(in, out)) throw Stop();
          }};
}

Error error_of(const std::function<void()>& operation) {
  try {
    operation();
  } catch (const Error& error) {
    return error;
  }
  return {HUFBLOCK_OK, "no error"};
}

// Collects what a positioned sink is given.
class Canvas {
 public:
  Sink sink() {
    return Sink::random([this](uint64_t offset, Bytes bytes) {
      const std::lock_guard lock(mutex_);
      data_.resize(std::max(data_.size(), offset + bytes.size()));
      std::ranges::copy(bytes, &data_[offset]);
      given_ += bytes.size();
    });
  }
  [[nodiscard]] bool holds(Bytes expected) const {
    return given_ == expected.size() && std::ranges::equal(data_, expected);
  }

 private:
  std::mutex mutex_;
  Data data_;
  size_t given_ = 0;
};

}  // namespace

TEST_CASE("a socket's time-outs end a wait with an I/O error") {
  const Options options{.threads = GENERATE(1U, 3U)};
  const Channel channel("socket");
  const timeval limit{0, 20000};
  setsockopt(channel.ends[0], SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof limit);
  setsockopt(channel.ends[1], SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
  const auto check_timed_out = [](Origin origin, const std::function<void()>& operation) {
    const Error error = error_of(operation);
    CHECK((error.status() == HUFBLOCK_ERROR_IO && error.system_error() == ETIMEDOUT && error.origin() == origin));
  };
  check_timed_out(Origin::source, [&] { compress_stream(channel.source(), Sink::discard(), options); });
  check_timed_out(Origin::sink, [&] { compress_stream(Source::memory(noise()), channel.sink(), options); });
  // The socket now holds the start of a frame.
  check_timed_out(Origin::source, [&] { decompress_stream(channel.source(), Sink::discard(), options); });
}

TEST_CASE("the progress callback stops every call that waits for input") {
  const Channel channel(GENERATE("pipe", "socket"));
  const Options options = stop_when_idle(2);
  Data buffer(10);
  CHECK_THROWS_AS(compress_stream(channel.source(), Sink::discard(), options), Stop);
  CHECK_THROWS_AS(decompress_stream(channel.source(), Sink::discard(), options), Stop);
  CHECK_THROWS_AS(compress_hfmn(channel.source(), Sink::discard(), options), Stop);
  CHECK_THROWS_AS(salvage(channel.source(), Sink::discard(), {}, options), Stop);
  CHECK_THROWS_AS(analyze(channel.source(), {}, {}, options), Stop);
  CHECK_THROWS_AS(inspect(channel.source(), options), Stop);
  CHECK_THROWS_AS(Reader(channel.source(), options).read(buffer), Stop);
}

TEST_CASE("the progress callback stops every call that waits to write") {
  const std::string kind = GENERATE("pipe", "non-blocking pipe", "named pipe", "socket");
  CAPTURE(kind);
  const Channel channel(kind);
  const Source packed = Source::memory(packed_noise());
  CHECK_THROWS_AS(compress_stream(Source::memory(noise()), channel.sink(), stop_when_idle(1)), Stop);
  CHECK_THROWS_AS(decompress_stream(packed, channel.sink(), stop_when_idle(3)), Stop);
  CHECK_THROWS_AS(Writer(channel.sink(), stop_when_idle(2)).write(noise()), Stop);
  CHECK_THROWS_AS(Archive(packed, stop_when_idle(2)).extract(0, UINT64_MAX, channel.sink()), Stop);
}

TEST_CASE("writes that can be cancelled still deliver every byte") {
  Channel channel(GENERATE("pipe", "non-blocking pipe", "named pipe", "socket"));
  const std::jthread writer([&] {
    status_of([&] { compress_stream(Source::memory(noise()), channel.sink(), {.progress = [](auto...) {}}); });
    close(std::exchange(channel.ends[1], -1));
  });
  CHECK(unpacked(channel.source()).gave(noise()));
}

TEST_CASE("an I/O error tells its source from its sink") {
  const Options options{.threads = GENERATE(1U, 3U)};
  const int folder = open("/", O_RDONLY);
  const Source source = Source::memory(noise());
  CHECK(error_of([&] { compress_stream(Source::fd(folder), Sink::discard(), options); }).origin() == Origin::source);
  CHECK(error_of([&] { compress_stream(source, Sink::fd(folder), options); }).origin() == Origin::sink);
  CHECK(error_of([&] { compress_hfmn(source, Sink::fd(folder), options); }).origin() == Origin::sink);
  CHECK(error_of([&] { decompress_stream(source, Sink::discard(), options); }).origin() == Origin::other);
  const Source too_short = Source::random([](uint64_t, MutableBytes) { return size_t{0}; }, 8 << 20);
  CHECK(error_of([&] { compress_stream(too_short, Sink::discard(), options); }).origin() == Origin::source);
  close(folder);
}

TEST_CASE("a positioned sink gets each byte once, at its offset") {
  const Options options{.threads = GENERATE(1U, 4U)};
  Canvas compressed, restored, range, written;
  compress_stream(Source::memory(noise()), compressed.sink(), options);
  CHECK(compressed.holds(packed_noise()));
  decompress_stream(stream_of(packed_noise()), restored.sink(), options);
  CHECK(restored.holds(noise()));
  Archive(Source::memory(packed_noise()), options).extract(1000, 4000000, range.sink());
  CHECK(range.holds({&noise()[1000], 4000000}));
  Writer writer(written.sink(), options);
  writer.write(noise());
  writer.finish();
  CHECK(written.holds(packed_noise()));
}

TEST_CASE("a positioned sink gets nothing from a damaged block on, and its own failure stops the call") {
  Data damaged = packed_noise();
  damaged[(2 << 20) + 5000] ^= 1;
  std::atomic<bool> beyond = false;
  const Sink watch = Sink::random([&](uint64_t offset, Bytes bytes) {
    if (offset + bytes.size() > 2 << 20) beyond = true;
  });
  CHECK(status_of([&] { decompress_stream(Source::memory(damaged), watch, {.threads = 4}); }) ==
        HUFBLOCK_ERROR_CORRUPT);
  CHECK(!beyond);

  const hufblock_source source = hufblock_source_memory(packed_noise().data(), packed_noise().size());
  const hufblock_sink full = hufblock_sink_random(
      [](void*, uint64_t offset, const void*, size_t) { return offset == 5 << 20 ? ENOSPC : 0; }, nullptr);
  hufblock_options options = HUFBLOCK_OPTIONS_INIT;
  options.threads = 3;
  const Status status = hufblock_decompress_stream(&source, &full, nullptr, &options);
  const int system_error = errno;
  CHECK((status == HUFBLOCK_ERROR_IO && system_error == ENOSPC && hufblock_error_origin() == HUFBLOCK_ORIGIN_SINK));
}
