# Only these files are compiled for more than the baseline CPU. Each is empty on other architectures.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(avx2_flags -mavx2 -mbmi -mbmi2 -mpopcnt)
  set(avx512_flags ${avx2_flags} -mavx512f -mavx512bw -mavx512vl -mavx512dq -mavx512cd -mavx512vbmi -mavx512vbmi2
                   -mavx512vpopcntdq)
  set_source_files_properties("${CMAKE_CURRENT_LIST_DIR}/avx2.cpp" PROPERTIES COMPILE_OPTIONS "${avx2_flags}")
  set_source_files_properties("${CMAKE_CURRENT_LIST_DIR}/avx512.cpp" PROPERTIES COMPILE_OPTIONS "${avx512_flags}")
endif()
