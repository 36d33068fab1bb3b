hufblock_test(match_tests SOURCES loops_test.cpp matching_test.cpp LIBRARIES hufblock_codec)
