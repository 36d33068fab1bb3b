#include "frame/encode.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "io/failure.hpp"

namespace hfb::frame {

using container::kBlockHeaderSize;

// The stages of compression. As far as a seekable source's reported size fills whole jobs, the workers read those side
// by side. The rest is read in order until the source ends, which is also right for a file that grows or misreports its
// size.
class FrameEncoder::Encoding final : public Transfer {
 public:
  Encoding(FrameEncoder& frame, io::Source& source)
      : Transfer(frame.config_, source, frame.sink_),
        frame_(frame),
        frame_offset_(frame.tally_.footer().content_size),
        job_size_(job_size_for(config_.block_size)) {
    if (source.seekable()) planned_ = source.in_memory() ? source.size() : source.size() / job_size_ * job_size_;
    source.seek(planned_);
  }

  [[nodiscard]] uint64_t consumed() const { return position_; }

  bool claim(Job& job) override {
    job.position = position_;
    job.loaded = position_ >= planned_;
    if (job.loaded && (ended_ || source_.in_memory())) return false;
    job.input_size = job.loaded ? job_size_ : std::min<uint64_t>(job_size_, planned_ - position_);
    // Earlier jobs get their buffers first, so when memory runs out, those that are under way can still finish.
    const MutableBytes input = source_.in_memory() ? MutableBytes() : parallel::take_for_claim(job.input, job_size_);
    if (!job.alone()) parallel::take_for_claim(job.output, worst_output(job));
    if (job.loaded) {
      job.input_size = source_.read(input);
      ended_ = job.input_size < job_size_;
    }
    job.work = job.input_size;
    job.footprint = (source_.in_memory() ? 1 : 2) * job_size_;
    position_ += job.input_size;
    if (frame_.alignment_) feed_alignment(job);
    return job.input_size != 0;
  }

  uint64_t work_after(const Job& job) override {
    if (ended_) return 0;
    if (position_ <= source_.size() && source_.seekable()) return source_.size() - position_;
    // A stream that has been long so far will probably go on.
    return job.position >= parallel::kWorkPerThread ? UINT64_MAX : 0;
  }

  [[nodiscard]] size_t tools_size(const Job& /*job*/) const override { return encoder_size(config_); }

  void work(Job& job, Tools& tools) override { encode(job, tools.encoder, 0); }

  bool commit(Job& job) override {
    if (job.result.empty()) return false;
    if (frame_.alignment_) settle_with_base(job);
    frame_.start();
    frame_.seal(job.headers, job.result);
    const bool needs_delivery = hand_over(job, job.result);
    for (const auto& observation : job.observations) observation();
    job.observations.clear();
    config_.report(frame_.tally_.footer().content_size, sink_.written());
    return needs_delivery;
  }

