// The loops of the match stage on every kernel that the machine can run, against the format's rules done by hand.
#include <catch2/catch.hpp>

#include "codec/matches/segment.hpp"
#include "kernels/dispatch.hpp"
#include "search/matches/finder.hpp"
#include "support/guarded.hpp"
#include "support/text.hpp"

using namespace hfb;
using namespace hfb::kernels;
using samples::Data;
using samples::Guarded;

namespace {

// Tokens, runs, lengths, codes, overflow, bits and literals.
using Plain = std::array<Data, 7>;
enum { kTokens, kRuns, kLengths, kCodes, kOverflowBytes, kBits, kLiterals };
constexpr std::array kStreams{&Streams::tokens,   &Streams::runs, &Streams::lengths, &Streams::codes,
                              &Streams::overflow, &Streams::bits, &Streams::literals};

Plain by_the_format(const Data& block, size_t from, const std::vector<Match>& matches) {
  Plain out;
  std::vector<uint32_t> distances(16, 1);
  size_t bit = 0;
  const auto field = [&](size_t value, size_t escape, Data& stream) {
    if (value >= escape) stream.push_back(static_cast<uint8_t>(std::min<size_t>(value, 255)));
    for (size_t rest = value - 255, more = value >= 255; more != 0; rest /= 128) {
      more = rest >= 128 ? 128 : 0;
      out[kOverflowBytes].push_back(static_cast<uint8_t>(rest % 128 + more));
    }
    return std::min(value, escape);
  };
  for (const Match& match : matches) {
    out[kLiterals].insert(out[kLiterals].end(), &block[from], &block[match.start]);
    const size_t run = field(match.start - from, 3, out[kRuns]);
    const size_t length = field(match.length - 4, 31, out[kLengths]);
    const auto ago = std::find(distances.rbegin(), distances.rbegin() + 16, match.distance) - distances.rbegin() + 1;
    out[kTokens].push_back(static_cast<uint8_t>(run + 4 * length + (ago == 1 ? 128 : 0)));
    if (ago > 16) {
      const uint32_t biased = match.distance + 3;
      const int width = static_cast<int>(std::bit_width(biased)) - 3;
      out[kCodes].push_back(static_cast<uint8_t>(16 + 4 * width + (biased >> width) - 4));
      for (int i = 0; i < width; ++i, ++bit) {
        if (bit % 8 == 0) out[kBits].push_back(0);
        out[kBits].back() |= static_cast<uint8_t>((biased >> i & 1) << bit % 8);
      }
    } else if (ago > 1) {
      out[kCodes].push_back(static_cast<uint8_t>(16 - ago));
    }
    distances.push_back(match.distance);
    from = match.start + match.length;
  }
  out[kLiterals].insert(out[kLiterals].end(), block.begin() + static_cast<ptrdiff_t>(from), block.end());
  return out;
}

// Fills the block from `from` on with random sequences, and returns their matches.
std::vector<Match> random_matches(Data& block, size_t from, unsigned length_bits, uint64_t seed) {
  samples::Random random(seed);
  const auto scaled = [&](unsigned bits) { return random.below(uint64_t{1} << random.below(bits + 1)); };
  std::vector<Match> matches;
  for (size_t at = from;;) {
    at += std::max<size_t>(scaled(length_bits), at == 0 ? 1 : 0);
    if (at + 4 > block.size()) return matches;
    const size_t length = std::min(4 + scaled(length_bits), block.size() - at);
    size_t distance = 1 + scaled(26) % at;
    if (!matches.empty() && random.below(2) == 0) {
      distance = matches.rbegin()[static_cast<ptrdiff_t>(scaled(5) % matches.size())].distance;
    }
    matches.push_back({static_cast<uint32_t>(at), static_cast<uint32_t>(length), static_cast<uint32_t>(distance)});
    for (const size_t end = at + length; at < end; ++at) block[at] = block[at - distance];
  }
}

// `block` has the bytes before `from`.
Replay replay(const Kernel& kernel, const Plain& plain, MutableBytes block, size_t from, size_t to) {
  Buffer memory;
  Streams streams = match::place_streams(memory, std::max<size_t>(to - from, 1024), plain[kTokens].size());
  for (size_t i = 0; i < plain.size(); ++i) {
    std::copy(plain[i].begin(), plain[i].end(), (streams.*kStreams[i]).data);
    (streams.*kStreams[i]).size = plain[i].size();
  }
  kernel.loops<SequenceLoops>().size_streams(streams);
  for (size_t i = 0; i < plain.size(); ++i) REQUIRE((streams.*kStreams[i]).size == plain[i].size());
  return kernel.loops<SequenceLoops>().replay(streams, block.data(), block.size(), from, to);
}

void check_both_ways(size_t from, size_t size, unsigned length_bits, uint64_t seed, const Guarded& memory) {
  Data block = samples::uniform(from + size, seed);
  const std::vector<Match> matches = random_matches(block, from, length_bits, seed);
  if (matches.empty()) return;
  const Plain expected = by_the_format(block, from, matches);
  for (const Kernel* kernel : available()) {
    CAPTURE(kernel->name, from, size, length_bits, seed);
    const MutableBytes held = memory.hold(block, 0, seed % 2 == 0 ? Guarded::Side::end : Guarded::Side::start);
    Buffer room;
    Streams streams = match::place_streams(room, size, matches.size());
    kernel->loops<SequenceLoops>().make_streams(held.data(), held.size(), from, block.size(), matches.data(),
                                                matches.size(), streams);
    for (size_t i = 0; i < expected.size(); ++i) {
      const Stream stream = streams.*kStreams[i];
      REQUIRE((Data(stream.data, stream.data + stream.size) == expected[i]));
    }
    std::fill(held.begin() + static_cast<ptrdiff_t>(from), held.end(), 0xEE);
    REQUIRE(replay(*kernel, expected, held, from, block.size()) == Replay::done);
    REQUIRE(std::equal(block.begin(), block.end(), held.begin()));
  }
}

bool are_real(std::span<const Match> matches, const Data& block, size_t from, size_t to) {
  for (const Match& match : matches) {
    if (match.start < from || match.length < 4 || match.distance == 0 || match.distance > match.start) return false;
    from = match.start + match.length;
    if (from > to || std::memcmp(&block[match.start], &block[match.start - match.distance], match.length) != 0)
      return false;
  }
  return true;
}

}  // namespace

