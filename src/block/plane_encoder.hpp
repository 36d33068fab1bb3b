// Codes one plane: as stored, constant and Huffman pieces, or as a sparse bitmap and its values.
#pragma once

#include <array>

#include "block/payload_writer.hpp"
#include "block/runs.hpp"
#include "code/table.hpp"

namespace hfb::block {

class PlaneEncoder {
 public:
  // Forgets the tables of the block before.
  void start_block(const kernels::Kernel& kernel, const Settings& settings);

  kernels::Upcoming& upcoming() { return upcoming_; }

  // Samples a plane, which is read exactly. The result lasts until the next plane is surveyed.
  std::span<const Run> survey(Bytes plane) { return finders_[0].find(plane, effort_); }

  // `index` is the plane's place in its elements; each has tables of its own.
  void encode(Bytes plane, std::span<const Run> runs, unsigned index, PayloadWriter& out) {
    encode_plane(plane, runs, index, 0, out);
  }

 private:
  struct Table {
    code::Lengths lengths;
    code::Tree tree;
    code::Ranks ranks;  // none while the slot is empty
    code::Cost excess;  // bits a symbol above the entropy that it was made for
    bool sent;
  };

  void encode_plane(Bytes plane, std::span<const Run> runs, unsigned slot, unsigned nesting, PayloadWriter& out);
  bool try_sparse(Bytes plane, std::span<const Run> runs, unsigned slot, unsigned nesting, PayloadWriter& out);
  void encode_run(const Run& run, unsigned slot, PayloadWriter& out);
  void encode_piece(Bytes symbols, unsigned slot, PayloadWriter& out);
  kernels::Encoding try_piece(Bytes symbols, unsigned slot, PayloadWriter& out);
  bool choose_table(const Run& surveyed, Table& table) const;
  [[nodiscard]] code::Lengths fit_lengths(const code::Counts& sample, size_t symbols, bool more_may_come) const;
  static void install(const code::Lengths& lengths, Table& table);

  const kernels::Kernel* kernel_ = nullptr;
  Effort effort_ = Effort::normal;
  bool allow_sparse_ = false;
  kernels::Upcoming upcoming_;
  std::array<Table, kSlots> tables_;
  std::array<RunFinder, kMaxNesting + 1> finders_;
  std::array<Buffer, kMaxNesting> sparse_parts_;
  Buffer lists_;
};

}  // namespace hfb::block
