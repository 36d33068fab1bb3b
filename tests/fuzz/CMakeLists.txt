option(HUFBLOCK_FUZZ "Build the libFuzzer targets; needs clang. run.sh does it all." OFF)
if(NOT HUFBLOCK_FUZZ)
  return()
endif()

# Coverage and sanitizers go on the library's own objects, and on whatever links them.
set(sanitizers -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all)
foreach(target IN ITEMS hufblock_codec hufblock_core hufblock)
  target_compile_options(${target} PUBLIC ${sanitizers})
  target_link_options(${target} PUBLIC ${sanitizers})
endforeach()

function(hufblock_fuzz_program name source)
  add_executable(${name} EXCLUDE_FROM_ALL ${source})
  target_include_directories(${name} PRIVATE ..)
  target_compile_definitions(${name} PRIVATE HUFBLOCK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name} PRIVATE hufblock_core hufblock_codec ${ARGN})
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
