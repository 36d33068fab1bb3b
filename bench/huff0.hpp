// huff0, the peer that speeds are stated against: zstd's Huffman coder, on 128 KiB pieces with its BMI2 code.
// zstd's static library exports these functions, but its headers do not declare them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <span>
#include <stdexcept>
#include <vector>

extern "C" {
size_t HUF_compress4X_repeat(void* dst, size_t capacity, const void* src, size_t size, unsigned max_symbol,
                             unsigned table_log, void* work, size_t work_size, size_t* table, int* repeat, int flags);
size_t HUF_decompress4X_hufOnly_wksp(uint32_t* table, void* dst, size_t size, const void* src, size_t src_size,
                                     void* work, size_t work_size, int flags);
unsigned HUF_isError(size_t code);
}

namespace bench {

// Holds the compressed pieces of one input. Everything is allocated by the constructor.
class Huff0 {
 public:
  explicit Huff0(size_t input_size, size_t piece = size_t{128} << 10)
      : piece_(piece), packed_(input_size + 2 * piece), sizes_((input_size + piece - 1) / piece) {}

  // Returns the compressed size, with no framing. A piece that does not shrink is copied.
  size_t compress(std::span<const uint8_t> src) {
    size_t total = 0;
    for (size_t i = 0; i < sizes_.size(); ++i) {
      const auto piece = src.subspan(i * piece_, std::min(piece_, src.size() - i * piece_));
      int repeat = 0;
      size_t size = checked(HUF_compress4X_repeat(&packed_[total], 2 * piece_, piece.data(), piece.size(), 255, 11,
                                                  work_.data(), work_.size() * 8, codes_.data(), &repeat, flags_));
      if (size == 0) std::memcpy(&packed_[total], piece.data(), size = piece.size());
      total += sizes_[i] = size;
    }
    return total;
  }

  void decompress(std::span<uint8_t> dst) {
    const uint8_t* in = packed_.data();
    for (size_t i = 0; i < sizes_.size(); in += sizes_[i++]) {
      const auto piece = dst.subspan(i * piece_, std::min(piece_, dst.size() - i * piece_));
      if (sizes_[i] == piece.size()) {
        std::memcpy(piece.data(), in, piece.size());
      } else if (sizes_[i] == 1) {
        std::memset(piece.data(), *in, piece.size());
      } else {
        table_[0] = 12 * 0x01000001;  // the largest table log, as the decoder expects to find it
        checked(HUF_decompress4X_hufOnly_wksp(table_.data(), piece.data(), piece.size(), in, sizes_[i], work_.data(),
                                              work_.size() * 8, flags_));
      }
    }
  }

 private:
  static size_t checked(size_t result) {
    if (HUF_isError(result) != 0) throw std::runtime_error("huff0 failed");
    return result;
  }

#if defined(__x86_64__)
  int flags_ = __builtin_cpu_supports("bmi2") ? 1 : 0;
#else
  int flags_ = 0;
#endif
  size_t piece_;
  std::vector<uint8_t> packed_;
  std::vector<size_t> sizes_;
  std::vector<uint64_t> work_ = std::vector<uint64_t>(4096);
  std::vector<size_t> codes_ = std::vector<size_t>(258);
  std::vector<uint32_t> table_ = std::vector<uint32_t>(4097);
};

}  // namespace bench
