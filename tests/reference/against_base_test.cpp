// The block that is coded against a base: its loops, its format, and the encoder's choices.
#include <catch2/catch.hpp>

#include "block/block.hpp"
#include "kernels/difference_loops.hpp"
#include "reference/base.hpp"
#include "reference/checkpoints.hpp"
#include "support/guarded.hpp"

namespace {

using checkpoints::nudged;
using checkpoints::weights;
using frames::join;
using frames::slice;
using harness::Data;

// The rule of docs/format.md, on one element.
uint64_t restored_element(uint64_t code, uint64_t base, size_t width, bool is_float) {
  const uint64_t top = uint64_t{1} << (8 * width - 1);
  const auto in_order = [&](uint64_t x) { return is_float && (x & top) != 0 ? x ^ (top - 1) : x; };
  const uint64_t difference = (code & 1) != 0 ? ~(code >> 1) : code >> 1;
  return in_order(in_order(base) + difference) & (2 * top - 1);
}

// The parts of the document's example.
struct Example {
  Data base = {0x80, 0x3F, 0x80, 0xBF, 0x00, 0x80, 0x00, 0x40};
  Data original = {'!', 0x81, 0x3F, 0x81, 0xBF, 0x00, 0x00, 0x00, 0x40};
  Data planes = {0, 7, 0, 0, 0, 3, 0, 0, 2, 1, 2, 0, 5, 0, 0, 0x20, 3, 0, 0, 0};
  Data inner = {'!'};
  Data names = {1, 0, 8, 0, 0, 0, 0, 0, 0, 0, 1, 0, 'b'};
  Data alone = {0x00, 1, 0, 0, 0};
  Data difference = {0x0D, 6, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0};
  Data same = {0x01, 2, 0, 0, 0, 0, 0, 6, 0, 0, 0, 0, 0, 0, 0};
  uint32_t alone_size = 1;
  uint8_t inner_kind = 0;

  [[nodiscard]] hufblock_status restore() const {
    const uint64_t checksum = XXH3_64bits(original.data(), original.size());
    const Data body = join({planes, inner});
    Data lists = join({names, alone, difference, same});
    for (const size_t field : {planes.size(), inner.size(), size_t{alone_size}}) frames::append(lists, field, 4);
    lists.push_back(inner_kind);
    frames::append(lists, XXH3_64bits_withSeed(body.data(), body.size(), checksum), 4);
    frames::append(lists, XXH3_64bits(lists.data(), lists.size()), 4);

    const samples::Guarded input(1000);
    const samples::Guarded output(1000);
    const auto opened = hfb::reference::open_base(hufblock_source_memory(base.data(), base.size()), "b");
    const hfb::MutableBytes result = output.room(original.size());
    try {
      hfb::block::Decoder().restore(hfb::kernels::kPortable, hfb::block::Kind::against_base,
                                    input.hold(join({body, lists})), 0, checksum, opened.get(), result);
    } catch (const hfb::Failure& failure) {
      return failure.status();
    }
    REQUIRE(std::ranges::equal(result, original));
    return HUFBLOCK_OK;
  }
};

// Checks the way back too.
size_t size_against(const Data& content, const Data& old, hufblock::Options options = {}) {
  const hufblock::Base base(hufblock::Source::memory(old), "old");
  options.base = &base;
  const Data packed = hufblock::compress(content, options);
  REQUIRE(hufblock::decompress(packed, {.base = &base}) == content);
  return packed.size();
}

}  // namespace

TEST_CASE("every kernel's differences follow the format, and stay inside their buffers") {
  const samples::Guarded rooms[] = {samples::Guarded(2000), samples::Guarded(2000), samples::Guarded(2000)};
  for (const hfb::kernels::Kernel* kernel : hfb::kernels::available()) {
    const auto& loops = kernel->loops<hfb::kernels::DifferenceLoops>();
    for (unsigned type = 0; type < 8; ++type) {
      const bool is_float = type >= 4;
      const size_t width = size_t{1} << type % 4;
      for (const size_t count : {1, 7, 16, 63, 64, 65, 200}) {
        CAPTURE(kernel->name, type, count);
        const Data codes = samples::uniform(count * width, count);
        const Data base = samples::uniform(count * width, type + 1000);
        Data elements;
        for (size_t at = 0; at < codes.size(); at += width) {
          const uint64_t code = frames::get(codes, at, width);
          frames::append(elements, restored_element(code, frames::get(base, at, width), width, is_float), width);
        }
        const auto out = rooms[0].room(codes.size());
        const uint8_t* guarded_base = rooms[1].hold(base).data();
        loops.add[is_float][type % 4](rooms[2].hold(codes).data(), guarded_base, out.size(), out.data());
        REQUIRE(std::ranges::equal(out, elements));
        loops.subtract[is_float][type % 4](rooms[2].hold(elements).data(), guarded_base, out.size(), out.data());
        REQUIRE(std::ranges::equal(out, codes));
      }
    }
  }
}

