add_library(plain_decoder STATIC plain_decoder.cpp plain_payload.cpp)
target_include_directories(plain_decoder PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")

hufblock_test(format_test SOURCES format_test.cpp LIBRARIES plain_decoder hufblock)
