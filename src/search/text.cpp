#include "search/text.hpp"

#include "base/assert.hpp"
#include "kernels/histogram.hpp"

namespace hfb::filter {
namespace {

constexpr size_t kRun = 8;

// Text may have this many bytes in a sample that it should not. More would let arrays of small numbers pass.
constexpr size_t kForgiven = 2;

// What was seen in some runs of bytes.
struct Signs {
  size_t padding = 0;  // runs of zeros
  size_t words = 0;    // runs with no zero
  size_t zeros = 0;    // in the other runs
  size_t strays = 0;   // other bytes that text would not have
};

// It gives up once there are too many stray bytes.
Signs signs_in(Bytes bytes, size_t runs) {
  HFB_ASSERT(bytes.size() >= kShortestText);
  const size_t gap = (bytes.size() - kRun - 3) / runs;
  const auto starts = [](uint8_t byte, uint8_t least) { return byte >= least && byte <= 0xF4; };
  Signs signs;
  kernels::Jitter jitter;
  for (size_t i = 0; i < runs && signs.strays <= kForgiven; ++i) {
    const uint8_t* run = &bytes[3 + i * gap + (jitter.next() * gap >> 16)];
    if (load_le<uint64_t>(run) == 0) {
      ++signs.padding;
      continue;
    }
    const size_t zeros_before = signs.zeros;
    for (const uint8_t* at = run; at != run + kRun; ++at) {
      const bool is_due = starts(at[-1], 0xC2) || starts(at[-2], 0xE0) || starts(at[-3], 0xF0);
      const bool is_control = *at < ' ' && *at != '\n' && *at != '\t' && *at != '\r';
      if (*at == 0) {
        ++signs.zeros;
      } else if (is_control || *at > 0xF4 || is_due != (*at >> 6 == 2)) {
        ++signs.strays;
      }
    }
    signs.words += signs.zeros == zeros_before ? 1 : 0;
  }
  return signs;
}

}  // namespace

bool looks_like_text(Bytes bytes) {
  constexpr size_t kRuns = 16;
  const Signs signs = signs_in(bytes, kRuns);
  return signs.zeros + signs.strays <= kForgiven && signs.padding <= kRuns / 2;
}

// Small numbers in wide elements are printable bytes among zeros too, but never eight in a row.
bool looks_like_padded_text(Bytes bytes) {
  constexpr size_t kRuns = 96;
  constexpr size_t kLeastPadding = kRuns / 16;
  // A field of a tar header ends in zeros, so only one in this many of the other runs need be all letters.
  constexpr size_t kWordShare = 4;
  constexpr size_t kFewestWords = 3;
  const Signs signs = signs_in(bytes, kRuns);
  return signs.strays <= kForgiven && signs.padding >= kLeastPadding && signs.words >= kFewestWords &&
         kWordShare * signs.words >= kRuns - signs.padding;
}

}  // namespace hfb::filter
