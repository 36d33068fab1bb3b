#include <catch2/catch.hpp>

#include <random>

#include "api/harness.hpp"
#include "container/frames.hpp"
#include "support/samples.hpp"

using namespace harness;
using frames::join;
using frames::slice;

namespace {

using Ranges = std::vector<std::pair<uint64_t, uint64_t>>;
constexpr uint64_t kUnknown = HUFBLOCK_UNKNOWN_LENGTH;

// A frame with a block for each piece.
Data frame_of(const std::vector<Data>& pieces) {
  Data file;
  Writer writer(into(file));
  for (const Data& piece : pieces) {
    writer.write(piece);
    writer.flush();
  }
  writer.finish();
  return file;
}

std::vector<Data> cut_up(const Data& data, size_t size) {
  std::vector<Data> pieces;
  for (size_t at = 0; at < data.size(); at += size) pieces.push_back(slice(data, at, at + size));
  return pieces;
}

Data zeroed(Data data, size_t offset, size_t length) {
  std::fill_n(data.begin() + offset, length, 0);
  return data;
}

struct Report : Salvaged {
  Ranges unconfirmed;
};

Report report_on(const Source& source) {
  Report report;
  const auto add_to = [](Ranges& ranges) {
    return [&ranges](uint64_t offset, uint64_t length) { ranges.emplace_back(offset, length); };
  };
  static_cast<Outcome&>(report) = attempt([&](Data& output) {
    report.damaged = salvage(source, into(output), add_to(report.lost), add_to(report.unconfirmed), {});
  });
  return report;
}

// A seekable source in memory, one that is read by ranges, and a stream.
std::vector<Source> sources_of(const Data& file) {
  return {Source::memory(file), random_of(file), stream_of(file, 77)};
}

void check_salvage(const Source& source, Data expected, const Ranges& lost, const Ranges& unconfirmed = {}) {
  const Report result = report_on(source);
  CHECK(result.unconfirmed == unconfirmed);
  for (const auto& [offset, length] : lost) {
    if (length != kUnknown) expected = zeroed(expected, offset, length);
  }
  CHECK(result.lost == lost);
  CHECK(result.damaged);
  CHECK(result.gave(expected));
}

void check_salvage(const Data& file, const Data& expected, const Ranges& lost, const Ranges& unconfirmed = {}) {
  for (const Source& source : sources_of(file)) check_salvage(source, expected, lost, unconfirmed);
}

// `frame_pieces` has the blocks of each frame.
void check_every_damaged_byte(const std::vector<std::vector<Data>>& frame_pieces) {
  Data file;
  Data content;
  Ranges blocks;
  for (const auto& pieces : frame_pieces) {
    frames::append(file, frame_of(pieces));
    for (const Data& piece : pieces) {
      blocks.emplace_back(content.size(), piece.size());
      frames::append(content, piece);
    }
  }
  for (size_t at = 0; at < file.size(); ++at) {
    for (const uint8_t change : {0x01, 0xFF}) {
      CAPTURE(at, change);
      file[at] ^= change;
      const bool detectable = unpacked(Source::memory(file)).status != HUFBLOCK_OK;
      for (const Salvaged& result : {salvaged(Source::memory(file)), salvaged(stream_of(file, 333))}) {
        REQUIRE(result.damaged == detectable);
        REQUIRE(result.lost.size() <= 1);
        const auto lost = result.lost.empty() ? Ranges::value_type() : result.lost[0];
        REQUIRE((result.lost.empty() || std::ranges::count(blocks, lost) == 1));
        REQUIRE(result.gave(zeroed(content, lost.first, lost.second)));
      }
      file[at] ^= change;
    }
  }
}

// Ten stored blocks of 200 bytes: block i starts at byte 8 + 232 i of the file.
const Data kContent = samples::uniform(2000, 1);
constexpr size_t start_of(size_t block) { return 8 + 232 * block; }

}  // namespace

TEST_CASE("salvage of an intact file reports nothing") {
  const size_t padding = GENERATE(0, 1, 200000);
  const Data file = join({frame_of(cut_up(kContent, 200)), frame_of({}), frame_of({kContent}), Data(padding)});
  for (const Report& result : {report_on(Source::memory(file)), report_on(stream_of(file, 1))}) {
    CHECK(result.gave(join({kContent, kContent})));
    CHECK((!result.damaged && result.lost.empty() && result.unconfirmed.empty()));
  }
}

