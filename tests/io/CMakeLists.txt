hufblock_test(io_test SOURCES io_test.cpp LIBRARIES hufblock::hufblock)
