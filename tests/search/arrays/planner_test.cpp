// What the planner finds, and what it must leave alone.
#include "search/arrays/planner.hpp"

#include <catch2/catch.hpp>
#include <cmath>

#include "choose/levels.hpp"
#include "kernels/dispatch.hpp"
#include "search/arrays/period.hpp"
#include "support/samples.hpp"

using namespace hfb;
using samples::Data;

TEST_CASE("the row of a smooth image is found exactly") {
  size_t exact = 0;
  constexpr size_t kImages = 40;
  for (size_t seed = 0; seed < kImages; ++seed) {
    const size_t row = 700 + 13 * seed;
    Data image = samples::uniform(128 << 10, seed, 6);
    for (size_t i = 0; i < image.size(); ++i) {
      const auto x = static_cast<double>(i % row);
      image[i] += static_cast<uint8_t>(120 + 50 * std::sin(x / 37) + 50 * std::sin(x * x / 40000));
    }
    exact += filter::find_row(*kernels::available()[0], image, 1, row + row / 2) == row ? 1 : 0;
  }
  CHECK(exact >= kImages - 1);
}

TEST_CASE("words get a dictionary only if they keep in step") {
  for (const bool in_step : {true, false}) {
    const Data words = samples::uniform(8 * 30, 1);
    samples::Random random(2);
    Data data;
    while (data.size() < filter::kMaxSegment) {
      const uint8_t* word = &words[8 * random.below(30)];
      data.insert(data.end(), word, word + 8);
      if (!in_step && random.below(16) == 0) data.push_back(0);
    }
    filter::Dictionary dictionary;
    dictionary.start_block(data.size());
    const block::Level level = block::level_of({});
    filter::Planner planner;
    planner.start_block(*kernels::available()[0], level.rate, level.arrays, 0, dictionary);
    planner.plan({data, 0, filter::kMaxSegment}, {}, 5 * huffman::kBit);
    CHECK((dictionary.covered() != 0) == in_step);
  }
}
