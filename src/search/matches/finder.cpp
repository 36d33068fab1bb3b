#include "search/matches/finder.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "codec/matches/segment.hpp"

namespace hfb::match {
namespace {

using kernels::SearchLoops;

unsigned bits_of(size_t block_size) { return static_cast<unsigned>(std::bit_width(block_size - 1)); }

// A small block needs no more entries than it has bytes. Rows grow with a large block, up to 40 MiB; the other
// searches owe their speed to tables that fit the cache.
unsigned near_bits(const Tuning& tuning, size_t block_size) {
  const unsigned block_bits = bits_of(block_size);
  const unsigned growth = tuning.search == &SearchLoops::rows ? std::clamp(block_bits, 20U, 24U) - 20 : 0;
  return std::min(tuning.bits + growth, std::max(block_bits, 10U));
}

// The bytes of kernels::SearchState::second for each entry of the first table.
size_t second_share(const Tuning& tuning) {
  return tuning.search == &SearchLoops::paired ? 2 : tuning.search == &SearchLoops::rows ? 1 : 0;
}

// One entry for each 16th position.
unsigned distant_bits(size_t block_size) { return std::max(bits_of(block_size), 12U) - 4; }

size_t list_size(size_t size) { return (kernels::kMatchesLookedBack + size / kernels::kShortestMatch) * sizeof(Match); }

uint32_t* cleared(Buffer& buffer, size_t size) {
  return static_cast<uint32_t*>(std::memset(buffer.take(size).data(), 0, size));
}

}  // namespace

size_t Finder::memory_bound(const Tuning& tuning, size_t block_size) {
  if (tuning.search == nullptr) return 0;
  return ((sizeof(uint32_t) + second_share(tuning)) << near_bits(tuning, block_size)) +
         (sizeof(uint32_t) << distant_bits(block_size)) + list_size(std::min(block_size, kMaxSegment));
}

void Finder::start_block(const kernels::Kernel& kernel, const Tuning& tuning, Bytes block) {
  loops_ = &kernel.loops<SearchLoops>();
  tuning_ = tuning;
  block_ = block;
  near_.block = distant_.block = nullptr;
}

Match* Finder::start_list(size_t size) {
  HFB_ASSERT(size <= kMaxSegment);
  auto* list = reinterpret_cast<Match*>(list_.take(list_size(size)).data());
  return std::fill_n(list, kernels::kMatchesLookedBack, Match{0, 0, 1});
}

std::span<const Match> Finder::find_all(size_t from, size_t to, std::span<const Match> known) {
  if (near_.block == nullptr) {
    const unsigned bits = near_bits(tuning_, block_.size());
    uint32_t* tables = cleared(near_tables_, (sizeof(uint32_t) + second_share(tuning_)) << bits);
    near_ = {.block = block_.data(),
             .positions = tables,
             .second = tables + (size_t{1} << bits),
             .bits = bits,
             .hashed = tuning_.hashed,
             .depth = tuning_.depth,
             .patience = tuning_.patience,
             .indexed = 0};
  }
  const kernels::Search search = loops_->*tuning_.search;
  Match* const first = start_list(to - from);
  Match* end = first;
  auto at = static_cast<uint32_t>(from);
  for (const Match& match : known) {
    end = search(near_, at, match.start, end);
    *end++ = match;
    at = match.start + match.length;
  }
  return {first, search(near_, at, static_cast<uint32_t>(to), end)};
}

std::span<const Match> Finder::find_long(size_t from, size_t to, size_t width) {
  if (distant_.block == nullptr) {
    distant_ = {};
    distant_.bits = distant_bits(block_.size());
    distant_.positions = cleared(distant_table_, sizeof(uint32_t) << distant_.bits);
    distant_.block = block_.data();
  }
  Match* const first = start_list(to - from);
  const Match* const end = loops_->distant(distant_, static_cast<uint32_t>(from), static_cast<uint32_t>(to), first);
  Match* kept = first;
  for (Match match : std::span<const Match>(first, end)) {
    match.length -= match.length % static_cast<uint32_t>(width);
    if (match.length >= kernels::kShortestMatch) *kept++ = match;
  }
  return {first, kept};
}

}  // namespace hfb::match
