// Reads the arrays of a row segment, in the order of its description. Everything here throws Failure (corrupt).
#pragma once

#include "base/arena.hpp"
#include "codec/rows/description.hpp"
#include "codec/rows/plan.hpp"

namespace hfb::rows {

// The decoded streams and raw bits of a segment. Each has kBatchSlack readable bytes after it.
struct Sources {
  std::vector<StreamReader> streams;
  StreamReader raw_bits;

  StreamReader& description() { return streams[0]; }
  // Reads a stream's number from the description.
  StreamReader& named_stream();
};

class ArrayReader {
 public:
  // Arrays that later ones refer to are copied to `kept`.
  ArrayReader(const kernels::RowLoops& loops, Sources& sources, Arena& kept, Arena& scratch)
      : loops_(loops), sources_(sources), kept_(kept), scratch_(scratch) {}

  void read_choices(size_t bound, std::span<uint32_t> values);
  void read_numbers(std::span<int64_t> values);

 private:
  template <class T>
  void read_residuals(const kernels::TokenLoops<T>& loops, ArrayHeader header, bool is_signed, std::span<T> residuals);
  template <class T>
  std::span<const T> keep(std::span<T> values);
  template <class Array>
  const Array& read_other(const std::vector<Array>& kept, size_t count);

  const kernels::RowLoops& loops_;
  Sources& sources_;
  Arena& kept_;
  Arena& scratch_;
  std::vector<Choices> kept_choices_;
  std::vector<Numbers> kept_numbers_;
};

}  // namespace hfb::rows
