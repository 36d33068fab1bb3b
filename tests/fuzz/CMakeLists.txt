option(HUFBLOCK_FUZZ "Build the libFuzzer targets; needs clang and the flags that run.sh sets" OFF)
if(NOT HUFBLOCK_FUZZ)
  return()
endif()

# No fuzzer runs the command's own code, and no loop over data lives there.
target_compile_options(hufblock_cli PRIVATE -O0 -fno-sanitize=fuzzer-no-link)

# The unrolled loops take more than twice as long to build with these checks, and ASan sees the accesses that they guard.
foreach(isa portable avx2 avx512bw avx512 neon)
  if(TARGET hufblock_${isa})
    target_compile_options(hufblock_${isa} PRIVATE -fno-sanitize=null,object-size,pointer-overflow
                                                   -fno-sanitize-coverage=trace-cmp -Wno-unused-command-line-argument)
  endif()
endforeach()

# Instrumenting a kernel takes most of its build time, which is wasted if this CPU cannot run it.
if(TARGET hufblock_avx512)
  include(CheckCSourceRuns)
  check_c_source_runs([[int main(void) { return !__builtin_cpu_supports("avx512vbmi2"); }]] HUFBLOCK_RUNS_AVX512)
  if(NOT HUFBLOCK_RUNS_AVX512)
    target_compile_options(hufblock_avx512 PRIVATE -fno-sanitize=all -g0)
  endif()
endif()

function(hufblock_fuzz_program name source)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_include_directories(${name} PRIVATE ..)
  target_compile_definitions(${name} PRIVATE HUFBLOCK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name} PRIVATE hufblock_core hufblock_codec plain_decoder ${ARGN})
endfunction()

# Every NAME_fuzzer.cpp is a target. Its seeds come from NAME_seeds.cpp if there is one, or else from seeds.cpp;
# such a program writes files into the folder that is its argument.
hufblock_fuzz_program(seeds seeds.cpp)
file(GLOB fuzzers CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *_fuzzer.cpp)
list(TRANSFORM fuzzers REPLACE "_fuzzer.cpp$" "")
foreach(name IN LISTS fuzzers)
  hufblock_fuzz_program(${name}_fuzzer ${name}_fuzzer.cpp -fsanitize=fuzzer)
  if(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/${name}_seeds.cpp")
    hufblock_fuzz_program(${name}_seeds ${name}_seeds.cpp)
    add_dependencies(${name}_fuzzer ${name}_seeds)
  else()
    add_dependencies(${name}_fuzzer seeds)
  endif()
endforeach()
