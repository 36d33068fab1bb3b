// The row round trip. An input is a byte that chooses the splitter and the level, and then a short text.
//
// Most texts are written as one row segment, with any splitter. The library tries rows only on longer text, so some
// are grown into a long table, which goes through the public calls.
#include "api/harness.hpp"
#include "format/plain_decoder.hpp"
#include "fuzz/expect.hpp"
#include "fuzz/row_segment.hpp"
#include "fuzz/sampling.hpp"
#include "support/guarded.hpp"

using namespace harness;

namespace {

constexpr size_t kLongestText = 1 << 16;
constexpr size_t kTableSize = 17 << 10;        // just enough to be tried as rows
constexpr size_t kLargeTableSize = 300 << 10;  // several stretches, which can be halved

void check_segment(uint8_t choice, const Data& text) {
  static const samples::Guarded memory(kLongestText);
  std::optional<Data> first;
  for (const hfb::kernels::Kernel* kernel : hfb::kernels::available()) {
    const Data payload = row_segment::encoded(*kernel, choice, memory.hold(text));
    expect(payload == first.value_or(payload), "every kernel writes the same segment");
    first = payload;
    if (payload.empty()) continue;
    static hfb::huffman::PlaneDecoder planes;
    static hfb::rows::SegmentDecoder decoder;
    const hfb::MutableBytes out = memory.room(text.size());
    std::ranges::fill(out, 0xA7);
    hfb::huffman::PayloadReader in(payload);
    planes.start_block(*kernel);
    decoder.decode(*kernel, planes, in.header(), in, out);
    expect(std::ranges::equal(out, text), "the text comes back");
  }
  expect(first->empty() || plain::Decoder().decode_payload(plain::kRows, *first, text.size()) == text,
         "the plain decoder gives the text back");
}

// Copies of the text, each with some digits and letters changed from the last, so that rows do better than matches.
Data grown(Data text, size_t size, samples::Random& dice) {
  const uint64_t digit_odds = 1 + dice.below(4);
  const uint64_t letter_odds = uint64_t{16} << dice.below(12);
  Data table;
  while (table.size() < size) {
    frames::append(table, text);
    for (uint8_t& byte : text) {
      if (byte >= '0' && byte <= '9' && dice.below(digit_odds) == 0) byte = static_cast<uint8_t>('0' + dice.below(10));
      if (byte >= 'a' && byte <= 'z' && dice.below(letter_odds) == 0) byte = static_cast<uint8_t>('a' + dice.below(26));
    }
  }
  table.resize(size);
  return table;
}

void check_file(uint8_t choice, const Data& table) {
  static Context context;
  Options options{.threads = 1, .context = &context, .level = row_segment::level_of(choice)};
  const Data file = compress(table, options);
  expect(decompress(file, options) == table, "the table comes back");
  options.kernel = "portable";
  expect(compress(table, options) == file, "another kernel writes the same file");
  expect(decompress(file, options) == table, "another kernel gives the table back");
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t length) {
  if (length < 2 || length > kLongestText) return 0;
  const Data text(data + 1, data + length);
  samples::Random dice = dice_of(data, length);
  check_segment(data[0], text);
  if (dice.below(8) == 0) {
    const size_t size = (dice.below(32) == 0 ? kLargeTableSize : kTableSize) + dice.below(1024);
    check_file(data[0], grown(text, size, dice));
  }
  return 0;
}