TEST_CASE("streams are those of the format, and give the block back") {
  const Guarded memory(40000);
  for (uint64_t seed = 0; seed < 60; ++seed) {
    check_both_ways(seed % 3 * 777, 5 + seed * seed * 3, 2 + seed % 9, seed, memory);
  }
}

TEST_CASE("the longest runs, matches and distances come back", "[heavy]") {
  const Guarded memory(64 << 20);
  for (uint64_t seed = 0; seed < 12; ++seed) check_both_ways(100000, match::kMaxSegment, 7 + seed, seed, memory);
  check_both_ways((64 << 20) - 30000, 30000, 3, 1, memory);
}

TEST_CASE("a match of every short period and length comes back, also at the very end of the block", "[heavy]") {
  const Guarded memory(1000);
  for (uint32_t distance = 1; distance <= 70; ++distance) {
    for (uint32_t length = 4; length <= 270; length += length < 70 ? 1 : 5) {
      Data block = samples::uniform(distance + length + length % 2 * 300, distance);
      for (size_t i = 0; i < length; ++i) block[distance + i] = block[i];
      const Plain plain = by_the_format(block, 0, {{distance, length, distance}});
      for (const Kernel* kernel : available()) {
        const MutableBytes out = memory.hold(Data(block.size(), 0xEE));
        const bool right = replay(*kernel, plain, out, 0, out.size()) == Replay::done &&
                           std::equal(out.begin(), out.end(), block.begin());
        if (!right) FAIL(kernel->name << ", distance " << distance << ", length " << length);
      }
    }
  }
}

