// The ways in and out of the library, in a form that tests and fuzzers can compare.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <hufblock/hufblock.hpp>

#include <algorithm>
#include <array>

namespace harness {

using Data = std::vector<uint8_t>;
using namespace hufblock;

inline Sink into(Data& data) {
  return Sink::stream([&data](Bytes bytes) { data.insert(data.end(), bytes.begin(), bytes.end()); });
}

// Cannot seek, and gives at most `piece` bytes at a time.
inline Source stream_of(const Data& data, size_t piece = SIZE_MAX) {
  return Source::stream([&data, piece, position = size_t{0}](MutableBytes buffer) mutable {
    const size_t size = std::min({buffer.size(), piece, data.size() - position});
    std::copy_n(data.begin() + position, size, buffer.begin());
    position += size;
    return size;
  });
}

// Tells `on_read` how many bytes each read gives.
inline Source random_of(const Data& data, const std::function<void(size_t)>& on_read = {}) {
  const auto read_at = [&data, on_read](uint64_t offset, MutableBytes buffer) {
    if (offset + buffer.size() > data.size()) throw std::out_of_range("a read beyond the stated size");
    std::copy_n(data.begin() + offset, buffer.size(), buffer.begin());
    if (on_read) on_read(buffer.size());
    return buffer.size();
  };
  return Source::random(read_at, data.size());
}

// A regular file with no name, positioned at its start.
class File {
 public:
  explicit File(const Data& content = {}) {
    if (pwrite(fd, content.data(), content.size(), 0) != std::ssize(content)) throw std::runtime_error("pwrite");
  }
  File(const File&) = delete;
  ~File() { close(fd); }

  [[nodiscard]] Data content() const {
    Data data(lseek(fd, 0, SEEK_END));
    if (pread(fd, data.data(), data.size(), 0) != std::ssize(data)) throw std::runtime_error("pread");
    return data;
  }

  const int fd = memfd_create("hufblock-test", 0);
};

class Pipe {
 public:
  Pipe() {
    if (pipe(ends_.data()) != 0) throw std::runtime_error("pipe");
  }
  Pipe(const Pipe&) = delete;
  ~Pipe() {
    close(reading());
    close_writing();
  }

  [[nodiscard]] int reading() const { return ends_[0]; }
  [[nodiscard]] int writing() const { return ends_[1]; }
  void close_writing() {
    if (ends_[1] >= 0) close(std::exchange(ends_[1], -1));
  }

 private:
  std::array<int, 2> ends_{};
};

// What an operation gave, also if it then failed.
struct Outcome {
  Status status = HUFBLOCK_OK;
  std::string message;
  int system_error = 0;
  Data output;

  [[nodiscard]] bool gave(const Data& expected) const { return status == HUFBLOCK_OK && output == expected; }
  [[nodiscard]] bool gave_prefix_of(const Data& whole) const {
    return output.size() <= whole.size() && std::equal(output.begin(), output.end(), whole.begin());
  }
};

inline Outcome attempt(const std::function<void(Data& output)>& operation) {
  Outcome outcome;
  try {
    operation(outcome.output);
  } catch (const Error& error) {
    outcome.status = error.status();
    outcome.message = error.what();
    outcome.system_error = error.system_error();
  }
  return outcome;
}

inline Status status_of(const std::function<void()>& operation) {
  return attempt([&](Data&) { operation(); }).status;
}

inline Outcome packed(const Source& source, const Options& options = {}) {
  return attempt([&](Data& output) { compress_stream(source, into(output), options); });
}

inline Outcome written(const Data& data, size_t piece, const Options& options = {}) {
  return attempt([&](Data& output) {
    Writer writer(into(output), options);
    for (size_t at = 0; at < data.size(); at += piece) writer.write({&data[at], std::min(piece, data.size() - at)});
    writer.finish();
  });
}

inline Outcome unpacked(const Source& source, const Options& options = {}) {
  return attempt([&](Data& output) { decompress_stream(source, into(output), options); });
}

inline Outcome read_in_pieces(const Source& source, size_t piece, const Options& options = {}) {
  return attempt([&](Data& output) {
    Reader reader(source, options);
    Data buffer(piece);
    while (const size_t size = reader.read(buffer)) output.insert(output.end(), buffer.begin(), buffer.begin() + size);
  });
}

// Pushes `piece` bytes at a time, with `room` bytes for each call's output. `frame_ends` gets how much input had been
// taken at the end of each frame.
inline Outcome pushed(const Data& input, size_t piece, size_t room, const Options& options = {},
                      std::vector<size_t>* frame_ends = nullptr) {
  return attempt([&](Data& output) {
    hufblock::Decoder decoder(options);
    Data buffer(room);
    for (size_t taken = 0; taken < input.size();) {
      const size_t end = taken + std::min(piece, input.size() - taken);
      Decoded step{};
      do {
        step = decoder.decode({input.data() + taken, end - taken}, buffer);
        taken += step.src_used;
        output.insert(output.end(), buffer.begin(), buffer.begin() + step.dst_size);
        if (frame_ends != nullptr && step.state == HUFBLOCK_DECODER_FRAME_END) frame_ends->push_back(taken);
      } while (step.state != HUFBLOCK_DECODER_NEEDS_INPUT);
      if (taken != end) throw std::logic_error("the decoder asks for input and has not taken all");
    }
    decoder.finish();
  });
}

inline Outcome extracted(const Source& source, const Options& options = {}) {
  return attempt([&](Data& output) { Archive(source, options).extract(0, UINT64_MAX, into(output)); });
}

struct Salvaged : Outcome {
  bool damaged = false;
  std::vector<std::pair<uint64_t, uint64_t>> lost;
};

inline Salvaged salvaged(const Source& source, const Options& options = {}) {
  Salvaged result;
  const auto note = [&](uint64_t offset, uint64_t length) { result.lost.emplace_back(offset, length); };
  static_cast<Outcome&>(result) =
      attempt([&](Data& output) { result.damaged = salvage(source, into(output), note, options); });
  return result;
}

}  // namespace harness
