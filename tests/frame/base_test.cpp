// A base, through every way in and out of the library.
#include <catch2/catch.hpp>

#include "api/harness.hpp"
#include "container/frames.hpp"
#include "support/samples.hpp"

using namespace harness;
using Catch::Contains;
using frames::join;
using frames::slice;

namespace {

const Data& old_content() {
  static const Data data = samples::uniform((3 << 20) + 77, 1);
  return data;
}

const Data& new_content() {
  static const Data data = [] {
    Data changed = old_content();
    for (size_t i = 0; i < changed.size(); i += 1000) ++changed[i];
    return changed;
  }();
  return data;
}

const Base& old_base() {
  static const Base base(Source::memory(old_content()), "old.bin");
  return base;
}

const Data& changes() {
  static const Data file = compress(new_content(), {.threads = 1, .base = &old_base()});
  return file;
}

std::vector<Outcome> read_every_way(const Data& file, const Options& options) {
  const auto in_halves = [&](Data& output) {
    const Archive archive(Source::memory(file), options);
    Data all(archive.size());
    archive.read(0, std::span(all).first(all.size() / 2));
    archive.read(all.size() / 2, std::span(all).subspan(all.size() / 2));
    output = all;
  };
  return {attempt([&](Data& output) { output = decompress(file, options); }), unpacked(stream_of(file), options),
          read_in_pieces(random_of(file), 5000, options), extracted(Source::memory(file), options), attempt(in_halves)};
}

}  // namespace

TEST_CASE("every way to compress against a base gives the same bytes, and every way to read restores them") {
  const Options options{.threads = GENERATE(1U, 3U), .base = &old_base()};
  CHECK(changes().size() < new_content().size() / 20);
  CHECK(packed(stream_of(new_content(), 70000), options).gave(changes()));
  CHECK(packed(Source::fd(File(new_content()).fd), options).gave(changes()));
  CHECK(written(new_content(), 700001, options).gave(changes()));
  CHECK(analyze(Source::memory(new_content()), {}, {}, options).compressed_size == changes().size());
  CHECK(compress_stream(Source::memory(new_content()), Sink::discard(), options).blocks == 4);
  for (const Outcome& outcome : read_every_way(changes(), options)) CHECK(outcome.gave(new_content()));
}

TEST_CASE("a missing or wrong base is an error of its own, which names the right one") {
  const Data other = samples::uniform(old_content().size(), 2);
  const Base wrong(Source::memory(other), "old.bin");
  for (const Base* base : {static_cast<const Base*>(nullptr), &wrong}) {
    for (const Outcome& outcome : read_every_way(changes(), {.threads = 2, .base = base})) {
      CHECK((outcome.status == HUFBLOCK_ERROR_BASE && outcome.output.empty()));
      CHECK_THAT(outcome.message, Contains("old.bin") && !Contains("corrupt"));
    }
  }
}

TEST_CASE("inspect names each base once, from the indexes or from the front") {
  const Data short_content = slice(old_content(), 0, 50000);
  const Base short_base(Source::memory(short_content), "short.bin");
  const Data other_metadata = frames::frame({frames::block({1, 2, 3}, 0, 0, 0x80)});
  const Data file = join({changes(), other_metadata, compress(short_content, {.base = &short_base}), changes()});
  for (const Inspection& found : {inspect(random_of(file)), inspect(stream_of(file, 999))}) {
    CHECK(found.bases == std::vector<BaseName>{{"old.bin", old_content().size()}, {"short.bin", 50000}});
    CHECK((found.totals.frames == 4 && found.totals.blocks == 9 && found.totals.compressed_size == file.size()));
    CHECK(found.totals.original_size == 2 * new_content().size() + 50000);
  }

  // The list is the last block. An index of five entries follows it.
  Data damaged = changes();
  damaged[damaged.size() - 36 - 5 * 12 - 4 - 1] ^= 1;
  CHECK(status_of([&] { inspect(Source::memory(damaged)); }) == HUFBLOCK_ERROR_CORRUPT);
  CHECK(status_of([&] { inspect(stream_of(damaged)); }) == HUFBLOCK_ERROR_CORRUPT);
}

TEST_CASE("a base that is of no use leaves an ordinary file") {
  for (const Data& content : {Data(), samples::skewed(100000, 3)}) {
    const Data file = compress(content, {.base = &old_base()});
    CHECK((file == compress(content) && inspect(Source::memory(file)).bases.empty()));
  }
}

TEST_CASE("a base that changes during compression leaves no complete frame") {
  const File file(old_content());
  const Base base(Source::fd(file.fd), "old.bin");
  const auto grow = [&](uint64_t, uint64_t) { REQUIRE(ftruncate(file.fd, 4 << 20) == 0); };
  const Outcome outcome = packed(Source::memory(new_content()), {.threads = 1, .progress = grow, .base = &base});
  CHECK(outcome.status == HUFBLOCK_ERROR_BASE);
  CHECK(status_of([&] { inspect(Source::memory(outcome.output)); }) == HUFBLOCK_ERROR_TRUNCATED);
}

TEST_CASE("an exception from a base's source comes out of the call") {
  struct Stop {};
  bool fails = false;
  const Base base(random_of(old_content(),
                            [&](size_t) {
                              if (fails) throw Stop();
                            }),
                  "old.bin");
  fails = true;
  CHECK_THROWS_AS(compress(new_content(), {.threads = 2, .base = &base}), Stop);
  CHECK_THROWS_AS(decompress(changes(), {.threads = 2, .base = &base}), Stop);
}

TEST_CASE("a base is refused where it cannot be used") {
  const Source source = Source::memory(new_content());
  CHECK(packed(source, {.compat = 1, .base = &old_base()}).status == HUFBLOCK_ERROR_ARGUMENT);
  CHECK(status_of([&] { compress_hfmn(source, Sink::discard(), {.base = &old_base()}); }) == HUFBLOCK_ERROR_ARGUMENT);
  CHECK(status_of([&] { const Base absent("/dev/null/absent"); }) == HUFBLOCK_ERROR_BASE);
  CHECK(status_of([&] {
          const Base needy(Source::memory(changes()), "changes.hfb");
          compress(new_content(), {.base = &needy});
        }) == HUFBLOCK_ERROR_BASE);
  hufblock_base* base = nullptr;
  CHECK(hufblock_base_open_path(nullptr, &base) == HUFBLOCK_ERROR_ARGUMENT);
  CHECK(hufblock_base_open(nullptr, "old.bin", &base) == HUFBLOCK_ERROR_ARGUMENT);
}