TEST_CASE("salvage refuses input with no hufblock data") {
  for (const Data& file : {Data{}, samples::uniform(100000, 1), Data(1000, 0xB7)}) {
    CHECK(salvaged(Source::memory(file)).status == HUFBLOCK_ERROR_FORMAT);
    CHECK(salvaged(stream_of(file)).status == HUFBLOCK_ERROR_FORMAT);
  }
}

TEST_CASE("one damaged byte costs at most one block") {
  const std::vector<Data> mixed = {samples::uniform(900, 1, 2), Data(5000, 7), samples::uniform(60, 2)};
  const Data inner = frame_of(cut_up(samples::uniform(240, 3), 30));
  SECTION("in concatenated frames, equal and empty ones among them") {
    check_every_damaged_byte({{}, mixed, mixed, {}, {Data{1}}, {Data{1}}, {}});
  }
  SECTION("when blocks hold whole .hfb files") { check_every_damaged_byte({{inner, inner, inner}, {inner}}); }
  SECTION("when a .hfb file spans the blocks") { check_every_damaged_byte({cut_up(inner, 150)}); }
  SECTION("when they hold the middle of one") { check_every_damaged_byte({cut_up(slice(inner, 50, 500), 150)}); }
}

TEST_CASE("salvage of a truncated file keeps the whole blocks and says that the rest is unknown") {
  const Data inner = frame_of(cut_up(samples::uniform(300, 3), 30));
  for (const Data& content : {kContent, inner}) {
    const std::vector<Data> pieces = cut_up(content, 200);
    const Data file = frame_of(pieces);
    const size_t end_mark = 8 + join(frames::blocks_of(file)).size();
    for (size_t size = 8; size < file.size(); ++size) {
      CAPTURE(size);
      const Data cut = slice(file, 0, size);
      const Salvaged result = salvaged(Source::memory(cut));
      const Data whole = slice(content, 0, 200 * frames::blocks_of(cut).size());
      REQUIRE((result.damaged && result.gave(join({whole, Data(result.output.size() - whole.size())}))));
      REQUIRE(result.lost.empty() == (size >= end_mark + 4));
      if (!result.lost.empty()) REQUIRE(result.lost.back() == Ranges::value_type(result.output.size(), kUnknown));
    }
  }
}

TEST_CASE("salvage keeps offsets after larger damage") {
  const Data file = frame_of(cut_up(kContent, 200));
  const Data other = samples::uniform(500, 9);

  SECTION("the start is gone") { check_salvage(slice(file, start_of(2) + 5), kContent, {{0, 600}}); }
  SECTION("the start and the index are gone") {
    check_salvage(slice(file, 20, start_of(10) + 9), kContent, {{0, 200}}, {{200, 1800}});
  }
  SECTION("a run is zeroed") { check_salvage(zeroed(file, start_of(3) + 50, 500), kContent, {{600, 600}}); }
  SECTION("two runs are zeroed") {
    check_salvage(zeroed(zeroed(file, start_of(1), 40), start_of(8), 464), kContent, {{200, 200}, {1600, 400}});
  }
  SECTION("bytes are removed") {
    check_salvage(join({slice(file, 0, start_of(4) + 40), slice(file, start_of(4) + 90)}), kContent, {{800, 200}});
  }
  SECTION("bytes are put between blocks") {
    check_salvage(join({slice(file, 0, start_of(4)), other, slice(file, start_of(4))}), kContent, {});
  }
  SECTION("a run is repeated") {
    check_salvage(join({slice(file, 0, start_of(6)), slice(file, start_of(3) + 9)}), kContent, {});
  }
  SECTION("garbage follows") { check_salvage(join({file, other}), kContent, {{2000, kUnknown}}); }
  SECTION("zeros lie between frames") {
    check_salvage(join({file, Data(100), file}), join({kContent, kContent}), {{2000, kUnknown}});
  }
  SECTION("a frame was appended after an interrupted one") {
    check_salvage(join({slice(file, 0, start_of(2) + 40), frame_of({slice(other, 0, 50)})}),
                  join({slice(kContent, 0, 600), slice(other, 0, 50)}), {{400, 200}, {600, kUnknown}}, {{0, 400}});
  }
  SECTION("the same frame was appended after an interrupted one") {
    check_salvage(join({slice(file, 0, start_of(2)), file}), join({slice(kContent, 0, 400), kContent}),
                  {{400, kUnknown}}, {{0, 400}});
  }
  SECTION("the joint of two frames with the same first block is gone") {
    const Data sibling = join({slice(kContent, 0, 200), other});
    const Data damaged = join({slice(file, 0, start_of(10)), slice(frame_of(cut_up(sibling, 200)), 20)});
    check_salvage(stream_of(damaged), join({kContent, sibling}), {{2000, kUnknown}, {2000, 200}}, {{0, 2000}});
    // The second frame's index also lists that block, and a seekable source can go back for it.
    check_salvage(Source::memory(damaged), join({kContent, sibling}), {{2000, kUnknown}}, {{0, 2000}});
  }
  SECTION("the start is gone, and the first block held a .hfb file") {
    const Data inner = frame_of({other});
    check_salvage(zeroed(frame_of({inner, kContent}), 0, 40), join({inner, kContent}), {{0, inner.size()}});
  }
}

