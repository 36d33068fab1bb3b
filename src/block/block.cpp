#include "block/block.hpp"

#include <algorithm>

#include "base/failure.hpp"
#include "block/payload.hpp"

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

bool is_known_kind(uint8_t kind) { return kind <= static_cast<uint8_t>(Kind::coded); }

struct Encoder::Workspace {
  PayloadEncoder payloads;
};

Encoder::Encoder() = default;
Encoder::Encoder(Encoder&&) noexcept = default;
Encoder& Encoder::operator=(Encoder&&) noexcept = default;
Encoder::~Encoder() = default;

Encoded Encoder::encode(const kernels::Kernel& kernel, const Settings& settings, Bytes src, uint64_t seed,
                        MutableBytes dst) {
  if (!workspace_) workspace_ = std::make_unique_for_overwrite<Workspace>();
  Checksum checksum(kernel, src.size(), seed);
  if (const auto payload = workspace_->payloads.encode(kernel, settings, src, dst.first(src.size()), &checksum)) {
    return {payload->extended ? Kind::extended : Kind::coded, payload->size, checksum.value()};
  }
  std::memcpy(dst.data(), src.data(), src.size());
  return {Kind::stored, src.size(), checksum.value()};
}

struct Decoder::Workspace {
  PayloadDecoder payloads;
};

Decoder::Decoder() = default;
Decoder::Decoder(Decoder&&) noexcept = default;
Decoder& Decoder::operator=(Decoder&&) noexcept = default;
Decoder::~Decoder() = default;

uint64_t Decoder::decode(const kernels::Kernel& kernel, Kind kind, Bytes payload, uint64_t seed, MutableBytes dst) {
  if (dst.empty()) fail_corrupt("a block is empty");
  Checksum checksum(kernel, dst.size(), seed);
  if (kind == Kind::stored) {
    decode_stored(payload, dst, checksum);
  } else {
    if (!workspace_) workspace_ = std::make_unique_for_overwrite<Workspace>();
    workspace_->payloads.decode(kernel, kind == Kind::extended, payload, dst, &checksum);
  }
  return checksum.value();
}

void describe(Kind kind, Bytes payload, size_t size, const std::function<void(const char*, size_t)>& run) {
  if (kind == Kind::stored) return run("stored", size);
  describe_payload(kind == Kind::extended, payload, size, run);
}

}  // namespace hfb::block
