// The library's own helper threads, which sleep between lines.
//
// They are not oneTBB's workers, because oneTBB ends the process when it cannot start a worker or allocate on one, and
// because its workers are gone after fork().
#pragma once

#include <memory>

#include "parallel/line.hpp"

namespace hfb::parallel {

// One thread at a time may use it.
class Team {
 public:
  Team();
  ~Team();

  // Runs `line` on up to `threads` threads, the calling one among them. Those that the system refuses are done without.
  void run(Line& line, unsigned threads);
  [[nodiscard]] bool exists() const { return crew_ != nullptr; }
  // Ends the helpers.
  void disband();

 private:
  class Crew;
  std::unique_ptr<Crew> crew_;
};

}  // namespace hfb::parallel
