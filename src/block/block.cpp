#include "block/block.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "base/failure.hpp"
#include "choose/against_base_encoder.hpp"
#include "choose/payload_encoder.hpp"
#include "codec/against_base/decoder.hpp"

namespace hfb::block {
namespace {

// Copies and sums a part at a time, so that each part is still in the cache for its sum.
void decode_stored(Bytes payload, MutableBytes dst, Checksum& checksum) {
  constexpr size_t kPart = 256 << 10;
  if (payload.size() != dst.size()) fail_corrupt("a stored block has two different sizes");
  for (size_t done = 0; done < dst.size(); done += kPart) {
    const MutableBytes part = dst.subspan(done, std::min(kPart, dst.size() - done));
    std::memcpy(part.data(), &payload[done], part.size());
    checksum.add(part);
  }
}

}  // namespace

bool is_known_kind(uint8_t kind) {
  switch (static_cast<Kind>(kind)) {
    case Kind::stored:
    case Kind::coded:
    case Kind::extended:
    case Kind::against_base:
    case Kind::rows:
    case Kind::rows_against_base:
      return true;
  }
  return false;
}

struct Encoder::Workspace {
  PayloadEncoder payloads;
  std::unique_ptr<AgainstBaseEncoder> against_base;
};

Encoder::Encoder() = default;
Encoder::Encoder(Encoder&&) noexcept = default;
Encoder& Encoder::operator=(Encoder&&) noexcept = default;
Encoder::~Encoder() = default;

Encoded Encoder::encode(const kernels::Kernel& kernel, const Settings& settings, Bytes src, uint64_t seed,
                        MutableBytes dst, Alignment* alignment) {
  if (!workspace_) workspace_ = std::make_unique_for_overwrite<Workspace>();
  auto& [payloads, against_base] = *workspace_;
  dst = dst.first(src.size());
  Checksum checksum(kernel, src.size(), seed);
  if (alignment != nullptr) {
    if (!against_base) against_base = std::make_unique<AgainstBaseEncoder>(payloads);
    if (const auto coded = against_base->encode(kernel, settings, *alignment, src, seed, dst, checksum)) {
      return {coded->kind, coded->size, checksum.value(), coded->from_base, coded->saved};
    }
  }
  if (const auto payload = payloads.encode(kernel, settings, src, dst, alignment != nullptr ? nullptr : &checksum)) {
    return {payload->kind, payload->size, checksum.value()};
  }
  std::memcpy(dst.data(), src.data(), src.size());
  return {Kind::stored, src.size(), checksum.value()};
}

struct Decoder::Workspace {
  PayloadDecoder payloads;
  std::unique_ptr<AgainstBaseDecoder> against_base;
};

Decoder::Decoder() = default;
Decoder::Decoder(Decoder&&) noexcept = default;
Decoder& Decoder::operator=(Decoder&&) noexcept = default;
Decoder::~Decoder() = default;

uint64_t Decoder::decode(const kernels::Kernel& kernel, Kind kind, Bytes payload, uint64_t seed, MutableBytes dst) {
  HFB_ASSERT(!needs_base(kind));
  if (dst.empty()) fail_corrupt("a block is empty");
  Checksum checksum(kernel, dst.size(), seed);
  if (kind == Kind::stored) {
    decode_stored(payload, dst, checksum);
  } else {
    if (!workspace_) workspace_ = std::make_unique_for_overwrite<Workspace>();
    workspace_->payloads.decode(kernel, kind, payload, dst, &checksum);
  }
  return checksum.value();
}

void Decoder::restore(const kernels::Kernel& kernel, Kind kind, Bytes payload, uint64_t seed, uint64_t checksum,
                      const Base* base, MutableBytes dst) {
  if (!needs_base(kind)) {
    if (decode(kernel, kind, payload, seed, dst) != checksum) fail_corrupt("checksum mismatch");
    return;
  }
  if (!workspace_) workspace_ = std::make_unique_for_overwrite<Workspace>();
  auto& [payloads, against_base] = *workspace_;
  if (!against_base) against_base = std::make_unique<AgainstBaseDecoder>(payloads);
  against_base->restore(kernel, kind, payload, seed, checksum, base, dst);
}

void describe(Kind kind, Bytes payload, size_t size, const std::function<void(const char*, size_t)>& run) {
  if (kind == Kind::stored) return run("stored", size);
  if (needs_base(kind)) return describe_against_base(kind, payload, size, run);
  describe_payload(kind, payload, size, run);
}

}  // namespace hfb::block
