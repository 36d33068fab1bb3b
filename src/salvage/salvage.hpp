// Recovers every intact block of a damaged input.
#pragma once

#include <functional>

#include "frame/config.hpp"
#include "frame/place.hpp"
#include "io/cursor.hpp"
#include "io/sink.hpp"

namespace hfb::salvage {

using LostRange = std::function<void(uint64_t offset, uint64_t length)>;

// Returns whether anything was damaged.
bool salvage(const frame::Config& config, io::Source& source, io::Sink& sink, const LostRange& lost);

// The output of a salvage: recovered blocks, zeros for lost ones, and the report.
class Recovery {
 public:
  Recovery(const frame::Config& config, io::Sink& sink, const LostRange& lost)
      : config_(config), sink_(sink), lost_(lost) {}

  // Writes the block if `record` is what `place` describes, and intact.
  bool recover(const frame::Place& place, Bytes record);
  void lose(uint64_t length);
  // Data may be missing here, and nothing tells how much.
  void lose_unknown();
  void note_damage() { damaged_ = true; }
  void note_progress(uint64_t bytes_in);
  // Returns whether anything was damaged.
  bool finish();

  [[nodiscard]] bool damaged() const { return damaged_; }

 private:
  void report_lost();

  const frame::Config& config_;
  io::Sink& sink_;
  const LostRange& lost_;
  block::Decoder decoder_;
  Buffer buffer_;
  uint64_t bytes_in_ = 0;
  uint64_t unreported_ = 0;  // zeros at the end of the output, so that neighbouring losses make one range
  uint64_t unknown_at_ = UINT64_MAX;
  bool damaged_ = false;
};

// Moves `cursor` to the next landmark, or to the end if there is none.
std::optional<container::Landmark> find_landmark(io::Cursor& cursor);

// For input whose indexes cannot be used: goes by the headers alone, in one pass.
void salvage_by_scanning(io::Cursor& cursor, Recovery& recovery);

}  // namespace hfb::salvage
