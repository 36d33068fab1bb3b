#include "search/matches/finder.hpp"

#include <algorithm>
#include <utility>

#include "base/assert.hpp"
#include "codec/matches/segment.hpp"

namespace hfb::match {
namespace {

using kernels::SearchLoops;

unsigned bits_of(size_t block_size) { return static_cast<unsigned>(std::bit_width(block_size - 1)); }

// The long search has an entry for each 16th position. A small block needs no more entries than it has bytes. Rows grow
// with a large block, up to 40 MiB; the other searches owe their speed to tables that fit the cache.
unsigned table_bits(const Tuning& tuning, size_t block_size) {
  const unsigned block_bits = bits_of(block_size);
  if (tuning.search == &SearchLoops::distant) return std::max(block_bits, 12U) - 4;
  const unsigned growth = tuning.search == &SearchLoops::rows ? std::clamp(block_bits, 20U, 24U) - 20 : 0;
  return std::min(tuning.bits + growth, std::max(block_bits, 10U));
}

// The bytes of kernels::SearchState::second for each entry of the first table.
size_t second_share(const Tuning& tuning) {
  return tuning.search == &SearchLoops::paired ? 2 : tuning.search == &SearchLoops::rows ? 1 : 0;
}

size_t list_size(size_t size) { return (kernels::kMatchesLookedBack + size / kernels::kShortestMatch) * sizeof(Match); }

size_t tables_size(const Tuning& tuning, size_t block_size) {
  return (sizeof(uint32_t) + second_share(tuning)) << table_bits(tuning, block_size);
}

}  // namespace

size_t Finder::memory_bound(const Tuning& tuning, size_t block_size) {
  if (tuning.search == nullptr) return 0;
  return tables_size(tuning, block_size) + list_size(std::min(block_size, kMaxSegment));
}

void Finder::start_block(const kernels::Kernel& kernel, Bytes block) {
  loops_ = &kernel.loops<SearchLoops>();
  block_ = block;
  state_.block = nullptr;
  found_long_ = false;
  last_look_ = {1, 0, 1, {}};
}

void Finder::clear_tables(const Tuning& tuning) {
  const MutableBytes room = tables_.take(tables_size(tuning, block_.size()));
  auto* const tables = static_cast<uint32_t*>(std::memset(room.data(), 0, room.size()));
  const unsigned bits = table_bits(tuning, block_.size());
  search_ = tuning.search;
  state_ = {block_.data(), tables, tables + (size_t{1} << bits), bits, tuning.hashed, tuning.depth, tuning.patience, 0};
}

Match* Finder::start_list(size_t size) {
  HFB_ASSERT(size <= kMaxSegment);
  auto* list = reinterpret_cast<Match*>(list_.take(list_size(size)).data());
  return std::fill_n(list, kernels::kMatchesLookedBack, Match{0, 0, 1});
}

std::span<const Match> Finder::find_all(const Tuning& tuning, size_t from, size_t to, std::span<const Match> known) {
  if (state_.block == nullptr || search_ != tuning.search) clear_tables(tuning);
  state_.hashed = tuning.hashed;
  const kernels::Search search = loops_->*tuning.search;
  Match* const first = start_list(to - from);
  Match* end = first;
  auto at = static_cast<uint32_t>(from);
  for (const Match& match : known) {
    end = search(state_, at, match.start, end);
    *end++ = match;
    at = match.start + match.length;
  }
  return {first, search(state_, at, static_cast<uint32_t>(to), end)};
}

// All positions are entered as usual, but only a short piece in each step is looked up.
Outlook Finder::look_for_long(size_t from, size_t to) {
  constexpr uint32_t kStep = 4 << 10;
  constexpr uint32_t kPiece = 128;
  if (found_long_) return last_look_;
  if (state_.block == nullptr) clear_tables(kLongSearch);
  Match* const first = start_list(kPiece);
  Outlook outlook;
  for (auto at = static_cast<uint32_t>(from); at + kPiece <= to; at += kStep, ++outlook.anchors) {
    outlook.long_repeats += loops_->distant(state_, at, at + kPiece, first) != first ? 1 : 0;
  }
  return last_look_ = outlook;
}

std::span<const Match> Finder::find_long(size_t from, size_t to, size_t width) {
  // A look ahead has entered later positions in the place of those that are wanted now.
  if (!std::exchange(found_long_, true)) clear_tables(kLongSearch);
  Match* const first = start_list(to - from);
  const Match* const end = loops_->distant(state_, static_cast<uint32_t>(from), static_cast<uint32_t>(to), first);
  Match* kept = first;
  for (Match match : std::span<const Match>(first, end)) {
    match.length -= match.length % static_cast<uint32_t>(width);
    if (match.length >= kernels::kShortestMatch) *kept++ = match;
  }
  return {first, kept};
}

}  // namespace hfb::match
