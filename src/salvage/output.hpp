// The output of a salvage: recovered bytes, zeros for lost ones, and the report.
#pragma once

#include <optional>

#include "salvage/salvage.hpp"

namespace hfb::salvage {

class Output {
 public:
  Output(const frame::Config& config, io::Sink& sink, const RangeListener& lost, const RangeListener& unconfirmed)
      : config_(config), sink_(sink), lost_{lost}, unconfirmed_{unconfirmed} {}

  [[nodiscard]] uint64_t size() const { return sink_.written(); }

  void write(Bytes bytes);
  void lose(uint64_t length);
  // Data may be missing here, and nothing tells how much.
  void lose_unknown();
  void doubt(uint64_t offset, uint64_t length);
  void note_damage() { damaged_ = true; }
  // Throws if the caller cancels.
  void note_progress(uint64_t bytes_in);
  [[nodiscard]] uint64_t bytes_in() const { return bytes_in_; }
  // Returns whether anything was damaged.
  bool finish();

 private:
  // Holds back the last range, so that neighbours are reported as one.
  struct Ranges {
    const RangeListener& listener;
    uint64_t begin = 0;
    uint64_t end = 0;

    void add(uint64_t offset, uint64_t length);
    void flush();
  };

  const frame::Config& config_;
  io::Sink& sink_;
  Ranges lost_;
  Ranges unconfirmed_;
  std::optional<uint64_t> last_unknown_;
  uint64_t bytes_in_ = 0;
  bool damaged_ = false;
};

}  // namespace hfb::salvage
