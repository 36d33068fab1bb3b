// Ranged reads through the index. Every method may be called from several threads at once, and from a callback.
#pragma once

#include <list>
#include <mutex>

#include "frame/decode.hpp"

namespace hfb::frame {

class Archive {
 public:
  Archive(const hufblock_source& source, const Config& config);

  [[nodiscard]] const hufblock_totals& totals() const { return totals_; }
  // The block that holds `offset`, or null at or past the end.
  [[nodiscard]] const Place* block_at(uint64_t offset) const;

  size_t read(uint64_t offset, MutableBytes dst) const;
  void extract(uint64_t offset, uint64_t length, const hufblock_sink* sink) const;
  void describe(const std::function<void(const char* method, size_t length)>& run) const;

 private:
  // The memory that one call uses. It keeps the last block of which only a part was read, since the next read often
  // wants more of it.
  struct Workspace {
    Context context;
    const Place* cached = nullptr;
    Buffer cache;
  };
  class Loan;

  [[nodiscard]] uint64_t clip(uint64_t offset, uint64_t length) const;
  size_t read_part(Workspace& workspace, const Place& place, uint64_t offset, MutableBytes dst) const;
  void decode(Config& config, Workspace& workspace, uint64_t begin, uint64_t end, io::Sink& sink) const;

  const Config config_;
  mutable io::Source source_;  // only its thread-safe methods are used after construction
  std::vector<Place> places_;
  hufblock_totals totals_;

  // One call at a time gets the worker threads; the others work alone. No lock is held while a callback runs.
  mutable Context shared_;
  mutable std::list<Workspace> idle_;
  mutable std::mutex idle_mutex_;  // guards idle_
};

}  // namespace hfb::frame
