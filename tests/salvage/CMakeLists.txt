hufblock_test(salvage_test SOURCES salvage_test.cpp LIBRARIES hufblock::hufblock)
target_include_directories(salvage_test SYSTEM PRIVATE "${XXHASH_INCLUDE_DIR}")
