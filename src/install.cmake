# What `cmake --install` and CPack deliver besides the command, which installs itself.

# A wheel holds the extension and the command, and nothing of what follows.
if(SKBUILD)
  add_subdirectory("${CMAKE_CURRENT_LIST_DIR}/python")
  add_subdirectory("${PROJECT_SOURCE_DIR}/tools/hufblock")
  # The command is the program itself, since a Python script would take many times as long to start. A package
  # cannot tell where its scripts went, so `python -m hufblock` has a copy.
  install(TARGETS hufblock_cli RUNTIME DESTINATION "${SKBUILD_SCRIPTS_DIR}" COMPONENT python)
  install(TARGETS hufblock_cli RUNTIME DESTINATION hufblock/bin COMPONENT python)
endif()
if(SKBUILD OR HUFBLOCK_CODEC_ONLY)
  return()
endif()

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS hufblock EXPORT hufblock INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(DIRECTORY "${PROJECT_SOURCE_DIR}/include/hufblock" TYPE INCLUDE)
install(DIRECTORY "${PROJECT_SOURCE_DIR}/docs/" TYPE DOC)

# A static library leaves it to the consumer, which may be written in C, to link what the library needs.
get_target_property(hufblock_type hufblock TYPE)
if(hufblock_type STREQUAL "STATIC_LIBRARY")
  set(hufblock_runtime ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
  list(REMOVE_ITEM hufblock_runtime ${CMAKE_C_IMPLICIT_LINK_LIBRARIES})
  list(REMOVE_DUPLICATES hufblock_runtime)
  target_link_libraries(hufblock PRIVATE ${hufblock_runtime})
  list(TRANSFORM hufblock_runtime PREPEND " -l")
  string(JOIN "" hufblock_pc_libs " -pthread" ${hufblock_runtime})
  set(hufblock_pc_requires "tbb")
  set(hufblock_find_dependencies "include(CMakeFindDependencyMacro)\nfind_dependency(TBB)\nfind_dependency(Threads)")
endif()

# ---- find_package(hufblock) ----

set(hufblock_package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/hufblock")
file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/package/hufblock-config.cmake" @ONLY CONTENT [[
@hufblock_find_dependencies@
include("${CMAKE_CURRENT_LIST_DIR}/hufblock-targets.cmake")
]])
write_basic_package_version_file("${PROJECT_BINARY_DIR}/package/hufblock-config-version.cmake"
                                 COMPATIBILITY SameMajorVersion)
install(EXPORT hufblock NAMESPACE hufblock:: FILE hufblock-targets.cmake DESTINATION "${hufblock_package_dir}")
install(FILES "${PROJECT_BINARY_DIR}/package/hufblock-config.cmake"
              "${PROJECT_BINARY_DIR}/package/hufblock-config-version.cmake" DESTINATION "${hufblock_package_dir}")

# ---- pkg-config. Paths are relative to the file, because the prefix can be chosen after configuring. ----

file(RELATIVE_PATH hufblock_pc_includedir "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/package/hufblock.pc" @ONLY CONTENT [[
libdir=${pcfiledir}/..
includedir=${pcfiledir}/@hufblock_pc_includedir@

Name: hufblock
Description: @PROJECT_DESCRIPTION@
Version: @PROJECT_VERSION@
Requires: @hufblock_pc_requires@
Cflags: -I${includedir}
Libs: -L${libdir} -lhufblock@hufblock_pc_libs@
]])
install(FILES "${PROJECT_BINARY_DIR}/package/hufblock.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

# ---- cpack ----

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "hufblock" CACHE STRING "The Maintainer field of the Debian package")
  set(CPACK_PACKAGE_DESCRIPTION "The hufblock command, and the library with its C and C++ headers.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION utils)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  if(hufblock_type STREQUAL "STATIC_LIBRARY")
    set(CPACK_DEBIAN_PACKAGE_DEPENDS libtbb-dev)
  else()
    set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
    set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
  endif()
  include(CPack)
endif()
