add_library(plain_decoder STATIC plain_arrays.cpp plain_base.cpp plain_decoder.cpp plain_matches.cpp plain_payload.cpp
                                 plain_planes.cpp plain_row_arrays.cpp plain_row_description.cpp plain_rows.cpp)
target_include_directories(plain_decoder SYSTEM PUBLIC "${XXHASH_INCLUDE_DIR}")
# It works a byte at a time, so the fuzzers' counters would take most of its time. They are meant for the library.
if(CMAKE_CXX_FLAGS MATCHES "fuzzer-no-link")
  target_compile_options(plain_decoder PRIVATE -O2 -fno-sanitize=fuzzer-no-link)
endif()

hufblock_test(format_test SOURCES encoder_test.cpp format_test.cpp LIBRARIES plain_decoder hufblock)
