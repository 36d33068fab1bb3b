set(golden_arguments "${CMAKE_CURRENT_SOURCE_DIR}/released/golden.txt" "${PROJECT_SOURCE_DIR}/tests/format/golden")

function(old_program name source)
  add_executable(${name} ${source})
  target_include_directories(${name} SYSTEM PRIVATE "${XXHASH_INCLUDE_DIR}")
  # Old code may earn a deprecation warning, but never an error.
  target_compile_options(${name} PRIVATE -O0 -Wno-deprecated-declarations)
  # The C++ flags carry the sanitizers, whose run-time libraries the program must bring.
  set_target_properties(${name} PROPERTIES C_STANDARD 99 LINKER_LANGUAGE CXX)
  add_test(NAME ${name} COMMAND ${name} ${golden_arguments})
endfunction()

old_program(compat_c_source old_program.c)
target_link_libraries(compat_c_source PRIVATE hufblock::hufblock)
old_program(compat_cpp_source old_program.cpp)
target_link_libraries(compat_cpp_source PRIVATE hufblock::hufblock)

get_target_property(library_type hufblock TYPE)
if(NOT library_type STREQUAL SHARED_LIBRARY)
  return()
endif()

# All that the linker saw of the released library: its soname, and its functions with their symbol version.
file(READ released/hufblock/hufblock.h released_header)
string(REGEX MATCHALL "\nHUFBLOCK_API [^(]+" functions "${released_header}")
list(TRANSFORM functions REPLACE ".* (hufblock_[a-z_]+)$" "void \\1(void) {}")
list(JOIN functions "\n" functions)
file(CONFIGURE OUTPUT released.c CONTENT "${functions}\n")
file(CONFIGURE OUTPUT released.map CONTENT "HUFBLOCK_1 { global: hufblock_*; local: *; };\n")
add_library(released_outline SHARED "${CMAKE_CURRENT_BINARY_DIR}/released.c")
target_include_directories(released_outline INTERFACE released)
target_link_options(released_outline PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_BINARY_DIR}/released.map")
set_target_properties(released_outline PROPERTIES OUTPUT_NAME hufblock SOVERSION 1)

# This program is built with nothing of today's, and meets today's library only when it starts.
old_program(compat_c_binary old_program.c)
target_link_libraries(compat_c_binary PRIVATE released_outline)
add_dependencies(compat_c_binary hufblock)
set_target_properties(compat_c_binary PROPERTIES SKIP_BUILD_RPATH ON)
set_tests_properties(compat_c_binary PROPERTIES ENVIRONMENT "LD_LIBRARY_PATH=$<TARGET_FILE_DIR:hufblock>;LD_BIND_NOW=1")
