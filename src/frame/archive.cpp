#include "frame/archive.hpp"

#include <algorithm>

#include "frame/outline.hpp"

namespace hfb::frame {
namespace {

class IndexFeed final : public BlockFeed {
 public:
  IndexFeed(const Place* first, const Place* last) : next_(first), last_(last) {}

  const Place* peek(bool /*wait*/) override { return next_ <= last_ ? next_ : nullptr; }
  void take(MutableBytes /*record*/) override { ++next_; }
  [[nodiscard]] uint64_t input_left() const override { return next_ <= last_ ? last_->end() - next_->position : 0; }

 private:
  const Place* next_;
  const Place* last_;
};

}  // namespace

// Borrows an idle workspace for the length of a call. It prefers the one whose cache already holds the block `wanted`.
class Archive::Loan {
 public:
  Loan(const Archive& archive, const Place* wanted) : archive_(archive) {
    const std::lock_guard lock(archive.idle_mutex_);
    std::list<Workspace>& idle = archive.idle_;
    if (idle.empty()) idle.emplace_back();
    const auto match = std::find_if(idle.begin(), idle.end(), [&](const Workspace& w) { return w.cached == wanted; });
    taken_.splice(taken_.end(), idle, match != idle.end() ? match : idle.begin());
  }

  ~Loan() {
    const std::lock_guard lock(archive_.idle_mutex_);
    archive_.idle_.splice(archive_.idle_.end(), taken_);
  }

  Workspace& operator*() { return taken_.front(); }

 private:
  const Archive& archive_;
  std::list<Workspace> taken_;
};

Archive::Archive(const hufblock_source& source, const Config& config) : config_(config), source_(source) {
  if (!source_.seekable()) throw Failure(HUFBLOCK_ERROR_ARGUMENT, "random access needs an input that can seek");
  totals_ = read_outline(source_, &places_);
}

const Place* Archive::block_at(uint64_t offset) const {
  const auto found = std::partition_point(places_.begin(), places_.end(),
                                          [&](const Place& place) { return place.content_end() <= offset; });
  return found != places_.end() ? &*found : nullptr;
}

uint64_t Archive::clip(uint64_t offset, uint64_t length) const {
  length = std::min(length, totals_.original_size - std::min(offset, totals_.original_size));
  config_.check_output(length);
  return length;
}

size_t Archive::read(uint64_t offset, MutableBytes dst) const {
  const size_t length = clip(offset, dst.size());
  if (length == 0) return 0;
  const uint64_t end = offset + length;
  const Place& first = *block_at(offset);
  const Place& last = *block_at(end - 1);
  Loan loan(*this, &first);

  // Whole blocks go straight into `dst`; the ones at its ends go through the cache.
  size_t done = 0;
  if (offset != first.content_offset || end < first.content_end()) done = read_part(*loan, first, offset, dst);
  const uint64_t whole_end = end == last.content_end() ? end : last.content_offset;
  if (offset + done < whole_end) {
    io::Sink sink(dst.subspan(done));
    Config config = config_;
    decode(config, *loan, offset + done, whole_end, sink);
    done = whole_end - offset;
  }
  if (done < length) read_part(*loan, last, offset + done, dst.subspan(done));
  return length;
}

size_t Archive::read_part(Workspace& workspace, const Place& place, uint64_t offset, MutableBytes dst) const {
  if (workspace.cached != &place) {
    workspace.cached = nullptr;
    auto& runner = workspace.context.runner;
    const Bytes record = source_.view(place.position, place.entry.record_size(), runner.first_job().input);
    decode_record(*config_.kernel, runner.first_tools().decoder, place, record,
                  workspace.cache.take(place.entry.original_size).data(), config_.base);
    workspace.cached = &place;
  }
  const size_t size = std::min<uint64_t>(dst.size(), place.content_end() - offset);
  std::memcpy(dst.data(), workspace.cache.data() + (offset - place.content_offset), size);
  return size;
}

void Archive::extract(uint64_t offset, uint64_t length, const hufblock_sink* raw_sink) const {
  Config config = config_;
  io::Sink sink(raw_sink, &config.progress);
  length = clip(offset, length);
  if (length != 0) decode(config, *Loan(*this, nullptr), offset, offset + length, sink);
}

// `config` is the call's own copy, so that each call reports its own progress.
void Archive::decode(Config& config, Workspace& workspace, uint64_t begin, uint64_t end, io::Sink& sink) const {
  const Place* first = block_at(begin);
  IndexFeed feed(first, block_at(end - 1));
  const Turn turn(shared_.busy);
  if (!turn.taken() && config.threads != HUFBLOCK_THREADS_CALLER_ARENA) config.threads = 1;
  decode_blocks(config, turn.taken() ? shared_ : workspace.context, source_, feed, sink,
                {.begin = begin, .end = end, .input_begin = first->position});
}

void Archive::describe(const std::function<void(const char*, size_t)>& run) const {
  Buffer buffer;
  io::Progress progress = config_.progress;
  for (const Place& place : places_) {
    describe_record(place, source_.view(place.position, place.entry.record_size(), buffer), run);
    progress.report(place.end(), place.content_end());
  }
}

}  // namespace hfb::frame
