hufblock_test(pipeline_test SOURCES round_trip_test.cpp streams_test.cpp LIBRARIES hufblock_core hufblock_codec)

add_test(NAME pipeline_corpus_test COMMAND pipeline_test "[corpus]")
set_tests_properties(pipeline_corpus_test PROPERTIES SKIP_REGULAR_EXPRESSION "skipped: no corpus")
