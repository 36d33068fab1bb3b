#include "hfmn/hfmn.hpp"

#include "hfmn/encoder.hpp"
#include "hfmn/spool.hpp"
#include "io/failure.hpp"
#include "kernels/histogram.hpp"

namespace hfb::hfmn {
namespace {

// A piece and its output fit in the L2 cache.
constexpr size_t kPieceSize = 128 << 10;

// Gives `use` the input in pieces, and returns a checksum that does not depend on how the reads fell.
uint64_t scan(const Read& read, const kernels::Kernel& kernel, const Write& use) {
  Buffer buffer;
  const MutableBytes room = buffer.take(kPieceSize);
  for (uint64_t checksum = 0;;) {
    const Bytes piece = read_fully(read, room);
    checksum = kernels::checksum(kernel, piece, checksum);
    if (!piece.empty()) use(piece);
    if (piece.size() < room.size()) return checksum;
  }
}

[[noreturn]] void fail_changed() {
  throw io::IoFailure(HUFBLOCK_ORIGIN_SOURCE, "the input changed while it was read", EIO);
}

}  // namespace

hufblock_totals compress(const Read& read, const Read& read_again, const Write& write, io::Progress& progress,
                         const kernels::Kernel& kernel) {
  if (!read_again) {
    Spool spool;
    const auto read_and_keep = [&](MutableBytes room) {
      const size_t size = read(room);
      spool.append(room.first(size));
      return size;
    };
    return compress(
        read_and_keep, [&](MutableBytes room) { return spool.read(room); }, write, progress, kernel);
  }

  // Each pass counts for half of the progress.
  Counts counts{};
  uint64_t size = 0;
  const uint64_t checksum = scan(read, kernel, [&](Bytes piece) {
    kernels::count_bytes(piece, counts);
    check_limit(counts);
    size += piece.size();
    progress.report(size / 2, 0);
  });

  uint64_t encoded = 0;
  uint64_t written = 0;
  const auto emit = [&](Bytes bytes) {
    if (!bytes.empty()) write(bytes);
    written += bytes.size();
    progress.report((size + encoded) / 2, written);
  };
  emit(write_header(counts));
  Encoder encoder(counts);
  const uint64_t second_checksum = scan(read_again, kernel, [&](Bytes piece) {
    encoded += piece.size();
    if (encoded > size) fail_changed();
    emit(encoder.encode(piece));
  });
  if (second_checksum != checksum) fail_changed();
  emit(encoder.finish());
  return {.compressed_size = written, .original_size = size, .frames = 1, .blocks = 0};
}

hufblock_totals decompress(const Read& read, const Write& write, io::Progress& progress, uint64_t max_output) {
  Decoder decoder(read, max_output);
  Buffer buffer;
  const MutableBytes room = buffer.take(kPieceSize);
  uint64_t written = 0;
  while (const size_t size = decoder.read(room)) {
    write(room.first(size));
    written += size;
    progress.report(decoder.bytes_in(), written);
  }
  return {.compressed_size = decoder.bytes_in(), .original_size = written, .frames = 1, .blocks = 0};
}

}  // namespace hfb::hfmn
