find_package(Catch2 REQUIRED)

add_library(catch_main OBJECT support/catch_main.cpp)
target_link_libraries(catch_main PUBLIC Catch2::Catch2)
if(Catch2_VERSION VERSION_GREATER_EQUAL 3)
  target_include_directories(catch_main BEFORE PUBLIC support/catch2_3)
endif()
target_include_directories(catch_main PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_include_directories(catch_main SYSTEM PUBLIC "${XXHASH_INCLUDE_DIR}")
target_compile_definitions(catch_main PUBLIC CATCH_CONFIG_FAST_COMPILE
                                             HUFBLOCK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(catch_main PRIVATE -O0 -g0 -fno-sanitize=all)

# Where a build is run once and the library takes most of the time, optimising a test takes longer than it saves.
option(HUFBLOCK_OPTIMISE_TESTS "Optimise the tests' own code" ON)
set(test_flags $<IF:$<BOOL:${HUFBLOCK_OPTIMISE_TESTS}>,-O1,-O0>)
# Only the library needs the fuzzers' counters.
if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
  set(test_flags -O0 -fno-sanitize=fuzzer-no-link)
endif()

if(CMAKE_CXX_FLAGS MATCHES "-fsanitize" AND TARGET hufblock_cli)
  # No loop over data lives in the command.
  target_compile_options(hufblock_cli PRIVATE -O0)
  # Instrumenting a kernel takes most of its build time, which is wasted if this CPU cannot run it.
  include(CheckCSourceRuns)
  set(wide_kernels avx512bw avx512)
  set(wide_features avx512bw avx512vbmi2)
  foreach(kernel feature IN ZIP_LISTS wide_kernels wide_features)
    if(TARGET hufblock_${kernel})
      check_c_source_runs("int main(void) { return !__builtin_cpu_supports(\"${feature}\"); }" HUFBLOCK_RUNS_${kernel})
      if(NOT HUFBLOCK_RUNS_${kernel})
        target_compile_options(hufblock_${kernel} PRIVATE -fno-sanitize=all -g0)
      endif()
    endif()
  endforeach()
endif()

# hufblock_test(NAME SOURCES ... LIBRARIES ...): one Catch2 program, run by CTest without its hidden [.slow] cases.
function(hufblock_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE catch_main ${ARG_LIBRARIES})
  target_compile_options(${name} PRIVATE ${test_flags})
  # Most of a test's build time goes on its headers.
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  add_test(NAME ${name} COMMAND ${name})
endfunction()

if(HUFBLOCK_CODEC_ONLY)
  set(suites kernels codec search choose block emulation)
  list(TRANSFORM suites APPEND "/CMakeLists.txt")
else()
  file(GLOB suites CONFIGURE_DEPENDS "*/CMakeLists.txt")
endif()
foreach(suite IN LISTS suites)
  get_filename_component(folder "${suite}" DIRECTORY)
  add_subdirectory("${folder}")
endforeach()
