#include "kernels/dispatch.hpp"

#include <array>
#include <cstdlib>
#include <string>
#include <string_view>

#include "base/failure.hpp"
#include "kernels/kernel.hpp"

namespace hfb::kernels {
namespace {

struct Choice {
  std::string_view name;
  const Kernel* kernel;  // null if it cannot run here
};

using Choices = std::array<Choice, 4>;

// Fastest first.
Choices detect() {
  const Kernel* avx512 = nullptr;
  const Kernel* avx2 = nullptr;
  const Kernel* neon = nullptr;
#if defined(__x86_64__)
  // These tests include XGETBV, so they fail where the OS does not save the wider registers.
  // They must cover every flag in isa_flags.cmake.
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
      __builtin_cpu_supports("popcnt")) {
    avx2 = &kAvx2;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512cd") &&
        __builtin_cpu_supports("avx512vbmi") && __builtin_cpu_supports("avx512vbmi2") &&
        __builtin_cpu_supports("avx512vpopcntdq")) {
      avx512 = &kAvx512;
    }
  }
#elif defined(__aarch64__)
  neon = &kNeon;
#endif
  return {{{"avx512", avx512}, {"avx2", avx2}, {"neon", neon}, {"portable", &kPortable}}};
}

}  // namespace

const Kernel& select(const char* name) {
  constexpr const char* kVariable = "HUFBLOCK_KERNEL";
  const bool from_environment = name == nullptr;
  if (from_environment) name = std::getenv(kVariable);
  const bool any = name == nullptr || *name == '\0';
  const auto subject = [&] { return (from_environment ? std::string(kVariable) + "=" : "kernel ") + name; };
  for (const Choice& choice : detect()) {
    if (any ? choice.kernel == nullptr : choice.name != name) continue;
    if (choice.kernel != nullptr) return *choice.kernel;
    throw Failure(HUFBLOCK_ERROR_UNSUPPORTED, subject() + ": this CPU does not support that kernel");
  }
  throw Failure(HUFBLOCK_ERROR_ARGUMENT, subject() + ": unknown kernel; choose avx512, avx2, neon or portable");
}

std::vector<const Kernel*> available() {
  std::vector<const Kernel*> kernels;
  for (const Choice& choice : detect()) {
    if (choice.kernel != nullptr) kernels.push_back(choice.kernel);
  }
  return kernels;
}

const char* name_of(const Kernel& kernel) { return kernel.name; }

uint64_t checksum(const Kernel& kernel, Bytes data, uint64_t seed) {
  return kernel.hash(data.data(), data.size(), seed);
}

}  // namespace hfb::kernels
