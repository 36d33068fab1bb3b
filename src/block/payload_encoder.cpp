#include <algorithm>

#include "block/levels.hpp"
#include "block/payload.hpp"
#include "filter/segment_encoder.hpp"

namespace hfb::block {
namespace {

// Reads a byte of each page, so that the loops can fetch from them.
kernels::Upcoming announce(Bytes window) {
  for (size_t i = 0; i < window.size(); i += kPageSize) {
    [[maybe_unused]] const uint8_t touched = static_cast<const volatile uint8_t&>(window[i]);
  }
  return {window.data(), window.size()};
}

}  // namespace

struct PayloadEncoder::Stages {
  huffman::PlaneEncoder planes;
  filter::SegmentEncoder filters;
};

PayloadEncoder::PayloadEncoder() : stages_(std::make_unique_for_overwrite<Stages>()) {}
PayloadEncoder::~PayloadEncoder() = default;

// It works a window at a time, so that each byte comes from main memory once.
std::optional<Payload> PayloadEncoder::encode(const kernels::Kernel& kernel, const Settings& settings, Bytes src,
                                              MutableBytes dst, Checksum* checksum) {
  constexpr size_t kWindow = filter::kMaxSegment;
  auto& [planes, filters] = *stages_;
  const Level& level = level_of(settings);
  const bool extended = level.extended && !settings.compat && settings.filter == FilterChoice::automatic;
  huffman::PayloadWriter out(dst.first(dst.size() - 1));
  planes.start_block(kernel, level.entropy, settings.filter != FilterChoice::none);
  filters.start_block(kernel, {settings.filter, settings.width, level.filters, extended}, src, planes, out);

  for (size_t start = 0; start < src.size();) {
    const size_t limit = std::min(start + kWindow, src.size());
    if (checksum != nullptr) checksum->add(src.subspan(start, limit - start));
    planes.upcoming() = announce(src.subspan(limit, std::min(kWindow, src.size() - limit)));
    while (start < limit && !out.full()) {
      const filter::Stretch stretch = filters.choose(start, limit);
      filters.encode(stretch);
      start = stretch.end;
    }
    start = limit;
  }
  if (filters.written() == 0) return std::nullopt;
  filters.store_up_to(src.size());
  if (out.full()) return std::nullopt;
  return Payload{out.size(), filters.used_extensions()};
}

}  // namespace hfb::block
