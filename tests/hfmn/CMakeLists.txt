hufblock_test(hfmn_test SOURCES hfmn_test.cpp LIBRARIES hufblock_core hufblock_codec)
