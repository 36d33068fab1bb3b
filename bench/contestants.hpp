// The coders that whole calls are timed on. Each has allocated all that it needs when it is made.
#pragma once

#include <dlfcn.h>
#include <hufblock/hufblock.h>
#include <lz4.h>
#include <lzma.h>
#include <zstd.h>

#include <functional>
#include <memory>
#include <string>

#include "huff0.hpp"

namespace bench {

using In = std::span<const uint8_t>;
using Out = std::span<uint8_t>;

// `compress` keeps its result for `decompress`, and returns its size.
struct Contestant {
  std::string name;
  std::function<size_t(In)> compress;
  std::function<void(Out)> decompress;
};

// Makes one call for each piece of the input. `pack` and `unpack` return the bytes that they wrote.
template <class Pack, class Unpack>
Contestant in_pieces(std::string name, size_t input_size, size_t piece, Pack pack, Unpack unpack) {
  const auto sizes = std::make_shared<std::vector<size_t>>((input_size + piece - 1) / piece);
  // Enough for the worst case of every coder.
  const auto packed = std::make_shared<std::vector<uint8_t>>(input_size + input_size / 64 + 1024 * sizes->size());
  const auto part = [piece](auto whole, size_t i) {
    return whole.subspan(i * piece, std::min(piece, whole.size() - i * piece));
  };
  const auto compress = [=](In in) {
    size_t total = 0;
    for (size_t i = 0; i < sizes->size(); ++i) total += (*sizes)[i] = pack(part(in, i), Out(*packed).subspan(total));
    return total;
  };
  const auto decompress = [=](Out out) {
    for (size_t i = 0, at = 0; i < sizes->size(); at += (*sizes)[i++])
      unpack(In(*packed).subspan(at, (*sizes)[i]), part(out, i));
  };
  return {std::move(name), compress, decompress};
}

// Today's functions, or those of another release.
struct Library {
  decltype(&hufblock_compress) compress = hufblock_compress;
  decltype(&hufblock_decompress) decompress = hufblock_decompress;

  static Library load(const char* path) {
    void* library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (library == nullptr) throw std::runtime_error(dlerror());
    const Library loaded{reinterpret_cast<decltype(compress)>(dlsym(library, "hufblock_compress")),
                         reinterpret_cast<decltype(decompress)>(dlsym(library, "hufblock_decompress"))};
    if (loaded.compress == nullptr || loaded.decompress == nullptr)
      throw std::runtime_error(std::string(path) + ": not hufblock's library");
    return loaded;
  }
};

inline Contestant hufblock_contestant(std::string name, const Library& library, const hufblock_options& options,
                                      size_t input_size, size_t call_size) {
  const auto bind = [&](auto call) {
    return [call, options](In in, Out out) {
      size_t size = 0;
      if (call(in.data(), in.size(), out.data(), out.size(), &size, &options) != HUFBLOCK_OK)
        throw std::runtime_error("hufblock failed");
      return size;
    };
  };
  return in_pieces(std::move(name), input_size, call_size, bind(library.compress), bind(library.decompress));
}

inline Contestant huff0_contestant(size_t input_size, size_t call_size) {
  const auto huff0 = std::make_shared<Huff0>(input_size, std::min<size_t>(call_size, 128 << 10));
  return {"huff0", [huff0](In in) { return huff0->compress(in); }, [huff0](Out out) { huff0->decompress(out); }};
}

// zstd and LZ4 get pieces as long as hufblock's blocks.
inline constexpr size_t kPeerPiece = 1 << 20;

inline Contestant zstd_contestant(size_t input_size, int level) {
  const std::shared_ptr<ZSTD_CCtx> encoder(ZSTD_createCCtx(), ZSTD_freeCCtx);
  const std::shared_ptr<ZSTD_DCtx> decoder(ZSTD_createDCtx(), ZSTD_freeDCtx);
  const auto pack = [=](In in, Out out) {
    const size_t size = ZSTD_compressCCtx(encoder.get(), out.data(), out.size(), in.data(), in.size(), level);
    if (ZSTD_isError(size) != 0) throw std::runtime_error(ZSTD_getErrorName(size));
    return size;
  };
  const auto unpack = [=](In in, Out out) {
    ZSTD_decompressDCtx(decoder.get(), out.data(), out.size(), in.data(), in.size());
  };
  return in_pieces("zstd", input_size, kPeerPiece, pack, unpack);
}

// xz gets the whole input, as its users give it.
inline Contestant xz_contestant(size_t input_size, uint32_t preset) {
  const auto pack = [=](In in, Out out) {
    size_t size = 0;
    if (lzma_easy_buffer_encode(preset, LZMA_CHECK_CRC64, nullptr, in.data(), in.size(), out.data(), &size,
                                out.size()) != LZMA_OK)
      throw std::runtime_error("xz failed");
    return size;
  };
  const auto unpack = [](In in, Out out) {
    uint64_t memory = UINT64_MAX;
    size_t read = 0;
    size_t written = 0;
    if (lzma_stream_buffer_decode(&memory, 0, nullptr, in.data(), &read, in.size(), out.data(), &written, out.size()) !=
        LZMA_OK)
      throw std::runtime_error("xz failed");
  };
  return in_pieces("xz", input_size, input_size, pack, unpack);
}

inline Contestant lz4_contestant(size_t input_size) {
  const auto bind = [](auto call) {
    return [call](In in, Out out) -> size_t {
      return call(reinterpret_cast<const char*>(in.data()), reinterpret_cast<char*>(out.data()),
                  static_cast<int>(in.size()), static_cast<int>(std::min(out.size(), 2 * kPeerPiece)));
    };
  };
  return in_pieces("lz4", input_size, kPeerPiece, bind(LZ4_compress_default), bind(LZ4_decompress_safe));
}

}  // namespace bench
