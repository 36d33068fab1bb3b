hufblock_test(container_test SOURCES format_test.cpp LIBRARIES hufblock::hufblock)
target_include_directories(container_test SYSTEM PRIVATE "${XXHASH_INCLUDE_DIR}")