TEST_CASE("salvage copes with blocks that are out of place") {
  const Data file = frame_of(cut_up(kContent, 200));
  std::vector<Data> blocks = frames::blocks_of(file);

  SECTION("dropped") {
    blocks.erase(blocks.begin() + 9);
    blocks.erase(blocks.begin() + 4);
    blocks.erase(blocks.begin());
    check_salvage(frames::with_blocks(file, blocks), kContent, {{0, 200}, {800, 200}, {1800, 200}});
  }
  SECTION("repeated") {
    blocks.insert(blocks.begin() + 5, Data(blocks[2]));
    check_salvage(frames::with_blocks(file, blocks), kContent, {});
  }
  SECTION("swapped") {
    std::swap(blocks[1], blocks[7]);
    check_salvage(frames::with_blocks(file, blocks), kContent, {});
  }
  SECTION("in the order 0, 8, 9, 1 to 7, with no index") {
    std::rotate(blocks.begin() + 1, blocks.begin() + 8, blocks.end());
    check_salvage(join({frames::frame_header(), join(blocks)}), kContent, {{2000, kUnknown}}, {{0, 2000}});
  }
  SECTION("in any order") {
    std::mt19937 random(1);
    for (int round = 0; round < 50; ++round) {
      std::shuffle(blocks.begin(), blocks.end(), random);
      check_salvage(frames::with_blocks(file, blocks), kContent, {});
      check_salvage(join(blocks), kContent, {{2000, kUnknown}}, {{0, 2000}});
    }
  }
  SECTION("after the footer") {
    const Data moved = blocks[4];
    blocks.erase(blocks.begin() + 4);
    const Data damaged = join({frames::with_blocks(file, blocks), moved});
    check_salvage(Source::memory(damaged), kContent, {});
  }

  const Data other_content = samples::uniform(2000, 2);
  const Data other = frame_of(cut_up(other_content, 200));
  std::vector<Data> others = frames::blocks_of(other);
  SECTION("from another file") {
    blocks[3] = others[3];
    check_salvage(frames::with_blocks(file, blocks), kContent, {{600, 200}});
    check_salvage(join(blocks), kContent, {{600, 200}, {2000, kUnknown}}, {{0, 600}, {800, 1200}});
  }
  SECTION("the first one from another file") {
    blocks[0] = others[0];
    const Data damaged = frames::with_blocks(file, blocks);
    check_salvage(Source::memory(damaged), kContent, {{0, 200}});
    check_salvage(stream_of(damaged), join({slice(other_content, 0, 200), slice(kContent, 200)}), {}, {{0, 200}});
  }
  SECTION("swapped between two frames") {
    std::swap(blocks[3], others[6]);
    const Data damaged = join({frames::with_blocks(file, blocks), frames::with_blocks(other, others)});
    check_salvage(Source::memory(damaged), join({kContent, other_content}), {});
  }
}