TEST_CASE("the format's example of a block against a base decodes, and each broken rule is corrupt") {
  CHECK(Example().restore() == HUFBLOCK_OK);
  const std::vector<std::function<void(Example&)>> breaks = {[](Example& e) { e.planes.push_back(0); },
                                                             [](Example& e) { e.planes.pop_back(); },
                                                             [](Example& e) { e.inner_kind = 2; },
                                                             [](Example& e) { e.inner_kind = 4; },
                                                             [](Example& e) {
                                                               e.inner = {'!', '!'};
                                                             },
                                                             [](Example& e) {
                                                               e.inner = {'!', '!'}, e.alone_size = 2;
                                                             },
                                                             [](Example& e) { e.inner = Data(10), e.alone_size = 10; },
                                                             [](Example& e) { e.inner = {}, e.alone_size = 0; },
                                                             [](Example& e) {
                                                               e.names = {0, 0};
                                                             },
                                                             [](Example& e) { e.names.back() = 0; },
                                                             [](Example& e) { e.names[11] = 0xFF; },
                                                             [](Example& e) { e.alone[0] = 0x02; },
                                                             [](Example& e) { e.difference[0] = 0x1D; },
                                                             [](Example& e) { e.difference[0] = 0x0E; },
                                                             [](Example& e) {
                                                               e.alone = join({{0, 0, 0, 0, 0}, e.alone});
                                                             },
                                                             [](Example& e) { e.same[1] = 1; },
                                                             [](Example& e) { e.same[1] = 3, e.same[7] = 0; },
                                                             [](Example& e) { e.same[5] = 1; },
                                                             [](Example& e) { e.same[7] = 7; },
                                                             [](Example& e) { frames::put(e.same, 7, UINT64_MAX, 8); },
                                                             [](Example& e) { e.same.push_back(0); }};
  for (size_t i = 0; i < breaks.size(); ++i) {
    CAPTURE(i);
    Example example;
    breaks[i](example);
    CHECK(example.restore() == HUFBLOCK_ERROR_CORRUPT);
  }
}

TEST_CASE("small changes cost little more than their entropy, whatever the elements and their phase") {
  for (const size_t width : {2, 4, 8}) {
    const Data old = weights(60000, width, 1);
    const Data changed = nudged(old, width, 8);  // 4 bits for each element
    for (const size_t phase : {0, 1, 3}) {
      CAPTURE(width, phase);
      const Data start(phase, 7);
      CHECK(size_against(join({start, changed}), join({start, old}), {.block_size = 100001}) < 60000 * 4.3 / 8);
    }
  }
  // Signed integers near zero would be far apart as floats.
  const Data signal = nudged(Data(200000), 2, 300);
  CHECK(size_against(nudged(signal, 2, 8), signal) < 100000 * 4.2 / 8);
}

TEST_CASE("a file costs next to nothing against itself, and little with a few weights moved") {
  const Data old = weights(1 << 20, 2, 1);
  CHECK(size_against(old, old) < old.size() / 2000);
  CHECK(size_against(nudged(old, 2, 2, 2), old) < old.size() / 50);
}

TEST_CASE("only the pages of an image that were replaced cost anything") {
  const Data old = samples::uniform(300 * 4096 + 5, 1);
  const Data text = samples::skewed(20 * 4096, 2);
  Data changed = old;
  for (size_t i = 0; i < 20; ++i) std::copy_n(&text[i * 4096], 4096, &changed[(i * 13 + i % 3) * 4096]);
  changed[290 * 4096 + 77] ^= 1;
  CHECK(size_against(changed, old) < hufblock::compress(text).size() + 1500);
  CHECK(size_against(join({old, text}), old) < hufblock::compress(text).size() + 500);
  CHECK(size_against(slice(old, 0, 500000), old) < 500);
}

TEST_CASE("a base that does not help leaves an ordinary archive") {
  // The ramps have smaller differences than values, but are smaller still when each is coded alone.
  const auto ramp = [](uint64_t seed) {
    samples::Random random(seed);
    Data data;
    for (uint64_t i = 0, value = 0; i < 50000; ++i) frames::append(data, value += 1000 + random.below(4), 4);
    return data;
  };
  const std::vector<std::pair<Data, Data>> pairs = {{weights(100000, 4, 1), weights(100000, 4, 2)},
                                                    {weights(100000, 2, 1), weights(100000, 2, 2)},
                                                    {weights(100000, 2, 1), Data(200000)},
                                                    {samples::skewed(200000, 1), samples::skewed(100000, 2)},
                                                    {samples::uniform(200000, 1), samples::uniform(200000, 2)},
                                                    {ramp(1), ramp(2)},
                                                    {samples::skewed(5000, 1), {}},
                                                    {{}, {1, 2, 3}}};
  for (const auto& [content, old] : pairs) {
    CAPTURE(&content - &pairs[0].first);
    const hufblock::Base base(hufblock::Source::memory(old), "old");
    CHECK((hufblock::compress(content, {.base = &base}) == hufblock::compress(content)));
  }
}

TEST_CASE("any mix of equal, near and new stretches comes back, within the bound") {
  samples::Random random(1);
  for (uint64_t round = 0; round < 150; ++round) {
    CAPTURE(round);
    Data old;
    Data content;
    for (uint64_t parts = 1 + random.below(8); parts != 0; --parts) {
      const size_t width = size_t{1} << random.below(4);
      const Data part = samples::uniform(random.below(uint64_t{2} << random.below(15)), random.next());
      frames::append(old, part);
      const uint64_t way = random.below(4);
      const uint64_t reach = uint64_t{1} << random.below(8 * width);
      frames::append(content, way == 0   ? part
                              : way == 1 ? samples::skewed(part.size(), round)
                                         : nudged(part, width, reach, way == 2 ? 100 : 1));
    }
    old.resize(old.size() - random.below(2) * random.below(old.size() + 1));
    const hufblock::Options options{.threads = 1,
                                    .block_size = static_cast<uint32_t>(4096 + random.below(2) * random.below(50000)),
                                    .level = static_cast<uint32_t>(1 + round % 9)};
    REQUIRE(size_against(content, old, options) <= hufblock::compress_bound(content.size()));
  }
}
