// What a host program that uses oneTBB has set, and the use of its arena. This is the only code that calls oneTBB.
#pragma once

#include "parallel/line.hpp"

namespace hfb::parallel {

// `wanted`, or the host's global_control::max_allowed_parallelism if that is less.
unsigned within_hosts_limit(unsigned wanted);

// The slots of the arena that the calling thread is in.
unsigned callers_arena_size();

// Runs `line` on the calling thread, with tasks of its arena for helpers. It finishes even if no such task ever starts.
void run_in_callers_arena(Line& line, unsigned threads);

}  // namespace hfb::parallel
