#include "fuzz/hdf5_host.hpp"

#include <algorithm>
#include <utility>

mock_hdf5::State& mock_hdf5::state() {
  static State only;
  return only;
}

using hfb::hdf5::Id;
using hfb::hdf5::Result;
using mock_hdf5::state;

// NOLINTBEGIN(readability-identifier-naming): these are HDF5's names
extern "C" {

extern const Id H5E_ERR_CLS_g = 1;
extern const Id H5E_PLINE_g = 2;
extern const Id H5E_CANTFILTER_g = 3;

Result H5get_libversion(unsigned* major, unsigned* minor, unsigned* release) {
  *major = 1;
  *minor = state().minor_version;
  *release = 0;
  return 0;
}

size_t H5Tget_size(Id /*type*/) { return state().element_size; }

int H5Pget_chunk(Id /*properties*/, int max_rank, uint64_t* sides) {
  std::copy_n(state().sides.begin(), std::min<size_t>(state().sides.size(), max_rank), sides);
  return state().rank;
}

int H5Pget_nfilters(Id /*properties*/) { return static_cast<int>(state().pipeline.size()); }

int H5Pget_filter2(Id /*properties*/, unsigned index, unsigned* flags, size_t* value_count, unsigned* values,
                   size_t /*name_size*/, char* /*name*/, unsigned* /*abilities*/) {
  const mock_hdf5::Filter& filter = state().pipeline.at(index);
  *flags = 0;
  std::copy_n(filter.values.begin(), std::min(*value_count, filter.values.size()), values);
  *value_count = filter.values.size();
  return filter.id;
}

Result H5Pmodify_filter(Id /*properties*/, int id, unsigned /*flags*/, size_t value_count, const unsigned* values) {
  const auto filter = std::ranges::find(state().pipeline, id, &mock_hdf5::Filter::id);
  if (filter == state().pipeline.end() || state().refuses_changes) return -1;
  filter->values.assign(values, values + value_count);
  return 0;
}

Result H5Epush2(Id /*stack*/, const char* /*file*/, const char* /*function*/, unsigned /*line*/, Id /*error_class*/,
                Id /*major*/, Id /*minor*/, const char* /*format*/, ...) {
  state().errors += state().is_paused ? 0 : 1;
  return 0;
}

Result H5Eis_paused(Id /*stack*/, bool* paused) {
  *paused = state().is_paused;
  return 0;
}

// As in HDF5, this clears the errors.
Result H5Epause_stack(Id /*stack*/) {
  state().is_paused = true;
  state().errors = 0;
  return 0;
}

Result H5Eresume_stack(Id /*stack*/) { return std::exchange(state().is_paused, false) ? 0 : -1; }

// The identifier of a stack is the number of its errors.
Id H5Eget_current_stack() { return static_cast<Id>(std::exchange(state().errors, 0)); }

Result H5Eset_current_stack(Id stack) {
  state().errors = static_cast<size_t>(stack);
  return 0;
}
}
// NOLINTEND(readability-identifier-naming)
