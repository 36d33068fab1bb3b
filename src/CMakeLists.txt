find_package(TBB REQUIRED)
find_package(xsimd REQUIRED)
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

# Object libraries, so that tests and benchmarks can reach what the shared library hides.
function(hufblock_objects name)
  list(TRANSFORM ARGN APPEND "/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  add_library(${name} OBJECT ${sources})
  target_include_directories(${name} PUBLIC "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/src")
  target_include_directories(${name} SYSTEM PUBLIC "${XXHASH_INCLUDE_DIR}")
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden
                                           VISIBILITY_INLINES_HIDDEN ON)
endfunction()

# The codec has no threads and no I/O, so it also builds where oneTBB is absent.
hufblock_objects(hufblock_codec code kernels block)
target_link_libraries(hufblock_codec PRIVATE xsimd)
include(kernels/isa_flags.cmake)
