#include "frame/decode.hpp"

#include <algorithm>

namespace hfb::frame {
namespace {

class DecodeRun final : public Stages {
 public:
  DecodeRun(const Config& config, io::Source& source, BlockFeed& feed, io::Sink& sink, const DecodePlan& plan)
      : config_(config), source_(source), feed_(feed), sink_(sink), plan_(plan), unclaimed_(sink.room()) {}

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
    started_ = true;

    const size_t capacity = std::max(kJobSize, next->entry.record_size());
    job.loaded = !source_.seekable();
    const MutableBytes input = job.loaded ? job.input.take(capacity) : MutableBytes();
    job.position = next->position;
    job.input_size = job.original_size = 0;
    job.places.clear();
    const auto input_with = [&](const Place& place) {
      return job.loaded ? job.input_size + place.entry.record_size() : place.end() - job.position;
    };
    do {
      const Place& place = job.places.emplace_back(*next);
      feed_.take(job.loaded ? input.subspan(job.input_size, place.entry.record_size()) : input);
      job.input_size = input_with(place);
      job.original_size += place.entry.original_size;
      next = feed_.peek(false);
    } while (next != nullptr && input_with(*next) <= capacity &&
             job.original_size + next->entry.original_size <= kJobSize && fits(*next, job.original_size));

    if (sink_.in_memory()) {
      job.result = unclaimed_.first(job.original_size);
      unclaimed_ = unclaimed_.subspan(job.original_size);
    }
    const size_t buffers = (source_.in_memory() ? 0 : 1) + (sink_.in_memory() ? 0 : 1);
    job.footprint = buffers * std::max(job.original_size, job.input_size - container::kBlockHeaderSize);
    return true;
  }

  uint64_t work_after(const Job& job) override {
    if (job.loaded && !plan_.stop_early) return job.places.front().content_offset >= kWorkPerThread ? UINT64_MAX : 0;
    if (feed_.peek(false) == nullptr) return 0;
    // As if the rest were compressed as well as this job.
    const double estimate = static_cast<double>(feed_.input_left()) / job.input_size * job.original_size;
    const auto work = static_cast<uint64_t>(std::min(estimate, 0x1p60));
    return sink_.in_memory() ? std::min<uint64_t>(work, unclaimed_.size()) : work;
  }

  void work(Job& job) override {
    const MutableBytes output = sink_.in_memory() ? job.result : job.output.take(job.original_size);
    job.result = output.first(0);
    const Bytes input =
        job.loaded ? Bytes(job.input.data(), job.input_size) : source_.view(job.position, job.input_size, job.input);
    size_t packed = 0;
    for (const Place& place : job.places) {
      const size_t start = job.loaded ? packed : place.position - job.position;
      const Bytes record = input.subspan(std::min(start, input.size()));
      decode_record(*config_.kernel, job.decoder, place, record, output.data() + job.result.size());
      job.result = output.first(job.result.size() + place.entry.original_size);
      packed += place.entry.record_size();
    }
  }

  void commit(Job& job) override {
    const uint64_t first = job.places.front().content_offset;
    const uint64_t begin = std::max(first, plan_.begin);
    const uint64_t end = std::min(first + job.result.size(), plan_.end);
    if (sink_.in_memory()) {
      sink_.advance(job.result.size());
    } else if (begin < end) {
      sink_.write(job.result.subspan(begin - first, end - begin));
    }
    if (job.result.size() == job.original_size) {
      config_.report(job.places.back().end() - plan_.input_begin, end - plan_.begin);
    }
  }

  void abandon() override { source_.abandon(); }

 private:
  [[nodiscard]] uint64_t output_end(const Place& place) const {
    return std::min(place.content_end(), plan_.end) - plan_.begin;
  }

  [[nodiscard]] bool fits(const Place& place, size_t after) const {
    return output_end(place) <= config_.max_output &&
           (!sink_.in_memory() || after + place.entry.original_size <= unclaimed_.size());
  }

  const Config& config_;
  io::Source& source_;
  BlockFeed& feed_;
  io::Sink& sink_;
  const DecodePlan plan_;
  MutableBytes unclaimed_;
  bool started_ = false;
};

}  // namespace

void decode_blocks(const Config& config, Context& context, io::Source& source, BlockFeed& feed, io::Sink& sink,
                   const DecodePlan& plan) {
  DecodeRun run(config, source, feed, sink, plan);
  context.run(run, config.threads);
}

}  // namespace hfb::frame
