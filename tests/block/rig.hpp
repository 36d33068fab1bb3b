// Codes blocks on every kernel that the machine can run.
#pragma once

#include <catch2/catch.hpp>
#include <map>
#include <optional>

#include "base/failure.hpp"
#include "block/block.hpp"
#include "support/arrays.hpp"
#include "support/guarded.hpp"

namespace hfb::block::testing {

using samples::Data;
using samples::Guarded;

inline constexpr size_t kKiB = 1024;

inline Data prefix(const Data& data, size_t size) {
  return {data.begin(), data.begin() + static_cast<ptrdiff_t>(size)};
}

struct Coded {
  Kind kind;
  Data payload;
  std::map<std::string, size_t> methods;

  [[nodiscard]] size_t size() const { return payload.size(); }
  [[nodiscard]] size_t bytes_coded_as(const std::string& method) const {
    size_t total = 0;
    for (const auto& [name, length] : methods) total += name.starts_with(method) ? length : 0;
    return total;
  }
};

// All its buffers touch guard pages, and its encoder and decoder are reused, so that stale state would show.
class Rig {
 public:
  explicit Rig(size_t most) : original_(most), payload_(most) {}

  // Checks that every kernel writes the same payload and restores the data from it.
  Coded round_trip(const Data& data, const Settings& settings = {}) {
    const auto side = data.size() % 3 == 1 ? Guarded::Side::start : Guarded::Side::end;
    std::optional<Coded> first;
    for (const kernels::Kernel* kernel : kernels::available()) {
      CAPTURE(kernels::name_of(*kernel), data.size(), settings.level, settings.filter, settings.width);
      const MutableBytes room = payload_.room(data.size(), side);
      const Encoded encoded = encoder_.encode(*kernel, settings, original_.hold(data, 0, side), kSeed, room);
      const Data payload(room.begin(), room.begin() + static_cast<ptrdiff_t>(encoded.size));
      if (!first) first = Coded{encoded.kind, payload, {}};
      const bool same_payload = encoded.kind == first->kind && payload == first->payload;
      const bool restored = decode(*kernel, *first, data.size(), side) == data;
      const bool checksums_match =
          encoded.checksum == checksum_ && checksum_ == kernels::checksum(*kernel, data, kSeed);
      CAPTURE(same_payload, restored, checksums_match);
      REQUIRE((same_payload && restored && checksums_match));
    }
    describe(first->kind, first->payload, data.size(),
             [&](const char* method, size_t n) { first->methods[method] += n; });
    return *first;
  }

  Data decode(const kernels::Kernel& kernel, const Coded& coded, size_t size, Guarded::Side side = Guarded::Side::end) {
    const MutableBytes out = original_.room(size, side);
    std::fill(out.begin(), out.end(), 0xEE);
    checksum_ = decoder_.decode(kernel, coded.kind, payload_.hold(coded.payload, 0, side), kSeed, out);
    return {out.begin(), out.end()};
  }

  // Flips bits and cuts the payload short. Every kernel must make the same of it, and refuse a short one.
  void check_damage(const Coded& intact, size_t size) {
    const auto outcome = [&](const kernels::Kernel& kernel, const Coded& coded) -> std::optional<Data> {
      try {
        return decode(kernel, coded, size);
      } catch (const Failure&) {
        return std::nullopt;
      }
    };
    const std::vector<const kernels::Kernel*> kernels = kernels::available();
    for (size_t i = 0; i < intact.size(); i += i < 100 ? 1 : 7) {
      Coded damaged = intact;
      damaged.payload[i] ^= static_cast<uint8_t>(1 << i % 8);
      const std::optional<Data> expected = outcome(*kernels.back(), damaged);
      for (const kernels::Kernel* kernel : kernels) REQUIRE((outcome(*kernel, damaged) == expected));
      REQUIRE_FALSE(outcome(*kernels[0], {intact.kind, prefix(intact.payload, i), {}}));
    }
  }

 private:
  static constexpr uint64_t kSeed = 12345;
  Guarded original_;
  Guarded payload_;
  Encoder encoder_;
  Decoder decoder_;
  uint64_t checksum_ = 0;
};

}  // namespace hfb::block::testing
