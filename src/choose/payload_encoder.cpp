#include <algorithm>

#include "choose/chooser.hpp"
#include "choose/payload_encoder.hpp"
#include "kernels/announce.hpp"

namespace hfb::block {

struct PayloadEncoder::Stages {
  huffman::PlaneEncoder planes;
  choose::Chooser chooser;
};

PayloadEncoder::PayloadEncoder() : stages_(std::make_unique_for_overwrite<Stages>()) {}
PayloadEncoder::~PayloadEncoder() = default;

// It works a window at a time, so that each byte comes from main memory once.
std::optional<Payload> PayloadEncoder::encode(const kernels::Kernel& kernel, const Settings& settings, Bytes src,
                                              MutableBytes dst, Checksum* checksum) {
  constexpr size_t kWindow = filter::kMaxSegment;
  auto& [planes, chooser] = *stages_;
  const Level& level = level_of(settings);
  const bool extended = settings.compat != Compat::release_1_0 && settings.filter == FilterChoice::automatic;
  const bool rows = extended && settings.compat == Compat::none;
  huffman::PayloadWriter out(dst.first(dst.size() - 1));
  planes.start_block(kernel, level.entropy, settings.filter != FilterChoice::none);
  chooser.start(kernel, level, {{settings.filter, settings.width, extended}, extended, rows}, src, planes, out);
  for (size_t start = 0; start < src.size();) {
    const size_t limit = std::min(start + kWindow, src.size());
    if (checksum != nullptr) checksum->add(src.subspan(start, limit - start));
    planes.upcoming() = kernels::announce(src.subspan(limit, std::min(kWindow, src.size() - limit)));
    chooser.encode_up_to(limit);
    start = limit;
  }
  if (!chooser.has_written()) return std::nullopt;
  chooser.finish();
  if (out.full()) return std::nullopt;
  return Payload{out.size(), chooser.used_rows()         ? Kind::rows
                             : chooser.used_extensions() ? Kind::extended
                                                         : Kind::coded};
}

size_t PayloadEncoder::memory_bound(const Settings& settings, size_t block_size) {
  // Planes, lists, streams and tables for a window, and again for its literals.
  constexpr size_t kForWindows = 8 << 20;
  const Level& level = level_of(settings);
  return kForWindows + search::MatchFamily::memory_bound(level.matches, block_size) +
         search::RowFamily::memory_bound(level.rows, block_size);
}

}  // namespace hfb::block
