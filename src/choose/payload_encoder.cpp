#include <algorithm>

#include "choose/payload_encoder.hpp"
#include "choose/stretch_encoder.hpp"

namespace hfb::block {

kernels::Upcoming announce(Bytes window) {
  for (size_t i = 0; i < window.size(); i += kPageSize) {
    [[maybe_unused]] const uint8_t touched = static_cast<const volatile uint8_t&>(window[i]);
  }
  return {window.data(), window.size()};
}

struct PayloadEncoder::Stages {
  StretchEncoder stretches;
};

PayloadEncoder::PayloadEncoder() : stages_(std::make_unique_for_overwrite<Stages>()) {}
PayloadEncoder::~PayloadEncoder() = default;

// It works a window at a time, so that each byte comes from main memory once.
std::optional<Payload> PayloadEncoder::encode(const kernels::Kernel& kernel, const Settings& settings, Bytes src,
                                              MutableBytes dst, Checksum* checksum) {
  constexpr size_t kWindow = filter::kMaxSegment;
  StretchEncoder& stretches = stages_->stretches;
  huffman::PayloadWriter out(dst.first(dst.size() - 1));
  stretches.start_block(kernel, settings, src, out);
  for (size_t start = 0; start < src.size();) {
    const size_t limit = std::min(start + kWindow, src.size());
    if (checksum != nullptr) checksum->add(src.subspan(start, limit - start));
    stretches.upcoming() = announce(src.subspan(limit, std::min(kWindow, src.size() - limit)));
    stretches.encode(start, limit);
    start = limit;
  }
  if (!stretches.finish()) return std::nullopt;
  return Payload{out.size(), stretches.used_extensions()};
}

size_t PayloadEncoder::memory_bound(const Settings& settings, size_t block_size) {
  // Planes, lists, streams and tables for a window, twice over for the trials.
  constexpr size_t kForWindows = 8 << 20;
  return kForWindows + match::Finder::memory_bound(level_of(settings).matches, block_size) +
         match::Scout::memory_bound(block_size);
}

}  // namespace hfb::block