TEST_CASE("each way in which sequences can be wrong is told apart, early in a block and at its end") {
  const Guarded memory(1000);
  for (const Kernel* kernel : available()) {
    for (const size_t block_size : {12, 1000}) {
      CAPTURE(kernel->name, block_size);
      const auto outcome = [&](const Plain& plain) {
        const MutableBytes block =
            memory.room(block_size, block_size == 12 ? Guarded::Side::end : Guarded::Side::start);
        return replay(*kernel, plain, block, 0, 12);
      };
      // Two literals, then 10 bytes from 2 back.
      CHECK(outcome({{{2 + 4 * 6}, {}, {}, {17}, {}, {}, {'a', 'b'}}}) == Replay::done);
      CHECK(outcome({{{2 + 4 * 6}, {}, {}, {18}, {}, {}, {'a', 'b'}}}) == Replay::before_block);
      CHECK(outcome({{{2 + 4 * 6}, {}, {}, {111}, {}, {255, 255, 127}, {'a', 'b'}}}) == Replay::before_block);
      CHECK(outcome({{{2 + 4 * 7}, {}, {}, {17}, {}, {}, {'a', 'b'}}}) == Replay::past_segment);
      CHECK(outcome({{{2 + 4 * 31}, {}, {255}, {17}, {255, 255, 127}, {}, {'a', 'b'}}}) == Replay::past_segment);
      CHECK(outcome({{{3 + 4 * 6}, {254}, {}, {17}, {}, {}, {'a', 'b'}}}) == Replay::past_segment);
      CHECK(outcome({{{2 + 4 * 6}, {}, {}, {17}, {}, {}, {'a'}}}) == Replay::streams_disagree);
      CHECK(outcome({{{2 + 4 * 6}, {}, {}, {17}, {}, {}, {'a', 'b', 'c'}}}) == Replay::streams_disagree);
      CHECK(outcome({{{2 + 4 * 6}, {}, {}, {17}, {0}, {}, {'a', 'b'}}}) == Replay::streams_disagree);
      CHECK(outcome({{{2 + 4 * 6}, {}, {}, {17}, {}, {0}, {'a', 'b'}}}) == Replay::streams_disagree);
      CHECK(outcome({{{2 + 4 * 6}, {}, {}, {20}, {}, {}, {'a', 'b'}}}) == Replay::streams_disagree);
      CHECK(outcome({{{2 + 4 * 6}, {}, {}, {112}, {}, {0, 0, 0}, {'a', 'b'}}}) == Replay::streams_disagree);
      CHECK(outcome({{{2 + 4 * 31}, {}, {255}, {17}, {128}, {}, {'a', 'b'}}}) == Replay::streams_disagree);
      CHECK(outcome({{{2 + 4 * 31}, {}, {255}, {17}, {128, 128, 128, 0}, {}, {'a', 'b'}}}) == Replay::streams_disagree);
    }
  }
}

TEST_CASE("every search finds real matches, the same on every kernel, and reads only the block") {
  constexpr size_t kSize = 12000;
  const Guarded memory(kSize);
  const match::Tuning tunings[] = {{&SearchLoops::greedy, 12, 8},
                                   {&SearchLoops::staged, 12, 8, 6},
                                   {&SearchLoops::paired, 12, 6},
                                   {&SearchLoops::rows, 12, 6, 8, 2},
                                   {}};
  for (const Data& data : {samples::log_lines(kSize, 1), samples::copies(kSize, 2, 9, 13), Data(kSize, 7)}) {
    for (const match::Tuning& tuning : tunings) {
      std::vector<size_t> sums;
      for (const Kernel* kernel : available()) {
        for (const auto side : {Guarded::Side::start, Guarded::Side::end}) {
          match::Finder finder;
          finder.start_block(*kernel, memory.hold(data, 0, side));
          size_t sum = 0;
          size_t covered = 0;
          for (const auto& [from, to] : {std::pair<size_t, size_t>{0, 30}, {30, 5001}, {5001, kSize}}) {
            const auto matches =
                tuning.search != nullptr ? finder.find_all(tuning, from, to, {}) : finder.find_long(from, to, 1);
            REQUIRE(are_real(matches, data, from, to));
            for (const Match& match : matches) sum = sum * 31 + match.start * match.distance, covered += match.length;
          }
          CHECK(covered > kSize / 5);
          sums.push_back(sum + covered);
        }
      }
      CHECK(std::count(sums.begin(), sums.end(), sums[0]) == std::ssize(sums));
    }
  }
}

