#include "frame/writer.hpp"

#include <algorithm>
#include <utility>

namespace hfb::frame {

Writer::Writer(const hufblock_sink* sink, const Config& config)
    : config_(config), sink_(sink, &config_.progress), batch_size_(job_size_for(config.block_size)) {}

void Writer::write(Bytes bytes) {
  const Turn turn(busy_, "writer");
  require_open();
  unless_failed(error_, [&] { gather(bytes); });
}

void Writer::flush() {
  const Turn turn(busy_, "writer");
  require_open();
  unless_failed(error_, [&] { encode_pending(); });
}

void Writer::finish() {
  const Turn turn(busy_, "writer");
  if (finished_) return;
  unless_failed(error_, [&] {
    encode_pending();
    frame_.finish();
  });
  finished_ = true;
}

void Writer::require_open() const {
  if (finished_) throw Failure(HUFBLOCK_ERROR_ARGUMENT, "the writer is already finished");
}

void Writer::gather(Bytes bytes) {
  while (!bytes.empty()) {
    size_t size = 0;
    if (pending_size_ == 0 && bytes.size() >= batch_size_) {
      size = bytes.size() - bytes.size() % config_.block_size;
      encode(bytes.first(size));
    } else {
      // If a large piece has arrived, copy only enough of it to complete the pending block. The rest is coded where it
      // lies.
      const size_t block_end = (pending_size_ + config_.block_size - 1) / config_.block_size * config_.block_size;
      const size_t goal = bytes.size() >= block_end - pending_size_ + batch_size_ ? block_end : batch_size_;
      size = std::min(bytes.size(), goal - pending_size_);
      std::memcpy(pending_.take(batch_size_).data() + pending_size_, bytes.data(), size);
      pending_size_ += size;
      if (pending_size_ < goal) return;
      encode_pending();
    }
    bytes = bytes.subspan(size);
    if (!std::exchange(batch_size_final_, true)) batch_size_ = batch_size(config_, config_.block_size);
  }
}

void Writer::encode(Bytes bytes) {
  io::Source source(bytes);
  frame_.add(source, *Lease(config_, own_context_));
}

void Writer::encode_pending() {
  if (pending_size_ != 0) encode({pending_.data(), std::exchange(pending_size_, 0)});
}

}  // namespace hfb::frame