TEST_CASE("salvage vouches only for the blocks that a footer stands for") {
  const Data file = frame_of(cut_up(kContent, 200));
  const Data version = join({slice(kContent, 0, 200), samples::uniform(1800, 2)});
  std::vector<Data> blocks = frames::blocks_of(file);
  blocks[5] = frames::blocks_of(frame_of(cut_up(version, 200)))[5];
  const Data mixed = frames::with_blocks(file, blocks);
  const Data mixed_content = join({slice(kContent, 0, 1000), slice(version, 1000, 1200), slice(kContent, 1200)});
  const size_t in_index = start_of(10) + 9;
  const size_t in_footer = file.size() - 9;

  SECTION("a block from another version is left out, or named if it has been written") {
    check_salvage(Source::memory(mixed), kContent, {{1000, 200}});
    check_salvage(stream_of(mixed), mixed_content, {}, {{1000, 200}});
  }
  SECTION("without the index, nothing tells which block it is") {
    check_salvage(zeroed(mixed, in_index, 20), mixed_content, {}, {{0, 2000}});
  }
  SECTION("the footer is enough for the right blocks") { check_salvage(zeroed(file, in_index, 20), kContent, {}); }
  SECTION("the index is not") { check_salvage(zeroed(file, in_footer, 9), kContent, {}, {{0, 2000}}); }
}

TEST_CASE("salvage claims no byte that is wrong, whatever is done to the records") {
  std::mt19937 random(2);
  const Data version = join({slice(kContent, 0, 200), samples::uniform(1800, 2)});
  const Data file = frame_of(cut_up(kContent, 200));
  const Data sibling = frame_of(cut_up(version, 200));
  for (int round = 0; round < 1000; ++round) {
    CAPTURE(round);
    Data damaged = file;
    for (int edits = 1 + round % 3; edits != 0; --edits) {
      // Half of the edits fall on the edges of blocks, where they leave every record intact.
      const bool on_edge = random() % 2 == 0;
      const size_t begin = on_edge ? start_of(random() % 10) : random() % file.size();
      const size_t end = std::min(begin + (on_edge ? 232 : random() % 300), start_of(10));
      const Data piece = std::array{Data{}, slice(sibling, begin, std::max(begin, end)), Data(40, 0xB7)}[random() % 3];
      damaged = join({slice(damaged, 0, begin), piece, slice(damaged, std::max(begin, end))});
    }
    for (const Source& source : sources_of(damaged)) {
      const Report report = report_on(source);
      REQUIRE(report.status == HUFBLOCK_OK);
      if (std::ranges::count(report.lost, kUnknown, &Ranges::value_type::second) != 0) continue;
      Data expected = kContent;
      Data claimed = report.output;
      REQUIRE((claimed.size() == expected.size() || !report.unconfirmed.empty()));
      expected.resize(claimed.size());
      for (const auto& [offset, length] : report.lost) expected = zeroed(expected, offset, length);
      for (const auto& [offset, length] : report.unconfirmed) {
        expected = zeroed(expected, offset, length);
        claimed = zeroed(claimed, offset, length);
      }
      REQUIRE(claimed == expected);
    }
  }
}

TEST_CASE("salvage calls an intact block of an unknown kind unsupported") {
  const std::vector<Data> blocks = {frames::block({1, 2}, 0, 7), frames::block({3}, 2, 7, 0x3F)};
  const Data whole = frames::frame(blocks);
  for (const Data& file : {whole, join(blocks)}) {
    for (const Source& source : sources_of(file)) {
      const Report report = report_on(source);
      CHECK(report.status == HUFBLOCK_ERROR_UNSUPPORTED);
      CHECK((report.output == Data{1, 2} && report.lost.empty()));
    }
  }
  // Inside a damaged block it is only data, and so is a frame of a later version.
  const Data inner = join({whole, frames::frame_header(2), samples::uniform(100, 1)});
  const Data outer = frames::frame({frames::block({9}, 0, 1), frames::block(inner, 1, 1)});
  check_salvage(zeroed(outer, 8 + 33, 4), join({{9}, inner}), {{1, inner.size()}});
}

