// Deals the tokens and texts of a segment's columns to its streams.
#pragma once

#include <array>
#include <vector>

#include "base/arena.hpp"
#include "codec/rows/format.hpp"

namespace hfb::rows {

enum class Content : uint8_t { text, tokens };

struct Stream {
  Content content;
  std::vector<Bytes> parts;
  size_t size = 0;

  // The parts in a row.
  [[nodiscard]] Bytes join(Arena& scratch) const;
};

// Every stream takes a code table and the time to build it. So a short part shares a stream with others like it.
class StreamDealer {
 public:
  // Leaves only stream 0, which is for the description.
  void clear();

  // Returns the number of the stream. The part must last as long as the streams are in use.
  uint8_t add(Bytes part, Content content);
  void set_description(Bytes description) { streams_[0] = {Content::text, {description}, description.size()}; }

  [[nodiscard]] const std::vector<Stream>& streams() const { return streams_; }

 private:
  static constexpr size_t kPools = 24;

  std::vector<Stream> streams_;
  std::array<uint8_t, kPools> pools_{};  // their streams, or 0
};

}  // namespace hfb::rows
