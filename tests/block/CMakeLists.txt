hufblock_test(block_tests SOURCES block_test.cpp LIBRARIES hufblock_codec)
