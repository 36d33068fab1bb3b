// Looks past the cursor's position, to tell the records of a frame from those of a .hfb file stored inside it.
//
// Such a file lies within a block, so the outer frame goes on within one largest block from there. All looking draws
// on a budget that grows with the input consumed, which keeps a salvage linear in time whatever the input.
#pragma once

#include <functional>

#include "container/format.hpp"
#include "io/cursor.hpp"

namespace hfb::salvage {

class Lookahead {
 public:
  enum class Verdict : uint8_t { pass, accept, give_up };

  explicit Lookahead(io::Cursor& cursor) : cursor_(cursor) {}

  // The bytes from `distance` past the cursor's position: `size` or more, unless the input ends.
  Bytes at(size_t distance, size_t size);

  // The distance to the first landmark within reach that `judge` accepts.
  std::optional<size_t> find(const std::function<Verdict(const container::Landmark&)>& judge);

  // The same for a landmark in the middle of a frame whose start does not come before it.
  std::optional<size_t> find_orphan();

  // Follows frames from record to record. Returns the distance to the last good one before a break, or nothing if
  // they go on beyond `reach` or end just where the input does.
  std::optional<size_t> find_break(size_t reach);

 private:
  [[nodiscard]] bool has_budget() const;

  io::Cursor& cursor_;
  uint64_t spent_ = 0;
};

}  // namespace hfb::salvage
