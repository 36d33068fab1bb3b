hufblock_test(reference_test SOURCES against_base_test.cpp base_test.cpp moved_test.cpp search_loops_test.cpp
              LIBRARIES hufblock_core hufblock_codec)
