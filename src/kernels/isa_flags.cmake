# Only these files are compiled for more than the baseline CPU. Each is empty on other architectures.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  # The tuning only drops an instruction that generic code puts before each bit count.
  set(avx2_flags -mavx2 -mbmi -mbmi2 -mpopcnt -mtune=znver2)
  set(avx512_flags ${avx2_flags} -mavx512f -mavx512bw -mavx512vl -mavx512dq -mavx512cd -mavx512vbmi -mavx512vbmi2
                   -mavx512vpopcntdq)
  set_source_files_properties("${CMAKE_CURRENT_LIST_DIR}/avx2.cpp" PROPERTIES COMPILE_OPTIONS "${avx2_flags}")
  set_source_files_properties("${CMAKE_CURRENT_LIST_DIR}/avx512.cpp" PROPERTIES COMPILE_OPTIONS "${avx512_flags}")
endif()

# The kernels are unrolled by hand and rely on inlining, so they take this level in every build type. Without it
# they would also leave out-of-line copies of xsimd's functions for the linker to mix up.
foreach(isa IN ITEMS avx2 avx512 neon portable)
  set_property(SOURCE "${CMAKE_CURRENT_LIST_DIR}/${isa}.cpp" APPEND PROPERTY COMPILE_OPTIONS -O2
               $<$<CXX_COMPILER_ID:GNU>:-fpeel-loops>)  # for the stripes of XXH3
endforeach()
