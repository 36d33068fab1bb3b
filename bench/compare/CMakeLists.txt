# Built only by run.sh, which installs the peers.
add_executable(compare EXCLUDE_FROM_ALL compare.cpp)
target_link_libraries(compare PRIVATE hufblock::hufblock bench_support lz4 z htscodecs)
