file(GLOB sources CONFIGURE_DEPENDS "*.cpp")
hufblock_test(filter_tests SOURCES ${sources} LIBRARIES hufblock_codec)
