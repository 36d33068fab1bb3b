// Turns bytes into the payload of an HFMN file.
#pragma once

#include "hfmn/format.hpp"

namespace hfb::hfmn {

// Each result is valid until the next call.
class Encoder {
 public:
  explicit Encoder(const Counts& counts) : code_(counts) {}

  // The payload bytes that `data` completes. A byte value that was not counted is left out.
  Bytes encode(Bytes data);

  // The rest of the payload, with the end code and the padding.
  Bytes finish();

 private:
  struct BitWriter {
    void put(uint64_t value, unsigned length);

    uint8_t* next = nullptr;
    uint64_t bits = 0;  // the last `pending` of them are not yet in a whole byte
    unsigned pending = 0;
  };

  Code code_;
  BitWriter writer_;
  Buffer output_;
};

}  // namespace hfb::hfmn
