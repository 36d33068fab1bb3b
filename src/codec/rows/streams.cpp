#include "codec/rows/streams.hpp"

#include <numeric>

#include "codec/planes/entropy.hpp"

namespace hfb::rows {
namespace {

// From these sizes on, a table of its own saves a part more than it costs.
constexpr size_t kTokensForOwnStream = 1024;
constexpr size_t kTextForOwnStream = 8 << 10;

constexpr size_t kTextPool = 0;

// Tokens grow with the size of their integers, so tokens with a like mean have a like spread. There are two pools for
// each doubling of the mean, from an eighth up.
size_t pool_of_tokens(Bytes tokens) {
  const size_t sum = std::accumulate(tokens.begin(), tokens.end(), size_t{0});
  return kTextPool + 1 + static_cast<size_t>(2 * huffman::log2_of(1 + 8 * sum / tokens.size()) / huffman::kBit);
}

}  // namespace

Bytes Stream::join(Arena& scratch) const {
  if (parts.size() == 1) return parts[0];
  const MutableBytes whole = scratch.take<uint8_t>(size);
  auto next = whole.begin();
  for (const Bytes part : parts) next = std::copy(part.begin(), part.end(), next);
  return whole;
}

void StreamDealer::clear() {
  streams_.assign(1, {});
  pools_.fill(0);
}

uint8_t StreamDealer::add(Bytes part, Content content) {
  const bool is_text = content == Content::text;
  uint8_t own = 0;
  const bool has_own =
      part.size() >= (is_text ? kTextForOwnStream : kTokensForOwnStream) && streams_.size() + kPools < kMaxStreams;
  uint8_t& number = has_own ? own : pools_.at(is_text ? kTextPool : pool_of_tokens(part));
  if (number == 0) {
    number = static_cast<uint8_t>(streams_.size());
    streams_.push_back({content, {}});
  }
  streams_[number].parts.push_back(part);
  streams_[number].size += part.size();
  return number;
}

}  // namespace hfb::rows
