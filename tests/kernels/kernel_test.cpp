// Every kernel that the machine can run, against the reference. Each buffer ends at a guard page, right after the
// slack that kernel.hpp allows.
#define XXH_INLINE_ALL
#include <xxhash.h>

#include <catch2/catch.hpp>

#include "base/failure.hpp"
#include "codec/planes/table.hpp"
#include "kernels/checksum_loops.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/histogram.hpp"
#include "reference.hpp"
#include "support/arrays.hpp"
#include "support/guarded.hpp"

using namespace hfb;
using namespace hfb::kernels;
using reference::kSizes;
using reference::same;
using samples::Data;
using samples::Guarded;

namespace {

struct Code {
  huffman::Tree tree{};
  huffman::Ranks ranks{};

  // `codes` has the number of codes of each length, from 1 up. They go to scattered symbols.
  explicit Code(const std::vector<unsigned>& codes) {
    huffman::Lengths lengths{};
    uint8_t symbol = 5;
    for (size_t i = 0; i < codes.size(); ++i) {
      for (unsigned k = 0; k < codes[i]; ++k) lengths[symbol += 37] = static_cast<uint8_t>(i + 1);
    }
    huffman::invert(tree, huffman::build_tree(kernels::kPortable.loops<kernels::HuffmanLoops>(), lengths, tree), ranks);
  }
};

std::vector<Code> awkward_codes() {
  std::vector<Code> codes;
  for (unsigned width = 1; width <= 7; ++width) {  // the root is a leaf
    std::vector<unsigned> flat(width);
    flat.back() = 1U << width;
    codes.emplace_back(flat);
  }
  std::vector<unsigned> chain(huffman::kMaxLength, 1);
  chain.back() = 2;
  codes.emplace_back(chain);
  codes.emplace_back(std::vector<unsigned>{0, 0, 0, 0, 0, 0, 1, 253, 2});  // all symbols, and leaves of every width
  codes.emplace_back(std::vector<unsigned>{0, 1, 1, 3, 5, 7, 7, 7, 15, 31, 62});
  return codes;
}

class Rig {
 public:
  explicit Rig(size_t most) : in_(4 * most + 1024), out_(4 * most + 1024), scratch_(kLiveLists * most + kLiveSlack) {}

  // The body lasts until the next call. It is empty if the kernel found no room or no code.
  Bytes encode(const Kernel& kernel, const Code& code, const Data& symbols, size_t room, bool& has_codes) {
    uint8_t* out = out_.room(room + kSlack).data();
    const Encoding result =
        kernel.loops<HuffmanLoops>().encode(code.tree, code.ranks, in_.hold(symbols).data(), symbols.size(), out,
                                            out + room, scratch(symbols.size()), upcoming_);
    has_codes = result.has_codes;
    return result.has_codes && result.end != nullptr ? Bytes(out, result.end) : Bytes();
  }

  // Empty unless the kernel used just the whole body.
  Bytes decode(const Kernel& kernel, const Code& code, Bytes body, size_t n) {
    const uint8_t* in = in_.hold(body, kSlack).data();
    uint8_t* out = out_.room(n + kSlack).data();
    const uint8_t* end =
        kernel.loops<HuffmanLoops>().decode(code.tree, in, in + body.size(), n, out, scratch(n), upcoming_);
    return end == in + body.size() ? Bytes(out, n) : Bytes();
  }

  void check(const Code& code, const Data& ranks) {
    Data symbols;
    for (const uint8_t rank : ranks) symbols.push_back(code.tree.symbol_of_rank[rank]);
    const Data body = reference::body(code.tree, ranks);
    for (const Kernel* kernel : available()) {
      CAPTURE(kernel->name, code.ranks.count, ranks.size());
      bool has_codes = false;
      REQUIRE(same(encode(*kernel, code, symbols, body.size(), has_codes), body));
      REQUIRE(same(decode(*kernel, code, body, symbols.size()), symbols));
      REQUIRE(encode(*kernel, code, symbols, body.size() - 1, has_codes).empty());
      REQUIRE(decode(*kernel, code, Bytes(body).first(body.size() - 1), symbols.size()).empty());
    }
  }

 private:
  uint8_t* scratch(size_t n) { return scratch_.room(kLiveLists * n + kLiveSlack).data(); }

  Guarded in_;
  Guarded out_;
  Guarded scratch_;
  Upcoming upcoming_;
};

}  // namespace

