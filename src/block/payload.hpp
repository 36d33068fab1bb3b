// The payload of a coded or extended block: a series of segments. An encoder or decoder serves one thread at a time,
// and keeps its scratch memory from block to block.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "block/checksum.hpp"
#include "block/settings.hpp"

namespace hfb::block {

struct Payload {
  size_t size;
  bool extended;  // whether any of its segments is of a type that only an extended block may hold
};

// Reads a byte of each page, so that the loops can fetch from them.
kernels::Upcoming announce(Bytes window);

class PayloadEncoder {
 public:
  PayloadEncoder();
  ~PayloadEncoder();

  // Roughly the most memory that an encoder holds.
  static size_t memory_bound(const Settings& settings, size_t block_size);

  // Codes `src`, which is not empty, and gives nothing unless that takes fewer bytes than `dst` has. Any of `dst` may
  // be overwritten. All of `src` is added to `checksum` either way, unless that is null.
  std::optional<Payload> encode(const kernels::Kernel& kernel, const Settings& settings, Bytes src, MutableBytes dst,
                                Checksum* checksum);

 private:
  struct Stages;
  std::unique_ptr<Stages> stages_;
};

class PayloadDecoder {
 public:
  PayloadDecoder();
  ~PayloadDecoder();

  // Fills `dst` exactly, and adds it to `checksum` unless that is null. For any payload it stays inside both spans and
  // takes time linear in their sizes. Throws Failure (corrupt).
  void decode(const kernels::Kernel& kernel, bool extended, Bytes payload, MutableBytes dst, Checksum* checksum);

 private:
  struct Stages;
  std::unique_ptr<Stages> stages_;
};

// Is told the name of a method, which lasts as long as the library, and how many original bytes in a row use it.
using MethodListener = std::function<void(const char* method, size_t length)>;

// Reports each segment of a block of `size` original bytes, from the headers alone. Throws Failure (corrupt) if those
// are impossible.
void describe_payload(bool extended, Bytes payload, size_t size, const MethodListener& listener);

}  // namespace hfb::block
