# The library's objects are linked in, so that the plugin is one file that can be copied into any plugin folder.
add_library(hufblock_hdf5 MODULE filter.cpp host.cpp parameters.cpp)
target_link_libraries(hufblock_hdf5 PRIVATE hufblock_codec hufblock_core ${CMAKE_DL_LIBS})
set(exports "${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
# HDF5 unloads its plugins when it closes, and this one may have threads then.
target_link_options(hufblock_hdf5 PRIVATE "LINKER:--version-script=${exports}" "LINKER:-z,nodelete")
set_target_properties(hufblock_hdf5 PROPERTIES OUTPUT_NAME h5hufblock LINK_DEPENDS "${exports}")

if(SKBUILD)
  install(TARGETS hufblock_hdf5 LIBRARY DESTINATION hufblock/hdf5_plugin COMPONENT python)
else()
  include(GNUInstallDirs)
  set(HUFBLOCK_HDF5_PLUGIN_DIR "" CACHE STRING "Where the HDF5 filter is installed; empty for LIBDIR/hdf5/plugin")
  if(NOT HUFBLOCK_HDF5_PLUGIN_DIR)
    set(HUFBLOCK_HDF5_PLUGIN_DIR "${CMAKE_INSTALL_LIBDIR}/hdf5/plugin")
  endif()
  install(TARGETS hufblock_hdf5 LIBRARY DESTINATION "${HUFBLOCK_HDF5_PLUGIN_DIR}")
endif()
