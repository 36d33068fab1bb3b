# Programs for run.sh and avx512.sh, which build them. They are static, so an emulator needs no libraries for them.
add_executable(crosscheck EXCLUDE_FROM_ALL crosscheck.cpp)
target_include_directories(crosscheck PRIVATE ..)
target_link_libraries(crosscheck PRIVATE hufblock_codec -static)
target_compile_definitions(crosscheck PRIVATE HUFBLOCK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(crosscheck PRIVATE -O1)

add_executable(codec_tests EXCLUDE_FROM_ALL $<TARGET_OBJECTS:kernel_tests> $<TARGET_OBJECTS:arrays_tests>
                                            $<TARGET_OBJECTS:array_search_tests> $<TARGET_OBJECTS:match_search_tests>
                                            $<TARGET_OBJECTS:row_search_tests> $<TARGET_OBJECTS:block_tests>)
target_link_libraries(codec_tests PRIVATE catch_main hufblock_codec -static)

add_custom_target(emulated_programs DEPENDS crosscheck codec_tests)
