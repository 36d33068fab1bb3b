#include "hdf5/host.hpp"

#include <dlfcn.h>

namespace hfb::hdf5 {

Host::Host(const void* caller) {
  Dl_info place{};
  if (dladdr(caller, &place) == 0) return;
  library_ = dlopen(place.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
  if (library_ == nullptr) library_ = dlopen(nullptr, RTLD_LAZY);  // the caller is the program itself
  start_ = place.dli_fbase;

  unsigned major = 0;
  unsigned minor = 0;
  unsigned release = 0;
  if (auto* get_version = find<H5get_libversion>("H5get_libversion")) get_version(&major, &minor, &release);
  if (major < 1 || (major == 1 && minor < 10)) start_ = nullptr;
}

Host::~Host() {
  if (library_ != nullptr) dlclose(library_);
}

void* Host::symbol(const char* name) const {
  void* found = library_ != nullptr ? dlsym(library_, name) : nullptr;
  Dl_info place{};
  return found != nullptr && dladdr(found, &place) != 0 && place.dli_fbase == start_ ? found : nullptr;
}

// A program that names one of HDF5's variables gets a copy that takes its place, and the library's own is never set.
Id Host::identifier(const char* name) const {
  const auto* value = static_cast<const Id*>(symbol(name));
  if (value != nullptr && *value <= 0) value = static_cast<const Id*>(dlsym(RTLD_DEFAULT, name));
  return value != nullptr ? *value : 0;
}

void Host::report(const char* message) const {
  auto* push = find<H5Epush2>("H5Epush2");
  const Id error_class = identifier("H5E_ERR_CLS_g");
  const Id major = identifier("H5E_PLINE_g");
  const Id minor = identifier("H5E_CANTFILTER_g");
  if (push == nullptr || error_class <= 0 || major <= 0 || minor <= 0) return;

  // Newer hosts pause the stack while a filter runs, which would leave the user only "filter returned failure".
  auto* is_paused = find<H5Eis_paused>("H5Eis_paused");
  auto* pause = find<H5Epause_stack>("H5Epause_stack");
  auto* resume = find<H5Eresume_stack>("H5Eresume_stack");
  auto* take_errors = find<H5Eget_current_stack>("H5Eget_current_stack");
  auto* put_errors = find<H5Eset_current_stack>("H5Eset_current_stack");
  bool paused = false;
  if (is_paused && pause && resume && take_errors && put_errors) is_paused(kDefaultErrorStack, &paused);
  const bool resumed = paused && resume(kDefaultErrorStack) >= 0;
  push(kDefaultErrorStack, "hufblock", "filter", 0, error_class, major, minor, "hufblock: %s", message);
  if (!resumed) return;
  const Id errors = take_errors();  // pausing would clear them
  pause(kDefaultErrorStack);
  if (errors > 0) put_errors(errors);
}

}  // namespace hfb::hdf5
