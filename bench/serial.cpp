// hufblock_serial FILE FOLDER
//
// How long each step that only one thread can take holds a block, and so the speed that no number of cores can pass.
// FILE is repeated to 128 MiB. Files without a name are made in FOLDER, so its filesystem is the one that is measured.
#include <fcntl.h>
#include <unistd.h>

#include <hufblock/hufblock.hpp>

#include <chrono>
#include <cstdio>
#include <system_error>
#include <thread>

#include "frame/frame_parser.hpp"
#include "support/samples.hpp"

namespace {

using hufblock::Bytes;
using hufblock::MutableBytes;
using hufblock::Sink;
using hufblock::Source;
using samples::Data;

constexpr size_t kBlock = 1 << 20;
constexpr size_t kBlocks = 128;
constexpr int kRounds = 5;

template <class Result>
Result checked(Result result) {
  if (result < 0) throw std::system_error(errno, std::generic_category());
  return result;
}

struct Descriptor {
  explicit Descriptor(int number) : fd(checked(number)) {}
  Descriptor(const Descriptor&) = delete;
  ~Descriptor() { close(fd); }

  const int fd;
};

Descriptor new_file(const char* folder) { return Descriptor(open(folder, O_TMPFILE | O_RDWR, 0600)); }

void write_whole(int fd, Bytes bytes) {
  for (size_t done = 0; done < bytes.size();) done += checked(write(fd, &bytes[done], bytes.size() - done));
}

template <class Work>
double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

// `measure` returns the seconds for kBlocks blocks.
template <class Measure>
void print_row(const std::string& name, const Measure& measure) {
  double best = measure();
  for (int round = 1; round < kRounds; ++round) best = std::min(best, measure());
  std::printf("%-54s %9.1f %9.1f\n", name.c_str(), 1e6 * best / kBlocks, kBlocks * kBlock / best / 1e9);
}

// Jobs with the coding left out. What remains is scheduling, and each block's header and index entry.
class Bookkeeping final : public hfb::parallel::Stages<hfb::parallel::Ticket, int> {
 public:
  using Job = hfb::parallel::Ticket;
  // So many that starting the threads does not count.
  static constexpr size_t kTimes = 512;

  bool claim(Job& job) override {
    job.work = kBlock;
    return left_-- != 0;
  }
  uint64_t work_after(const Job& /*job*/) override { return left_ * kBlock; }
  void work(Job& /*job*/, int& /*tools*/) override {}
  bool commit(Job& /*job*/) override {
    std::array<uint8_t, hfb::container::kBlockHeaderSize> record;
    tally_.add(hfb::container::write_block_header({.kind = 1, .entry = {kBlock, kBlock}}, record.data()));
    return true;
  }
  void deliver(Job& /*job*/) override {}
  void abandon() noexcept override {}
  [[nodiscard]] size_t tools_size(const Job& /*job*/) const override { return 0; }

 private:
  size_t left_ = kTimes * kBlocks;
  hfb::container::FrameTally tally_;
};

double bookkeeping() {
  hfb::parallel::Runner<Bookkeeping::Job, int> runner;
  Bookkeeping jobs;
  return seconds_of([&] { runner.run(jobs, 2); }) / Bookkeeping::kTimes;
}

// All that a claim reads of a compressed file is the next header.
double find_blocks(int fd) {
  lseek(fd, 0, SEEK_SET);
  hfb::io::Source source(hufblock_source_fd(fd));
  hfb::io::Cursor cursor(source);
  hfb::frame::FrameParser parser(cursor);
  return seconds_of([&] {
    while (parser.peek(true) != nullptr) parser.take({});
  });
}

// One direction of coding. It runs on one thread while a step is timed, which leaves a core for the pipe's other end.
struct Direction {
  std::string name;
  Bytes input;
  hufblock::Totals (*code)(const Source&, const Sink&, const hufblock::Options&);

  [[nodiscard]] double writing_to(int fd) const {
    double held = 0;
    const auto timed = [&](Bytes bytes) { held += seconds_of([&] { write_whole(fd, bytes); }); };
    code(Source::memory(input), Sink::stream(timed), {.threads = 1});
    return held;
  }

