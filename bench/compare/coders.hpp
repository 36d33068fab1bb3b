// The coders of the comparison, behind one interface. Each keeps its state and buffers from call to call.
#pragma once

#include <htscodecs/rANS_static4x16.h>
#include <hufblock/hufblock.h>
#include <lz4.h>
#include <zlib.h>
#include <zstd.h>

#include <functional>
#include <memory>
#include <string>

#include "huff0.hpp"

namespace bench {

using In = std::span<const uint8_t>;
using Out = std::span<uint8_t>;

// Both calls return the bytes that they wrote. `compress` always has room for twice its input.
struct Coder {
  std::string name;
  std::function<size_t(In, Out)> compress;
  std::function<size_t(In, Out)> decompress;
};

inline void require(bool condition, const std::string& failure) {
  if (!condition) throw std::runtime_error(failure);
}

inline Coder hufblock_coder(const char* name, uint32_t filter) {
  hufblock_options options = HUFBLOCK_OPTIONS_INIT;
  options.threads = 1;
  options.filter = filter;
  require(hufblock_context_create(&options.context) == HUFBLOCK_OK, "out of memory");
  const std::shared_ptr<hufblock_context> context(options.context, hufblock_context_free);
  const auto bind = [&](auto call) {
    return [call, options, context](In in, Out out) {
      size_t size = 0;
      if (call(in.data(), in.size(), out.data(), out.size(), &size, &options) == HUFBLOCK_OK) return size;
      throw std::runtime_error(hufblock_error_message());
    };
  };
  return {name, bind(hufblock_compress), bind(hufblock_decompress)};
}

inline Coder huff0_coder(size_t input_size) {
  const auto huff0 = std::make_shared<Huff0>(input_size);
  return {"huff0", [huff0](In in, Out) { return huff0->compress(in); },
          [huff0](In, Out out) { return huff0->decompress(out), out.size(); }};
}

inline Coder zstd_coder() {
  const std::shared_ptr<ZSTD_CCtx> encoder(ZSTD_createCCtx(), ZSTD_freeCCtx);
  const std::shared_ptr<ZSTD_DCtx> decoder(ZSTD_createDCtx(), ZSTD_freeDCtx);
  return {"zstd -1",
          [encoder](In in, Out out) {
            return ZSTD_compressCCtx(encoder.get(), out.data(), out.size(), in.data(), in.size(), 1);
          },
          [decoder](In in, Out out) {
            return ZSTD_decompressDCtx(decoder.get(), out.data(), out.size(), in.data(), in.size());
          }};
}

inline Coder lz4_coder() {
  const auto bind = [](auto call) {
    return [call](In in, Out out) -> size_t {
      return call(reinterpret_cast<const char*>(in.data()), reinterpret_cast<char*>(out.data()),
                  static_cast<int>(in.size()), static_cast<int>(out.size()));
    };
  };
  return {"LZ4", bind(LZ4_compress_default), bind(LZ4_decompress_safe)};
}

// Raw deflate, so without a checksum, and with the largest blocks.
inline Coder zlib_coder() {
  const auto bind = [](auto start, auto reset, auto code, auto end) {
    const std::shared_ptr<z_stream> stream(new z_stream{}, [end](z_stream* old) { end(old), delete old; });
    require(start(stream.get()) == Z_OK, "zlib failed to start");
    return [stream, reset, code](In in, Out out) -> size_t {
      reset(stream.get());
      stream->next_in = const_cast<uint8_t*>(in.data());
      stream->avail_in = in.size();
      stream->next_out = out.data();
      stream->avail_out = out.size();
      return code(stream.get(), Z_FINISH) == Z_STREAM_END ? stream->total_out : SIZE_MAX;
    };
  };
  return {"zlib Huffman-only",
          bind([](z_stream* z) { return deflateInit2(z, 1, Z_DEFLATED, -MAX_WBITS, MAX_MEM_LEVEL, Z_HUFFMAN_ONLY); },
               deflateReset, deflate, deflateEnd),
          bind([](z_stream* z) { return inflateInit2(z, -MAX_WBITS); }, inflateReset, inflate, inflateEnd)};
}

// The 32-way vector coder, on pieces as large as hufblock's blocks, with no framing.
inline Coder rans_coder() {
  static constexpr size_t kPiece = 1 << 20;
  const auto sizes = std::make_shared<std::vector<unsigned>>();
  const auto compress = [sizes](In in, Out out) {
    sizes->clear();
    size_t total = 0;
    for (size_t start = 0; start < in.size(); start += kPiece) {
      const auto length = static_cast<unsigned>(std::min(kPiece, in.size() - start));
      unsigned& size = sizes->emplace_back(rans_compress_bound_4x16(length, RANS_ORDER_X32));
      if (rans_compress_to_4x16(const_cast<uint8_t*>(&in[start]), length, &out[total], &size, RANS_ORDER_X32) ==
          nullptr) {
        return SIZE_MAX;
      }
      total += size;
    }
    return total;
  };
  const auto decompress = [sizes](In in, Out out) {
    size_t total = 0;
    for (const unsigned size : *sizes) {
      auto length = static_cast<unsigned>(std::min(kPiece, out.size() - total));
      if (rans_uncompress_to_4x16(const_cast<uint8_t*>(in.data()), size, &out[total], &length) == nullptr) break;
      in = in.subspan(size);
      total += length;
    }
    return total;
  };
  return {"htscodecs rANS", compress, decompress};
}

inline Coder memcpy_coder() {
  const auto copy = [](In in, Out out) { return std::memcpy(out.data(), in.data(), in.size()), in.size(); };
  return {"memcpy", copy, copy};
}

inline std::vector<Coder> all_coders(size_t input_size) {
  return {hufblock_coder("hufblock", HUFBLOCK_FILTER_AUTO),
          hufblock_coder("hufblock --filter none", HUFBLOCK_FILTER_NONE),
          huff0_coder(input_size),
          rans_coder(),
          zlib_coder(),
          zstd_coder(),
          lz4_coder(),
          memcpy_coder()};
}

}  // namespace bench