 private:
  // The first `unaided` blocks are coded without the base.
  void encode(Job& job, block::Encoder& encoder, size_t unaided) const {
    job.result = {};
    Bytes input = fetch_whole(job);
    const MutableBytes output = output_for(job);
    job.headers.clear();
    job.observations.clear();
    job.against_base.clear();
    size_t size = 0;
    for (uint64_t offset = frame_offset_ + job.position; !input.empty();) {
      const Bytes original = input.first(std::min(input.size(), config_.block_size));
      const MutableBytes payload = output.subspan(size + kBlockHeaderSize, original.size());
      block::Alignment* alignment = job.headers.size() < unaided ? nullptr : frame_.alignment_.get();
      const block::Encoded block =
          encoder.encode(*config_.kernel, config_.settings, original, offset, payload, alignment);
      if (frame_.alignment_) job.against_base.push_back(block);
      HFB_ASSERT(block.size <= original.size());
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

  // Whether a block may use the base depends on the blocks before it, which is known only here, in order. If the ledger
  // refuses some blocks, the job is coded again without the base for those.
  void settle_with_base(Job& job) {
    size_t refused = 0;
    for (size_t i = 0; i < job.against_base.size(); ++i) {
      if (!frame_.ledger_.admit(job.against_base[i])) refused = i + 1;
    }
    if (refused != 0) encode(job, frame_.spare_encoder_, refused);
    for (size_t i = 0, at = kBlockHeaderSize; i < job.against_base.size(); ++i) {
      const block::Encoded& block = job.against_base[i];
      frame_.ledger_.enter(*config_.kernel, block, job.result.subspan(at, block.size),
                           job.headers[i].entry.original_size);
      at += block.size + kBlockHeaderSize;
    }
  }

  [[nodiscard]] size_t worst_output(const Job& job) const {
    return job.input_size + ((job.input_size - 1) / config_.block_size + 1) * kBlockHeaderSize;
  }

  Bytes fetch_whole(Job& job) const {
    const Bytes input = job.fetch(source_);
    if (input.size() < job.input_size) io::fail_read("the input shrank while it was being read");
    return input;
  }

  // The alignment needs the content's first bytes before they are encoded, so those jobs are read in their claim.
  void feed_alignment(Job& job) const {
    if (job.input_size == 0 || frame_.alignment_->wanted() == 0) return;
    frame_.alignment_->feed(fetch_whole(job));
    job.loaded = !source_.in_memory();
  }

  // Where the job's output goes. That is straight into a memory sink if no earlier job is under way and the sink has
  // room for the worst case, and otherwise into the job's own buffer.
  MutableBytes output_for(Job& job) const {
    if (job.alone() && sink_.in_memory()) {
      frame_.start();
      if (sink_.room().size() >= worst_output(job)) return sink_.room();
    }
    return job.output.take(worst_output(job));
  }

  FrameEncoder& frame_;  // changed by commit, and by work only for a job that is alone
  const uint64_t frame_offset_;
  const size_t job_size_;
  // Only the thread that claims touches these.
  uint64_t planned_ = 0;  // where the jobs that workers read end
  uint64_t position_ = 0;
  bool ended_ = false;
};

FrameEncoder::FrameEncoder(const Config& config, io::Sink& sink, std::vector<uint8_t>& trailer,
                           const BlockObserver* observer)
    : config_(config), sink_(sink), trailer_(trailer), observer_(observer) {
  if (config.base != nullptr) {
    if (config.settings.compat == block::Compat::release_1_0)
      throw Failure(HUFBLOCK_ERROR_ARGUMENT,
                    "compat 1 and a base exclude each other: release 1.0 reads no file that needs a base");
    if (config.base_report != nullptr) *config.base_report = {};
    const auto on_indexing = [&config](uint64_t done, uint64_t total) {
      config.progress.repeat([&] {
        if (config.base_report != nullptr) config.base_report->indexed = done, config.base_report->to_index = total;
      });
    };
    alignment_ = config.base->align({config.kernel, config.input_name, config.threads, on_indexing});
  }
  // A small frame then takes one allocation.
  trailer_.reserve(container::kEndMark.size() + 16 * container::kIndexEntrySize + container::kFooterSize);
  trailer_.assign(container::kEndMark.begin(), container::kEndMark.end());
}

// Writes the frame header. That is put off until something follows it, so that an unreadable source leaves the sink
// untouched.
void FrameEncoder::start() {
  if (sink_.written() != 0) return;
  std::array<uint8_t, container::kFrameHeaderSize> header;
  container::write_frame_header({}, header.data());
  sink_.write(header);
}

// Puts the headers into `records`, whose payloads are in place, and adds them to the index. That is done in order
// because headers carry the frame's tag, which comes from its first block.
void FrameEncoder::seal(std::span<container::BlockHeader> headers, MutableBytes records) {
  if (tally_.footer().block_count == 0) tally_.set_tag(container::tag_for(headers.front().checksum));
  size_t index_size = trailer_.size();
  trailer_.resize(index_size + headers.size() * container::kIndexEntrySize);
  for (container::BlockHeader& header : headers) {
    HFB_ASSERT(header.offset == tally_.footer().content_size);
    header.tag = tally_.footer().tag;
    const container::IndexEntry entry = container::write_block_header(header, records.data());
    container::write_index_entry(entry, &trailer_[index_size]);
    tally_.add(entry);
    records = records.subspan(entry.record_size());
    index_size += container::kIndexEntrySize;
  }
  HFB_ASSERT(records.empty());
}

void FrameEncoder::add(io::Source& source, Context& context) {
  Encoding encoding(*this, source);
  context.runner.run(encoding, config_.threads);
  source.leave_at(encoding.consumed());
}

// Writes the metadata block that lists the files of the base. It comes last, because only then do we know which files
// were used. A frame that used none gets no list, and is an ordinary frame.
void FrameEncoder::write_base_list() {
  const std::vector<block::BaseName> names = ledger_.needed();
  alignment_->check_unchanged(names);
  if (hufblock_base_report* report = config_.base_report)
    report->taken = ledger_.from_base(), report->saved = ledger_.saved();
  if (names.empty()) return;
  std::vector<uint8_t> record(kBlockHeaderSize);
  block::append_base_names(names, record);
  const Bytes payload = Bytes(record).subspan(kBlockHeaderSize);
  const uint64_t offset = tally_.footer().content_size;
  container::BlockHeader header{.kind = container::kBaseListKind,
                                .offset = offset,
                                .checksum = kernels::checksum(*config_.kernel, payload, offset),
                                .entry = {0, static_cast<uint32_t>(payload.size())}};
  seal({&header, 1}, record);
  sink_.write(record);
}

hufblock_totals FrameEncoder::finish() {
  const container::Footer& footer = tally_.footer();
  const uint64_t data_blocks = footer.block_count;
  // Both come before the trailer, so that a frame is never complete if its base changed or the caller cancelled.
  if (alignment_) write_base_list();
  config_.report(footer.content_size, footer.frame_size);
  start();
  const size_t index_size = trailer_.size();
  trailer_.resize(index_size + container::kFooterSize);
  container::write_footer(footer, &trailer_[index_size]);
  sink_.write(trailer_);
  return {footer.frame_size, footer.content_size, 1, data_blocks};
}

hufblock_totals compress(const Config& config, io::Source& source, io::Sink& sink, const BlockObserver* observer) {
  Context own;
  const Lease context(config, own);
  FrameEncoder frame(config, sink, context->trailer, observer);
  frame.add(source, *context);
  return frame.finish();
}

}  // namespace hfb::frame
