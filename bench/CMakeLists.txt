# The peers are linked here and nowhere else. huff0's functions are only in zstd's static library.
find_package(benchmark QUIET)
find_library(ZSTD_STATIC_LIBRARY libzstd.a)
find_library(LZ4_LIBRARY lz4)
find_library(LZMA_LIBRARY lzma)
if(NOT benchmark_FOUND OR NOT ZSTD_STATIC_LIBRARY OR NOT LZ4_LIBRARY OR NOT LZMA_LIBRARY)
  message(STATUS "No benchmarks: they need libbenchmark-dev, libzstd-dev, liblz4-dev and liblzma-dev")
  return()
endif()

add_library(bench_support INTERFACE)
target_include_directories(bench_support INTERFACE . ../tests)
target_compile_definitions(bench_support INTERFACE HUFBLOCK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(bench_support INTERFACE ${ZSTD_STATIC_LIBRARY} ${LZ4_LIBRARY} ${LZMA_LIBRARY} ${CMAKE_DL_LIBS})

add_executable(hufblock_bench main.cpp calls.cpp large.cpp stages.cpp)
target_link_libraries(hufblock_bench PRIVATE bench_support benchmark::benchmark hufblock_core hufblock_codec)

add_executable(hufblock_serial serial.cpp)
target_link_libraries(hufblock_serial PRIVATE bench_support hufblock_core hufblock_codec)

add_executable(hufblock_worst worst.cpp)
target_link_libraries(hufblock_worst PRIVATE bench_support hufblock)
