#include "search/survey.hpp"

#include "search/text.hpp"

namespace hfb::search {
namespace {

using filter::kColumns;
using filter::Roughness;

// The roughness is measured this often, on this many runs.
constexpr size_t kChunk = 32 << 10;
constexpr size_t kChunkRuns = 16;

// Roughness compares columns of bytes, and often shows no change where text meets binary data, as between the members
// of a tar file. For that, one glance is taken in each step, and a kind counts once this many glances agree with none
// against.
constexpr size_t kGlance = 64;
constexpr size_t kStep = 8 << 10;
constexpr unsigned kAgreeing = 3;

// Between these counts of printable bytes, a glance tells nothing.
constexpr size_t kSurelyText = kGlance * 7 / 8;
constexpr size_t kSurelyBinary = kGlance * 3 / 4;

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
  if (control == 0) return printable > kSurelyText ? Content::text : Content::unclear;
  return printable < kSurelyBinary ? Content::binary : Content::unclear;
}

// The length of the first part of `window`: all of it, unless a long stretch of the other kind follows.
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

// Whether nearly every glance sees text. This forgives what a strict look would not, such as another encoding.
bool is_mostly_text(Bytes bytes) {
  constexpr size_t kGlances = 16;
  constexpr size_t kForgiven = 2;
  size_t others = 0;
  for (size_t i = 0; i < kGlances && others <= kForgiven; ++i) {
    others += glance_at(&bytes[i * (bytes.size() - kGlance) / kGlances]) == Content::text ? 0 : 1;
  }
  return others <= kForgiven;
}

}  // namespace

int distance(const Roughness& a, const Roughness& b) {
  const int level = (filter::sum_of(a) - filter::sum_of(b)) / static_cast<int>(kColumns);
  int most = std::abs(level) / 2;
  for (size_t column = 0; column < kColumns; ++column) most = std::max(most, std::abs(a[column] - b[column] - level));
  return most;
}

Stretch survey(Bytes span, const Stretch& last, size_t limit) {
  Stretch stretch{last.end, last.end};
  limit = stretch.start + length_before_edge(span.subspan(stretch.start, limit - stretch.start));
  Roughness sum{};
  for (int chunks = 1; stretch.end < limit; ++chunks) {
    const size_t end = limit - stretch.end < kChunk + kChunk / 2 ? limit : stretch.end + kChunk;
    const Roughness chunk = filter::Sample(span, stretch.end, end, kChunkRuns).roughness(kColumns);
    if (chunks > 1 && distance(chunk, stretch.roughness) > kOtherKind) break;
    for (size_t column = 0; column < kColumns; ++column) {
      stretch.roughness[column] = (sum[column] += chunk[column]) / chunks;
    }
    stretch.end = end;
  }
  const Bytes bytes = span.subspan(stretch.start, stretch.size());
  stretch.is_text = bytes.size() >= filter::kShortestText &&
                    (is_mostly_text(bytes) || filter::looks_like_text(bytes) || filter::looks_like_padded_text(bytes));
  stretch.is_like_last = stretch.size() <= 2 * last.size() && stretch.is_text == last.is_text &&
                         distance(stretch.roughness, last.roughness) <= 2 * kWorthAnotherLook;
  return stretch;
}

}  // namespace hfb::search
