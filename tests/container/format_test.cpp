#include <catch2/catch.hpp>

#include "api/harness.hpp"
#include "container/frames.hpp"
#include "support/samples.hpp"

using namespace harness;
using Catch::Contains;
using frames::join;
using frames::slice;

namespace {

const Options kSmallBlocks{.threads = 1, .block_size = 4096};

// What each kind of decoder makes of `file`. The last one goes by the index.
std::vector<Outcome> decode_every_way(const Data& file, size_t capacity = 1 << 16) {
  const auto one_shot = [&](Data& output) {
    Data buffer(capacity);
    output = slice(buffer, 0, decompress_into(file, buffer));
  };
  return {attempt(one_shot), unpacked(stream_of(file, 1000)), read_in_pieces(random_of(file), 3000),
          extracted(Source::memory(file))};
}

void check_decodes(const Data& file, const Data& content) {
  for (const Outcome& outcome : decode_every_way(file)) CHECK(outcome.gave(content));
  CHECK(decompressed_size(file) == content.size());
}

void check_refused(const Data& file, Status status, const std::string& words = "") {
  for (const Outcome& outcome : decode_every_way(file)) {
    CHECK(outcome.status == status);
    CHECK_THAT(outcome.message, Contains(words));
  }
}

// Coded, constant and stored blocks, in few bytes.
Data mixed_content() { return join({samples::uniform(4096, 1, 2), Data(4096, 7), samples::uniform(150, 2)}); }

}  // namespace

TEST_CASE("frames are laid out as the specification says") {
  CHECK(compress(Data{}) == frames::frame({}));

  const Data content = samples::uniform(4096 + 100, 1);
  const auto tag = static_cast<uint16_t>(XXH3_64bits(content.data(), 4096));
  CHECK(compress(content, kSmallBlocks) == frames::frame({frames::block(slice(content, 0, 4096), 0, tag),
                                                          frames::block(slice(content, 4096), 4096, tag)}));
}

TEST_CASE("blocks of any size and metadata are read") {
  const Data file =
      frames::frame({frames::block({9, 9, 9}, 0, 5, 0x80), frames::block({1, 2}, 0, 5), frames::block({}, 2, 5, 0xFF),
                     frames::block({3}, 2, 5), frames::block(Data(300000, 9), 3, 5, 0x91)});
  check_decodes(file, {1, 2, 3});
  CHECK(Archive(Source::memory(file)).totals().blocks == 2);
  CHECK(decompress_stream(Source::memory(file), Sink::discard()).blocks == 2);
  const Salvaged rescue = salvaged(stream_of(file));
  CHECK((rescue.gave({1, 2, 3}) && !rescue.damaged));

  Data damaged = file;
  damaged[8 + 32] ^= 1;
  CHECK_THAT(unpacked(Source::memory(damaged)).message, Contains("the metadata before block 0"));
}

TEST_CASE("a frame with no blocks may have any tag") {
  Data file = frames::frame({});
  frames::put(file, 12 + 2, 0x1234, 2);
  frames::seal_footer(file, 12);
  check_decodes(file, {});
  CHECK(!salvaged(stream_of(file)).damaged);
}

TEST_CASE("concatenated frames, empty ones among them, read as their joined contents") {
  const Data a = samples::skewed(9000, 1);
  const Data b = samples::skewed(10, 2);
  const Data empty = compress(Data{});
  const Data file = join({empty, compress(a, kSmallBlocks), empty, empty, compress(b), empty});
  check_decodes(file, join({a, b}));
  for (const Totals& totals :
       {Archive(Source::memory(file)).totals(), decompress_stream(stream_of(file), Sink::discard())}) {
    CHECK(totals.frames == 6);
    CHECK(totals.blocks == 4);
    CHECK(totals.original_size == 9010);
    CHECK(totals.compressed_size == file.size());
  }
}

TEST_CASE("what is intact but unknown is unsupported, and the same change as damage is corrupt") {
  const Data file = compress(Data{1, 2, 3});
  check_refused(join({frames::frame_header(2, 0), slice(file, 8)}), HUFBLOCK_ERROR_UNSUPPORTED, "version 2");
  check_refused(join({frames::frame_header(1, 4), slice(file, 8)}), HUFBLOCK_ERROR_UNSUPPORTED, "flags 4");
  check_refused(frames::frame({frames::block({1}, 0, 0, 2)}), HUFBLOCK_ERROR_UNSUPPORTED, "kind, 2");
  for (const size_t at : {4, 5, 9}) {
    for (unsigned change = 1; change < 256; ++change) {
      Data damaged = file;
      damaged[at] ^= change;
      REQUIRE(unpacked(Source::memory(damaged)).status == HUFBLOCK_ERROR_CORRUPT);
    }
  }
}

