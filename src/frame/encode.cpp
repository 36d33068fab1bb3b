#include "frame/encode.hpp"

#include <algorithm>
#include <cerrno>

namespace hfb::frame {

using container::kBlockHeaderSize;

// Whole jobs within a seekable source's reported size are read by the workers. The rest is read in order until the
// source says that it ends, which is also right for a file that grows or misreports its size.
class FrameEncoder::Run final : public Stages {
 public:
  Run(FrameEncoder& frame, io::Source& source)
      : frame_(frame),
        config_(frame.config_),
        sink_(frame.sink_),
        source_(source),
        frame_offset_(frame.tally_.footer().content_size),
        job_size_(std::max<size_t>(kJobSize / config_.block_size, 1) * config_.block_size) {
    if (source.seekable()) planned_ = source.in_memory() ? source.size() : source.size() / job_size_ * job_size_;
    source.seek(planned_);
  }

  [[nodiscard]] uint64_t consumed() const { return position_; }

  bool claim(Job& job) override {
    job.position = position_;
    job.loaded = position_ >= planned_;
    if (!job.loaded) {
      job.input_size = std::min<uint64_t>(job_size_, planned_ - position_);
    } else if (ended_ || source_.in_memory()) {
      return false;
    } else {
      job.input_size = source_.read(job.input.take(job_size_));
      ended_ = job.input_size < job_size_;
    }
    job.original_size = job.input_size;
    job.footprint = (source_.in_memory() ? 1 : 2) * job_size_;
    position_ += job.input_size;
    return job.input_size != 0;
  }

  uint64_t work_after(const Job& job) override {
    if (ended_) return 0;
    if (position_ <= source_.size() && source_.seekable()) return source_.size() - position_;
    return job.position >= kWorkPerThread ? UINT64_MAX : 0;
  }

  void work(Job& job) override {
    Bytes input =
        job.loaded ? Bytes(job.input.data(), job.input_size) : source_.view(job.position, job.input_size, job.input);
    if (input.size() < job.input_size) {
      throw Failure(HUFBLOCK_ERROR_IO, "read error: the input shrank while it was being read", EIO);
    }
    const MutableBytes output = output_for(job);
    job.headers.clear();
    job.observations.clear();
    size_t size = 0;
    for (uint64_t offset = frame_offset_ + job.position; !input.empty();) {
      const Bytes original = input.first(std::min(input.size(), config_.block_size));
      const MutableBytes payload = output.subspan(size + kBlockHeaderSize, original.size());
      const block::Encoded block = job.encoder.encode(*config_.kernel, config_.settings, original, offset, payload);
      job.headers.push_back({.kind = static_cast<uint8_t>(block.kind),
                             .offset = offset,
                             .checksum = block.checksum,
                             .entry = {static_cast<uint32_t>(original.size()), static_cast<uint32_t>(block.size)}});
      if (frame_.observer_ != nullptr) {
        job.observations.push_back((*frame_.observer_)(original, block.kind, payload.first(block.size)));
      }
      size += kBlockHeaderSize + block.size;
      offset += original.size();
      input = input.subspan(original.size());
    }
    job.result = output.first(size);
  }

  void commit(Job& job) override {
    if (job.result.empty()) return;
    frame_.start();
    frame_.seal(job);
    if (!sink_.in_memory()) {
      sink_.write(job.result);
    } else if (const MutableBytes place = sink_.advance(job.result.size()); place.data() != job.result.data()) {
      job.destination = place;
    }
    for (const auto& observation : job.observations) observation();
    job.observations.clear();
    config_.report(frame_.tally_.footer().content_size, sink_.written());
  }

  void abandon() override { source_.abandon(); }

 private:
  // A memory sink itself when the job's place in it is known, and has room for the worst case.
  MutableBytes output_for(Job& job) const {
    const size_t blocks = (job.input_size - 1) / config_.block_size + 1;
    const size_t worst = job.input_size + blocks * kBlockHeaderSize;
    if (job.alone && sink_.in_memory()) {
      frame_.start();
      if (sink_.room().size() >= worst) return sink_.room();
    }
    return job.output.take(worst);
  }

  FrameEncoder& frame_;
  const Config& config_;
  io::Sink& sink_;
  io::Source& source_;
  const uint64_t frame_offset_;
  const size_t job_size_;
  uint64_t planned_ = 0;
  uint64_t position_ = 0;
  bool ended_ = false;
};

FrameEncoder::FrameEncoder(const Config& config, io::Sink& sink, std::vector<uint8_t>& trailer,
                           const BlockObserver* observer)
    : config_(config), sink_(sink), trailer_(trailer), observer_(observer) {
  trailer_.reserve(container::kEndMark.size() + 16 * container::kIndexEntrySize + container::kFooterSize);
  trailer_.assign(container::kEndMark.begin(), container::kEndMark.end());
}

// Put off until there is something to follow it, so that an unreadable source leaves the sink untouched.
void FrameEncoder::start() {
  if (sink_.written() != 0) return;
  std::array<uint8_t, container::kFrameHeaderSize> header;
  container::write_frame_header({}, header.data());
  sink_.write(header);
}

// Headers are written in order because they carry the frame's tag, which comes from its first block.
void FrameEncoder::seal(Job& job) {
  if (tally_.footer().block_count == 0) tally_.set_tag(container::tag_for(job.headers.front().checksum));
  uint8_t* record = job.result.data();
  size_t index_size = trailer_.size();
  trailer_.resize(index_size + job.headers.size() * container::kIndexEntrySize);
  for (container::BlockHeader& header : job.headers) {
    header.tag = tally_.footer().tag;
    const container::IndexEntry entry = container::write_block_header(header, record);
    container::write_index_entry(entry, &trailer_[index_size]);
    tally_.add(entry);
    record += entry.record_size();
    index_size += container::kIndexEntrySize;
  }
}

void FrameEncoder::add(io::Source& source, Context& context) {
  Run run(*this, source);
  context.run(run, config_.threads);
  source.leave_at(run.consumed());
}

hufblock_totals FrameEncoder::finish() {
  const container::Footer& footer = tally_.footer();
  // Before the trailer, so that a cancelled frame is never a complete one.
  config_.report(footer.content_size, footer.frame_size);
  start();
  const size_t index_size = trailer_.size();
  trailer_.resize(index_size + container::kFooterSize);
  container::write_footer(footer, &trailer_[index_size]);
  sink_.write(trailer_);
  return {footer.frame_size, footer.content_size, 1, footer.block_count};
}

hufblock_totals compress(const Config& config, io::Source& source, io::Sink& sink, const BlockObserver* observer) {
  Context own;
  const Lease context(config, own);
  FrameEncoder frame(config, sink, context->trailer(), observer);
  frame.add(source, *context);
  return frame.finish();
}

}  // namespace hfb::frame
