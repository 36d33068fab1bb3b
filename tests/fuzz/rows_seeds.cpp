// The row fuzzer's seeds: a byte that chooses the splitter and the level, and then a text.
#include "fuzz/seed_folder.hpp"
#include "support/arrays.hpp"
#include "support/tables.hpp"
#include "support/text.hpp"

namespace {

using samples::Data;
using samples::operator+;  // NOLINT(misc-unused-using-decls): the check misses operators

std::vector<Data> rows_seeds() {
  const std::vector<samples::Record> records = samples::readings(40, 1);
  std::string reads;
  std::string variants;
  for (size_t i = 0; i < 140; ++i) {
    reads += "@r:" + std::to_string(i * i % 97) + "\nACGT\n+\nJJFJ\n";
    variants += (i % 20 == 0 ? "\n1\t7\t.\tA\tG\t5\t.\tNM:i:1\tGT:DP\t0/1:" : "\t0/0:") + std::to_string(i % 7);
  }
  std::vector<Data> texts{samples::log_lines(3000, 1)};
  for (const std::string& text : {samples::saved_as(records, {.quote = "\""}), samples::saved_as_json(records), reads,
                                  variants, samples::saved_as(records, {.separator = " ", .width = 20})}) {
    texts.push_back(samples::bytes_of_text(text));
  }
  std::vector<Data> seeds;
  for (uint8_t choice = 0; choice < 9; ++choice) {
    for (const Data& text : texts) seeds.push_back(Data{choice} + text);
  }
  for (uint8_t seed = 0; seed < 24; ++seed)
    seeds.push_back(Data{static_cast<uint8_t>(8 + seed % 2 * 128)} + samples::any_table(12000, seed));
  return seeds;
}

}  // namespace

int main(int argc, char** argv) { return write_seeds(argc, argv, rows_seeds); }
