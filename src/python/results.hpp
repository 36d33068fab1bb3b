// New bytes objects, which the library writes straight into. Everything here needs the GIL.
#pragma once

#include <nanobind/nanobind.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <new>
#include <utility>

#include "hufblock/hufblock.hpp"

namespace hfb::python {

namespace nb = nanobind;

// Faulting fresh memory in small pages takes longer than coding it. The advice covers whole pages, so that a mapping
// is not split and can still be shrunk in place.
inline void ask_for_huge_pages(hufblock::MutableBytes memory) {
  constexpr size_t kHugePage = 2 << 20;
  if (memory.size() < 2 * kHugePage) return;  // it might not hold one aligned huge page
  const size_t lead = reinterpret_cast<uintptr_t>(memory.data()) % sysconf(_SC_PAGESIZE);
  madvise(memory.data() - lead, lead + memory.size(), MADV_HUGEPAGE);
}

// The stable ABI cannot resize a bytes object. io.BytesIO can: it adopts one that nobody else holds, cuts it in place
// and hands it back. Were it ever to copy, the result would still be right.
inline nb::bytes shorten(nb::bytes whole, size_t size) {
  constexpr size_t kCheaperToCopy = 32 << 10;  // the calls below take about a microsecond
  if (size == whole.size()) return whole;
  if (size <= kCheaperToCopy) return nb::bytes(whole.data(), size);
  const nb::object file = nb::module_::import_("io").attr("BytesIO")(whole);
  whole.reset();
  file.attr("truncate")(size);
  return nb::borrow<nb::bytes>(file.attr("getvalue")());
}

// Makes a bytes object of up to `capacity` bytes, with no zeroing and no copy: fill(span) writes into it and returns
// the true size. Its pages are first touched by the threads that write them.
template <class Fill>
nb::bytes make_bytes(uint64_t capacity, const Fill& fill) {
  if (capacity > PY_SSIZE_T_MAX / 2) throw std::bad_alloc();
  auto result = nb::steal<nb::bytes>(PyBytes_FromStringAndSize(nullptr, static_cast<Py_ssize_t>(capacity)));
  if (!result.is_valid()) throw nb::python_error();
  const hufblock::MutableBytes memory(PyBytes_AsString(result.ptr()), capacity);
  ask_for_huge_pages(memory);
  const size_t size = fill(memory);
  return shorten(std::move(result), size);
}

}  // namespace hfb::python
