// Codes blocks through the real encoder and decoder, on every kernel, between guard pages.
#pragma once

#include <catch2/catch.hpp>
#include <map>
#include <optional>

#include "base/failure.hpp"
#include "block/block.hpp"
#include "codec/arrays/elements.hpp"
#include "support/guarded.hpp"

namespace elements {

struct Outcome {
  hfb::block::Kind kind;
  Data payload;
  std::string method;  // the one that most bytes have
};

// Its encoder and decoder are reused, so that stale state would show.
class BlockRig {
 public:
  Outcome encode(const hfb::kernels::Kernel& kernel, const Data& data, const hfb::block::Settings& settings) {
    const hfb::MutableBytes room = payload_.room(data.size());
    const hfb::block::Encoded encoded = encoder_.encode(kernel, settings, original_.hold(data), 0, room);
    Outcome outcome{encoded.kind, {room.data(), room.data() + encoded.size}, {}};
    std::map<std::string, size_t> sizes;
    hfb::block::describe(outcome.kind, outcome.payload, data.size(), [&](const char* method, size_t size) {
      if ((sizes[method] += size) > sizes[outcome.method]) outcome.method = method;
    });
    return outcome;
  }

  // Nothing, if the payload is corrupt.
  std::optional<Data> decode(const hfb::kernels::Kernel& kernel, const Outcome& coded, size_t size) {
    const hfb::MutableBytes out = original_.hold(Data(size, 0xEE));
    try {
      decoder_.decode(kernel, coded.kind, payload_.hold(coded.payload), 0, out);
    } catch (const hfb::Failure& failure) {
      if (failure.status() != HUFBLOCK_ERROR_CORRUPT) throw;
      return std::nullopt;
    }
    return Data(out.begin(), out.end());
  }

  // The same on every kernel, which must agree.
  std::optional<Data> decode(const Outcome& coded, size_t size) {
    std::optional<Data> result = decode(hfb::kernels::kPortable, coded, size);
    for (const hfb::kernels::Kernel* kernel : hfb::kernels::available()) {
      if (kernel->isa != hfb::kernels::IsaId::portable) REQUIRE((decode(*kernel, coded, size) == result));
    }
    return result;
  }

  // Every kernel must write the same payload, and restore the data from it.
  Outcome round_trip(const Data& data, const hfb::block::Settings& settings = {}) {
    Outcome outcome = encode(hfb::kernels::kPortable, data, settings);
    for (const hfb::kernels::Kernel* kernel : hfb::kernels::available()) {
      if (kernel->isa == hfb::kernels::IsaId::portable) continue;
      REQUIRE((encode(*kernel, data, settings).payload == outcome.payload));
    }
    REQUIRE((decode(outcome, data.size()) == data));
    return outcome;
  }

 private:
  static constexpr size_t kRoom = 2 << 20;
  samples::Guarded original_{kRoom};
  samples::Guarded payload_{kRoom};
  hfb::block::Encoder encoder_;
  hfb::block::Decoder decoder_;
};

}  // namespace elements
