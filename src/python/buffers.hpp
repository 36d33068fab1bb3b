// The memory of Python objects as spans of bytes. Everything here needs the GIL, except the use of the spans.
#pragma once

#include <nanobind/nanobind.h>

#include <cstdint>

#include "hufblock/hufblock.hpp"

namespace hfb::python {

namespace nb = nanobind;

// An object's memory, which cannot move or be resized while this lives.
class Buffer {
 public:
  // Memory that is not contiguous is copied, in the order of the object's tobytes().
  static Buffer input(nb::handle object) { return {object, false}; }
  static Buffer output(nb::handle object) { return {object, true}; }

  // Where the object's own first element is, even if its memory is not contiguous.
  static uintptr_t address_of(nb::handle object) {
    Buffer buffer;
    buffer.acquire(object);
    return reinterpret_cast<uintptr_t>(buffer.view_.buf);
  }

  ~Buffer() { PyBuffer_Release(&view_); }
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;

  [[nodiscard]] hufblock::MutableBytes bytes() const { return {view_.buf, static_cast<size_t>(view_.len)}; }

  [[nodiscard]] bool overlaps(const Buffer& other) const {
    const auto mine = reinterpret_cast<uintptr_t>(view_.buf);
    const auto theirs = reinterpret_cast<uintptr_t>(other.view_.buf);
    return view_.len != 0 && other.view_.len != 0 && mine < theirs + other.view_.len && theirs < mine + view_.len;
  }

 private:
  Buffer() = default;

  Buffer(nb::handle object, bool for_output) {
    if (holds_pointers(object)) throw nb::type_error("an array of Python objects holds pointers, not data");
    acquire(object);
    const bool contiguous = PyBuffer_IsContiguous(&view_, 'C') != 0;
    const bool read_only = view_.readonly != 0;
    if (contiguous && !(for_output && read_only)) return;

    PyBuffer_Release(&view_);
    if (for_output && read_only) throw nb::type_error("the output buffer is read-only");
    if (for_output) throw nb::value_error("the output buffer must be C-contiguous");
    acquire(nb::hasattr(object, "tobytes") ? object.attr("tobytes")() : nb::handle(&PyBytes_Type)(object));
  }

  // Asks for no item format, because NumPy has none for dates and bfloat16.
  void acquire(nb::handle object) {
    if (PyObject_GetBuffer(object.ptr(), &view_, PyBUF_STRIDES) != 0) throw nb::python_error();
  }

  static bool holds_pointers(nb::handle object) {
    if (PyBytes_Check(object.ptr()) || PyByteArray_Check(object.ptr())) return false;
    if (PyMemoryView_Check(object.ptr())) {
      const nb::object owner = object.attr("obj");
      return !owner.is_none() && holds_pointers(owner);
    }
    return nb::getattr(nb::getattr(object, "dtype", nb::none()), "hasobject", nb::none()).is(Py_True);
  }

  Py_buffer view_{};
};

}  // namespace hfb::python
