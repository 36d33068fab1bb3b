#include "frame/decode.hpp"

#include <algorithm>

#include "base/assert.hpp"

namespace hfb::frame {
namespace {

// Two threads that first touch one huge page at the same time both clear it. So a large output in memory is cut into
// jobs of several huge pages, which seldom meet. Jobs shrink with what is left, so that all threads end together.
constexpr size_t kLargestJob = 8 << 20;
constexpr size_t kFewestJobsLeftPerThread = 4;
// The most scratch memory that a decoder takes. It works in pieces that fit the caches, so the block size does not
// matter.
constexpr size_t kDecoderSize = 4 << 20;

class Decoding final : public Transfer {
 public:
  Decoding(const Config& config, io::Source& source, BlockFeed& feed, io::Sink& sink, const DecodePlan& plan)
      : Transfer(config, source, sink), plan_(plan), feed_(feed), unclaimed_(sink.room()) {}

  // A job's input is one span of the source, or for a stream the records packed one after another.
  bool claim(Job& job) override {
    const bool must_go_on = !plan_.stop_early || !started_;
    const Place* next = feed_.peek(must_go_on);
    if (next == nullptr) return false;
    if (!fits(*next, 0)) {
      if (!must_go_on) return false;
      config_.check_output(output_end(*next));
      io::fail_output_too_small();
    }

    const size_t size = job_size(job);
    const size_t max_input = std::max(size, next->entry.record_size());
    const size_t max_work = std::max<size_t>(size, next->entry.original_size);
    job.loaded = !source_.seekable();
    // Earlier jobs get their buffers first, so when memory runs out, those that are under way can still finish.
    const bool reserves_input = job.loaded || (!job.alone() && !source_.in_memory());
    const MutableBytes input = reserves_input ? parallel::take_for_claim(job.input, max_input) : MutableBytes();
    if (!job.alone() && !sink_.in_memory()) parallel::take_for_claim(job.output, max_work);

    started_ = true;
    job.position = next->position;
    job.input_size = job.work = 0;
    job.places.clear();
    const auto input_with = [&](const Place& place) {
      return job.loaded ? job.input_size + place.entry.record_size() : place.end() - job.position;
    };
    do {
      const Place& place = job.places.emplace_back(*next);
      feed_.take(job.loaded ? input.subspan(job.input_size, place.entry.record_size()) : MutableBytes());
      job.input_size = input_with(place);
      job.work += place.entry.original_size;
      next = feed_.peek(false);
    } while (next != nullptr && input_with(*next) <= max_input && job.work + next->entry.original_size <= max_work &&
             fits(*next, job.work));

    job.result = {};
    if (sink_.in_memory()) {
      job.result = unclaimed_.first(0);
      unclaimed_ = unclaimed_.subspan(job.work);
    }
    const size_t buffers = (source_.in_memory() ? 0 : 1) + (sink_.in_memory() ? 0 : 1);
    job.footprint = buffers * std::max(max_work, max_input - container::kBlockHeaderSize);
    return true;
  }

  uint64_t work_after(const Job& job) override {
    // A stream that has been long so far will probably go on.
    if (job.loaded && !plan_.stop_early) {
      return job.places.front().content_offset >= parallel::kWorkPerThread ? UINT64_MAX : 0;
    }
    if (feed_.peek(false) == nullptr) return 0;
    // As if the rest were compressed as well as this job.
    const double estimate = static_cast<double>(feed_.input_left()) / job.input_size * job.work;
    const auto work = static_cast<uint64_t>(std::min(estimate, 0x1p60));
    return sink_.in_memory() ? std::min<uint64_t>(work, unclaimed_.size()) : work;
  }

  [[nodiscard]] size_t tools_size(const Job& job) const override {
    // A block's counterpart in a base may be read whole.
    return kDecoderSize + (config_.base != nullptr ? job.work : 0);
  }

  // job.result grows with each block that passes its check, so after a failure it holds the good ones.
  void work(Job& job, Tools& tools) override {
    job.result = job.result.first(0);
    uint8_t* const output = sink_.in_memory() ? job.result.data() : job.output.take(job.work).data();
    const Bytes input = job.fetch(source_);
    size_t packed = 0;
    for (const Place& place : job.places) {
      const size_t start = job.loaded ? packed : place.position - job.position;
      const Bytes record = input.subspan(std::min(start, input.size()));
      decode_record(*config_.kernel, tools.decoder, place, record, output + job.result.size(), config_.base);
      job.result = {output, job.result.size() + place.entry.original_size};
      packed += place.entry.record_size();
    }
  }

  bool commit(Job& job) override {
    const uint64_t first = job.places.front().content_offset;
    const uint64_t begin = std::max(first, plan_.begin);
    const uint64_t end = std::min(first + job.result.size(), plan_.end);
    const bool needs_delivery = begin < end && hand_over(job, job.result.subspan(begin - first, end - begin));
    HFB_ASSERT(!needs_delivery || !sink_.in_memory());
    if (job.result.size() == job.work) config_.report(job.places.back().end() - plan_.input_begin, end - plan_.begin);
    return needs_delivery;
  }

 private:
  [[nodiscard]] size_t job_size(const Job& job) const {
    if (job.alone() || !source_.in_memory()) return kJobSize;
    return std::clamp(unclaimed_.size() / (kFewestJobsLeftPerThread * job.threads), kJobSize, kLargestJob);
  }

  [[nodiscard]] uint64_t output_end(const Place& place) const {
    return std::min(place.content_end(), plan_.end) - plan_.begin;
  }

  [[nodiscard]] bool fits(const Place& place, size_t after) const {
    return output_end(place) <= config_.max_output &&
           (!sink_.in_memory() || after + place.entry.original_size <= unclaimed_.size());
  }

  const DecodePlan plan_;
  // Only the thread that claims touches these.
  BlockFeed& feed_;
  MutableBytes unclaimed_;  // of a memory sink
  bool started_ = false;
};

}  // namespace

void decode_blocks(const Config& config, Context& context, io::Source& source, BlockFeed& feed, io::Sink& sink,
                   const DecodePlan& plan) {
  Decoding decoding(config, source, feed, sink, plan);
  context.runner.run(decoding, config.threads);
}

}  // namespace hfb::frame
