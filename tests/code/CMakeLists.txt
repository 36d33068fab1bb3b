hufblock_test(code_tests SOURCES code_test.cpp LIBRARIES hufblock_codec)
