#include <catch2/catch.hpp>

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

void check_salvage(const Source& source, Data expected, const Ranges& lost) {
  const Salvaged result = salvaged(source);
  for (const auto& [offset, length] : lost) {
    if (length != kUnknown) expected = zeroed(expected, offset, length);
  }
  CHECK(result.lost == lost);
  CHECK(result.damaged);
  CHECK(result.gave(expected));
}

void check_salvage(const Data& file, const Data& expected, const Ranges& lost) {
  check_salvage(Source::memory(file), expected, lost);
  check_salvage(stream_of(file, 77), expected, lost);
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
  const Data file = join({frame_of(cut_up(kContent, 200)), frame_of({}), frame_of({kContent})});
  for (const Salvaged& result : {salvaged(Source::memory(file)), salvaged(stream_of(file, 1))}) {
    CHECK(result.gave(join({kContent, kContent})));
    CHECK((!result.damaged && result.lost.empty()));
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
    check_salvage(slice(file, 20, start_of(10) + 9), kContent, {{0, 200}});
  }
  SECTION("a run is zeroed") { check_salvage(zeroed(file, start_of(3) + 50, 500), kContent, {{600, 600}}); }
  SECTION("two runs are zeroed") {
    check_salvage(zeroed(zeroed(file, start_of(1), 40), start_of(8), 470), kContent, {{200, 200}, {1600, 400}});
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
  SECTION("a frame was appended after an interrupted one") {
    check_salvage(join({slice(file, 0, start_of(2) + 40), frame_of({slice(other, 0, 50)})}),
                  join({slice(kContent, 0, 600), slice(other, 0, 50)}), {{400, 200}, {600, kUnknown}});
  }
  SECTION("the same frame was appended after an interrupted one") {
    check_salvage(join({slice(file, 0, start_of(2)), file}), join({slice(kContent, 0, 400), kContent}),
                  {{400, kUnknown}});
  }
  SECTION("the joint of two frames with the same first block is gone") {
    const Data sibling = join({slice(kContent, 0, 200), other});
    check_salvage(join({slice(file, 0, start_of(10)), slice(frame_of(cut_up(sibling, 200)), 20)}),
                  join({kContent, sibling}), {{2000, kUnknown}, {2000, 200}});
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
  SECTION("swapped: the index finds both, and a stream loses only those two") {
    std::swap(blocks[1], blocks[7]);
    const Data swapped = frames::with_blocks(file, blocks);
    check_salvage(Source::memory(swapped), kContent, {});
    check_salvage(stream_of(swapped), kContent, {{200, 200}, {1400, 200}});
  }
  SECTION("from another file") {
    blocks[3] = frames::blocks_of(frame_of(cut_up(samples::uniform(2000, 2), 200)))[3];
    check_salvage(frames::with_blocks(file, blocks), kContent, {{600, 200}});
  }
}

TEST_CASE("salvage does not fill a gap that nothing supports") {
  const Data first = frames::block({1, 2}, 0, 7);
  const Data far = frames::block({3}, uint64_t{1} << 32, 7);
  check_salvage(frames::with_blocks(frames::frame({}), {first, far}), {1, 2, 3}, {{2, kUnknown}});
  const Data last = frames::block({4}, 3, 7);
  check_salvage(join({frames::frame_header(), first, far, last}), {1, 2, 0, 4}, {{2, 1}, {4, kUnknown}});

  const Data gap = join({frames::frame_header(), first, frames::block({3}, 1 << 20, 7)});
  const Salvaged capped = salvaged(Source::memory(gap), {.max_output = 1000});
  CHECK(capped.status == HUFBLOCK_ERROR_LIMIT);
  CHECK(capped.output == Data{1, 2});
}

TEST_CASE("salvage gets through very many broken frames") {
  // Each frame's start makes it search the rest for the frame before, which would take minutes without a budget.
  Data file;
  constexpr size_t kCount = 60000;
  for (size_t i = 0; i < kCount; ++i) frames::append(file, join({frames::frame_header(), frames::block({1}, 0, i)}));
  const Salvaged result = salvaged(stream_of(file));
  CHECK(result.gave(Data(kCount, 1)));
  CHECK(result.lost.size() == kCount);
}
