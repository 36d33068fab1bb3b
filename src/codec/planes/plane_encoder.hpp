// Codes one plane: as stored, constant and Huffman pieces, or as a sparse bitmap and its values.
#pragma once

#include <array>
#include <bitset>

#include "codec/planes/payload_writer.hpp"
#include "codec/planes/runs.hpp"
#include "codec/planes/table.hpp"

namespace hfb::huffman {

class PlaneEncoder {
 public:
  // Planes of different statistics should use different channels, since each channel remembers its last table.
  static constexpr unsigned kChannels = 16;

  // Forgets the tables of the block before. `tuning` must last until the next call.
  void start_block(const kernels::Kernel& kernel, const Tuning& tuning, bool allow_sparse);

  // To be called when the caller drops what was written, since the decoder will not see the tables in it.
  void forget_tables() {
    for (Table& table : tables_) table.ranks.count = 0;
  }

  // Changes how hard it works from here on, and keeps the tables.
  void retune(const Tuning& tuning) { tuning_ = &tuning; }
  [[nodiscard]] const Tuning& tuning() const { return *tuning_; }

  kernels::Upcoming& upcoming() { return upcoming_; }

  // Samples a plane, which is read exactly. The result lasts until the next plane is surveyed.
  std::span<const Run> survey(Bytes plane) { return finders_[0].find(plane, *tuning_); }
  // The same, and quicker where the channel's last plane was much like this one.
  std::span<const Run> survey(Bytes plane, unsigned channel);

  // `runs` is the plane's survey. A plane has at most kMaxPlane symbols, and may have none.
  void encode(Bytes plane, std::span<const Run> runs, unsigned channel, PayloadWriter& out);
  void encode(Bytes plane, unsigned channel, PayloadWriter& out) {
    if (is_noise(plane)) return out.put_stored_plane(plane);
    encode(plane, survey(plane, channel), channel, out);
  }

  // Whether a quick look shows that the plane needs no survey, and is to be stored.
  [[nodiscard]] bool is_noise(Bytes plane) const { return !tuning_->exhaustive && kernels::looks_like_noise(plane); }

 private:
  struct StoredTable {
    std::array<uint8_t, kMaxTableSize> bytes;
    size_t size;

    static StoredTable of(const Lengths& lengths) {
      StoredTable stored;
      stored.size = write_table(lengths, stored.bytes);
      return stored;
    }
  };

  struct Table {
    Lengths lengths;
    Tree tree;
    Ranks ranks;  // none while the slot is empty
    Cost excess;  // bits a symbol above the entropy that it was made for
    StoredTable stored;
    bool sent;
  };

  void encode_plane(Bytes plane, std::span<const Run> runs, unsigned slot, unsigned nesting, PayloadWriter& out);
  bool try_sparse(Bytes plane, std::span<const Run> runs, unsigned slot, unsigned nesting, PayloadWriter& out);
  void encode_run(const Run& run, unsigned slot, PayloadWriter& out);
  void encode_piece(Bytes symbols, unsigned slot, PayloadWriter& out);
  kernels::Encoding try_piece(Bytes symbols, unsigned slot, PayloadWriter& out);
  [[nodiscard]] bool suits(const Table& table, const Run& run) const;
  [[nodiscard]] bool suits_at_a_glance(const Table& table, const Run& run) const;
  bool choose_table(const Run& surveyed, Table& table) const;
  [[nodiscard]] Lengths fit_lengths(const Counts& sample, size_t symbols, bool more_may_come) const;
  void install(const Lengths& lengths, const StoredTable& stored, Table& table) const;

  const kernels::HuffmanLoops* loops_ = nullptr;
  const Tuning* tuning_ = nullptr;
  bool allow_sparse_ = false;
  kernels::Upcoming upcoming_;
  std::bitset<kChannels> even_channels_;  // whose last survey found one run
  std::array<Table, kSlots> tables_;
  std::array<RunFinder, kMaxNesting + 1> finders_;
  std::array<Buffer, kMaxNesting> sparse_parts_;
  Buffer lists_;
};

}  // namespace hfb::huffman
