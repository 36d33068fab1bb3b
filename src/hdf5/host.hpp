// The HDF5 that has called the plugin.
//
// A process may hold several, as h5py and netCDF4 each bring a private one, and the identifiers of one mean nothing to
// another. So the plugin links to none, and looks functions up in the library that the call came from.
#pragma once

#include "hdf5/abi.hpp"

namespace hfb::hdf5 {

class Host {
 public:
  // `caller` is an address in HDF5's code.
  explicit Host(const void* caller);
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;
  ~Host();

  // Null if the host is older than 1.10, or is linked into a program that does not export it.
  template <class Function>
  Function* find(const char* name) const {
    return reinterpret_cast<Function*>(symbol(name));
  }

  // Puts the reason for a failure on HDF5's stack of errors, if the host allows.
  void report(const char* message) const;

 private:
  [[nodiscard]] void* symbol(const char* name) const;
  [[nodiscard]] Id identifier(const char* name) const;

  void* library_ = nullptr;
  const void* start_ = nullptr;  // where the library is loaded, or null if it is of no use
};

}  // namespace hfb::hdf5
