// Tells, for about 3% of the time that coding an array takes, whether a stretch repeats itself and where.
//
// It looks only at the anchors, one in each KiB. An anchor is compared with the last one that had the same bytes
// around it, anywhere earlier in the block.
#pragma once

#include <vector>

#include "base/bytes.hpp"
#include "codec/planes/entropy.hpp"
#include "kernels/search_loops.hpp"

namespace hfb::match {

// About what a sequence takes in all its streams.
inline constexpr huffman::Cost kSequencePrice = 28 * huffman::kBit;

struct Outlook {
  size_t anchors = 0;
  size_t short_repeats = 0;  // anchors in a short repeat that would take fewer bits as a match
  size_t long_repeats = 0;   // anchors in a long one, or passed over inside one
  // Those long repeats that are too far back for a search's tables, in order. They last until the next look.
  std::span<const kernels::Match> far_repeats;
};

class Scout {
 public:
  static size_t memory_bound(size_t block_size);

  void start_block(const kernels::Kernel& kernel, Bytes block);

  // Stretches must come in order. `cost` is what each byte takes without matches. In an array of wide elements, repeats
  // lie whole elements apart, so `any_distance` may be false, which is quicker. So is `may_skim`:
  // until the block shows a long repeat, only half of the anchors are looked at.
  Outlook look(size_t from, size_t to, huffman::Cost cost, bool any_distance, bool may_skim);

 private:
  struct Repeat;
  Repeat repeat_at(size_t at, size_t from, size_t to);

  const kernels::SearchLoops* loops_ = nullptr;
  Bytes block_;
  unsigned bits_ = 0;  // of each table; 0 until they are clear
  bool saw_long_repeat_ = false;
  std::vector<uint32_t> tables_;
  std::vector<kernels::Match> far_repeats_;
};

}  // namespace hfb::match
