// Makes `Target` the instruction set that this copy of a file in loops/ is compiled for. isas.cmake sets the macro.
#pragma once

#if defined(HFB_ISA_AVX2)
#include "kernels/isa/avx2.hpp"
#elif defined(HFB_ISA_AVX512BW)
#include "kernels/isa/avx512bw.hpp"
#elif defined(HFB_ISA_AVX512)
#include "kernels/isa/avx512.hpp"
#elif defined(HFB_ISA_NEON)
#include "kernels/isa/neon.hpp"
#else
#include "kernels/isa/portable.hpp"
#endif
