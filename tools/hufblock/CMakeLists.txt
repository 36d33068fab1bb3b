include(GNUInstallDirs)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS "*.cpp")
add_executable(hufblock_cli ${sources})
target_include_directories(hufblock_cli PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
# The library's objects are linked in, so that the command needs no libhufblock at run time.
target_link_libraries(hufblock_cli PRIVATE hufblock_codec hufblock_core fmt::fmt nlohmann_json::nlohmann_json)
# No loop over data lives here, so the build time and the size matter more than the speed.
target_compile_options(hufblock_cli PRIVATE $<$<CONFIG:Release>:-Os>)
# Most of a file's build time would go on the same headers.
set_target_properties(hufblock_cli PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_target_properties(hufblock_cli PROPERTIES OUTPUT_NAME hufblock RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

install(TARGETS hufblock_cli RUNTIME DESTINATION "${CMAKE_INSTALL_BINDIR}")
install(FILES manual/hufblock.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES manual/hufblock.bash DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" RENAME hufblock)
