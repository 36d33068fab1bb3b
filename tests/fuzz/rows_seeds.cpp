// The seeds of rows_fuzzer.cpp: each text at both levels, and with a splitter that may not suit it.
#include "container/frames.hpp"
#include "fuzz/row_segment.hpp"
#include "fuzz/row_texts.hpp"
#include "fuzz/seed_folder.hpp"

namespace {

using samples::Data;

std::vector<Data> rows_seeds() {
  std::vector<Data> seeds;
  uint8_t splitter = 0;
  for (const Data& text : row_texts()) {
    seeds.push_back(frames::join({{row_segment::kLook}, text}));
    seeds.push_back(frames::join({{row_segment::kLook | row_segment::kPatient}, text}));
    seeds.push_back(frames::join({{static_cast<uint8_t>(splitter++ % row_segment::kLook)}, text}));
  }
  return seeds;
}

}  // namespace

int main(int argc, char** argv) { return write_seeds(argc, argv, rows_seeds); }