TEST_CASE("other formats are named") {
  check_refused({0x1F, 0x8B, 8, 0, 0}, HUFBLOCK_ERROR_FORMAT, "gzip");
  check_refused({0x28, 0xB5, 0x2F, 0xFD, 0}, HUFBLOCK_ERROR_FORMAT, "zstd");
  check_refused({0xFD, '7', 'z', 'X', 'Z', 0, 0}, HUFBLOCK_ERROR_FORMAT, "xz");
  check_refused({'B', 'Z', 'h', '9'}, HUFBLOCK_ERROR_FORMAT, "bzip2");
  check_refused({0x04, 0x22, 0x4D, 0x18}, HUFBLOCK_ERROR_FORMAT, "lz4");
  check_refused({'x'}, HUFBLOCK_ERROR_FORMAT, "not in hufblock format");
}

TEST_CASE("HFMN decodes whole, and the calls that need blocks say why they refuse it") {
  // The header for no content: only the end symbol, whose code is a single 0 bit.
  Data file = {'H', 'F', 'M', 'N', 1, 1, 0, 0};
  frames::put(file, 8 + 256 * 4, 1, 5);
  CHECK(decompress(file).empty());
  CHECK(unpacked(stream_of(file, 1)).gave({}));
  for (const Outcome& outcome :
       {read_in_pieces(stream_of(file), 1), extracted(Source::memory(file)), Outcome(salvaged(Source::memory(file)))}) {
    CHECK(outcome.status == HUFBLOCK_ERROR_UNSUPPORTED);
    CHECK_THAT(outcome.message, Contains("HFMN"));
  }
}

TEST_CASE("every truncation is reported as one, after the blocks that are whole") {
  const Data content = mixed_content();
  const Data file = compress(content, kSmallBlocks);
  for (size_t size = 0; size < file.size(); ++size) {
    CAPTURE(size);
    const Data cut = slice(file, 0, size);
    const std::vector<Outcome> outcomes = decode_every_way(cut, content.size());
    for (const Outcome& outcome : outcomes) REQUIRE(outcome.status == HUFBLOCK_ERROR_TRUNCATED);
    const Data whole_blocks = slice(content, 0, frames::blocks_of(cut).size() * 4096);
    REQUIRE((outcomes[1].output == whole_blocks && outcomes[2].output == whole_blocks));
    REQUIRE(status_of([&] { decompressed_size(cut); }) == HUFBLOCK_ERROR_TRUNCATED);
  }
}

TEST_CASE("every flipped bit gives an error or the original, and never a wrong byte") {
  const Data content = mixed_content();
  Data file = compress(content, kSmallBlocks);
  const size_t payload_end = 8 + frames::blocks_of(file)[0].size() + frames::blocks_of(file)[1].size();
  for (size_t bit = 0; bit < 8 * file.size(); ++bit) {
    CAPTURE(bit);
    file[bit / 8] ^= 1 << bit % 8;
    // Only a coded payload may have bits that do not matter.
    const bool may_pass = bit / 8 >= 8 + 32 && bit / 8 < payload_end;
    for (const Outcome& outcome : decode_every_way(file, content.size())) {
      REQUIRE((outcome.status == HUFBLOCK_OK ? may_pass && outcome.gave(content) : outcome.gave_prefix_of(content)));
    }
    file[bit / 8] ^= 1 << bit % 8;
  }
}

TEST_CASE("errors name the block and its byte ranges") {
  Data file = compress(samples::uniform(3 * 4096, 1), kSmallBlocks);
  const std::string second = "block 1 (compressed bytes 4136-8263, original bytes 4096-8191)";
  check_refused(slice(file, 0, 5000), HUFBLOCK_ERROR_TRUNCATED, second + " is truncated");
  file[5000] ^= 1;
  check_refused(file, HUFBLOCK_ERROR_CORRUPT, second + " is corrupt: checksum mismatch");
  file[4140] ^= 1;
  check_refused(file, HUFBLOCK_ERROR_CORRUPT, "block 1 (compressed bytes 4136-");
}

