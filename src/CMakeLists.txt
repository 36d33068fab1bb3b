option(HUFBLOCK_CODEC_ONLY "Build only the block codec, which needs no oneTBB" OFF)

find_package(xsimd REQUIRED)
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

# Object libraries, so that tests and benchmarks can reach what the shared library hides.
# The arguments are folders or files.
function(hufblock_objects name)
  list(TRANSFORM ARGN REPLACE "^[^.]+$" "\\0/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  add_library(${name} OBJECT ${sources})
  target_include_directories(${name} PUBLIC "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/src")
  target_include_directories(${name} SYSTEM PUBLIC "${XXHASH_INCLUDE_DIR}")
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden
                                           VISIBILITY_INLINES_HIDDEN ON)
endfunction()

# The codec has no threads and no I/O, so it also builds where oneTBB is absent.
set(codec_folders base kernels codec search choose block)
hufblock_objects(hufblock_codec ${codec_folders} codec/* search/*)
# Only its headers: the packaged target also names a library, xtl, that does not exist.
set(xsimd_headers $<TARGET_PROPERTY:xsimd,INTERFACE_INCLUDE_DIRECTORIES>)
include(kernels/isas.cmake)

if(HUFBLOCK_CODEC_ONLY)
  return()
endif()

find_package(TBB REQUIRED)
find_package(Threads REQUIRED)

# Tests that need the internals link both hufblock_core and hufblock_codec.
file(GLOB core_folders LIST_DIRECTORIES true RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS "*")
list(REMOVE_ITEM core_folders ${codec_folders} hdf5 python)
hufblock_objects(hufblock_core ${core_folders})
# It is compiled as one file, because most of each file's build time would go on the same headers.
set_target_properties(hufblock_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(hufblock_core PUBLIC TBB::tbb Threads::Threads)
target_include_directories(hufblock_core SYSTEM
                           PRIVATE $<TARGET_PROPERTY:nlohmann_json::nlohmann_json,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_definitions(hufblock_core PRIVATE HUFBLOCK_VERSION="${PROJECT_VERSION}")

if(NOT DEFINED BUILD_SHARED_LIBS)
  set(BUILD_SHARED_LIBS ON)
endif()
add_library(hufblock $<TARGET_OBJECTS:hufblock_core> $<TARGET_OBJECTS:hufblock_codec> ${loop_objects})
add_library(hufblock::hufblock ALIAS hufblock)
target_include_directories(hufblock PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
target_link_libraries(hufblock PRIVATE TBB::tbb Threads::Threads)
set_target_properties(hufblock PROPERTIES LINKER_LANGUAGE CXX VERSION ${PROJECT_VERSION}
                                          SOVERSION ${PROJECT_VERSION_MAJOR})
if(BUILD_SHARED_LIBS)
  set(exports "${CMAKE_CURRENT_SOURCE_DIR}/api/exports.map")
  target_link_options(hufblock PRIVATE "LINKER:--version-script=${exports}")
  set_target_properties(hufblock PROPERTIES LINK_DEPENDS "${exports}")
endif()