  [[nodiscard]] double reading_from(int fd) const {
    double held = 0;
    const auto timed = [&](MutableBytes buffer) {
      size_t got = 0;
      held += seconds_of([&] { got = checked(read(fd, buffer.data(), buffer.size())); });
      return got;
    };
    code(Source::stream(timed), Sink::discard(), {.threads = 1});
    return held;
  }

  [[nodiscard]] double through_pipe(int capacity, bool reading) const {
    std::array<int, 2> ends{};
    checked(pipe(ends.data()));
    const Descriptor output(ends[0]);
    checked(fcntl(ends[0], F_SETPIPE_SZ, capacity));
    if (reading) {
      const std::jthread producer([&] { write_whole(Descriptor(ends[1]).fd, input); });
      return reading_from(output.fd);
    }
    const std::jthread consumer([&] {
      Data buffer(capacity);
      while (read(output.fd, buffer.data(), buffer.size()) > 0) continue;
    });
    return writing_to(Descriptor(ends[1]).fd);
  }

  [[nodiscard]] double whole_call(const char* folder, bool positioned) const {
    const Descriptor file = new_file(folder);
    const auto write_at = [&](uint64_t offset, Bytes bytes) {
      for (size_t done = 0; done < bytes.size();) {
        done += checked(pwrite(file.fd, &bytes[done], bytes.size() - done, static_cast<off_t>(offset + done)));
      }
    };
    const Sink sink = positioned ? Sink::random(write_at) : Sink::fd(file.fd);
    return seconds_of([&] { code(Source::memory(input), sink, {}); });
  }
};

// Whether positioned writes to one file overlap depends on the filesystem.
double positioned_writes(const char* folder, size_t threads) {
  const Descriptor file = new_file(folder);
  const Data block(kBlock, 1);
  const auto write_share = [&](size_t first) {
    for (size_t i = first; i < kBlocks; i += threads) checked(pwrite(file.fd, block.data(), kBlock, i * kBlock));
  };
  return seconds_of([&] {
    std::vector<std::jthread> writers;
    for (size_t thread = 0; thread < threads; ++thread) writers.emplace_back(write_share, thread);
  });
}

}  // namespace

int main(int argc, char** argv) try {
  const Data sample = argc == 3 ? samples::read_file(argv[1]) : Data();
  if (sample.empty()) {
    std::fputs("usage: hufblock_serial FILE FOLDER, where FILE is not empty\n", stderr);
    return 2;
  }
  const char* const folder = argv[2];
  Data original(kBlocks * kBlock);
  for (size_t i = 0; i < original.size(); ++i) original[i] = sample[i % sample.size()];
  const Data packed = hufblock::compress(original);
  const Descriptor packed_file = new_file(folder);
  write_whole(packed_file.fd, packed);
  const std::array<Direction, 2> directions = {Direction{"compress", original, hufblock::compress_stream},
                                               Direction{"decompress", packed, hufblock::decompress_stream}};

  std::printf("%-54s %9s %9s\n", "Serial step, for 1 MiB of original bytes", "us/block", "GB/s");
  print_row("scheduling, header and index entry", bookkeeping);
  print_row("decompress: finding the block in a file", [&] { return find_blocks(packed_file.fd); });
  for (const Direction& way : directions) {
    print_row(way.name + ": writing to a file in order", [&] { return way.writing_to(new_file(folder).fd); });
    for (const int capacity : {64 << 10, 1 << 20}) {
      const std::string size = " a pipe of " + std::to_string(capacity >> 10) + " KiB";
      print_row(way.name + ": reading from" + size, [&] { return way.through_pipe(capacity, true); });
      print_row(way.name + ": writing to" + size, [&] { return way.through_pipe(capacity, false); });
    }
  }

  const uint32_t threads = hufblock::resolve().threads;
  std::printf("\nOrdered and positioned writes, with %u threads\n", threads);
  print_row("pwrite alone, from one thread", [&] { return positioned_writes(folder, 1); });
  print_row("pwrite alone, from all threads", [&] { return positioned_writes(folder, threads); });
  for (const Direction& way : directions) {
    print_row(way.name + " to a file in order", [&] { return way.whole_call(folder, false); });
    print_row(way.name + " to a file by position", [&] { return way.whole_call(folder, true); });
  }
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "hufblock_serial: %s\n", error.what());
  return 1;
}
