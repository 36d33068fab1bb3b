// The search for rows, on any text and with every splitter, whatever a look would say of it. Every kernel must write
// the same segment, and both decoders must give the text back.
#include "choose/chooser.hpp"
#include "codec/rows/decoder.hpp"
#include "format/plain_decoder.hpp"
#include "fuzz/expect.hpp"
#include "kernels/dispatch.hpp"
#include "search/rows/columns.hpp"
#include "search/rows/look.hpp"
#include "support/guarded.hpp"

namespace {

using hfb::rows::Splitter;

constexpr size_t kLongestText = 1 << 16;

// The segment, or nothing if the text makes none.
plain::Data encoded(const hfb::kernels::Kernel& kernel, uint8_t choice, hfb::Bytes original) {
  const hfb::block::Level& level = hfb::block::level_of({.level = choice < 128 ? 3U : 6U});
  static hfb::rows::Workshop shop;
  shop.kernel = &kernel;
  shop.loops = &kernel.loops<hfb::kernels::RowLoops>();
  shop.tuning = level.rows;
  const hfb::Arena::Scope lasting(shop.lasting);
  const hfb::Arena::Scope scratch(shop.scratch);
  const hfb::MutableBytes text = shop.lasting.take<uint8_t>(original.size());
  std::ranges::copy(original, text.begin());

  const auto separator = static_cast<uint8_t>(",\t; "[choice / 16 % 4]);
  const Splitter forced{
      static_cast<Splitter::Kind>(choice % 8), '\n', separator, static_cast<uint8_t>("\"'"[choice / 64 % 2]), {3, 9}};
  const Splitter splitter = choice % 16 < 8 ? forced : hfb::rows::look_for_rows(shop, original).value_or(forced);
  const auto split = hfb::rows::split(shop, splitter, text);
  const auto plan = split ? hfb::rows::plan_table(shop, text.data(), *split) : std::nullopt;
  if (!plan) return {};

  static hfb::huffman::PlaneEncoder planes;
  static hfb::choose::Chooser chooser;
  static hfb::rows::SegmentEncoder encoder;
  plain::Data payload(4 * original.size() + 8192);
  hfb::huffman::PayloadWriter out(payload);
  planes.start_block(kernel, level.entropy, true);
  const auto code = [&](hfb::Bytes stream, hfb::rows::Content /*content*/) {
    chooser.encode(kernel, level, {{.filter = hfb::filter::FilterChoice::none}, false}, stream, planes, out);
  };
  encoder.encode(kernel, *plan, original.size(), shop.scratch, code, out);
  payload.resize(out.full() ? 0 : out.size());
  return payload;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t length) {
  if (length < 2 || length > kLongestText) return 0;
  static const samples::Guarded memory(kLongestText);
  const plain::Data text(data + 1, data + length);
  std::optional<plain::Data> first;
  for (const hfb::kernels::Kernel* kernel : hfb::kernels::available()) {
    const plain::Data payload = encoded(*kernel, data[0], memory.hold(text, 0, samples::Guarded::Side::end));
    expect(payload == first.value_or(payload), "every kernel writes the same segment");
    first = payload;
    if (payload.empty()) continue;
    static hfb::huffman::PlaneDecoder planes;
    static hfb::rows::SegmentDecoder decoder;
    const hfb::MutableBytes out = memory.room(text.size(), samples::Guarded::Side::end);
    std::ranges::fill(out, 0xA7);
    hfb::huffman::PayloadReader in(payload);
    planes.start_block(*kernel);
    decoder.decode(*kernel, planes, in.header(), in, out);
    expect(std::ranges::equal(out, text), "the text comes back");
  }
  expect(first->empty() || plain::Decoder().decode_payload(plain::kRows, *first, text.size()) == text,
         "the plain decoder gives the text back");
  return 0;
}
