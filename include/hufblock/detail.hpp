// How the C++ interface calls the C one. Nothing here is for programs to use.
#ifndef HUFBLOCK_DETAIL_HPP
#define HUFBLOCK_DETAIL_HPP

#include <sys/mman.h>

#include <hufblock/types.hpp>

#include <exception>
#include <mutex>
#include <vector>

namespace hufblock::detail {

// The C arguments of one operation. It carries a callback's exception across the C ABI, to be thrown by check().
class Call {
 public:
  explicit Call(const Options& options, const Source* source = nullptr, const Sink* sink = nullptr)
      : options_(options), source_(source), sink_(sink) {
    raw_options_.threads = options.threads;
    raw_options_.block_size = options.block_size;
    raw_options_.effort = static_cast<uint32_t>(options.effort);
    raw_options_.filter = static_cast<uint32_t>(options.filter);
    raw_options_.width = options.width;
    raw_options_.level = options.level;
    raw_options_.compat = options.compat;
    raw_options_.max_output = options.max_output;
    if (!options.kernel.empty()) raw_options_.kernel = options.kernel.c_str();
    if (options.context != nullptr) raw_options_.context = options.context->handle_.get();
    if (options.base != nullptr) raw_options_.base = options.base->handle_.get();
    if (!options.input_name.empty()) raw_options_.input_name = options.input_name.c_str();
    raw_options_.base_report = options.base_report;
    if (options.progress) report_progress();
    if (source != nullptr) raw_source_ = bind_source();
    if (sink != nullptr) raw_sink_ = bind_sink();
  }

  [[nodiscard]] const hufblock_options* options() const { return &raw_options_; }
  [[nodiscard]] const hufblock_source* source() const { return &raw_source_; }
  [[nodiscard]] const hufblock_sink* sink() const { return sink_->discard_ ? nullptr : &raw_sink_; }

  // Runs a callback of the caller's, and gives the C result for it.
  template <class Body>
  int shield(const Body& body) noexcept {
    try {
      body();
      return 0;
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (!thrown_) thrown_ = std::current_exception();
      return ECANCELED;
    }
  }

  void check(Status status) {
    if (status == HUFBLOCK_OK) return;
    const int system_error = errno;
    rethrow();
    if (status == HUFBLOCK_ERROR_BASE && options_.base != nullptr && options_.base->call_ != nullptr)
      options_.base->call_->rethrow();
    errno = system_error;
    detail::check(status);
  }

  // For callbacks that have no result with which to stop the operation: the next progress report stops it.
  template <class Callback, class... Arguments>
  void notify(const Callback& callback, Arguments... arguments) noexcept {
    if (callback && !has_thrown()) shield([&] { callback(arguments...); });
  }

  void report_progress() {
    raw_options_.progress_user = this;
    raw_options_.progress = [](void* user, uint64_t bytes_in, uint64_t bytes_out) {
      auto& call = *static_cast<Call*>(user);
      call.notify(call.options_.progress, bytes_in, bytes_out);
      return call.has_thrown() ? 1 : 0;
    };
  }

  void rethrow() {
    std::unique_lock lock(mutex_);
    const std::exception_ptr thrown = std::exchange(thrown_, nullptr);
    lock.unlock();
    if (thrown) std::rethrow_exception(thrown);
  }

 private:
  bool has_thrown() {
    const std::lock_guard lock(mutex_);
    return static_cast<bool>(thrown_);
  }

  hufblock_source bind_source() {
    const auto read = [](void* user, void* buffer, size_t capacity, size_t* got) {
      auto& call = *static_cast<Call*>(user);
      return call.shield([&] { *got = call.source_->read_({buffer, capacity}); });
    };
    const auto read_at = [](void* user, uint64_t offset, void* buffer, size_t capacity, size_t* got) {
      auto& call = *static_cast<Call*>(user);
      return call.shield([&] { *got = call.source_->read_at_(offset, {buffer, capacity}); });
    };
    if (source_->read_) return hufblock_source_stream(read, this);
    if (source_->read_at_) return hufblock_source_random(read_at, source_->raw_.size, this);
    return source_->raw_;
  }

  hufblock_sink bind_sink() {
    const auto write = [](void* user, const void* data, size_t size) {
      auto& call = *static_cast<Call*>(user);
      return call.shield([&] { call.sink_->write_({data, size}); });
    };
    const auto write_at = [](void* user, uint64_t offset, const void* data, size_t size) {
      auto& call = *static_cast<Call*>(user);
      return call.shield([&] { call.sink_->write_at_(offset, {data, size}); });
    };
    if (sink_->write_at_) return hufblock_sink_random(write_at, this);
    return sink_->write_ ? hufblock_sink_stream(write, this) : hufblock_sink_fd(sink_->fd_);
  }

  const Options& options_;
  const Source* source_;
  const Sink* sink_;
  hufblock_options raw_options_ = HUFBLOCK_OPTIONS_INIT;
  hufblock_source raw_source_{};
  hufblock_sink raw_sink_{};
  std::mutex mutex_;
  std::exception_ptr thrown_;
};

// A C object together with the arguments that it keeps using.
template <class Handle, auto free_function>
struct Session {
  Session(Options given_options, Source given_source, Sink given_sink)
      : options(std::move(given_options)), source(std::move(given_source)), sink(std::move(given_sink)) {}
  ~Session() { free_function(handle); }

  Options options;
  Source source;
  Sink sink;
  Call call{options, &source, &sink};
  Handle* handle = nullptr;
};

template <auto function>
size_t transform(Bytes src, MutableBytes dst, const Options& options) {
  Call call(options);
  size_t size = 0;
  call.check(function(src.data(), src.size(), dst.data(), dst.size(), &size, call.options()));
  return size;
}

template <auto function>
Totals transform(const Source& source, const Sink& sink, const Options& options) {
  Call call(options, &source, &sink);
  Totals totals{};
  call.check(function(call.source(), call.sink(), &totals, call.options()));
  return totals;
}

#if defined(__GLIBCXX__) && !defined(_GLIBCXX_DEBUG) && !defined(_GLIBCXX_SANITIZE_VECTOR)
// A vector has no way to grow without filling, but libstdc++ lets a derived class move its end.
struct UnfilledVector : std::vector<uint8_t> {
  void grow_to(size_t size) { this->_M_impl._M_finish = this->_M_impl._M_start + size; }
};
#else
struct UnfilledVector : std::vector<uint8_t> {
  void grow_to(size_t size) { resize(size); }
};
#endif

// Memory that is about to be overwritten. It is left untouched where possible, so that the threads which fill it take
// its page faults side by side, and a large one asks for huge pages, which fault far less often.
inline std::vector<uint8_t> fresh_memory(size_t size) {
  UnfilledVector memory;
  memory.reserve(size);
#ifdef MADV_HUGEPAGE
  constexpr size_t kHugePage = 2 << 20;
  if (size >= 2 * kHugePage) {
    const size_t skipped = -reinterpret_cast<uintptr_t>(memory.data()) % kHugePage;
    madvise(memory.data() + skipped, (size - skipped) / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
#endif
  memory.grow_to(size);
  return {std::move(static_cast<std::vector<uint8_t>&>(memory))};
}

}  // namespace hufblock::detail

#endif
