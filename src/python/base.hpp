// A base, together with the Python object that it reads.
#pragma once

#include <nanobind/nanobind.h>

#include <memory>
#include <string>
#include <utility>

#include "buffers.hpp"
#include "fetch.hpp"
#include "gil.hpp"
#include "hufblock/hufblock.hpp"

namespace hfb::python {

class Base {
 public:
  static Base path(const nb::bytes& path) {
    const std::string text(path.c_str());
    return {unlocked([&] { return hufblock::Base(text); }), nullptr, {}};
  }

  static Base memory(nb::handle data, const nb::bytes& name) {
    std::unique_ptr<const Buffer> buffer(new Buffer(Buffer::input(data)));
    return {open(hufblock::Source::memory(buffer->bytes()), name), std::move(buffer), {}};
  }

  static Base random(nb::callable read_at, uint64_t size, const nb::bytes& name) {
    return {open(random_source(read_at, size), name), nullptr, std::move(read_at)};
  }

  [[nodiscard]] const hufblock::Base* get() const { return &base_; }

 private:
  Base(const hufblock::Base& base, std::unique_ptr<const Buffer>&& buffer, nb::object&& read_at)
      : buffer_(std::move(buffer)), read_at_(std::move(read_at)), base_(base) {}

  static hufblock::Base open(const hufblock::Source& source, const nb::bytes& name) {
    const std::string text(name.c_str());
    return unlocked([&] { return hufblock::Base(source, text); });
  }

  std::unique_ptr<const Buffer> buffer_;
  nb::object read_at_;
  hufblock::Base base_;  // last, so that it goes before what it reads
};

}  // namespace hfb::python