TEST_CASE("the staged search keeps inside any range of text of any period") {
  constexpr size_t kSize = 5000;
  const Guarded memory(kSize);
  samples::Random random(1);
  for (size_t period = 1; period <= 40; ++period) {
    Data data = samples::uniform(kSize, period);
    for (size_t i = period; i < kSize; ++i) data[i] = random.below(60) != 0 ? data[i - period] : data[i];
    const size_t from = random.below(100);
    const size_t middle = from + random.below(kSize - from);
    for (const Kernel* kernel : available()) {
      CAPTURE(kernel->name, period);
      match::Finder finder;
      finder.start_block(*kernel, memory.hold(data, 0, period % 2 == 0 ? Guarded::Side::start : Guarded::Side::end));
      size_t covered = 0;
      for (const auto& [start, end] : {std::pair{from, middle}, {middle, kSize}}) {
        const auto matches = finder.find_all({&SearchLoops::staged, 12, 8, period % 3 == 0 ? 10U : 6U}, start, end, {});
        REQUIRE(are_real(matches, data, start, end));
        for (const Match& match : matches) covered += match.length;
      }
      CHECK(covered > kSize / 2);
    }
  }
}

TEST_CASE("the paired search takes 4 bytes over a nearer 3, and goes on finding matches") {
  Data data = samples::uniform(1000, 1);
  std::copy_n(&data[32], 4, &data[8]);
  std::copy_n(&data[32], 3, &data[16]);
  std::copy_n(&data[40], 50, &data[100]);
  for (const Kernel* kernel : available()) {
    std::vector<uint32_t> long_table(1 << 14, 8);
    std::vector<uint32_t> short_table(1 << 13, 16);
    SearchState state{};
    state.block = data.data();
    state.positions = long_table.data();
    state.second = short_table.data();
    state.bits = 14;
    state.hashed = 7;
    std::vector<Match> matches(250, Match{0, 0, 1});
    const Match* end = kernel->loops<SearchLoops>().paired(state, 32, 1000, &matches[1]);
    REQUIRE(end - &matches[1] == 2);
    CHECK((matches[1].distance == 24 && matches[1].length == 4));
    CHECK((matches[2].distance == 60 && matches[2].length == 50));
  }
}

TEST_CASE("an anchor is the pair with the largest hash, and the earliest row wins a tie") {
  const Guarded memory(4 * kAnchorSpacing + 1);
  for (const unsigned alphabet : {1U, 3U, 256U}) {
    const Data data = samples::uniform(4 * kAnchorSpacing + 1, alphabet, alphabet);
    for (const size_t shifts : {1, 2}) {
      std::array<uint32_t, 4> expected{};
      for (size_t i = 0; i < expected.size(); ++i) {
        const auto rank = [&](size_t at) {
          const auto hash =
              static_cast<uint16_t>(load_le<uint16_t>(&data[i * kAnchorSpacing + at]) * 0x59D * 16 * shifts);
          return std::tuple(-hash, at / 64, at % 2, at);
        };
        for (uint16_t at = 0; at < kAnchorSpacing; at += 2 / shifts) {
          if (rank(at) < rank(expected[i])) expected[i] = at;
        }
      }
      for (const Kernel* kernel : available()) {
        std::array<uint32_t, 4> anchors{0, kAnchorSpacing, 2 * kAnchorSpacing, 3 * kAnchorSpacing};
        kernel->loops<SearchLoops>().find_anchors(memory.hold(data).data(), 4, shifts == 2, anchors.data());
        for (size_t i = 0; i < anchors.size(); ++i) anchors[i] -= i * kAnchorSpacing;
        CHECK(anchors == expected);
      }
    }
  }
}
