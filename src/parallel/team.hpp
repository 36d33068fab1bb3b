// Threads that we lend to oneTBB, in an arena whose slots are all reserved for them.
//
// oneTBB's own workers would not do: it ends the process when it cannot start one, and they are gone after fork().
#pragma once

#include <cstdint>
#include <memory>

#include "parallel/pipeline.hpp"

namespace hfb::parallel {

// One thread at a time may use it.
class Team {
 public:
  Team();
  ~Team();

  // Runs a pipeline with a thread for each seat, the calling one among them. If the system refuses to start some
  // threads, it runs with fewer. If `threads_option` asks for the caller's arena, it runs there and lends no thread.
  void run(Steps& steps, Capacity capacity, uint32_t threads_option);
  [[nodiscard]] bool exists() const { return crew_ != nullptr; }
  // Ends the threads.
  void disband();

 private:
  class Crew;
  std::unique_ptr<Crew> crew_;
};

}  // namespace hfb::parallel
