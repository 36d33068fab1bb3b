// Finds what a block has in common with the base, and writes it as stretches. It serves one thread at a time.
//
// Tensors that a header pairs come first. Between them the placer finds numbers, and between those the matcher finds
// equal bytes. The block is searched without any other, so the result does not depend on the threads.
#pragma once

#include "codec/checksum.hpp"
#include "search/base/matcher.hpp"
#include "search/base/placer.hpp"
#include "search/base/run_coder.hpp"

namespace hfb::block {

class StretchFinder {
 public:
  StretchFinder(AgainstBaseWriter& writer, Matcher::Density density);

  // `src` starts at `offset` in the content. All of it is added to `checksum`, a part at a time while it is in the
  // cache.
  void write_block(const kernels::Kernel& kernel, search::Rate rate, Alignment& alignment, Bytes src, uint64_t offset,
                   Checksum& checksum);

 private:
  void write_span(Range span, uint64_t offset);
  void search(Range range);
  void match(Range range, bool places_rest);
  void place_rest(Range range);
  void write_run(Range range, Shift shift, std::optional<ElementGrid> declared);
  void write_piece(const Piece& piece);
  void sum_up_to(size_t end);

  AgainstBaseWriter& writer_;
  Scene scene_;
  Placer placer_{scene_};
  Matcher matcher_;
  RunCoder runs_;
  std::vector<Counterpart> counterparts_;

  Bytes src_;
  Checksum* checksum_ = nullptr;
  size_t summed_ = 0;
  bool is_matching_ = false;
};

}  // namespace hfb::block