TEST_CASE("a kernel is found by its name, and one that cannot run here is a clear error") {
  for (const char* name : {"avx512", "avx512bw", "avx2", "neon", "portable"}) {
    const std::vector<const Kernel*> kernels = available();
    if (std::any_of(kernels.begin(), kernels.end(), [&](const Kernel* k) { return k->name == std::string(name); })) {
      CHECK(select(name).name == std::string(name));
    } else {
      WARN("skipped, since this CPU cannot run it: " << name);
      CHECK_THROWS_WITH(select(name), Catch::Contains(name) && Catch::Contains("does not support"));
    }
  }
  CHECK_THROWS_WITH(select("mmx"), Catch::Contains("mmx") && Catch::Contains("unknown"));
}

TEST_CASE("the body of the format's example") {
  Code code({1, 0, 4});
  const Data ranks{0, 1, 4, 0, 2, 0, 3, 0, 1, 4, 0};
  CHECK(reference::body(code.tree, ranks) == Data{0x56, 0x03, 0x9C, 0x0C});
  Rig(ranks.size()).check(code, ranks);
}

TEST_CASE("bodies match the reference, and one byte too few is noticed") {
  Rig rig(5000);
  for (const Code& code : awkward_codes()) {
    for (const size_t n : kSizes) rig.check(code, samples::uniform(n, n, code.ranks.count));
    rig.check(code, samples::uniform(5000, 1, code.ranks.count));
    rig.check(code, Data(200, 0));
    rig.check(code, Data(200, static_cast<uint8_t>(code.ranks.count - 1)));
  }
}

TEST_CASE("the longest piece stays inside its scratch memory on any path", "[heavy]") {
  Rig rig(kMaxPiece);
  for (const Code& code : awkward_codes()) {
    rig.check(code, samples::uniform(kMaxPiece, 2, code.ranks.count));
    for (const huffman::Node node : code.tree.nodes) {
      if (node.zero == 0 && node.width != 0) rig.check(code, Data(kMaxPiece, node.first_rank));
    }
  }
}

TEST_CASE("a symbol without a code is noticed wherever it is") {
  Rig rig(400);
  for (const Code& code : {Code({0, 4}), Code({1, 1, 2}), Code({0, 0, 0, 0, 0, 0, 1, 254})}) {
    const auto absent =
        static_cast<uint8_t>(std::find(code.ranks.of_symbol, code.ranks.of_symbol + 256, 255) - code.ranks.of_symbol);
    for (const Kernel* kernel : available()) {
      for (size_t at = 0; at < 400; at += 3) {
        Data symbols(400, code.tree.symbol_of_rank[1]);
        symbols[at] = absent;
        bool has_codes = true;
        rig.encode(*kernel, code, symbols, 1000, has_codes);
        REQUIRE_FALSE(has_codes);
      }
    }
  }
}

TEST_CASE("a narrow alphabet gives the same body, and a symbol outside it is noticed") {
  Rig rig(700);
  for (const unsigned start : {0U, 100U, 224U}) {
    Code code({0, 0, 0, 0, 0, 0, 1, 253, 2});
    Data symbols = samples::uniform(700, start, kNarrowSymbols);
    Data ranks;
    for (uint8_t& symbol : symbols) ranks.push_back(code.ranks.of_symbol[symbol += start]);
    code.ranks.narrow = true;
    code.ranks.narrow_start = static_cast<uint8_t>(start);
    rig.check(code, ranks);
    for (const Kernel* kernel : available()) {
      for (const auto& [at, outside] : {std::pair{0, start - 1}, {333, start + kNarrowSymbols}, {699, start + 128}}) {
        Data changed = symbols;
        changed[at] = static_cast<uint8_t>(outside);
        bool has_codes = true;
        rig.encode(*kernel, code, changed, 1000, has_codes);
        REQUIRE_FALSE(has_codes);
      }
    }
  }
}

TEST_CASE("symbols are sorted by length, and then by value") {
  for (const unsigned lengths_in_use : {1U, 2U, 9U, kMaxLength + 1}) {
    const Data lengths = samples::uniform(kSymbols, lengths_in_use, lengths_in_use);
    Data expected;
    std::array<uint16_t, kMaxLength + 1> expected_ends{};
    for (unsigned length = 1; length <= kMaxLength; ++length) {
      for (unsigned symbol = 0; symbol < kSymbols; ++symbol) {
        if (lengths[symbol] == length) expected.push_back(static_cast<uint8_t>(symbol));
      }
      expected_ends[length] = static_cast<uint16_t>(expected.size());
    }
    for (const Kernel* kernel : available()) {
      Data sorted(kSymbols + kSlack);
      std::array<uint16_t, kMaxLength + 1> ends{};
      kernel->loops<HuffmanLoops>().sort_by_length(lengths.data(), sorted.data(), ends.data());
      CHECK((ends == expected_ends && same({sorted.data(), expected.size()}, expected)));
    }
  }
}

