// A user's program for release 1.2, which uses all that its C++ interface added.
#include <hufblock/hufblock.hpp>

#include <algorithm>
#include <random>

namespace {

using Data = std::vector<uint8_t>;

void expect(bool holds, int line = __builtin_LINE()) {
  if (!holds) throw std::logic_error("line " + std::to_string(line) + " does not hold");
}

Data pushed(hufblock::Decoder decoder, std::span<const uint8_t> input) {
  Data content;
  Data room(1000);
  hufblock::Decoded step{};
  do {
    step = decoder.decode(input.first(std::min<size_t>(input.size(), 77)), room);
    input = input.subspan(step.src_used);
    content.insert(content.end(), room.data(), room.data() + step.dst_size);
  } while (!input.empty() || step.state != HUFBLOCK_DECODER_NEEDS_INPUT);
  decoder.finish();
  return content;
}

void use_the_decoder(const Data& content) {
  const Data packed = hufblock::compress(content, {.block_size = 4096, .compat = 2});
  expect(pushed(hufblock::Decoder(), packed) == content);
  hufblock::Status status = HUFBLOCK_OK;
  try {
    pushed(hufblock::Decoder(), std::span(packed).first(packed.size() - 1));
  } catch (const hufblock::Error& error) {
    status = error.status();
  }
  expect(status == HUFBLOCK_ERROR_TRUNCATED);
}

void use_a_base_report(const Data& earlier) {
  Data content = earlier;
  std::rotate(content.begin(), content.begin() + 12345, content.end());
  const hufblock::Base base(hufblock::Source::memory(earlier), "earlier");
  hufblock::BaseReport report{};
  const Data packed = hufblock::compress(content, {.base = &base, .base_report = &report});
  const auto [indexed, to_index, taken, saved] = report;
  expect(indexed == to_index && taken > content.size() * 9 / 10 && saved > content.size() / 2);
  expect(pushed(hufblock::Decoder({.base = &base}), packed) == content);
}

}  // namespace

int main() {
  Data content(40000);
  std::ranges::generate(content, [random = std::minstd_rand()]() mutable { return random() % 200; });
  use_the_decoder(content);
  use_a_base_report(content);
}
