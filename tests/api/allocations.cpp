#include "api/allocations.hpp"

#include <cstdlib>
#include <new>

std::atomic<size_t> allocations::count = 0;
std::atomic<size_t> allocations::failing = 0;

void* operator new(size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return ++allocations::count == allocations::failing ? nullptr : std::malloc(size == 0 ? 1 : size);
}

void* operator new(size_t size) {
  if (void* memory = operator new(size, std::nothrow)) return memory;
  throw std::bad_alloc();
}

// A sanitizer has its own version of every form, so none can be left to default to another.
void* operator new[](size_t size) { return operator new(size); }
void* operator new[](size_t size, const std::nothrow_t& tag) noexcept { return operator new(size, tag); }
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete[](void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, size_t /*size*/) noexcept { std::free(memory); }
void operator delete[](void* memory, size_t /*size*/) noexcept { std::free(memory); }
