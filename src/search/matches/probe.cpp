#include "search/matches/probe.hpp"

#include <algorithm>

#include "codec/arrays/spread.hpp"
#include "codec/matches/segment.hpp"

namespace hfb::match {
namespace {

using search::Cost;

// Matches that cover less than one part in this many are not worth the time that counting takes.
constexpr size_t kLeastCover = 32;

}  // namespace

Probe::Result Probe::run(const kernels::Kernel& kernel, Bytes stretch, Tuning tuning, Size size) {
  using kernels::Streams;
  constexpr std::array kPlanes{&Streams::tokens, &Streams::lengths, &Streams::runs, &Streams::codes};
  if (stretch.size() <= size.pieces * size.piece) size = {1, stretch.size()};
  const size_t sampled = size.pieces * size.piece;
  tuning.bits = static_cast<unsigned>(std::bit_width(sampled)) - 1;
  finder_.start_block(kernel, stretch);

  std::array<huffman::Counts, kPlanes.size()> planes{};
  const MutableBytes both = bytes_.take(2 * sampled);
  uint8_t* const plain = both.data();
  uint8_t* const literals = plain + sampled;
  uint8_t* end = literals;
  Cost bits = 0;
  filter::for_each_spread(size.pieces, stretch.size() - sampled + 1, [&](size_t k, size_t gaps) {
    const size_t from = gaps + k * size.piece;
    const size_t to = from + size.piece;
    std::memcpy(plain + k * size.piece, &stretch[from], size.piece);
    const std::span<const Match> matches = finder_.find_all(tuning, from, to, {});
    if (matches.empty()) {
      end = std::copy_n(&stretch[from], size.piece, end);
      return;
    }
    Streams streams = place_streams(streams_, size.piece, matches.size());
    kernel.loops<kernels::SequenceLoops>().make_streams(stretch.data(), stretch.size(), from, to, matches.data(),
                                                        matches.size(), streams);
    for (size_t plane = 0; plane < kPlanes.size(); ++plane) {
      const kernels::Stream stream = streams.*kPlanes[plane];
      for (const uint8_t symbol : Bytes{stream.data, stream.size}) ++planes[plane][symbol];
    }
    end = std::copy_n(streams.literals.data, streams.literals.size, end);
    bits += static_cast<Cost>(streams.bits.size + streams.overflow.size) * search::kStored;
  });
  const Bytes left{literals, end};
  if (sampled - left.size() <= sampled / kLeastCover) return {search::kStored, 0};

  for (const huffman::Counts& plane : planes) bits += huffman::source_entropy(plane);
  bits += huffman::source_entropy(kernels::count_all(left));
  const Cost gain = huffman::source_entropy(kernels::count_all({plain, sampled})) - bits;
  return {bits / static_cast<Cost>(sampled), std::max<Cost>(gain, 0) / static_cast<Cost>(sampled)};
}

}  // namespace hfb::match
