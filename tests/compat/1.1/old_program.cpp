// A user's program for release 1.1, which uses all that its C++ interface added.
// usage: old_program LIST FOLDER, where FOLDER holds the golden files.
#include <hufblock/hufblock.hpp>
#include <hufblock/types.hpp>

#include <algorithm>
#include <cstdio>
#include <random>

namespace {

using Data = std::vector<uint8_t>;
using hufblock::Sink;
using hufblock::Source;

void expect(bool holds, int line = __builtin_LINE()) {
  if (!holds) throw std::logic_error("line " + std::to_string(line) + " does not hold");
}

template <class Call>
hufblock::Error error_of(const Call& call) {
  try {
    call();
  } catch (const hufblock::Error& error) {
    return error;
  }
  return {HUFBLOCK_OK, ""};
}

void use_levels(const Data& content) {
  for (const uint32_t level : {1, 5, 9}) {
    expect(hufblock::decompress(hufblock::compress(content, {.width = 12, .level = level})) == content);
    expect(hufblock::decompress(hufblock::compress(content, {.level = level, .compat = 1})) == content);
  }
}

void use_a_base(const Data& earlier, const std::string& golden) {
  Data content = earlier;
  content[100] ^= 1;
  const hufblock::Base base(Source::memory(earlier), "earlier");
  const hufblock::Base copy = base;
  const Data packed = hufblock::compress(content, {.base = &base, .input_name = "content"});
  expect(packed.size() < content.size() / 10 && hufblock::decompress(packed, {.base = &copy}) == content);
  expect(error_of([&] { hufblock::decompress(packed); }).status() == HUFBLOCK_ERROR_BASE);

  const auto [totals, bases] = hufblock::inspect(Source::memory(packed));
  expect(totals.original_size == content.size());
  expect(bases == std::vector<hufblock::BaseName>{{"earlier", earlier.size()}});

  const hufblock::Base folder(golden + "/base");
  FILE* const file = std::fopen((golden + "/good-encoder-base.hfb").c_str(), "rb");
  expect(file != nullptr);
  expect(hufblock::decompress_stream(Source::fd(fileno(file)), Sink::discard(), {.base = &folder}).original_size ==
         6096);
  std::fclose(file);
}

void use_sinks_and_salvage(const Data& content) {
  const Data packed = hufblock::compress(content);
  Data result(content.size());
  const Sink::WriteAt put = [&](uint64_t offset, hufblock::Bytes bytes) {
    std::ranges::copy(bytes, result.data() + offset);
  };
  hufblock::decompress_stream(Source::memory(packed), Sink::random(put));
  expect(result == content);
  const hufblock::Error error = error_of([&] { hufblock::decompress_stream(Source::memory(packed), Sink::fd(999)); });
  expect(error.origin() == hufblock::Origin::sink && error.system_error() == EBADF);

  uint64_t unconfirmed = 0;
  const auto add = [&](uint64_t, uint64_t length) { unconfirmed += length; };
  const Source without_footer = Source::memory(std::span(packed).first(packed.size() - 10));
  expect(hufblock::salvage(without_footer, Sink::discard(), {}, add, {}) && unconfirmed == content.size());
}

}  // namespace

int main(int argc, char** argv) {
  expect(argc == 3);
  Data content(40000);
  std::ranges::generate(content, [random = std::minstd_rand()]() mutable { return random() % 50; });
  use_levels(content);
  use_a_base(content, argv[2]);
  use_sinks_and_salvage(content);
}
