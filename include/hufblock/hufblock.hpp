// hufblock's C++20 interface: header-only, over the C ABI. hufblock.h states what each call promises.
//
// Failures are thrown as hufblock::Error. An exception that leaves one of the caller's own callbacks stops the
// operation and comes out of the call unchanged, whichever thread it was thrown on.
#ifndef HUFBLOCK_HUFBLOCK_HPP
#define HUFBLOCK_HUFBLOCK_HPP

#include <hufblock/hufblock.h>

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <ranges>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace hufblock {

using Status = hufblock_status;
using Totals = hufblock_totals;
using Analysis = hufblock_analysis;

class Error : public std::runtime_error {
 public:
  Error(Status status, const std::string& message, int system_error = 0)
      : std::runtime_error(message), status_(status), system_error_(system_error) {}

  [[nodiscard]] Status status() const noexcept { return status_; }
  // The errno value behind HUFBLOCK_ERROR_IO, or 0.
  [[nodiscard]] int system_error() const noexcept { return system_error_; }

 private:
  Status status_;
  int system_error_;
};

namespace detail {

// The bytes of a pointer or a view are an address, not the data that it stands for.
template <class T>
concept PlainValue = std::is_trivially_copyable_v<T> && !std::is_pointer_v<T> && !std::ranges::view<T>;

}  // namespace detail

// The bytes of any contiguous range of plain values, such as a std::string or a std::vector<float>.
// A string literal is an array, so its final zero counts.
template <class Byte>
class BasicBytes : public std::span<Byte> {
  using Pointer = std::conditional_t<std::is_const_v<Byte>, const void*, void*>;

 public:
  BasicBytes() = default;
  BasicBytes(Pointer data, size_t size) : std::span<Byte>(static_cast<Byte*>(data), size) {}

  template <std::ranges::contiguous_range Range>
  BasicBytes(Range&& range)  // NOLINT(bugprone-forwarding-reference-overload): on a BasicBytes it is a copy
      requires detail::PlainValue<std::ranges::range_value_t<Range>> &&
      std::is_convertible_v<decltype(std::ranges::data(range)), Pointer>
      : BasicBytes(std::ranges::data(range), std::ranges::size(range) * sizeof(std::ranges::range_value_t<Range>)) {}
};

using Bytes = BasicBytes<const uint8_t>;
using MutableBytes = BasicBytes<uint8_t>;

namespace detail {

class Call;

inline void check(Status status) {
  if (status == HUFBLOCK_OK) return;
  const int system_error = status == HUFBLOCK_ERROR_IO ? errno : 0;
  throw Error(status, hufblock_error_message(), system_error);
}

template <auto free_function>
struct Free {
  template <class T>
  void operator()(T* object) const noexcept {
    free_function(object);
  }
};

}  // namespace detail

// Buffers and worker threads that are kept between calls.
class Context {
 public:
  Context() {
    hufblock_context* context = nullptr;
    detail::check(hufblock_context_create(&context));
    handle_.reset(context);
  }

 private:
  friend detail::Call;
  std::unique_ptr<hufblock_context, detail::Free<hufblock_context_free>> handle_;
};

enum class Effort : uint32_t {
  normal = HUFBLOCK_EFFORT_DEFAULT,
  fast = HUFBLOCK_EFFORT_FAST,
  best = HUFBLOCK_EFFORT_BEST
};

enum class Filter : uint32_t {
  automatic = HUFBLOCK_FILTER_AUTO,
  none = HUFBLOCK_FILTER_NONE,
  planes = HUFBLOCK_FILTER_PLANES,
  floats = HUFBLOCK_FILTER_FLOAT,
  delta = HUFBLOCK_FILTER_DELTA
};

// The fields of hufblock_options.
struct Options {
  uint32_t threads = 0;
  uint32_t block_size = 0;
  Effort effort = Effort::normal;
  Filter filter = Filter::automatic;
  uint32_t width = 0;
  uint64_t max_output = 0;
  std::string kernel{};        // empty: $HUFBLOCK_KERNEL, or else the fastest
  Context* context = nullptr;  // must outlive what it is given to
  std::function<void(uint64_t bytes_in, uint64_t bytes_out)> progress{};  // throw from it to cancel
  uint32_t level = 0;
  uint32_t compat = 0;
};

// Where input comes from. Memory and descriptors stay the caller's; callables are kept for as long as needed.
class Source {
 public:
  // Both return how many bytes they put at the start of `buffer`; 0 means the end.
  using Read = std::function<size_t(MutableBytes buffer)>;
  using ReadAt = std::function<size_t(uint64_t offset, MutableBytes buffer)>;

  static Source fd(int descriptor) { return {hufblock_source_fd(descriptor), {}, {}}; }
  static Source memory(Bytes bytes) { return {hufblock_source_memory(bytes.data(), bytes.size()), {}, {}}; }
  static Source stream(Read read) { return {hufblock_source_fd(-1), std::move(read), {}}; }
  // `read_at` may be called from several threads at once.
  static Source random(ReadAt read_at, uint64_t size) {
    return {hufblock_source_random(nullptr, size, nullptr), {}, std::move(read_at)};
  }

 private:
  friend detail::Call;
  Source(const hufblock_source& raw, Read read, ReadAt read_at)
      : raw_(raw), read_(std::move(read)), read_at_(std::move(read_at)) {}

  hufblock_source raw_;
  Read read_;
  ReadAt read_at_;
};

// Where output goes.
class Sink {
 public:
  using Write = std::function<void(Bytes bytes)>;

  static Sink fd(int descriptor) { return {descriptor, {}, false}; }
  static Sink stream(Write write) { return {-1, std::move(write), false}; }
  static Sink discard() { return {-1, {}, true}; }

 private:
  friend detail::Call;
  Sink(int descriptor, Write write, bool discard) : fd_(descriptor), write_(std::move(write)), discard_(discard) {}

  int fd_;
  Write write_;
  bool discard_;
};

using LostCallback = std::function<void(uint64_t offset, uint64_t length)>;
using RunCallback = std::function<void(const char* method, uint64_t length)>;
using BlockCallback = std::function<void(uint64_t original_size, uint64_t compressed_size)>;

namespace detail {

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

}  // namespace detail

inline const char* version() { return hufblock_version(); }

struct Resolved {
  const char* kernel;
  uint32_t threads;
};

// The kernel and the number of threads that `options` selects on this machine.
inline Resolved resolve(const Options& options = {}) {
  Resolved resolved{};
  detail::check(hufblock_resolve_options(detail::Call(options).options(), &resolved.kernel, &resolved.threads));
  return resolved;
}

// ---- Memory to memory. The forms with `dst` return the number of bytes written to it. ----

inline size_t compress_bound(size_t src_size) { return hufblock_compress_bound(src_size); }

inline uint64_t decompressed_size(Bytes src) {
  uint64_t size = 0;
  detail::check(hufblock_decompressed_size(src.data(), src.size(), &size));
  return size;
}

inline size_t compress_into(Bytes src, MutableBytes dst, const Options& options = {}) {
  return detail::transform<hufblock_compress>(src, dst, options);
}

inline size_t decompress_into(Bytes src, MutableBytes dst, const Options& options = {}) {
  return detail::transform<hufblock_decompress>(src, dst, options);
}

inline std::vector<uint8_t> compress(Bytes src, const Options& options = {}) {
  std::vector<uint8_t> dst(compress_bound(src.size()));
  dst.resize(compress_into(src, dst, options));
  dst.shrink_to_fit();  // or the result would hold on to more memory than the input
  return dst;
}

// Set Options::max_output for input that you do not trust: a small file can hold a very large content.
inline std::vector<uint8_t> decompress(Bytes src, const Options& options = {}) {
  const uint64_t size = decompressed_size(src);
  if (options.max_output != 0 && size > options.max_output) {
    throw Error(HUFBLOCK_ERROR_LIMIT, "the content of " + std::to_string(size) + " bytes is over the output limit of " +
                                          std::to_string(options.max_output) + " bytes");
  }
  std::vector<uint8_t> dst(size);
  dst.resize(decompress_into(src, dst, options));
  return dst;
}

// ---- Source to sink, in bounded memory ----

inline Totals compress_stream(const Source& source, const Sink& sink, const Options& options = {}) {
  return detail::transform<hufblock_compress_stream>(source, sink, options);
}

inline Totals decompress_stream(const Source& source, const Sink& sink, const Options& options = {}) {
  return detail::transform<hufblock_decompress_stream>(source, sink, options);
}

inline Totals compress_hfmn(const Source& source, const Sink& sink, const Options& options = {}) {
  return detail::transform<hufblock_compress_hfmn>(source, sink, options);
}

// Returns whether anything was damaged. A lost length may be HUFBLOCK_UNKNOWN_LENGTH.
[[nodiscard]] inline bool salvage(const Source& source, const Sink& sink, const LostCallback& lost = {},
                                  const Options& options = {}) {
  detail::Call call(options, &source, &sink);
  call.report_progress();
  auto user = std::pair(&call, &lost);
  const auto on_lost = [](void* pointer, uint64_t offset, uint64_t length) {
    const auto& targets = *static_cast<decltype(user)*>(pointer);
    targets.first->notify(*targets.second, offset, length);
  };
  int damaged = 0;
  call.check(hufblock_salvage(call.source(), call.sink(), on_lost, &user, &damaged, call.options()));
  call.rethrow();
  return damaged != 0;
}

inline Analysis analyze(const Source& source, const BlockCallback& block = {}, const RunCallback& run = {},
                        const Options& options = {}) {
  detail::Call call(options, &source);
  call.report_progress();
  struct Targets {
    detail::Call& call;
    const BlockCallback& block;
    const RunCallback& run;
  } user{call, block, run};
  const auto on_block = [](void* pointer, uint64_t original_size, uint64_t compressed_size) {
    const auto& targets = *static_cast<Targets*>(pointer);
    targets.call.notify(targets.block, original_size, compressed_size);
  };
  const auto on_run = [](void* pointer, const char* method, uint64_t length) {
    const auto& targets = *static_cast<Targets*>(pointer);
    targets.call.notify(targets.run, method, length);
  };
  Analysis analysis{};
  call.check(hufblock_analyze(call.source(), &analysis, on_block, on_run, &user, call.options()));
  call.rethrow();
  return analysis;
}

// Writes one frame, piece by piece. The destructor does not finish it: unfinished output reads as truncated.
class Writer {
 public:
  explicit Writer(Sink sink, Options options = {})
      : session_(std::make_unique<Session>(std::move(options), Source::fd(-1), std::move(sink))) {
    session_->call.check(hufblock_writer_open(session_->call.sink(), session_->call.options(), &session_->handle));
  }

  void write(Bytes bytes) { session_->call.check(hufblock_writer_write(session_->handle, bytes.data(), bytes.size())); }
  void flush() { session_->call.check(hufblock_writer_flush(session_->handle)); }
  void finish() { session_->call.check(hufblock_writer_finish(session_->handle)); }

 private:
  using Session = detail::Session<hufblock_writer, hufblock_writer_free>;
  std::unique_ptr<Session> session_;
};

// Reads all frames of a source, piece by piece.
class Reader {
 public:
  explicit Reader(Source source, Options options = {})
      : session_(std::make_unique<Session>(std::move(options), std::move(source), Sink::discard())) {
    session_->call.check(hufblock_reader_open(session_->call.source(), session_->call.options(), &session_->handle));
  }

  // May give fewer bytes than `dst` holds; 0 means the verified end.
  size_t read(MutableBytes dst) {
    size_t size = 0;
    session_->call.check(hufblock_reader_read(session_->handle, dst.data(), dst.size(), &size));
    return size;
  }

 private:
  using Session = detail::Session<hufblock_reader, hufblock_reader_free>;
  std::unique_ptr<Session> session_;
};

// Random access to the content of a source that can seek. Several threads may use one Archive at once; an exception
// from its source or its progress callback may then come out of any of the calls that are under way.
class Archive {
 public:
  explicit Archive(Source source, Options options = {})
      : session_(std::make_unique<Session>(std::move(options), std::move(source), Sink::discard())) {
    session_->call.check(hufblock_archive_open(session_->call.source(), session_->call.options(), &session_->handle));
  }

  [[nodiscard]] Totals totals() const { return hufblock_archive_totals(session_->handle); }
  [[nodiscard]] uint64_t size() const { return totals().original_size; }

  // Where the original bytes of the block that holds `offset` begin and end.
  [[nodiscard]] std::pair<uint64_t, uint64_t> block(uint64_t offset) const {
    std::pair<uint64_t, uint64_t> range;
    hufblock_archive_block(session_->handle, offset, &range.first, &range.second);
    return range;
  }

  // Fills `dst`, unless the content ends first, and returns the number of bytes given.
  size_t read(uint64_t offset, MutableBytes dst) const {
    size_t given = 0;
    session_->call.check(hufblock_archive_read(session_->handle, offset, dst.data(), dst.size(), &given));
    return given;
  }

  void extract(uint64_t offset, uint64_t length, const Sink& sink) const {
    detail::Call call(session_->options, nullptr, &sink);
    const Status status = hufblock_archive_extract(session_->handle, offset, length, call.sink());
    const int system_error = errno;
    call.rethrow();
    errno = system_error;
    session_->call.check(status);
  }

  void describe(const RunCallback& run) const {
    detail::Call call(session_->options);
    auto user = std::pair(&call, &run);
    const auto on_run = [](void* pointer, const char* method, uint64_t length) {
      const auto& targets = *static_cast<decltype(user)*>(pointer);
      targets.first->notify(*targets.second, method, length);
    };
    session_->call.check(hufblock_archive_describe(session_->handle, on_run, &user));
    call.rethrow();
  }

 private:
  using Session = detail::Session<hufblock_archive, hufblock_archive_free>;
  std::unique_ptr<Session> session_;
};

}  // namespace hufblock

#endif
