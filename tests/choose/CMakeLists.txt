hufblock_test(choose_tests SOURCES chooser_test.cpp LIBRARIES hufblock_codec)