TEST_CASE("salvage does not fill a gap that nothing supports") {
  const Data first = frames::block({1, 2}, 0, 7);
  const Data far = frames::block({3}, uint64_t{1} << 32, 7);
  const Data last = frames::block({4}, 3, 7);
  check_salvage(join({frames::frame_header(), first, far, last}), {1, 2, 0, 4, 3},
                {{2, 1}, {4, kUnknown}, {5, kUnknown}}, {{0, 2}, {3, 2}});

  const Data gap = join({frames::frame_header(), first, frames::block({3}, 1 << 20, 7)});
  const Salvaged capped = salvaged(Source::memory(gap), {.max_output = 1000});
  CHECK(capped.status == HUFBLOCK_ERROR_LIMIT);
  CHECK(capped.output == Data{1, 2});
}

TEST_CASE("salvage reads each byte only a few times, however often headers claim it") {
  // Each of these headers claims the 256 KiB after it, and fails its checksum.
  const uint8_t kind = GENERATE(0x00, 0x80);
  const size_t tags = GENERATE(1, 60000);
  Data header = slice(frames::block(Data(256 << 10), 0, 0, kind), 0, 32);
  Data file = frames::frame_header();
  for (size_t i = 0; i < 20000; ++i) {
    frames::put(header, 2, i % tags, 2);
    frames::seal_block(header, 0);
    frames::append(file, header);
  }
  file = join({file, Data(256 << 10, 1), frame_of({kContent})});

  // A block of a seekable source is read anew whenever it is tried, so this counts that work too.
  size_t read = 0;
  const Salvaged result = salvaged(random_of(file, [&](size_t size) { read += size; }));
  CHECK(read < 8 * file.size());
  REQUIRE(result.output.size() >= kContent.size());
  CHECK(slice(result.output, result.output.size() - kContent.size()) == kContent);
}

TEST_CASE("salvage keeps the blocks of very many broken frames") {
  Data file;
  constexpr size_t kCount = 20000;
  for (size_t i = 0; i < kCount; ++i) frames::append(file, join({frames::frame_header(), frames::block({1}, 0, i)}));
  for (const Salvaged& result : {salvaged(stream_of(file)), salvaged(Source::memory(file))}) {
    CHECK(result.gave(Data(kCount, 1)));
    CHECK(result.lost.size() == kCount);
  }
}

TEST_CASE("salvage of a stream waits for a missing block only so long") {
  constexpr size_t kBlock = 1 << 20;
  constexpr uint64_t kBlocks = 80;
  const Data payload(kBlock, 1);
  Data pending = frames::frame_header();
  size_t given = 0;
  uint64_t blocks_made = 1;  // block 0 never comes
  const Source source = Source::stream([&](MutableBytes buffer) {
    if (given == pending.size() && blocks_made < kBlocks) {
      pending = frames::block(payload, blocks_made++ * kBlock, 7);
      given = 0;
    }
    const size_t size = std::min(buffer.size(), pending.size() - given);
    std::copy_n(pending.data() + given, size, buffer.data());
    given += size;
    return size;
  });
  uint64_t written = 0;
  uint64_t most_held = 0;
  CHECK(salvage(source, Sink::stream([&](Bytes bytes) {
                  most_held = std::max(most_held, blocks_made * kBlock - written);
                  written += bytes.size();
                })));
  CHECK(written == kBlocks * kBlock);
  CHECK(most_held < 70 * kBlock);
}

TEST_CASE("a long run of intact frames keeps its place, and lends its blocks") {
  std::vector<Data> contents = cut_up(samples::skewed(8 * 300, 7), 300);
  Data run, expected;
  for (const Data& content : contents) {
    run = join({run, frame_of({content})});
    expected = join({expected, content});
  }
  // The header of its only block is gone, but the fourth frame of the run has the same block.
  const Data hurt = zeroed(frame_of({contents[3]}), 8, 8);
  const Data file = join({run, hurt, run});
  check_salvage(Source::memory(file), join({expected, contents[3], expected}), {});
  check_salvage(random_of(file), join({expected, contents[3], expected}), {});
  check_salvage(stream_of(file), join({expected, contents[3], expected}), {{expected.size(), 300}});
}
