# old_program(NAME SOURCE LIBRARY), where SOURCE lies in the folder of a release.
function(old_program name source library)
  cmake_path(GET source PARENT_PATH release)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE ${library})
  target_include_directories(${name} SYSTEM PRIVATE "${XXHASH_INCLUDE_DIR}")
  # Old code may earn a deprecation warning, but never an error.
  target_compile_options(${name} PRIVATE -O0 -Wno-deprecated-declarations)
  # The C++ flags carry the sanitizers, whose run-time libraries the program must bring.
  set_target_properties(${name} PROPERTIES C_STANDARD 99 LINKER_LANGUAGE CXX)
  add_test(NAME ${name} COMMAND ${name} "${CMAKE_CURRENT_SOURCE_DIR}/${release}/released/golden.txt"
                                "${PROJECT_SOURCE_DIR}/tests/format/golden")
endfunction()

# All that the linker saw of a released library: its soname, and its functions with their symbol version.
function(released_outline name release)
  file(READ ${release}/released/hufblock/hufblock.h header)
  string(REGEX MATCHALL "\nHUFBLOCK_API [^(]+" functions "${header}")
  list(TRANSFORM functions REPLACE ".* (hufblock_[a-z_]+)$" "void \\1(void) {}")
  list(JOIN functions "\n" functions)
  set(folder "${CMAKE_CURRENT_BINARY_DIR}/${release}")
  file(CONFIGURE OUTPUT "${folder}/released.c" CONTENT "${functions}\n")
  file(CONFIGURE OUTPUT "${folder}/released.map" CONTENT "HUFBLOCK_1 { global: hufblock_*; local: *; };\n")
  add_library(${name} SHARED "${folder}/released.c")
  target_include_directories(${name} INTERFACE ${release}/released)
  target_link_options(${name} PRIVATE "LINKER:--version-script=${folder}/released.map")
  set_target_properties(${name} PROPERTIES OUTPUT_NAME hufblock SOVERSION 1 LIBRARY_OUTPUT_DIRECTORY "${folder}")
endfunction()

get_target_property(library_type hufblock TYPE)
foreach(release 1.0 1.1 1.2)
  old_program(compat_${release}_c_source ${release}/old_program.c hufblock::hufblock)
  old_program(compat_${release}_cpp_source ${release}/old_program.cpp hufblock::hufblock)
  if(NOT library_type STREQUAL SHARED_LIBRARY)
    continue()
  endif()

  # This program is built with nothing of today's, and meets today's library only when it starts.
  set(binary compat_${release}_c_binary)
  released_outline(outline_${release} ${release})
  old_program(${binary} ${release}/old_program.c outline_${release})
  add_dependencies(${binary} hufblock)
  set_target_properties(${binary} PROPERTIES SKIP_BUILD_RPATH ON)
  set_tests_properties(${binary} PROPERTIES ENVIRONMENT "LD_LIBRARY_PATH=$<TARGET_FILE_DIR:hufblock>;LD_BIND_NOW=1")
endforeach()
