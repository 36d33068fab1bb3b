// Reads the payload of a block that needs no base: a series of segments. A decoder serves one thread at a time, and
// keeps its scratch memory from block to block.
#pragma once

#include <functional>
#include <memory>

#include "codec/checksum.hpp"
#include "codec/kind.hpp"

namespace hfb::block {

class PayloadDecoder {
 public:
  PayloadDecoder();
  ~PayloadDecoder();

  // Fills `dst` exactly, and adds it to `checksum` unless that is null. For any payload it stays inside both spans and
  // takes time linear in their sizes. Throws Failure (corrupt).
  void decode(const kernels::Kernel& kernel, Kind kind, Bytes payload, MutableBytes dst, Checksum* checksum);

 private:
  struct Stages;
  std::unique_ptr<Stages> stages_;
};

// Is told the name of a method, which lasts as long as the library, and how many original bytes in a row use it.
using MethodListener = std::function<void(const char* method, size_t length)>;

// Reports each segment of a block of `size` original bytes, from the headers alone. Throws Failure (corrupt) if those
// are impossible.
void describe_payload(Kind kind, Bytes payload, size_t size, const MethodListener& listener);

}  // namespace hfb::block
