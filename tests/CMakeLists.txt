find_package(Catch2 REQUIRED)

add_library(catch_main OBJECT support/catch_main.cpp)
target_link_libraries(catch_main PUBLIC Catch2::Catch2)
if(Catch2_VERSION VERSION_GREATER_EQUAL 3)
  target_include_directories(catch_main BEFORE PUBLIC support/catch2_3)
endif()
target_include_directories(catch_main PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_definitions(catch_main PUBLIC CATCH_CONFIG_FAST_COMPILE
                                             HUFBLOCK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(catch_main PRIVATE -O0 -g0 -fno-sanitize=all)

# Under the sanitizers, optimising a test takes longer than it saves. Only the library needs the fuzzers' counters.
if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
  set(test_flags -O0 -fno-sanitize=fuzzer-no-link)
else()
  set(test_flags -O1)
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
