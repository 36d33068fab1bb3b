hufblock_test(parallel_test SOURCES parallel_test.cpp LIBRARIES hufblock_core hufblock_codec)

if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=thread")
  target_sources(parallel_test PRIVATE onetbb_annotations.cpp)
  file(STRINGS onetbb_annotations.cpp wrapped REGEX "\"_ZN3tbb")
  list(TRANSFORM wrapped REPLACE ".*\"(.*)\"" "LINKER:--wrap=\\1")
  target_link_options(parallel_test PRIVATE ${wrapped})
endif()
