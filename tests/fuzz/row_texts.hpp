// Short texts of every kind that has a splitter, for the seeds of both row fuzzers.
#pragma once

#include "support/tables.hpp"
#include "support/text.hpp"

inline std::vector<samples::Data> row_texts() {
  const std::vector<samples::Record> records = samples::readings(16, 1);
  std::string reads;
  std::string variants;
  std::string tagged;
  std::string tuples;
  std::string numbers;
  for (size_t i = 0; i < 40; ++i) {
    const std::string number = std::to_string(i * i % 97);
    reads += "@r:" + number + "\nACGT\n+\nJJFJ\n";
    variants += (i % 4 == 0 ? "\n1\t7\t.\tA\tG\t5\t.\tNM=1;DB\tGT:DP\t0/1:" : "\t0/0:") + std::to_string(i % 7);
    tagged += "r\t" + number + (i % 3 == 0 ? "\tXS:i:4" : "") + "\tNM:i:" + std::to_string(i % 3) + "\n";
    tuples += "(" + std::to_string(i) + ",'a,b'," + number + "),";
    numbers += number + ".5 ";
  }
  std::vector<samples::Data> texts{samples::log_lines(1200, 1)};
  for (const std::string& text :
       {samples::saved_as(records, {.quote = "\""}), samples::saved_as(records, {.separator = " ", .width = 20}),
        samples::saved_as(records, {.separator = ";", .line_end = "\r", .point = ','}), samples::saved_as_json(records),
        samples::saved_as_json(samples::readings(8, 1), "\n ", ","), reads, variants, tagged, tuples, numbers}) {
    texts.push_back(samples::bytes_of_text(text));
  }
  for (uint64_t seed = 0; seed < 40; ++seed) texts.push_back(samples::any_table(seed < 30 ? 1000 : 4000, seed));
  return texts;
}
