# Compiles each file in loops/ once for each instruction set. Only these copies use more than the baseline CPU.
set(isas portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  list(APPEND isas avx2 avx512bw avx512)
  # The tuning only drops an instruction that generic code puts before each bit count.
  set(avx2_flags -mavx2 -mbmi -mbmi2 -mpopcnt -mtune=znver2)
  set(avx512bw_flags ${avx2_flags} -mavx512f -mavx512bw -mavx512vl -mavx512dq -mavx512cd)
  set(avx512_flags ${avx512bw_flags} -mavx512vbmi -mavx512vbmi2 -mavx512vpopcntdq)
  # The families whose tables have kHasAvx512Bw. That kernel takes the others from AVX2.
  set(avx512bw_families checksum.cpp huffman.cpp)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  list(APPEND isas neon)
endif()

# The loops are unrolled by hand and rely on inlining, so they take -O2 in every build type. Without it they would also
# leave out-of-line copies of xsimd's functions for the linker to mix up. Peeling is for the stripes of XXH3. Fused
# multiply-adds would round differently from one instruction set to the next.
set(loop_flags -O2 -ffp-contract=off $<$<CXX_COMPILER_ID:GNU>:-fpeel-loops>)

file(GLOB families CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_LIST_DIR}/loops" "${CMAKE_CURRENT_LIST_DIR}/loops/*.cpp")
foreach(isa IN LISTS isas)
  string(TOUPPER "HFB_ISA_${isa}" macro)
  if(NOT DEFINED ${isa}_families)
    set(${isa}_families ${families})
  endif()
  foreach(family IN LISTS ${isa}_families)
    set(copy "${CMAKE_CURRENT_BINARY_DIR}/${isa}/${family}")
    file(CONFIGURE OUTPUT "${copy}" CONTENT "#define ${macro}\n#include \"kernels/loops/${family}\"\n")
    target_sources(hufblock_codec PRIVATE "${copy}")
    set_source_files_properties("${copy}" PROPERTIES COMPILE_OPTIONS "${${isa}_flags};${loop_flags}")
  endforeach()
endforeach()
