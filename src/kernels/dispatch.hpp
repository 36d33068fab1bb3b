// Chooses the kernel at run time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/bytes.hpp"
#include "kernels/kernel.hpp"

namespace hfb::kernels {

// The kernel called `name`; for a null name the one that $HUFBLOCK_KERNEL names, or else the fastest.
// Throws Failure for a name that is unknown, or whose instructions this CPU or OS lacks.
const Kernel& select(const char* name);

// Every kernel that can run here, fastest first.
std::vector<const Kernel*> available();

const char* name_of(const Kernel& kernel);

// XXH3-64.
uint64_t checksum(const Kernel& kernel, Bytes data, uint64_t seed);

}  // namespace hfb::kernels
