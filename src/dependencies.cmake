# Looks for the system libraries before anything needs them, so that one message names all that are missing.

set(hufblock_missing "")
set(hufblock_missing_projects "")

macro(hufblock_require package debian_package)
  find_package(${package} ${ARGN} QUIET)
  if(NOT ${package}_FOUND)
    list(APPEND hufblock_missing ${debian_package})
    list(APPEND hufblock_missing_projects ${package})
  endif()
endmacro()

hufblock_require(xsimd libxsimd-dev)
find_path(XXHASH_INCLUDE_DIR xxhash.h)
if(XXHASH_INCLUDE_DIR)
  # XXH3 gives other values before 0.8, so an older one would write files that nothing else can read.
  file(STRINGS "${XXHASH_INCLUDE_DIR}/xxhash.h" hufblock_xxhash REGEX "^#define XXH_VERSION_(MAJOR|MINOR) ")
  string(REGEX MATCHALL "[0-9]+" hufblock_xxhash "${hufblock_xxhash}")
  list(JOIN hufblock_xxhash "." hufblock_xxhash)
  if(hufblock_xxhash VERSION_LESS 0.8)
    message(FATAL_ERROR "hufblock needs xxHash 0.8 or later, and the one in ${XXHASH_INCLUDE_DIR} is older. "
                        "Install a newer libxxhash-dev, or set XXHASH_INCLUDE_DIR.")
  endif()
else()
  list(APPEND hufblock_missing libxxhash-dev)
  list(APPEND hufblock_missing_projects xxHash)
endif()

if(NOT HUFBLOCK_CODEC_ONLY)
  hufblock_require(TBB libtbb-dev)
  hufblock_require(nlohmann_json nlohmann-json3-dev)
endif()

if(SKBUILD)
  hufblock_require(Python python3-dev COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
endif()
if(PROJECT_IS_TOP_LEVEL AND NOT HUFBLOCK_CODEC_ONLY)
  hufblock_require(fmt libfmt-dev)
endif()

set(hufblock_missing_for_library "${hufblock_missing}")
if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  hufblock_require(Catch2 catch2)
endif()

if(hufblock_missing)
  if(NOT hufblock_missing_for_library)
    set(hufblock_hint "Only the tests need this: -DBUILD_TESTING=OFF leaves them out.")
  endif()
  list(JOIN hufblock_missing " " hufblock_missing)
  list(JOIN hufblock_missing_projects ", " hufblock_missing_projects)
  message(FATAL_ERROR "hufblock needs system libraries that were not found. On Debian or Ubuntu, install them with\n"
                      "  sudo apt-get install ${hufblock_missing}\n"
                      "Elsewhere, install the development files of ${hufblock_missing_projects}.\n${hufblock_hint}")
endif()
