// Reads concatenated frames from the front, and checks all that lies around the payloads. Its memory is constant.
#pragma once

#include "frame/decode.hpp"
#include "io/cursor.hpp"

namespace hfb::frame {

class FrameParser final : public BlockFeed {
 public:
  explicit FrameParser(io::Cursor& cursor) : cursor_(cursor) {}

  const Place* peek(bool wait) override;
  void take(MutableBytes record) override;
  [[nodiscard]] uint64_t input_left() const override;

  // After peek(false) has returned null, tells how many more bytes the cursor must hold, or throws if the reason was an
  // error. Once the cursor holds a whole record, take() with an empty span skips that record.
  [[nodiscard]] size_t bytes_lacking() const;

  // Counts the frames that are complete and the blocks that were taken. Zeros after the last frame do not count.
  [[nodiscard]] const hufblock_totals& totals() const { return totals_; }

 private:
  enum class State : uint8_t { frame_header, block_header, at_block, index, footer, padding, end };

  // The bytes that the next step needs.
  [[nodiscard]] size_t step_size() const;
  void step(Bytes bytes);
  void read_frame_header(Bytes bytes);
  void read_block_header(Bytes bytes);
  void read_index_entry(Bytes bytes);
  void read_footer(Bytes bytes);
  void read_padding(Bytes bytes);
  [[noreturn]] void fail_garbage() const;
  [[noreturn]] void fail_truncated(const std::string& part) const;
  [[noreturn]] void fail_damaged(const std::string& part, uint64_t position, uint64_t size) const;

  io::Cursor& cursor_;
  State state_ = State::frame_header;
  Place place_;                   // of the block whose header was read last
  container::FrameTally blocks_;  // the current frame, by its block headers
  container::FrameTally index_;   // and by its index
  hufblock_totals totals_{};
  std::exception_ptr error_;
};

// Decodes all frames from the start of `cursor`.
hufblock_totals decompress(const Config& config, io::Cursor& cursor, io::Sink& sink);

}  // namespace hfb::frame
