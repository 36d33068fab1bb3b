// The loops and the index behind the search in a base.
#include <catch2/catch.hpp>

#include "kernels/dispatch.hpp"
#include "reference/checkpoints.hpp"
#include "search/base/indexer.hpp"
#include "support/guarded.hpp"

namespace search_loops_test {
namespace {

using namespace hfb::block;
using harness::Data;
using hfb::kernels::BaseLoops;

bool bit_of(const std::vector<uint64_t>& words, size_t i) { return (words[i / 64] >> i % 64 & 1) != 0; }

// A file of any size that is never read.
struct Unread final : BaseFile {
  explicit Unread(uint64_t size) : label{"", size} {}
  [[nodiscard]] const BaseName& name() const override { return label; }
  hfb::Bytes read(const hfb::kernels::Kernel& /*kernel*/, uint64_t /*offset*/, size_t /*size*/,
                  hfb::Buffer& /*scratch*/) const override {
    throw std::logic_error("read");
  }
  BaseName label;
};

}  // namespace

TEST_CASE("every kernel's order bits compare as floats do") {
  const samples::Guarded room(4000);
  const Data data = checkpoints::weights(3 * 64 + 1, 8, 1);
  const auto number = [&](size_t i) { return std::bit_cast<double>(frames::get(data, 8 * i, 8)); };
  for (const hfb::kernels::Kernel* kernel : hfb::kernels::available()) {
    std::vector<uint64_t> bits(3);
    kernel->loops<BaseLoops>().order_bits(room.hold(data).data(), 3, bits.data());
    for (size_t i = 0; i < size_t{3} * 64; ++i) REQUIRE(bit_of(bits, i) == (number(i) > number(i + 1)));
  }
}

TEST_CASE("every kernel finds the two nearest places of a pattern") {
  samples::Random random(1);
  std::vector<uint64_t> bits(40);
  for (uint64_t& word : bits) word = random.next();
  std::vector<uint64_t> pattern(4);
  for (size_t i = 0; i < 256; ++i) pattern[i / 64] |= uint64_t{bit_of(bits, 1001 + i)} << i % 64;
  std::ranges::copy(pattern, &bits[30]);
  bits[31] ^= 0xFF;
  pattern[3] ^= 7;
  for (const hfb::kernels::Kernel* kernel : hfb::kernels::available()) {
    hfb::kernels::Nearest nearest{0, 96, 96};
    kernel->loops<BaseLoops>().find_nearest(pattern.data(), bits.data(), bits.size(), 5000, nearest);
    CHECK((nearest.place == 6001 && nearest.distance == 3 && nearest.next_distance == 11));
  }
}

TEST_CASE("every kernel picks the same anchors wherever the bytes lie, about as many as asked, and none in zeros") {
  const samples::Guarded room(70000);
  const Data data = frames::join({samples::uniform(1000 * 64, 1), Data(2 * 64 + 7)});
  std::vector<uint64_t> expected(1002);
  hfb::kernels::kPortable.loops<BaseLoops>().mark_anchors(data.data(), 1002, 1024, expected.data());
  int count = 0;
  for (const uint64_t word : expected) count += std::popcount(word);
  CHECK((count > 900 && count < 1100 && expected[1000] == 0 && expected[1001] == 0));
  for (const hfb::kernels::Kernel* kernel : hfb::kernels::available()) {
    std::vector<uint64_t> marks(1001);
    kernel->loops<BaseLoops>().mark_anchors(room.hold(frames::slice(data, 37, 37 + 1001 * 64 + 7)).data(), 1001, 1024,
                                            marks.data());
    size_t wrong = 0;
    for (size_t i = 0; i < size_t{1001} * 64; ++i) wrong += bit_of(marks, i) != bit_of(expected, i + 37) ? 1 : 0;
    CHECK(wrong == 0);
  }
}

TEST_CASE("an index keeps the first place of a key, in whichever file") {
  const Unread files[] = {Unread(1000), Unread(0), Unread(uint64_t{1} << 40)};
  const JoinedFiles joined({&files[0], &files[1], &files[2]});
  BaseIndex index(joined, 64, 100);
  const Key keys[] = {{0x1111'0000'0000'0001, 0},
                      {0x9999'0000'0000'0002, 1000},
                      {0x1111'0000'0000'0001, 7},
                      {0x5555'0000'0000'0003, joined.size() - 1}};
  index.add(keys);
  const auto is_at = [&](uint64_t hash, const BaseFile& file, uint64_t offset) {
    const std::optional<BasePlace> place = index.find(hash);
    return place && place->file == &file && place->offset == offset;
  };
  CHECK(is_at(keys[0].hash, files[0], 0));
  CHECK(is_at(keys[1].hash, files[2], 0));
  CHECK(is_at(keys[3].hash, files[2], (uint64_t{1} << 40) - 1));
  CHECK(!index.find(0x1111'0000'0000'0002));
}

TEST_CASE("the indexes grow sparser to keep their budgets") {
  for (const uint64_t size : {500'000'000ULL, 20'000'000'000ULL, 5'000'000'000'000ULL}) {
    const Unread file(size);
    const JoinedFiles joined({&file});
    Indexer sampler(hfb::kernels::kPortable, joined, IndexKind::order, nullptr);
    for (size_t number = 0; number < sampler.parts(); ++number) sampler.add({});
    const BuiltIndex order = sampler.finish();
    const BuiltIndex anchors = Indexer(hfb::kernels::kPortable, joined, IndexKind::anchors_of_bytes, &order).finish();
    CHECK(order.table.memory() <= (size < 1'000'000'000 ? 8U : 32U) << 20);
    CHECK(anchors.table.memory() <= (size < 1'000'000'000 ? 32U : 64U) << 20);
  }
}

}  // namespace search_loops_test
