cmake_minimum_required(VERSION 3.21)
project(hufblock VERSION 1.0.0 DESCRIPTION "Block-parallel SIMD Huffman compressor" LANGUAGES C CXX)

if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_TESTING "Build the tests and benchmarks" ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
option(HUFBLOCK_WERROR "Treat warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${HUFBLOCK_WERROR}>:-Werror>)

include(src/dependencies.cmake)
add_subdirectory(src)
include(src/install.cmake)

if(PROJECT_IS_TOP_LEVEL AND NOT SKBUILD AND NOT HUFBLOCK_CODEC_ONLY)
  add_subdirectory(tools/hufblock)
endif()

if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
