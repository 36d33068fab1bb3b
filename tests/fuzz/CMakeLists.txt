option(HUFBLOCK_FUZZ "Build the libFuzzer targets; needs clang and the flags that run.sh sets" OFF)
if(NOT HUFBLOCK_FUZZ)
  return()
endif()

# No fuzzer runs the command's own code.
target_compile_options(hufblock_cli PRIVATE -fno-sanitize=fuzzer-no-link)

# Reporting every comparison to the fuzzer took over a third of the time. It pays only where there are magic numbers to
# guess, which is in the container and not in the codec.
set(no_comparisons -fno-sanitize-coverage=trace-cmp -Wno-unused-command-line-argument)
target_compile_options(hufblock_codec PRIVATE ${no_comparisons})
target_compile_options(plain_decoder PRIVATE ${no_comparisons})

# The unrolled loops take more than twice as long to build with these checks, and ASan sees the accesses that they guard.
foreach(isa portable avx2 avx512bw avx512 neon)
  if(TARGET hufblock_${isa})
    target_compile_options(hufblock_${isa} PRIVATE -fno-sanitize=null,object-size,pointer-overflow ${no_comparisons})
  endif()
endforeach()

function(hufblock_fuzz_program name source)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_include_directories(${name} PRIVATE ..)
  target_compile_options(${name} PRIVATE ${no_comparisons})
  target_compile_definitions(${name} PRIVATE HUFBLOCK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name} PRIVATE hufblock_core hufblock_codec plain_decoder ${ARGN})
endfunction()

# Every NAME_fuzzer.cpp is a target. Its seeds come from NAME_seeds.cpp if there is one, or else from seeds.cpp;
# such a program writes files into the folder that is its argument.
hufblock_fuzz_program(seeds seeds.cpp)
target_compile_options(seeds PRIVATE -O0 -fno-sanitize=fuzzer-no-link)
file(GLOB fuzzers CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *_fuzzer.cpp)
list(TRANSFORM fuzzers REPLACE "_fuzzer.cpp$" "")
foreach(name IN LISTS fuzzers)
  hufblock_fuzz_program(${name}_fuzzer ${name}_fuzzer.cpp -fsanitize=fuzzer)
  if(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/${name}_seeds.cpp")
    hufblock_fuzz_program(${name}_seeds ${name}_seeds.cpp)
    target_compile_options(${name}_seeds PRIVATE -O0 -fno-sanitize=fuzzer-no-link)
    add_dependencies(${name}_fuzzer ${name}_seeds)
  else()
    add_dependencies(${name}_fuzzer seeds)
  endif()
endforeach()

# The HDF5 filter looks up the functions of its host by name, so the program exports those of the stand-in.
file(GLOB filter_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/hdf5/*.cpp")
target_sources(hdf5_fuzzer PRIVATE hdf5_host.cpp ${filter_sources})
target_link_libraries(hdf5_fuzzer PRIVATE ${CMAKE_DL_LIBS})
set_target_properties(hdf5_fuzzer PROPERTIES ENABLE_EXPORTS ON UNITY_BUILD OFF)
