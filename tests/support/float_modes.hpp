// The floating-point modes that a caller may have set.
#pragma once

#include <cfenv>
#include <cstdint>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

namespace samples {

// Sets this thread's rounding and its handling of subnormals, as PyTorch and libraries built with -ffast-math do.
class FloatModes {
 public:
  FloatModes(int rounding, bool flush) {
    std::fegetenv(&saved_);
    std::fesetround(rounding);
    std::feclearexcept(FE_ALL_EXCEPT);
    if (flush) set_control(control() | kFlushBits);
  }
  FloatModes(const FloatModes&) = delete;
  FloatModes& operator=(const FloatModes&) = delete;
  ~FloatModes() { std::fesetenv(&saved_); }

#if defined(__x86_64__)
  static constexpr uint64_t kFlushBits = 0x8040;  // flush to zero, and denormals are zero
  static uint64_t control() { return _mm_getcsr(); }
  static void set_control(uint64_t bits) { _mm_setcsr(static_cast<unsigned>(bits)); }
#elif defined(__aarch64__)
  static constexpr uint64_t kFlushBits = 3 << 24;  // flush to zero, and default NaNs
  static uint64_t control() {
    uint64_t bits = 0;
    asm volatile("mrs %0, fpcr" : "=r"(bits));
    return bits;
  }
  static void set_control(uint64_t bits) { asm volatile("msr fpcr, %0" : : "r"(bits)); }
#else
  static constexpr uint64_t kFlushBits = 0;
  static uint64_t control() { return static_cast<uint64_t>(std::fegetround()); }
  static void set_control(uint64_t /*bits*/) {}
#endif

 private:
  std::fenv_t saved_{};
};

}  // namespace samples
