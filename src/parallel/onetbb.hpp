// What a host program that uses oneTBB has set, and the use of its arena. This is the only code that calls oneTBB.
#pragma once

#include "parallel/line.hpp"

namespace hfb::parallel {

// The host's global_control::max_allowed_parallelism, or UINT_MAX if it has set none.
unsigned hosts_thread_limit();

// The slots of the arena that the calling thread is in.
unsigned callers_arena_size();

// Runs `line` on the calling thread, with tasks of its arena for helpers. It finishes even if no such task ever starts.
void run_in_callers_arena(Line& line, unsigned threads);

}  // namespace hfb::parallel
