#include "frame/push_decoder.hpp"

#include <algorithm>
#include <utility>

namespace hfb::frame {

PushDecoder::PushDecoder(const Config& config) : config_(config), source_(hufblock_source_stream(read_offered, this)) {}

hufblock_decoded PushDecoder::decode(Bytes src, MutableBytes dst) {
  const Turn turn(busy_, "decoder");
  if (finished_) throw Failure(HUFBLOCK_ERROR_ARGUMENT, "the decoder is already finished");
  hufblock_decoded result{};
  pushed_ = src;
  unless_failed(error_, [&] { result = advance(dst); });
  result.src_used = src.size() - std::exchange(pushed_, {}).size();
  return result;
}

void PushDecoder::finish() {
  const Turn turn(busy_, "decoder");
  unless_failed(error_, [&] {
    const Place* place = parser_.peek(true);
    if (place == nullptr) return;
    config_.check_output(place->content_end());  // as every other reader does before it reads the record
    fail_cut_short(*place);
  });
  finished_ = true;
}

// Returns as soon as it has any content, so that one call never has both good bytes and a failure to report.
hufblock_decoded PushDecoder::advance(MutableBytes dst) {
  const uint64_t frames = parser_.totals().frames;
  while (decoded_.empty()) {
    const Place* place = parser_.peek(false);
    if (parser_.totals().frames != frames) return {0, 0, HUFBLOCK_DECODER_FRAME_END};
    if (place == nullptr) {
      if (!pull()) return {0, 0, HUFBLOCK_DECODER_NEEDS_INPUT};
      continue;
    }

    const size_t size = place->entry.original_size;
    config_.check_output(place->content_end());
    if (size <= dst.size()) {
      decode_block(*place, dst.data());
      if (size != 0) return {0, size, HUFBLOCK_DECODER_AGAIN};
    } else if (dst.empty()) {
      break;  // so that the block can still go straight into the room of the next call
    } else {
      const MutableBytes room = buffer_.take(size);
      decode_block(*place, room.data());
      decoded_ = room;
    }
  }
  const size_t size = std::min(dst.size(), decoded_.size());
  std::copy_n(decoded_.begin(), size, dst.begin());
  decoded_ = decoded_.subspan(size);
  return {0, size, HUFBLOCK_DECODER_AGAIN};
}

// Moves what the parser lacks from the input to the cursor. Returns whether there was any.
bool PushDecoder::pull() {
  const size_t size = std::min(parser_.bytes_lacking(), pushed_.size());
  offered_ = pushed_.first(size);
  pushed_ = pushed_.subspan(size);
  cursor_.peek(cursor_.held().size() + size);
  return size != 0;
}

void PushDecoder::decode_block(const Place& place, uint8_t* dst) {
  decode_record(*config_.kernel, decoder_, place, cursor_.held(), dst, config_.base);
  parser_.take({});
  config_.report(cursor_.position(), parser_.totals().original_size);
}

int PushDecoder::read_offered(void* self, void* buffer, size_t capacity, size_t* got) {
  Bytes& offered = static_cast<PushDecoder*>(self)->offered_;
  *got = std::min(capacity, offered.size());
  std::copy_n(offered.begin(), *got, static_cast<uint8_t*>(buffer));
  offered = offered.subspan(*got);
  return 0;
}

}  // namespace hfb::frame
