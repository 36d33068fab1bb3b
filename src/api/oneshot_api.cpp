// The C functions that do a whole job in one call.
#include "api/guard.hpp"
#include "api/options.hpp"
#include "frame/encode.hpp"
#include "frame/frame_parser.hpp"
#include "frame/outline.hpp"
#include "hfmn/hfmn.hpp"
#include "salvage/salvage.hpp"

namespace {

using namespace hfb;
using namespace hfb::api;
using namespace hfb::frame;

hufblock_totals compress_frame(const Config& config, io::Source& source, io::Sink& sink) {
  return compress(config, source, sink);
}

hufblock_totals decompress_any(const Config& config, io::Source& source, io::Sink& sink) {
  io::Cursor cursor(source);
  if (!hfmn::has_magic(cursor.peek(container::kMagic.size()))) return decompress(config, cursor, sink);
  const hufblock_totals totals =
      hfmn::decompress([&](MutableBytes into) { return cursor.read_some(into); },
                       [&](Bytes bytes) { sink.write(bytes); }, config.progress, config.max_output);
  source.leave_at(cursor.position());
  return totals;
}

using Operation = hufblock_totals (*)(const Config&, io::Source&, io::Sink&);

hufblock_status in_memory(Operation operation, const void* src, size_t src_size, void* dst, size_t dst_capacity,
                          size_t* dst_size, const hufblock_options* options) {
  return guard([&] {
    required(dst_size, "dst_size") = 0;
    io::Source source(input_buffer(src, src_size, "src"));
    io::Sink sink(output_buffer(dst, dst_capacity, "dst"));
    operation(make_config(options), source, sink);
    *dst_size = sink.written();
  });
}

hufblock_status streaming(Operation operation, const hufblock_source* raw_source, const hufblock_sink* raw_sink,
                          hufblock_totals* totals, const hufblock_options* options) {
  return guard([&] {
    if (totals != nullptr) *totals = {};
    const Config config = make_config(options);
    io::Source source(required(raw_source, "source"), &config.progress);
    io::Sink sink(raw_sink, &config.progress);
    const hufblock_totals result = operation(config, source, sink);
    if (totals != nullptr) *totals = result;
  });
}

}  // namespace

size_t hufblock_compress_bound(size_t src_size) {
  const size_t blocks = src_size / HUFBLOCK_MIN_BLOCK_SIZE + (src_size % HUFBLOCK_MIN_BLOCK_SIZE != 0 ? 1 : 0);
  const size_t overhead = container::kFrameOverhead + blocks * container::kBlockOverhead;
  return src_size <= SIZE_MAX - overhead ? src_size + overhead : 0;
}

hufblock_status hufblock_compress(const void* src, size_t src_size, void* dst, size_t dst_capacity, size_t* dst_size,
                                  const hufblock_options* options) {
  return in_memory(compress_frame, src, src_size, dst, dst_capacity, dst_size, options);
}

hufblock_status hufblock_decompress(const void* src, size_t src_size, void* dst, size_t dst_capacity, size_t* dst_size,
                                    const hufblock_options* options) {
  return in_memory(decompress_any, src, src_size, dst, dst_capacity, dst_size, options);
}

hufblock_status hufblock_decompressed_size(const void* src, size_t src_size, uint64_t* size) {
  return guard([&] {
    required(size, "size") = 0;
    const Bytes bytes = input_buffer(src, src_size, "src");
    io::Source source(bytes);
    *size = hfmn::has_magic(bytes) ? hfmn::original_size(bytes, src_size) : read_outline(source, nullptr).original_size;
  });
}

hufblock_status hufblock_compress_stream(const hufblock_source* source, const hufblock_sink* sink,
                                         hufblock_totals* totals, const hufblock_options* options) {
  return streaming(compress_frame, source, sink, totals, options);
}

hufblock_status hufblock_decompress_stream(const hufblock_source* source, const hufblock_sink* sink,
                                           hufblock_totals* totals, const hufblock_options* options) {
  return streaming(decompress_any, source, sink, totals, options);
}

hufblock_status hufblock_salvage(const hufblock_source* source, const hufblock_sink* sink,
                                 void (*lost)(void* user, uint64_t offset, uint64_t length), void* user, int* damaged,
                                 const hufblock_options* options) {
  return hufblock_salvage_checked(source, sink, lost, nullptr, user, damaged, options);
}

hufblock_status hufblock_salvage_checked(const hufblock_source* source, const hufblock_sink* sink,
                                         void (*lost)(void* user, uint64_t offset, uint64_t length),
                                         void (*unconfirmed)(void* user, uint64_t offset, uint64_t length), void* user,
                                         int* damaged, const hufblock_options* options) {
  return guard([&] {
    required(damaged, "damaged") = 1;
    const Config config = make_config(options);
    io::Source input(required(source, "source"), &config.progress);
    io::Sink output(sink, &config.progress);
    const auto reporter = [user](void (*callback)(void*, uint64_t, uint64_t)) {
      return [=](uint64_t offset, uint64_t length) {
        if (callback != nullptr) callback(user, offset, length);
      };
    };
    *damaged = salvage::salvage(config, input, output, reporter(lost), reporter(unconfirmed)) ? 1 : 0;
  });
}
