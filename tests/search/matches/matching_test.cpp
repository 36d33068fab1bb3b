// Where the block encoder uses matches, and what they come to.
#include "block/rig.hpp"
#include "choose/chooser.hpp"
#include "support/text.hpp"

using namespace hfb;
using namespace hfb::block;
using namespace hfb::block::testing;
using samples::operator+;  // NOLINT(misc-unused-using-decls): the check misses operators

namespace {

// A log would otherwise be coded as rows.
constexpr Settings kWithoutRows{.compat = Compat::release_1_1};

// Makes `repeated` rows in each hundred a copy of an earlier one. Also gives the rows that are not.
std::pair<Data, Data> with_repeated_rows(const Data& fresh, size_t row, unsigned repeated) {
  samples::Random random(row);
  Data all = fresh;
  Data unique = prefix(fresh, row);
  for (size_t i = 1; i < fresh.size() / row; ++i) {
    if (random.below(100) < repeated) {
      std::memcpy(&all[i * row], &all[random.below(i) * row], row);
    } else {
      unique.insert(unique.end(), &all[i * row], &all[i * row] + row);
    }
  }
  return {all, unique};
}

}  // namespace

TEST_CASE("a short text takes matches at every level but the first") {
  const Data text = samples::log_lines(6000, 1);
  Rig rig(text.size());
  const Coded plain = rig.round_trip(text, {.level = 1});
  CHECK(plain.kind == Kind::coded);
  for (unsigned level = 2; level <= kBestLevel; ++level) {
    const Coded coded = rig.round_trip(text, {.level = level});
    CHECK(coded.kind == Kind::extended);
    CHECK(coded.bytes_coded_as("matches") == text.size());
    CHECK(coded.size() < plain.size() / 2);
  }
}

TEST_CASE("a named filter, or compatibility with the first release, means no matches") {
  const Data text = samples::log_lines(6000, 1);
  Rig rig(text.size());
  CHECK(rig.round_trip(text, {.compat = hfb::block::Compat::release_1_0}).kind == Kind::coded);
  for (const FilterChoice filter :
       {FilterChoice::none, FilterChoice::planes, FilterChoice::floats, FilterChoice::delta}) {
    CHECK(rig.round_trip(text, {.filter = filter}).kind == Kind::coded);
  }
}

TEST_CASE("a match segment is corrupt in a block of the first release's kind") {
  const Data text = samples::log_lines(6000, 1);
  Rig rig(text.size());
  Coded coded = rig.round_trip(text);
  coded.kind = Kind::coded;
  CHECK_THROWS_WITH(rig.decode(kernels::kPortable, coded, text.size()), Catch::Contains("unknown"));
}

TEST_CASE("a damaged match segment gives an error or some bytes, the same on every kernel") {
  const Data data = samples::log_lines(1500, 1) + samples::log_lines(1500, 1);
  Rig rig(data.size());
  const Coded intact = rig.round_trip(data);
  REQUIRE(intact.bytes_coded_as("matches") == data.size());
  rig.check_damage(intact, data.size());
}

TEST_CASE("repeats of every scale come back at every level and length", "[heavy]") {
  Rig rig(600 * kKiB);
  for (unsigned level = 2; level <= kBestLevel; ++level) {
    for (size_t n = 150 + level; n < 1500; n += 37)
      rig.round_trip(samples::copies(n, n, 4 + n % 6, 10), {.level = level});
    const Data data = samples::copies(257 * kKiB + level, level, 4 + level, 19);
    CHECK(rig.round_trip(data, {.level = level}).size() < data.size() / 2);
  }
}

TEST_CASE("matches leave a third of what a log takes without, and the best level less still", "[heavy]") {
  const Data text = samples::log_lines(300 * kKiB, 2);
  Rig rig(text.size());
  const auto size_at = [&](unsigned level) {
    return rig.round_trip(text, {.level = level, .compat = kWithoutRows.compat}).size();
  };
  CHECK(size_at(3) < size_at(1) / 3);
  CHECK(size_at(6) < size_at(1) / 3);
  CHECK(size_at(9) < std::min(size_at(3), size_at(6)));
}

