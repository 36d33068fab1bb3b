// The arguments and errors of the C++ interface. Programs include hufblock.hpp, not this file.
#ifndef HUFBLOCK_TYPES_HPP
#define HUFBLOCK_TYPES_HPP

#include <hufblock/hufblock.h>

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <ranges>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

namespace hufblock {

using Status = hufblock_status;
using Totals = hufblock_totals;
using Decoded = hufblock_decoded;
using Analysis = hufblock_analysis;

// Which end of a call an I/O error came from.
enum class Origin : uint32_t {
  other = HUFBLOCK_ORIGIN_OTHER,
  source = HUFBLOCK_ORIGIN_SOURCE,
  sink = HUFBLOCK_ORIGIN_SINK
};

class Error : public std::runtime_error {
 public:
  Error(Status status, const std::string& message, int system_error = 0, Origin origin = Origin::other)
      : std::runtime_error(message), status_(status), system_error_(system_error), origin_(origin) {}

  [[nodiscard]] Status status() const noexcept { return status_; }
  // The errno value behind HUFBLOCK_ERROR_IO, or 0.
  [[nodiscard]] int system_error() const noexcept { return system_error_; }
  [[nodiscard]] Origin origin() const noexcept { return origin_; }

 private:
  Status status_;
  int system_error_;
  Origin origin_;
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

  template <class T>
  [[deprecated(
      "the size is taken as bytes, not elements: pass the container or std::span(data, count), or else cast the "
      "pointer to void*")]] BasicBytes(T* data, size_t size) requires(!std::is_void_v<T> && sizeof(T) > 1 &&
                                                                      std::is_convertible_v<T*, Pointer>)
      : BasicBytes(static_cast<Pointer>(data), size) {}

  template <std::ranges::contiguous_range Range>
  BasicBytes(Range&& range)  // NOLINT(bugprone-forwarding-reference-overload): on a BasicBytes it is a copy
      requires detail::PlainValue<std::ranges::range_value_t<Range>> &&
      std::is_convertible_v<decltype(std::ranges::data(range)), Pointer>
      : BasicBytes(static_cast<Pointer>(std::ranges::data(range)),
                   std::ranges::size(range) * sizeof(std::ranges::range_value_t<Range>)) {}
};

using Bytes = BasicBytes<const uint8_t>;
using MutableBytes = BasicBytes<uint8_t>;

namespace detail {

class Call;

// A temporary that owns its elements, so that they go when the statement ends.
template <class Range>
concept ExpiringContainer = std::ranges::contiguous_range<Range> && !std::ranges::borrowed_range<Range> &&
                            !std::ranges::view<std::remove_cv_t<Range>> && !std::is_base_of_v<Bytes, Range> &&
                            !std::is_base_of_v<MutableBytes, Range> && std::is_convertible_v<Range, Bytes>;

inline void check(Status status) {
  if (status == HUFBLOCK_OK) return;
  const int system_error = status == HUFBLOCK_ERROR_IO ? errno : 0;
  throw Error(status, hufblock_error_message(), system_error, static_cast<Origin>(hufblock_error_origin()));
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

class Base;
using BaseReport = hufblock_base_report;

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
  const Base* base = nullptr;  // must outlive what it is given to
  std::string input_name{};
  BaseReport* base_report = nullptr;  // must outlive what it is given to
};

// Where input comes from. Memory and descriptors stay the caller's; callables are kept for as long as needed.
class Source {
 public:
  // Both return how many bytes they put at the start of `buffer`; 0 means the end.
  using Read = std::function<size_t(MutableBytes buffer)>;
  using ReadAt = std::function<size_t(uint64_t offset, MutableBytes buffer)>;

  static Source fd(int descriptor) { return {hufblock_source_fd(descriptor), {}, {}}; }
  static Source memory(Bytes bytes) { return {hufblock_source_memory(bytes.data(), bytes.size()), {}, {}}; }
  template <detail::ExpiringContainer Range>
  [[deprecated(
      "a Source does not own its memory: keep the container in a variable that outlives it, and pass "
      "that")]] static Source
  memory(Range&& temporary) {
    using Container = std::remove_cv_t<Range>;
    if constexpr (std::is_constructible_v<Container, Range>) {
      // Programs that make this mistake should not read freed memory for it.
      const auto kept = std::make_shared<Container>(std::forward<Range>(temporary));
      Source source = memory(Bytes(*kept));
      source.kept_ = kept;
      return source;
    } else {
      return memory(Bytes(temporary));
    }
  }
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
  std::shared_ptr<const void> kept_;
};

// Where output goes.
class Sink {
 public:
  using Write = std::function<void(Bytes bytes)>;
  using WriteAt = std::function<void(uint64_t offset, Bytes bytes)>;

  static Sink fd(int descriptor) { return {descriptor, {}, false}; }
  static Sink stream(Write write) { return {-1, std::move(write), false}; }
  // `write_at` may be called from several threads at once, and in any order.
  static Sink random(WriteAt write_at) {
    Sink sink = fd(-1);
    sink.write_at_ = std::move(write_at);
    return sink;
  }
  static Sink discard() { return {-1, {}, true}; }

 private:
  friend detail::Call;
  Sink(int descriptor, Write write, bool discard) : fd_(descriptor), write_(std::move(write)), discard_(discard) {}

  int fd_;
  Write write_;
  WriteAt write_at_;
  bool discard_;
};

// Earlier content to code against. Copies share it, and many threads may use it at once. An exception from its source
// may then come out of any of the calls that are under way.
class Base {
 public:
  // A file, or a folder of files.
  explicit Base(const std::string& path);
  // The source must be able to seek. Output records `name`.
  Base(Source source, const std::string& name);
  // There is no move, which would leave a Base that stands for nothing.
  Base(const Base&) = default;
  Base& operator=(const Base&) = default;

 private:
  friend detail::Call;
  std::shared_ptr<const hufblock_base> handle_;
  detail::Call* call_ = nullptr;  // of its source, which handle_ keeps alive
};

struct BaseName {
  std::string name;
  uint64_t size = 0;

  bool operator==(const BaseName&) const = default;
};

using LostCallback = std::function<void(uint64_t offset, uint64_t length)>;
using RunCallback = std::function<void(const char* method, uint64_t length)>;
using BlockCallback = std::function<void(uint64_t original_size, uint64_t compressed_size)>;

}  // namespace hufblock

#endif
