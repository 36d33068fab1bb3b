// What the search needs to know of a base, for the content of one frame. src/reference provides it.
#pragma once

#include "search/base/index.hpp"

namespace hfb::block {

// A tensor of the new content, and where the base has one of its name, type and shape.
struct Counterpart {
  uint64_t offset = 0;
  uint64_t size = 0;
  const BaseFile* file = nullptr;
  uint64_t base_offset = 0;
  Element element{};
};

// An alignment learns where the tensors are from the header at the start of the content. Before a block is encoded, the
// alignment must have been fed the content up to that block's end, or until it wants no more. Feeding it further than
// that changes no payload.
class Alignment {
 public:
  virtual ~Alignment() = default;

  // These two are for one thread at a time, but may run while blocks are being encoded. The content is fed in order
  // from its start, in pieces of any size. `wanted` is 0 once no more is needed, and until then a good size for the
  // next piece.
  [[nodiscard]] virtual size_t wanted() const = 0;
  virtual void feed(Bytes next) = 0;

  // These three are for the encoder, on any thread.
  // The "twin" is the file of the base that is likeliest to have the same data at the same offsets. It may be null.
  [[nodiscard]] virtual const BaseFile* twin() const = 0;
  // The counterparts that overlap the block, whole, in order and disjoint.
  virtual void find_counterparts(uint64_t offset, size_t size, std::vector<Counterpart>& found) const = 0;
  // The first call for a kind may have to read the base. What it gives never depends on who asked first.
  virtual const BaseIndex& index(IndexKind kind) = 0;

  // After the last block, with the files that the frame needs. Throws Failure (base) if one of them or the twin has
  // changed since it was opened.
  virtual void check_unchanged(std::span<const BaseName> needed) const = 0;
};

}  // namespace hfb::block
