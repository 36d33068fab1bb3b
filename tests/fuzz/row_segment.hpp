// Writes any text as one row segment, whatever the chooser would say of it.
#pragma once

#include "choose/chooser.hpp"
#include "codec/rows/decoder.hpp"
#include "kernels/dispatch.hpp"
#include "search/rows/columns.hpp"
#include "search/rows/look.hpp"

namespace row_segment {

using Data = std::vector<uint8_t>;

// A `choice` with this bit takes the splitter that suits the text, if there is one. The other bits name a splitter.
inline constexpr uint8_t kLook = 8;
// A `choice` with this bit searches as the higher levels do.
inline constexpr uint8_t kPatient = 128;

inline uint32_t level_of(uint8_t choice) { return (choice & kPatient) != 0 ? 6 : 3; }

// The segment, or nothing if the text makes none.
inline Data encoded(const hfb::kernels::Kernel& kernel, uint8_t choice, hfb::Bytes original) {
  using hfb::rows::Splitter;
  const hfb::block::Level& level = hfb::block::level_of({.level = level_of(choice)});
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
  const Splitter splitter = (choice & kLook) == 0 ? forced : hfb::rows::look_for_rows(shop, original).value_or(forced);
  const auto split = hfb::rows::split(shop, splitter, text);
  const auto plan = split ? hfb::rows::plan_table(shop, text.data(), *split) : std::nullopt;
  if (!plan) return {};

  static hfb::huffman::PlaneEncoder planes;
  static hfb::choose::Chooser chooser;
  static hfb::rows::SegmentEncoder encoder;
  Data payload(4 * original.size() + 8192);
  hfb::huffman::PayloadWriter out(payload);
  planes.start_block(kernel, level.entropy, true);
  const auto code = [&](hfb::Bytes stream, hfb::rows::Content /*content*/) {
    chooser.encode(kernel, level, {{.filter = hfb::filter::FilterChoice::none}, false}, stream, planes, out);
  };
  encoder.encode(kernel, *plan, original.size(), shop.scratch, code, out);
  payload.resize(out.full() ? 0 : out.size());
  return payload;
}

}  // namespace row_segment
