#include "salvage/output.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace hfb::salvage {

void Output::write(Bytes bytes) {
  config_.check_output(size() + bytes.size());
  lost_.flush();
  sink_.write(bytes);
}

void Output::lose(uint64_t length) {
  constexpr uint64_t kZerosAtOnce = 256 << 10;
  damaged_ = true;
  config_.check_output(size() + length);
  lost_.add(size(), length);
  const std::vector<uint8_t> zeros(std::min(length, kZerosAtOnce));
  while (length != 0) {
    const Bytes piece = Bytes(zeros).first(std::min(length, kZerosAtOnce));
    sink_.write(piece);
    note_progress(bytes_in_);
    length -= piece.size();
  }
}

void Output::lose_unknown() {
  damaged_ = true;
  lost_.flush();
  if (std::exchange(last_unknown_, size()) != size() && lost_.listener) lost_.listener(size(), HUFBLOCK_UNKNOWN_LENGTH);
}

void Output::doubt(uint64_t offset, uint64_t length) {
  damaged_ = true;
  unconfirmed_.add(offset, length);
}

void Output::note_progress(uint64_t bytes_in) {
  bytes_in_ = std::max(bytes_in_, bytes_in);
  config_.report(bytes_in_, size());
}

bool Output::finish() {
  lost_.flush();
  unconfirmed_.flush();
  return damaged_;
}

void Output::Ranges::add(uint64_t offset, uint64_t length) {
  if (offset != end) flush();
  if (begin == end) begin = offset;
  end = offset + length;
}

void Output::Ranges::flush() {
  if (begin != end && listener) listener(begin, end - begin);
  begin = end;
}

}  // namespace hfb::salvage
