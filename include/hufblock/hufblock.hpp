// hufblock's C++20 interface: header-only, over the C ABI. hufblock.h states what each call promises, and
// types.hpp has Options, Source, Sink and the other arguments.
//
// Failures are thrown as hufblock::Error. An exception that leaves one of the caller's own callbacks stops the
// operation and comes out of the call unchanged, whichever thread it was thrown on.
#ifndef HUFBLOCK_HUFBLOCK_HPP
#define HUFBLOCK_HUFBLOCK_HPP

#include <hufblock/detail.hpp>
#include <hufblock/types.hpp>

#include <cstring>
#include <vector>

namespace hufblock {

inline Base::Base(const std::string& path) {
  if (path.find('\0') != std::string::npos)
    throw Error(HUFBLOCK_ERROR_ARGUMENT, "the path of the base has a null character");
  hufblock_base* handle = nullptr;
  detail::check(hufblock_base_open_path(path.c_str(), &handle));
  handle_.reset(handle, detail::Free<hufblock_base_free>());
}

inline Base::Base(Source source, const std::string& name) {
  const auto session = std::make_shared<detail::Session<hufblock_base, hufblock_base_free>>(
      Options(), std::move(source), Sink::discard());
  session->call.check(hufblock_base_open(session->call.source(), name.c_str(), &session->handle));
  handle_ = {session, session->handle};
  call_ = &session->call;
}

inline const char* version() { return hufblock_version(); }

struct Resolved {
  const char* kernel;
  uint32_t threads;
};

// The kernel that `options` selects, and the number of threads that would now compress a long input.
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
  std::vector<uint8_t> room = detail::fresh_memory(compress_bound(src.size()));
  // Without this copy the result would hold on to more memory than the input.
  std::vector<uint8_t> dst = detail::fresh_memory(compress_into(src, room, options));
  std::memcpy(dst.data(), room.data(), dst.size());
  return dst;
}

// Set Options::max_output for input that you do not trust: a small file can hold a very large content.
inline std::vector<uint8_t> decompress(Bytes src, const Options& options = {}) {
  const uint64_t size = decompressed_size(src);
  if (options.max_output != 0 && size > options.max_output) {
    throw Error(HUFBLOCK_ERROR_LIMIT, "the content of " + std::to_string(size) + " bytes is over the output limit of " +
                                          std::to_string(options.max_output) + " bytes");
  }
  std::vector<uint8_t> dst = detail::fresh_memory(size);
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

// Returns whether anything was damaged. A lost length may be HUFBLOCK_UNKNOWN_LENGTH. `unconfirmed` gets the ranges
// that were written from intact blocks, but could not be checked against their frame's index.
[[nodiscard]] inline bool salvage(const Source& source, const Sink& sink, const LostCallback& lost,
                                  const LostCallback& unconfirmed, const Options& options) {
  detail::Call call(options, &source, &sink);
  call.report_progress();
  struct Targets {
    detail::Call& call;
    const LostCallback& lost;
    const LostCallback& unconfirmed;
  } user{call, lost, unconfirmed};
  const auto on_lost = [](void* pointer, uint64_t offset, uint64_t length) {
    const auto& targets = *static_cast<Targets*>(pointer);
    targets.call.notify(targets.lost, offset, length);
  };
  const auto on_unconfirmed = [](void* pointer, uint64_t offset, uint64_t length) {
    const auto& targets = *static_cast<Targets*>(pointer);
    targets.call.notify(targets.unconfirmed, offset, length);
  };
  int damaged = 0;
  call.check(
      hufblock_salvage_checked(call.source(), call.sink(), on_lost, on_unconfirmed, &user, &damaged, call.options()));
  call.rethrow();
  return damaged != 0;
}

[[nodiscard]] inline bool salvage(const Source& source, const Sink& sink, const LostCallback& lost = {},
                                  const Options& options = {}) {
  return salvage(source, sink, lost, {}, options);
}

struct Inspection {
  Totals totals{};
  std::vector<BaseName> bases;  // the files that it needs as a base
};

// Decodes nothing, and needs no base.
inline Inspection inspect(const Source& source, const Options& options = {}) {
  detail::Call call(options, &source);
  Inspection found;
  auto user = std::pair(&call, &found);
  const auto on_base = [](void* pointer, const char* name, uint64_t size) {
    const auto& targets = *static_cast<decltype(user)*>(pointer);
    targets.first->shield([&] { targets.second->bases.push_back({name, size}); });
  };
  call.check(hufblock_inspect(call.source(), &found.totals, on_base, &user, call.options()));
  call.rethrow();
  return found;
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

// Decodes frames from pieces that the caller pushes, and never waits for input.
class Decoder {
 public:
  explicit Decoder(Options options = {})
      : session_(std::make_unique<Session>(std::move(options), Source::fd(-1), Sink::discard())) {
    session_->call.check(hufblock_decoder_open(session_->call.options(), &session_->handle));
  }

  // The result tells how much of `src` was taken and how much of `dst` was filled. Call it again with the rest of
  // `src` until the state is HUFBLOCK_DECODER_NEEDS_INPUT.
  [[nodiscard]] Decoded decode(Bytes src, MutableBytes dst) {
    Decoded result{};
    session_->call.check(
        hufblock_decoder_decode(session_->handle, src.data(), src.size(), dst.data(), dst.size(), &result));
    return result;
  }

  // Throws unless the input has ended with a whole frame.
  void finish() { session_->call.check(hufblock_decoder_finish(session_->handle)); }

 private:
  using Session = detail::Session<hufblock_decoder, hufblock_decoder_free>;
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
