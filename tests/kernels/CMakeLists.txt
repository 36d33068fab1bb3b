hufblock_test(kernel_tests SOURCES kernel_test.cpp row_loops_test.cpp LIBRARIES hufblock_codec)
