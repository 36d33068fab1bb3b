# The program that makes the files which tools/run.sh shows.
add_executable(hufblock_samples samples.cpp)
target_compile_options(hufblock_samples PRIVATE -O1 -fno-sanitize=all)
set_target_properties(hufblock_samples PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
if(NOT BUILD_TESTING)
  set_target_properties(hufblock_samples PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
