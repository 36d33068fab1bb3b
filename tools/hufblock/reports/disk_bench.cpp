#include "reports/disk_bench.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <filesystem>

#include "direct/reader.hpp"
#include "files/data_writer.hpp"
#include "files/paths.hpp"
#include "files/staged_file.hpp"
#include "terminal/errors.hpp"
#include "terminal/text.hpp"
#include "terminal/transfer.hpp"

namespace hfb::cli {
namespace {

// With less, the time of the sync would hide that of the data.
constexpr size_t kLeastTrialSize = 64 << 20;
// A usual block.
constexpr size_t kPiece = 1 << 20;

template <class Body>
double speed_of(size_t bytes, const Body& body) {
  const auto start = std::chrono::steady_clock::now();
  body();
  return static_cast<double>(bytes) / std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// Nothing if `direct` is refused. The file is never given its name.
std::optional<DiskSpeeds> trial(const std::string& beside, hufblock::Bytes sample, bool direct, unsigned threads) {
  const StagedFile file(beside + " (a trial beside it)", split_path(beside).directory, 0600);
  const size_t size = std::max(sample.size(), kLeastTrialSize) / kPiece * kPiece;
  std::vector<uint8_t> piece(kPiece);
  for (size_t at = 0; at < kPiece; ++at) piece[at] = sample[at % sample.size()];
  DiskSpeeds speeds;

  DataWriter writer(file.fd(), true, false, direct ? threads : 0);
  speeds.write = speed_of(size, [&] {
    bool written = true;
    for (size_t at = 0; at < size && written; at += kPiece) {
      written = writer.append(sample.size() < at + kPiece ? std::span(piece) : sample.subspan(at, kPiece));
    }
    if (!written || !writer.finish() || fdatasync(file.fd()) != 0) {
      throw FileError(beside, with_errno("cannot time its disk"));
    }
  });
  evict(file.fd());

  DirectReader reader(file.fd(), size, threads);
  speeds.read = speed_of(size, [&] {
    for (size_t at = 0, got = 0; at < size; at += got) {
      got = direct ? reader.read_at(at, piece) : read_some(file.fd(), piece, at);
      if (got == 0) throw FileError(beside, "cannot time its disk: the trial file ends too early");
    }
  });
  if (direct && (writer.used_the_cache() || reader.used_the_cache())) return std::nullopt;
  return speeds;
}

// The rows of the sweep that differ from the recommended one in their threads alone tell what the CPU can do.
Limit limit_of(const BenchReport& report, double Measurement::*speed, double disk_speed) {
  const Measurement& usual = report.recommended;
  const Measurement* fastest = &usual;
  double speed_per_thread = 0;
  for (const Measurement& m : report.measurements) {
    if (m.kernel != usual.kernel || m.level != usual.level || m.block_size != usual.block_size) continue;
    if (m.*speed > fastest->*speed) fastest = &m;
    if (speed_per_thread == 0) speed_per_thread = m.*speed / m.threads;
  }
  const bool is_disk = fastest->*speed >= disk_speed;
  const auto threads = static_cast<uint32_t>(std::ceil(disk_speed / speed_per_thread));
  return {is_disk, disk_speed, is_disk ? std::min(threads, fastest->threads) : std::max(threads, fastest->threads + 1)};
}

std::string limit_text(const char* job, const Limit& limit) {
  return fmt::format("{} from this disk to itself: the {} is the limit; {} thread{} {} the disk's {} MB/s\n", job,
                     limit.is_disk ? "disk" : "CPU", limit.threads, limit.threads == 1 ? "" : "s",
                     !limit.is_disk       ? "would reach"
                     : limit.threads == 1 ? "reaches"
                                          : "reach",
                     megabytes(limit.disk_speed));
}

}  // namespace

DiskReport time_disk(const Input& input, hufblock::Bytes sample, const BenchReport& report) {
  // A link may lie on another disk than its file.
  const std::string path = std::filesystem::canonical(input.item().path);
  const unsigned threads = std::ranges::max(report.measurements, {}, &Measurement::threads).threads;
  DiskReport disk;
  disk.buffered = trial(path, sample, false, threads).value_or(DiskSpeeds());
  disk.direct = trial(path, sample, true, threads);

  // The disk's time for an original byte is that of reading one side and writing the other, in the faster mode.
  const auto best = [&](double read_share, double write_share) {
    const auto speed = [&](const DiskSpeeds& mode) { return 1 / (read_share / mode.read + write_share / mode.write); };
    return std::max(speed(disk.buffered), disk.direct ? speed(*disk.direct) : 0);
  };
  const double ratio = static_cast<double>(report.recommended.compressed_size) / static_cast<double>(report.bytes);
  disk.compress = limit_of(report, &Measurement::compress_speed, best(1, ratio));
  disk.decompress = limit_of(report, &Measurement::decompress_speed, best(ratio, 1));
  return disk;
}

std::string disk_text(const DiskReport& disk) {
  const auto row = [](const char* mode, const std::string& read, const std::string& write) {
    return fmt::format("  {:<9} {:>14} {:>20}\n", mode, read, write);
  };
  return row("disk", "cold read MB/s", "write and sync MB/s") +
         row("buffered", megabytes(disk.buffered.read), megabytes(disk.buffered.write)) +
         (disk.direct ? row("--direct", megabytes(disk.direct->read), megabytes(disk.direct->write))
                      : row("--direct", "refused", "refused")) +
         limit_text("Compressing", disk.compress) + limit_text("Restoring", disk.decompress);
}

}  // namespace hfb::cli
