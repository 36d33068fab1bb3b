hufblock_test(frame_test SOURCES base_test.cpp push_decoder_test.cpp round_trip_test.cpp streams_test.cpp LIBRARIES hufblock_core hufblock_codec)

add_test(NAME frame_corpus_test COMMAND frame_test "[corpus]")
set_tests_properties(frame_corpus_test PROPERTIES SKIP_REGULAR_EXPRESSION "skipped: no corpus")
