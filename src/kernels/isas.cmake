# Compiles each file in loops/ once for each instruction set. Only these copies use more than the baseline CPU.
set(isas portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  set(features_file "${CMAKE_CURRENT_LIST_DIR}/cpu_features.hpp")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${features_file}")
  # The tuning only drops an instruction that generic code puts before each bit count.
  set(x86_flags -mtune=znver2)
  foreach(isa avx2 avx512bw avx512)
    string(TOUPPER "HFB_FEATURES_${isa}" macro)
    file(STRINGS "${features_file}" features REGEX "^#define ${macro}\\(")
    string(REGEX MATCHALL "\"[a-z0-9.]+\"" features "${features}")
    list(TRANSFORM features REPLACE "\"(.+)\"" "-m\\1")
    list(APPEND x86_flags ${features})
    set(${isa}_flags ${x86_flags})
    list(APPEND isas ${isa})
  endforeach()
  # The families whose tables have kHasAvx512Bw. That kernel takes the others from AVX2.
  set(avx512bw_families checksum.cpp huffman.cpp)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  list(APPEND isas neon)
endif()

# The loops are unrolled by hand and rely on inlining, so they take -O2 in every build type. Without it they would also
# leave out-of-line copies of xsimd's functions for the linker to mix up. Peeling is for the stripes of XXH3. Fused
# multiply-adds would round differently from one instruction set to the next.
set(loop_flags -O2 -ffp-contract=off $<$<CXX_COMPILER_ID:GNU>:-fpeel-loops>)
# XXH3 adds twice to one sum for each stripe. Zen 5 takes two cycles for each addition, unless they are regrouped.
set_property(SOURCE kernels/loops/checksum.cpp PROPERTY COMPILE_OPTIONS
                                                        $<$<CXX_COMPILER_ID:GNU>:--param=tree-reassoc-width=4>)

file(GLOB families CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_LIST_DIR}/loops" "${CMAKE_CURRENT_LIST_DIR}/loops/*.cpp")
foreach(isa IN LISTS isas)
  if(NOT DEFINED ${isa}_families)
    set(${isa}_families ${families})
  endif()
  list(TRANSFORM ${isa}_families PREPEND "kernels/loops/" OUTPUT_VARIABLE sources)
  hufblock_objects(hufblock_${isa} ${sources})
  # First, since the folder that holds xxHash may hold another xsimd.
  target_include_directories(hufblock_${isa} SYSTEM BEFORE PRIVATE ${xsimd_headers})
  string(TOUPPER "HFB_ISA_${isa}" macro)
  target_compile_definitions(hufblock_${isa} PRIVATE ${macro})
  target_compile_options(hufblock_${isa} PRIVATE ${${isa}_flags} ${loop_flags})
  list(APPEND loop_objects $<TARGET_OBJECTS:hufblock_${isa}>)
endforeach()
target_sources(hufblock_codec INTERFACE ${loop_objects})