TEST_CASE("the search for prose comes near the greedy search that it replaces", "[heavy]") {
  const Data text = samples::prose(600'000, 1);
  const auto size_with = [&](const Level& level) {
    huffman::PlaneEncoder planes;
    planes.start_block(kernels::kPortable, level.entropy, true);
    Data payload(text.size());
    huffman::PayloadWriter out(payload);
    choose::Chooser().encode(kernels::kPortable, level, {}, text, planes, out);
    return out.size();
  };
  for (const auto& [number, percent] : {std::pair{2U, 10U}, {3U, 6U}}) {
    Level level = level_of({.level = number});
    const size_t staged = size_with(level);
    level.matches.for_prose = {};
    const size_t greedy = size_with(level);
    CHECK(staged != greedy);
    CHECK(staged < greedy + greedy * percent / 100);
    Rig(text.size()).round_trip(text, {.level = number});
  }
}

TEST_CASE("text among runs of zeros, as in a tar of links, is searched as text", "[heavy]") {
  constexpr size_t kHeader = 512;
  const char* const folders[] = {"x86-64", "powerpc", "mips-elf", "scripts"};
  const char* const words[] = {"reloc", "local", "weak", "hidden", "branch", "array", "attr", "plugin", "tls", "got"};
  samples::Random random(1);
  Data tar(2048 * kHeader);
  for (size_t at = 0; at < tar.size(); at += kHeader) {
    const auto put = [&](size_t offset, const std::string& text) {
      std::memcpy(&tar[at + offset], text.data(), text.size());
    };
    std::string name = std::string("project-2.40/linker/testsuite/") + folders[at / (512 * kHeader)] + "/";
    for (size_t left = 1 + random.below(3); left != 0; --left) name += std::string(words[random.below(10)]) + "-";
    name += std::to_string(random.below(30)) + ".d";
    put(0, name), put(157, name), put(155, " 1"), put(257, "ustar  "), put(265, "root"), put(297, "root");
    put(100, "0000644"), put(108, "0000000"), put(116, "0000000"), put(124, "00000000000"), put(136, "14360370000");
    put(148, "0" + std::to_string(20000 + random.below(8000)));
  }
  Rig rig(tar.size());
  for (const unsigned level : {2U, 3U, 6U}) {
    CAPTURE(level);
    CHECK(rig.round_trip(tar, {.level = level}).size() < 16 * tar.size() / kHeader);
  }
}

TEST_CASE("data without repeats is coded as the first release would", "[heavy]") {
  constexpr size_t kSize = 300 * kKiB;
  Rig rig(kSize);
  for (const Data& data : {samples::uniform(kSize, 1, 4), samples::skewed(kSize, 2), samples::uniform(kSize, 3)}) {
    for (const unsigned level : {3U, 9U}) {
      const Coded coded = rig.round_trip(data, {.level = level});
      CHECK(coded.kind != Kind::extended);
      CHECK(coded.size() <=
            rig.round_trip(data, {.level = level, .compat = hfb::block::Compat::release_1_0}).size() * 1.001);
    }
  }
}

TEST_CASE("each part of a mixture gets its own treatment", "[heavy]") {
  constexpr size_t kPart = 330 * kKiB;
  const Data parts[] = {samples::weights(kPart, 2, 1), samples::log_lines(kPart, 2), samples::uniform(kPart, 3)};
  Rig rig(3 * kPart);
  size_t apart = 0;
  for (const Data& part : parts) apart += rig.round_trip(part, kWithoutRows).size();
  const Coded together = rig.round_trip(parts[0] + parts[1] + parts[2], kWithoutRows);
  CHECK(together.size() < apart * 1.02);
  CHECK(together.bytes_coded_as("float:2") > kPart * 0.8);
  CHECK(together.bytes_coded_as("matches") > kPart * 0.9);
}

TEST_CASE("repeated rows of an array cost next to nothing, and the other rows keep their filter", "[heavy]") {
  Rig rig(1024 * kKiB);
  for (const auto& [width, row] : {std::pair<unsigned, size_t>{2, 256}, {2, 1536}, {4, 3072}, {1, 1001}}) {
    CAPTURE(width, row);
    const size_t size = 1024 * kKiB / row * row;
    const auto [all, unique] =
        with_repeated_rows(width == 1 ? samples::uniform(size, 1) : samples::weights(size, width, 1), row, 30);
    CHECK(rig.round_trip(all).size() < rig.round_trip(unique).size() * 1.02);
  }
}

TEST_CASE("a match reaches across a whole large block", "[heavy]") {
  constexpr size_t kHalf = 3 * 1024 * kKiB;
  Rig rig(2 * kHalf + 1);
  for (const Data& half : {samples::uniform(kHalf, 1), samples::log_lines(kHalf, 2), samples::weights(kHalf, 2, 3)}) {
    CHECK(rig.round_trip(half + half, kWithoutRows).size() < rig.round_trip(half, kWithoutRows).size() * 1.01);
  }
  const Data noise = samples::uniform(kHalf, 4);
  CHECK(rig.round_trip(noise + Data{1} + noise).size() < kHalf * 1.01);
}

TEST_CASE("short periods take almost no room", "[heavy]") {
  Rig rig(600 * kKiB);
  for (const size_t period : {2, 3, 7, 24, 100, 5000}) {
    CAPTURE(period);
    Data data = samples::uniform(600 * kKiB, period);
    for (size_t i = period; i < data.size(); ++i) data[i] = data[i - period];
    CHECK(rig.round_trip(data).size() < period + 600);
  }
}
