hufblock_test(huffman_tests SOURCES code_test.cpp LIBRARIES hufblock_codec)
