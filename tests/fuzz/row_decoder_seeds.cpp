// The seeds of row_decoder_fuzzer.cpp: the golden files' row segments, which reach every rule, and the encoder's.
#include "base/failure.hpp"
#include "codec/span_decoder.hpp"
#include "format/golden.hpp"
#include "format/sealing.hpp"
#include "fuzz/expect.hpp"
#include "fuzz/row_segment.hpp"
#include "fuzz/row_streams.hpp"
#include "fuzz/row_texts.hpp"
#include "fuzz/seed_folder.hpp"

namespace {

using frames::Data;

// Longer inputs would slow every run, since the longest seed sets the length of mutations.
constexpr size_t kLongestSeed = 3000;

// The input for the row segment that starts a payload, or nothing if there is none or its streams cannot be read.
Data input_of(const hfb::kernels::Kernel& kernel, const Data& payload) try {
  hfb::huffman::PayloadReader whole(payload);
  const hfb::huffman::Header first = whole.header();
  if (first.type != hfb::rows::kSegmentType) return {};
  hfb::huffman::PayloadReader in({whole.take(first.number), first.number});
  const hfb::huffman::Header sizes = in.header();
  if (sizes.number > row_streams::kLargestSize) return {};

  static hfb::huffman::PlaneDecoder planes;
  static hfb::block::SpanDecoder spans;
  planes.start_block(kernel);
  Data input;
  frames::append(input, sizes.number, row_streams::kSizeBytes);
  for (size_t number = 0; number <= sizes.type; ++number) {
    size_t size = 0;
    std::memcpy(&size, in.take(hfb::rows::kStreamSizeBytes), hfb::rows::kStreamSizeBytes);
    Data stream(size);
    spans.decode(kernel, planes, in, stream);
    frames::append(input, stream);
    input.insert(input.end(), row_streams::kMark.begin(), row_streams::kMark.end());
  }
  input.insert(input.end(), in.rest().begin(), in.rest().end());
  return input;
} catch (const hfb::Failure&) {
  return {};
}

std::vector<Data> row_decoder_seeds() {
  const hfb::kernels::Kernel& kernel = *hfb::kernels::available().front();
  std::vector<Data> seeds;
  for (const golden::File& file : golden::files()) {
    for (const Data& record : frames::blocks_of(file.bytes)) {
      if (record[1] == plain::kRows) seeds.push_back(input_of(kernel, sealing::Payload(record).bytes));
    }
  }
  for (const Data& text : row_texts()) {
    const Data input = input_of(kernel, row_segment::encoded(kernel, row_segment::kLook | row_segment::kPatient, text));
    expect(input.empty() ||
               plain::Decoder().decode_payload(plain::kRows, row_streams::payload_of(input), text.size()) == text,
           "a seed stands for the text that it was made from");
    seeds.push_back(input);
  }
  std::erase_if(seeds, [](const Data& seed) { return seed.empty() || seed.size() > kLongestSeed; });
  return seeds;
}

}  // namespace

int main(int argc, char** argv) { return write_seeds(argc, argv, row_decoder_seeds); }
