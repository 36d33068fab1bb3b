// Python functions as the library's sources.
#pragma once

#include <nanobind/nanobind.h>

#include <algorithm>

#include "buffers.hpp"
#include "gil.hpp"
#include "hufblock/hufblock.hpp"

namespace hfb::python {

// Fills `buffer` from function(*position, size). Python never sees the library's memory, so it cannot keep a view of
// it.
template <class... Position>
size_t fetch(nb::handle function, hufblock::MutableBytes buffer, Position... position) {
  const WithGil locked;
  const Buffer result = Buffer::input(call_back(function, nb::make_tuple(position..., buffer.size())));
  if (result.bytes().size() > buffer.size()) throw nb::value_error("a read gave more bytes than were asked for");
  std::ranges::copy(result.bytes(), buffer.begin());
  return result.bytes().size();
}

// The source is copied without the GIL, so it holds no reference: the caller must keep `read_at` alive.
inline hufblock::Source random_source(nb::handle read_at, uint64_t size) {
  return hufblock::Source::random(
      [read_at](uint64_t offset, hufblock::MutableBytes buffer) { return fetch(read_at, buffer, offset); }, size);
}

}  // namespace hfb::python
