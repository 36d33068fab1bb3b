add_library(plain_decoder STATIC plain_arrays.cpp plain_base.cpp plain_decoder.cpp plain_matches.cpp plain_payload.cpp
                                 plain_planes.cpp plain_rows.cpp)

hufblock_test(format_test SOURCES encoder_test.cpp format_test.cpp LIBRARIES plain_decoder hufblock)