TEST_CASE("sparse lists split and merge") {
  const Guarded in(2048);
  const Guarded bitmaps(2048);
  const Guarded lists(2048);
  for (const size_t n : kSizes) {
    for (const unsigned alphabet : {1U, 2U, 256U}) {
      const Data symbols = samples::uniform(n, n, alphabet);
      const uint8_t common = symbols[0];
      Data bitmap((n + 7) / 8);
      Data others;
      for (size_t i = 0; i < n; ++i) {
        reference::set_bit(bitmap, i / 8, i % 8, symbols[i] != common);
        if (symbols[i] != common) others.push_back(symbols[i]);
      }
      for (const Kernel* kernel : available()) {
        CAPTURE(kernel->name, n, alphabet);
        uint8_t* bits = bitmaps.room(bitmap.size() + kSlack).data();
        uint8_t* list = lists.room(others.size() + kSlack).data();
        REQUIRE(kernel->loops<HuffmanLoops>().split_sparse(in.hold(symbols).data(), n, common, bits, list) ==
                others.size());
        REQUIRE((same({bits, bitmap.size()}, bitmap) && same({list, others.size()}, others)));
        std::fill_n(bits + bitmap.size(), kSlack, 0xFF);
        REQUIRE(kernel->loops<HuffmanLoops>().count_ones(bits, n) == others.size());
        uint8_t* out = in.hold(Data(n, ~common), kSlack).data();
        Upcoming nothing;
        kernel->loops<HuffmanLoops>().merge_sparse(bits, n, common, list, out, nothing);
        REQUIRE(same({out, n}, symbols));
      }
    }
  }
}

TEST_CASE("checksums are XXH3, whole or in parts") {
  const Guarded in(5000);
  for (const Kernel* kernel : available()) {
    CHECK(checksum(*kernel, {}, 0) == 0x2D06800538D394C2);  // the published hash of no bytes
    for (const size_t n : {1, 4, 9, 17, 129, 240, 241, 256, 1024, 1025, 4999}) {
      const Bytes data = in.hold(samples::uniform(n, n));
      const uint64_t seed = n % 2 << 20;
      const uint64_t expected = XXH3_64bits_withSeed(data.data(), n, seed);
      CHECK(checksum(*kernel, data, seed) == expected);
      HashState state;
      kernel->loops<ChecksumLoops>().hash_start(state, seed);
      kernel->loops<ChecksumLoops>().hash_add(state, data.data(), n / 3);
      kernel->loops<ChecksumLoops>().hash_add(state, data.data() + n / 3, n - n / 3);
      CHECK(kernel->loops<ChecksumLoops>().hash_finish(state) == expected);
    }
  }
}

TEST_CASE("bytes are counted exactly, and a sample does not resonate with rows") {
  const Guarded in(2048);
  for (const size_t n : kSizes) {
    const Data data = samples::skewed(n, n);
    huffman::Counts expected{};
    for (const uint8_t byte : data) ++expected[byte];
    REQUIRE(count_all(in.hold(data)) == expected);
  }
  // Each row of 128 bytes is dark in its first half.
  size_t position = 0;
  const huffman::Counts sample =
      count_sample(samples::elements(1 << 17, 1, [&] { return position++ / 64 % 2; }), 16, 0);
  CHECK(sample[0] + sample[1] == 1 << 13);
  CHECK(sample[0] == Approx(1 << 12).epsilon(0.1));
}

TEST_CASE("only bytes that are even in every part look like noise") {
  constexpr size_t kSize = 64 << 10;
  const Guarded in(kSize);
  size_t recognised = 0;
  for (uint64_t seed = 0; seed < 20; ++seed) {
    Data data = samples::uniform(kSize, seed);
    recognised += looks_like_noise(in.hold(data)) ? 1 : 0;
    CHECK_FALSE(looks_like_noise(Bytes(data).first(kShortestNoise - 1)));
    // 7.6 bits a byte, or one quarter with 7.
    CHECK_FALSE(looks_like_noise(in.hold(samples::uniform(kShortestNoise, seed, 196))));
    for (size_t i = 0; i < kSize / 4; ++i) data[seed % 4 * kSize / 4 + i] &= 0x7F;
    CHECK_FALSE(looks_like_noise(data));
  }
  CHECK(recognised >= 19);
}
