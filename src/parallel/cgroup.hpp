// The limits of this process's cgroups (versions 1 and 2) and their ancestors. `root` is put before every path.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace hfb::parallel {

// The tightest CPU quota, rounded up to whole CPUs.
std::optional<unsigned> cgroup_cpu_quota(const std::string& root);

// The fewest bytes that any memory limit leaves. Cached file pages count as free, since the kernel drops them first.
std::optional<uint64_t> cgroup_memory_room(const std::string& root);

// The text of a file in /proc or /sys, or nothing if it cannot be read.
std::string read_text(const std::string& path);

}  // namespace hfb::parallel
