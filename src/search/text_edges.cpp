#include "search/text_edges.hpp"

namespace hfb::block {
namespace {

// One glance is taken in each step, and a kind counts once this many glances agree with none against.
constexpr size_t kGlance = 64;
constexpr size_t kStep = 8 << 10;
constexpr unsigned kAgreeing = 3;

enum class Content : uint8_t { unclear, text, binary };

// Zeros and bytes above 127 tell nothing, since they are also padding and UTF-8.
Content glance_at(const uint8_t* bytes) {
  uint8_t printable = 0;
  uint8_t control = 0;
  for (size_t i = 0; i < kGlance; ++i) {
    const uint8_t byte = bytes[i];
    printable += static_cast<uint8_t>(byte - ' ') < 95;
    control += (static_cast<uint8_t>(byte - 1) < 8) | (static_cast<uint8_t>(byte - 14) < 18);
  }
  if (control == 0) return printable > kGlance * 7 / 8 ? Content::text : Content::unclear;
  return printable < kGlance * 3 / 4 ? Content::binary : Content::unclear;
}

}  // namespace

size_t length_before_edge(Bytes window) {
  Content settled = Content::unclear;
  Content current = Content::unclear;
  unsigned agreeing = 0;
  size_t since = 0;
  for (size_t at = 0; at + kGlance <= window.size(); at += kStep) {
    const Content content = glance_at(&window[at]);
    if (content == Content::unclear) continue;
    if (content != current) current = content, agreeing = 0, since = at;
    if (++agreeing < kAgreeing || current == settled) continue;
    if (settled == Content::unclear) {
      settled = current;
      continue;
    }
    // Text is the easier side to be sure of, so the edge is where that begins or ends.
    size_t low = since - kStep;
    for (size_t step = kStep / 2; step >= kGlance; step /= 2) {
      if ((glance_at(&window[low + step]) == Content::text) == (settled == Content::text)) low += step;
    }
    return low + kGlance;
  }
  return window.size();
}

}  // namespace hfb::block
