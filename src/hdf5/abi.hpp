// The part of HDF5's binary interface that a filter needs. It is the same from HDF5 1.10 on.
//
// It is declared here so that one plugin serves every HDF5, and so that building hufblock needs none.
#pragma once

#include <cstddef>
#include <cstdint>

namespace hfb::hdf5 {

using Id = int64_t;  // hid_t
using Result = int;  // herr_t, which is negative for a failure

inline constexpr int kFilterPlugin = 0;          // H5PL_TYPE_FILTER
inline constexpr int kShuffleFilter = 2;         // H5Z_FILTER_SHUFFLE
inline constexpr unsigned kReverseFlag = 0x100;  // H5Z_FLAG_REVERSE
inline constexpr int kMaxRank = 32;              // H5S_MAX_RANK
inline constexpr Id kDefaultErrorStack = 0;      // H5E_DEFAULT

// H5Z_class2_t
struct FilterClass {
  int version;
  int id;
  unsigned has_encoder;
  unsigned has_decoder;
  const char* name;
  int (*can_apply)(Id properties, Id type, Id space);
  Result (*set_local)(Id properties, Id type, Id space);
  size_t (*filter)(unsigned flags, size_t value_count, const unsigned* values, size_t size, size_t* capacity,
                   void** buffer);
};

using H5get_libversion = Result(unsigned* major, unsigned* minor, unsigned* release);
using H5Tget_size = size_t(Id type);
using H5Pget_chunk = int(Id properties, int max_rank, uint64_t* sides);
using H5Pget_nfilters = int(Id properties);
using H5Pget_filter2 = int(Id properties, unsigned index, unsigned* flags, size_t* value_count, unsigned* values,
                           size_t name_size, char* name, unsigned* abilities);
using H5Pmodify_filter = Result(Id properties, int filter, unsigned flags, size_t value_count, const unsigned* values);
using H5Eis_paused = Result(Id stack, bool* paused);  // these three from 1.14.5 on
using H5Epause_stack = Result(Id stack);
using H5Eresume_stack = Result(Id stack);
using H5Eget_current_stack = Id();
using H5Eset_current_stack = Result(Id stack);
using H5Epush2 = Result(Id stack, const char* file, const char* function, unsigned line, Id error_class, Id major,
                        Id minor, const char* format, ...);

}  // namespace hfb::hdf5
