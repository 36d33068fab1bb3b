# Programs for run.sh and avx512.sh, which build them. They are static, so an emulator needs no libraries for them.
add_executable(crosscheck EXCLUDE_FROM_ALL crosscheck.cpp)
target_include_directories(crosscheck PRIVATE ..)
target_link_libraries(crosscheck PRIVATE hufblock_codec -static)
target_compile_definitions(crosscheck PRIVATE HUFBLOCK_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
add_custom_target(emulated_programs DEPENDS crosscheck)
