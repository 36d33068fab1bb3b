// A stand-in for HDF5, with one dataset. The filter finds its functions among those that the program exports.
#pragma once

#include <vector>

#include "hdf5/abi.hpp"

namespace mock_hdf5 {

struct Filter {
  int id;
  std::vector<unsigned> values;
};

struct State {
  unsigned minor_version = 14;  // of HDF5 1
  size_t element_size = 1;
  int rank = 1;  // as it is reported, so it may be negative
  std::vector<uint64_t> sides;
  std::vector<Filter> pipeline;
  bool refuses_changes = false;

  bool is_paused = false;  // errors are dropped while it is
  size_t errors = 0;
};

State& state();

}  // namespace mock_hdf5
