find_package(TBB REQUIRED)
hufblock_test(api_test SOURCES api_test.cpp host_test.cpp allocations.cpp LIBRARIES hufblock::hufblock TBB::tbb)
# Inlined, its operator delete would look to the compiler like a free() of what came from new.
set_source_files_properties(allocations.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  target_compile_definitions(api_test PRIVATE HUFBLOCK_SANITIZED)
endif()

set(compile "${CMAKE_CXX_COMPILER}" -std=c++20 -fsyntax-only "-I${PROJECT_SOURCE_DIR}/include"
            "${CMAKE_CURRENT_SOURCE_DIR}/deprecated.cpp")
add_test(NAME api_sound_forms_test COMMAND ${compile} -Wall -Wextra -Werror)
add_test(NAME api_deprecated_forms_test COMMAND ${compile} -DMISTAKES)
set_tests_properties(api_deprecated_forms_test PROPERTIES FAIL_REGULAR_EXPRESSION "error:"
                     PASS_REGULAR_EXPRESSION "deprecated: [^\n]*std::span.*deprecated: [^\n]*in a variable")
