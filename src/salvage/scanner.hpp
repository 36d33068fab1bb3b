// Finds, in one pass and linear time, the frame headers, block headers and footers that pass their checks. It steps
// over the payload of a whole block, and searches through everything else.
#pragma once

#include <functional>
#include <vector>

#include "io/cursor.hpp"
#include "salvage/block_checker.hpp"

namespace hfb::salvage {

// The bytes between two records. In an intact input that is only a frame's end mark and index.
struct Gap {
  uint64_t size = 0;
  bool is_zeros = true;
  std::vector<uint8_t> start;  // as many bytes as a block header has, or fewer
};

struct Record {
  enum class Type : uint8_t { frame_header, block, footer, end_of_input };

  Type type = Type::end_of_input;
  uint64_t position = 0;
  uint64_t end = 0;  // of a block that is not whole: where its header ends
  Gap gap;           // before it

  container::FrameHeader frame_header;
  container::BlockHeader block;
  bool whole = false;  // the block's payload is all there, though it may be damaged
  container::Footer footer;
  std::optional<std::vector<container::IndexEntry>> index;  // the footer's, if it is intact
};

class Scanner {
 public:
  // Only a seekable source can have another `start`.
  Scanner(io::Source& source, BlockChecker& checker, std::function<void(uint64_t position)> on_progress,
          uint64_t start = 0)
      : cursor_(source), checker_(checker), on_progress_(std::move(on_progress)), resume_at_(start) {}

  // Throws Failure at the end of an input that has no record at all.
  Record next();
  // The header and payload of the whole block that `next` gave last. They last until the next call.
  Bytes bytes_of(const Record& record) { return at(record.position, record.block.entry.record_size()); }

 private:
  Bytes at(uint64_t position, size_t size);
  uint64_t search(uint64_t from, uint64_t limit);
  Gap pass_gap();
  bool is_whole(const Record& record);
  [[nodiscard]] std::optional<std::vector<container::IndexEntry>> index_before(const container::Footer& footer) const;

  io::Cursor cursor_;  // stays at the last record until the next is asked for
  BlockChecker& checker_;
  std::function<void(uint64_t position)> on_progress_;
  Buffer far_bytes_;
  uint64_t resume_at_;
  uint64_t blocks_seen_ = 0;
  uint64_t failed_up_to_ = 0;
  std::vector<uint8_t> gap_end_;  // the last bytes of the gap, where an index would be
};

}  // namespace hfb::salvage
