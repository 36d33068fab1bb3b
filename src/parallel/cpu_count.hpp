// How many threads this process can keep busy.
#pragma once

#include <optional>
#include <string>

namespace hfb::parallel {

// The CPUs in the calling thread's affinity mask, or the cgroup quota if that is less.
unsigned usable_cpus();

// The tightest CPU quota, rounded up, on this process's cgroups (v1 and v2) and their ancestors.
// `root` is put before every path that is read.
std::optional<unsigned> cgroup_cpu_quota(const std::string& root);

}  // namespace hfb::parallel
