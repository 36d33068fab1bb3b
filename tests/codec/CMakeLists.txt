hufblock_test(planes_tests SOURCES planes/code_test.cpp LIBRARIES hufblock_codec)

file(GLOB sources CONFIGURE_DEPENDS "arrays/*.cpp")
hufblock_test(arrays_tests SOURCES ${sources} LIBRARIES hufblock_codec)

add_test(NAME layers COMMAND "${CMAKE_COMMAND}" "-DSOURCES=${PROJECT_SOURCE_DIR}/src" -P
                             "${CMAKE_CURRENT_SOURCE_DIR}/layers.cmake")