TEST_CASE("zeros may follow the last frame") {
  // Some footers end in a zero of their own.
  Data content = {1, 2, 3, 0, 0};
  const bool ends_in_zero = GENERATE(false, true);
  for (unsigned i = 1; (compress(content).back() == 0) != ends_in_zero; ++i) frames::put(content, 3, i, 2);
  const Data whole = join({compress(Data{9}), compress(content)});
  for (const size_t zeros : {0, 1, 7, 8, 18, 19, 20, 35, 36, 37, 512, 3 << 20}) {
    CAPTURE(ends_in_zero, zeros);
    const Data file = join({whole, Data(zeros, 0)});
    check_decodes(file, join({{9}, content}));
    for (const Totals& totals : {decompress_stream(stream_of(file), Sink::discard()), Archive(random_of(file)).totals(),
                                 inspect(Source::memory(file)).totals, inspect(stream_of(file)).totals}) {
      CHECK((totals.compressed_size == whole.size() && totals.frames == 2 && totals.original_size == 6));
    }
  }
  // The zeros must not complete a footer unless they are the right bytes.
  const Data cut = join({slice(whole, 0, whole.size() - 3), Data(100, 0)});
  check_refused(cut, HUFBLOCK_ERROR_CORRUPT, "footer");
  check_refused(Data(100, 0), HUFBLOCK_ERROR_FORMAT);
}

TEST_CASE("any other bytes after a frame are an error") {
  const Data file = compress(Data{1, 2, 3});
  for (const Data& garbage : {Data{1}, Data{1, 0, 0}, join({Data(70000, 0), {1}}), join({{0}, file})}) {
    check_refused(join({file, garbage}), HUFBLOCK_ERROR_CORRUPT, "trailing garbage from byte 95");
  }
  check_refused(join({file, slice(file, 0, 3)}), HUFBLOCK_ERROR_TRUNCATED);
}

TEST_CASE("dropped, repeated, swapped and foreign blocks are caught") {
  Data content = samples::uniform(3 * 4096, 1);
  const Data file = compress(content, kSmallBlocks);
  const std::vector<Data> b = frames::blocks_of(file);
  content[5000] ^= 1;
  const Data from_sibling = frames::blocks_of(compress(content, kSmallBlocks))[1];
  const Data from_stranger = frames::blocks_of(compress(samples::uniform(3 * 4096, 2), kSmallBlocks))[1];

  const std::vector<std::vector<Data>> changes = {{b[1], b[2]},
                                                  {b[0], b[2]},
                                                  {b[0], b[1]},
                                                  {},
                                                  {b[0], b[2], b[1]},
                                                  {b[0], b[1], b[1], b[2]},
                                                  {b[1], b[0], b[2]},
                                                  {b[0], from_sibling, b[2]},
                                                  {b[0], from_stranger, b[2]}};
  for (const auto& blocks : changes) {
    for (const Outcome& outcome : decode_every_way(frames::with_blocks(file, blocks))) {
      CHECK(outcome.status == HUFBLOCK_ERROR_CORRUPT);
    }
  }
}

TEST_CASE("sizes and counts that a file claims are checked, even with their checks made right") {
  const Data file = compress(samples::uniform(100, 1));
  const size_t footer = file.size() - 36;
  for (const size_t field : {8, 16, 24}) {
    for (const uint64_t claim : {uint64_t{0}, uint64_t{47}, uint64_t{1} << 40, UINT64_MAX / 12 + 2, UINT64_MAX}) {
      Data forged = file;
      frames::put(forged, footer + field, claim, 8);
      frames::seal_footer(forged, footer);
      check_refused(forged, HUFBLOCK_ERROR_CORRUPT, "footer");
    }
  }
  // An original size of 0, one over the limit, and one under the payload's size.
  for (const uint64_t claim : {0, (1 << 26) + 1, 99}) {
    Data block = frames::block(Data(100, 1), 1, 0);
    frames::put(block, 4, claim, 4);
    frames::seal_block(block, 0);
    check_refused(frames::frame({frames::block({1}, 0, 0), block, frames::block({1}, 1 + claim, 0)}),
                  HUFBLOCK_ERROR_CORRUPT, "block 1");
  }
}

TEST_CASE("very many tiny frames and blocks are read in few calls") {
  constexpr size_t kCount = 20000;
  std::vector<Data> blocks;
  for (size_t i = 0; i < kCount; ++i) blocks.push_back(frames::block({1}, i, 0));
  for (const Data& file : {frames::frame(blocks), join(std::vector(kCount, compress(Data{1})))}) {
    size_t calls = 0;
    size_t bytes = 0;
    const Source source = random_of(file, [&](size_t size) { ++calls, bytes += size; });
    CHECK(unpacked(source, kSmallBlocks).gave(Data(kCount, 1)));
    CHECK(extracted(source, kSmallBlocks).gave(Data(kCount, 1)));
    CHECK(calls < kCount / 25);
    CHECK(bytes < 5 * file.size());
  }
}
