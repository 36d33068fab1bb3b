// Memory with a page on each side that faults when touched. Unlike ASan, it also catches masked and partial vectors.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <new>
#include <span>

namespace samples {

class Guarded {
 public:
  explicit Guarded(size_t capacity) : size_((capacity / page_ + 1) * page_) {
    void* pages = mmap(nullptr, size_ + 2 * page_, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) throw std::bad_alloc();
    start_ = static_cast<uint8_t*>(pages) + page_;
    if (mprotect(start_, size_, PROT_READ | PROT_WRITE) != 0) throw std::bad_alloc();
  }
  Guarded(const Guarded&) = delete;
  Guarded& operator=(const Guarded&) = delete;
  ~Guarded() { munmap(start_ - page_, size_ + 2 * page_); }

  enum class Side { start, end };

  // `size` bytes that touch the guard on one side.
  [[nodiscard]] std::span<uint8_t> room(size_t size, Side side = Side::end) const {
    return {side == Side::start ? start_ : start_ + size_ - size, size};
  }

  // A copy of `data`, followed by `slack` bytes of junk.
  [[nodiscard]] std::span<uint8_t> hold(std::span<const uint8_t> data, size_t slack = 0, Side side = Side::end) const {
    const std::span<uint8_t> copy = room(data.size() + slack, side);
    std::fill(std::copy(data.begin(), data.end(), copy.begin()), copy.end(), 0xA7);
    return copy.first(data.size());
  }

 private:
  size_t page_ = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  size_t size_;
  uint8_t* start_;
};

}  // namespace samples
