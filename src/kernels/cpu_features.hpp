// What each x86 kernel needs beyond the one before it. isas.cmake turns these lines into compiler flags, and
// dispatch.cpp into checks, so a kernel cannot be compiled with a feature that is not checked.
//
// The lists also name what compilers switch on along with a feature: SSE and AVX with AVX2, and FMA with AVX-512.
// No loop uses IFMA, but xsimd 14 requires it wherever VBMI is on. Every CPU with VBMI2 has it.
#pragma once

// clang-format off
#define HFB_FEATURES_AVX2(F) F("sse3") F("ssse3") F("sse4.1") F("sse4.2") F("avx") F("avx2") F("bmi") F("bmi2") F("popcnt")
#define HFB_FEATURES_AVX512BW(F) F("fma") F("avx512f") F("avx512bw") F("avx512vl") F("avx512dq") F("avx512cd")
#define HFB_FEATURES_AVX512(F) F("avx512ifma") F("avx512vbmi") F("avx512vbmi2") F("avx512vpopcntdq")
// clang-format on
