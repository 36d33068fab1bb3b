// Bounds-checked reading of a coded block.
#pragma once

#include <cstring>

#include "codec/planes/headers.hpp"

namespace hfb::huffman {

class PayloadReader {
 public:
  explicit PayloadReader(Bytes payload) : rest_(payload) {}

  [[nodiscard]] Bytes rest() const { return rest_; }

  const uint8_t* take(size_t size) {
    if (size > rest_.size()) fail_corrupt("the coded data ends too early");
    const uint8_t* taken = rest_.data();
    rest_ = rest_.subspan(size);
    return taken;
  }

  Header header() { return Header::read(take(kHeaderSize)); }

  // Whether a kernel may be given the next `size` bytes, or as many of them as exist.
  [[nodiscard]] bool has_slack_after(size_t size) const { return moved_ || size + kernels::kSlack <= rest_.size(); }

  // Makes that so. Near the end of the payload, reading goes on from a padded copy in `tail`.
  void ensure_slack_after(size_t size, Buffer& tail) {
    if (has_slack_after(size)) return;
    uint8_t* copy = tail.take(size + 2 * kernels::kSlack).data();
    std::memcpy(copy, rest_.data(), rest_.size());
    std::memset(copy + rest_.size(), 0, kernels::kSlack);
    rest_ = {copy, rest_.size()};
    moved_ = true;
  }

  void expect_end() const {
    if (!rest_.empty()) fail_corrupt("the coded data goes on after its last segment");
  }

 private:
  Bytes rest_;
  bool moved_ = false;
};

}  // namespace hfb::huffman
