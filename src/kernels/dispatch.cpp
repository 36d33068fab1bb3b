#include "kernels/dispatch.hpp"

#include <array>
#include <cstdlib>
#include <string>
#include <string_view>

#include "base/failure.hpp"
#include "kernels/checksum_loops.hpp"
#include "kernels/cpu_features.hpp"

namespace hfb::kernels {
namespace {

[[maybe_unused]] constexpr Kernel kAvx512{"avx512", IsaId::avx512};
[[maybe_unused]] constexpr Kernel kAvx512Bw{"avx512bw", IsaId::avx512bw};
[[maybe_unused]] constexpr Kernel kAvx2{"avx2", IsaId::avx2};
[[maybe_unused]] constexpr Kernel kNeon{"neon", IsaId::neon};

struct Candidate {
  std::string_view name;
  const Kernel* kernel;  // null if it cannot run here
};

using Candidates = std::array<Candidate, 5>;

// Fastest first.
Candidates detect() {
  const Kernel* avx512 = nullptr;
  const Kernel* avx512bw = nullptr;
  const Kernel* avx2 = nullptr;
  const Kernel* neon = nullptr;
#if defined(__x86_64__)
  // These tests include XGETBV, so they fail where the OS does not save the wider registers.
  __builtin_cpu_init();
#define HFB_AND_HAS(feature) &&__builtin_cpu_supports(feature)  // NOLINT(bugprone-macro-parentheses)
  if (true HFB_FEATURES_AVX2(HFB_AND_HAS)) avx2 = &kAvx2;
  if (avx2 != nullptr HFB_FEATURES_AVX512BW(HFB_AND_HAS)) avx512bw = &kAvx512Bw;
  if (avx512bw != nullptr HFB_FEATURES_AVX512(HFB_AND_HAS)) avx512 = &kAvx512;
#undef HFB_AND_HAS
#elif defined(__aarch64__)
  neon = &kNeon;
#endif
  return {{{"avx512", avx512}, {"avx512bw", avx512bw}, {"avx2", avx2}, {"neon", neon}, {"portable", &kPortable}}};
}

}  // namespace

const Kernel& select(const char* name) {
  constexpr const char* kVariable = "HUFBLOCK_KERNEL";
  const bool from_environment = name == nullptr;
  if (from_environment) name = std::getenv(kVariable);
  const bool any = name == nullptr || *name == '\0';
  const auto subject = [&] { return (from_environment ? std::string(kVariable) + "=" : "kernel ") + name; };
  for (const Candidate& candidate : detect()) {
    if (any ? candidate.kernel == nullptr : candidate.name != name) continue;
    if (candidate.kernel != nullptr) return *candidate.kernel;
    throw Failure(HUFBLOCK_ERROR_UNSUPPORTED, subject() + ": this CPU does not support that kernel");
  }
  throw Failure(HUFBLOCK_ERROR_ARGUMENT,
                subject() + ": unknown kernel; choose avx512, avx512bw, avx2, neon or portable");
}

std::vector<const Kernel*> available() {
  std::vector<const Kernel*> kernels;
  for (const Candidate& candidate : detect()) {
    if (candidate.kernel != nullptr) kernels.push_back(candidate.kernel);
  }
  return kernels;
}

const char* name_of(const Kernel& kernel) { return kernel.name; }

uint64_t checksum(const Kernel& kernel, Bytes data, uint64_t seed) {
  return kernel.loops<ChecksumLoops>().hash(data.data(), data.size(), seed);
}

}  // namespace hfb::kernels
