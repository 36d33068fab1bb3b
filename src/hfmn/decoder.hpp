// Reads an HFMN file piece by piece, in bounded memory.
#pragma once

#include <functional>
#include <vector>

#include "hfmn/format.hpp"

namespace hfb::hfmn {

// Fills some of the span and says how much; 0 means the end.
using Read = std::function<size_t(MutableBytes)>;

// Falls short of `room` only at the end.
Bytes read_fully(const Read& read, MutableBytes room);

// Accepts just the files that an encoder can write. Throws Failure for all others, and must not be used after that.
class Decoder {
 public:
  // Reads the header, from the magic on. A `max_output` of 0 means no cap.
  Decoder(Read read, uint64_t max_output);

  // Fills some of `dst`, which is not empty, and may scribble on the rest. Returns 0 at the verified end. Damage may
  // show only there, since the format has nothing but its counts to check against.
  size_t read(MutableBytes dst);

  [[nodiscard]] uint64_t bytes_in() const { return input_offset_ + input_.size(); }

 private:
  void build_tables();
  uint8_t* decode_short_codes(uint8_t* out, const uint8_t* end);
  bool has_bit();
  unsigned take_bit();
  unsigned walk_tree();
  void check_end();
  [[noreturn]] void fail_at_end_of_input() const;
  [[noreturn]] void fail(const char* cause) const;

  Read read_;
  Counts expected_;
  Counts seen_{};
  Code code_;
  uint64_t remaining_;
  bool input_ended_ = false;
  bool verified_ = false;

  // Both tables are indexed by the next bits of the payload. Each lookup has to wait for the step before it, so the
  // steps have a small table of their own.
  std::vector<uint8_t> steps_;
  std::vector<uint32_t> symbols_;

  Buffer buffer_;
  Bytes input_;
  uint64_t input_offset_ = kHeaderSize;  // of input_ in the file
  size_t bit_ = 0;                       // in input_
};

}  // namespace hfb::hfmn
