// One block in, one block out. No threads and no I/O; an Encoder or Decoder serves one thread at a time.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "base/bytes.hpp"
#include "choose/settings.hpp"
#include "codec/against_base/base.hpp"
#include "codec/kind.hpp"
#include "kernels/dispatch.hpp"

namespace hfb::block {

// Whether a data block of this kind can be decoded. Any other is "unsupported".
bool is_known_kind(uint8_t kind);

struct Encoded {
  Kind kind;
  size_t size;        // of the payload
  uint64_t checksum;  // XXH3-64 of the original bytes
  // For a block against a base: the original bytes that owe something to it, and about how much smaller that made it.
  size_t from_base = 0;
  size_t saved = 0;
};

// Scratch memory is allocated on first use and kept.
class Encoder {
 public:
  Encoder();
  Encoder(Encoder&&) noexcept;
  Encoder& operator=(Encoder&&) noexcept;
  ~Encoder();

  // Writes the payload for `src`, which is not empty, and touches nothing outside the first src.size() bytes of `dst`.
  // Those must exist: a block that does not shrink is stored. The payload depends only on `src` and `settings`.
  // With an `alignment` it also depends on the base, and `seed` must be the block's offset in the aligned content.
  Encoded encode(const kernels::Kernel& kernel, const Settings& settings, Bytes src, uint64_t seed, MutableBytes dst,
                 Alignment* alignment = nullptr);

 private:
  struct Workspace;
  std::unique_ptr<Workspace> workspace_;
};

class Decoder {
 public:
  Decoder();
  Decoder(Decoder&&) noexcept;
  Decoder& operator=(Decoder&&) noexcept;
  ~Decoder();

  // Fills `dst` exactly and returns its checksum, for the caller to compare. For any payload it stays inside both
  // spans and takes time linear in their sizes. Throws Failure (corrupt).
  // The kind is one that needs no base.
  uint64_t decode(const kernels::Kernel& kernel, Kind kind, Bytes payload, uint64_t seed, MutableBytes dst);

  // The same for any known kind, but it compares the checksum itself. `base` may be null. Throws Failure: base if the
  // payload is intact but its base is missing or wrong, and otherwise corrupt.
  void restore(const kernels::Kernel& kernel, Kind kind, Bytes payload, uint64_t seed, uint64_t checksum,
               const Base* base, MutableBytes dst);

 private:
  struct Workspace;
  std::unique_ptr<Workspace> workspace_;
};

// Reports how each run of a block's `size` original bytes is coded, from the headers in its payload alone.
// Method names are string literals. Throws Failure (corrupt) if those are impossible.
void describe(Kind kind, Bytes payload, size_t size, const std::function<void(const char* method, size_t length)>& run);

}  // namespace hfb::block
