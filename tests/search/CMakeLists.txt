hufblock_test(array_search_tests SOURCES arrays/arrays_test.cpp arrays/planner_test.cpp LIBRARIES hufblock_codec)
hufblock_test(match_search_tests SOURCES matches/loops_test.cpp matches/matching_test.cpp LIBRARIES hufblock_codec)
hufblock_test(row_search_tests SOURCES rows/rows_test.cpp LIBRARIES hufblock_codec)
