find_package(Python REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)

# The project's warnings are for its own code, not for nanobind's.
get_directory_property(warnings COMPILE_OPTIONS)
set_directory_properties(PROPERTIES COMPILE_OPTIONS "")
nanobind_add_module(_core STABLE_ABI NB_SUPPRESS_WARNINGS module.cpp)
target_compile_options(_core PRIVATE ${warnings})
target_link_libraries(_core PRIVATE hufblock::hufblock)
# Otherwise the extension would export the C ABI, and could be bound to another libhufblock in the same process.
target_link_options(_core PRIVATE "LINKER:--exclude-libs,ALL")

install(TARGETS _core LIBRARY DESTINATION hufblock COMPONENT python)
