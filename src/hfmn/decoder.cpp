#include "hfmn/decoder.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "base/failure.hpp"
#include "kernels/histogram.hpp"

namespace hfb::hfmn {
namespace {

constexpr size_t kInputSize = 128 << 10;
constexpr size_t kMaxPiece = 128 << 10;  // is counted while it is in cache

// One lookup decodes the codes that lie whole within kIndexBits, up to kSymbolsPerLookup of them.
constexpr unsigned kIndexBits = 14;
constexpr unsigned kSymbolsPerLookup = sizeof(uint32_t);
constexpr unsigned kLookupsPerLoad = 4;
static_assert(7 + kLookupsPerLoad * kIndexBits <= 64);

// The top two bits of a step hold the number of symbols less one, and the low six the bits that their codes take. A
// step of 0 means that the tree must be walked instead.
constexpr unsigned kSymbolsShift = 6;
constexpr unsigned kBitsMask = (1 << kSymbolsShift) - 1;

constexpr unsigned kOutOfInput = Code::kNoNode + 1;

constexpr const char* kMismatch = "the data does not match the counts in the header";

Counts read_header(const Read& read) {
  std::array<uint8_t, kHeaderSize> header{};
  return parse_header(read_fully(read, header));
}

}  // namespace

Bytes read_fully(const Read& read, MutableBytes room) {
  size_t size = 0;
  while (size < room.size()) {
    const size_t got = read(room.subspan(size));
    if (got == 0) break;
    size += got;
  }
  return room.first(size);
}

Decoder::Decoder(Read read, uint64_t max_output)
    : read_(std::move(read)), expected_(read_header(read_)), code_(expected_), remaining_(total(expected_)) {
  if (max_output != 0 && remaining_ > max_output) {
    throw Failure(HUFBLOCK_ERROR_LIMIT, "the output of " + std::to_string(remaining_) +
                                            " bytes would exceed the limit of " + std::to_string(max_output));
  }
  build_tables();
}

void Decoder::build_tables() {
  constexpr size_t kEntries = size_t{1} << kIndexBits;
  struct Leading {
    uint8_t symbol = 0;
    uint8_t length = kIndexBits + 1;
  };
  std::vector<Leading> leading(kEntries);
  for (unsigned symbol = 0; symbol < kEndSymbol; ++symbol) {
    const uint8_t length = code_.lengths[symbol];
    if (length == 0 || length > kIndexBits) continue;
    std::fill_n(&leading[code_.values[symbol] << (kIndexBits - length)], kEntries >> length,
                Leading{static_cast<uint8_t>(symbol), length});
  }

  steps_.resize(kEntries);
  symbols_.resize(kEntries);
  for (size_t index = 0; index < kEntries; ++index) {
    for (unsigned count = 0, bits = 0; count < kSymbolsPerLookup; ++count) {
      const Leading next = leading[(index << bits) % kEntries];
      bits += next.length;
      if (bits > kIndexBits) break;
      symbols_[index] |= uint32_t{next.symbol} << 8 * count;
      steps_[index] = static_cast<uint8_t>(count << kSymbolsShift | bits);
    }
  }
}

// Stops at a long code, at the end code, and short of the end of either buffer.
uint8_t* Decoder::decode_short_codes(uint8_t* out, const uint8_t* end) {
  const Bytes input = input_;
  const uint8_t* const steps = steps_.data();
  const uint32_t* const symbols = symbols_.data();
  size_t bit = bit_;
  while (bit / 8 + sizeof(uint64_t) <= input.size() && end - out >= kLookupsPerLoad * kSymbolsPerLookup) {
    uint64_t window = __builtin_bswap64(load_le<uint64_t>(&input[bit / 8])) << bit % 8;
#pragma GCC unroll 4
    for (unsigned i = 0; i < kLookupsPerLoad; ++i) {
      const size_t index = window >> (64 - kIndexBits);
      const unsigned step = steps[index];
      if (step == 0) [[unlikely]] {
        bit_ = bit;
        return out;
      }
      window <<= step & kBitsMask;
      bit += step & kBitsMask;
      store_le(out, symbols[index]);
      out += (step >> kSymbolsShift) + 1;
    }
  }
  bit_ = bit;
  return out;
}

bool Decoder::has_bit() {
  if (bit_ == 8 * input_.size() && !input_ended_) {
    const MutableBytes room = buffer_.take(kInputSize);
    input_offset_ += input_.size();
    input_ = room.first(read_(room));
    input_ended_ = input_.empty();
    bit_ = 0;
  }
  return !input_ended_;
}

unsigned Decoder::take_bit() {
  const size_t bit = bit_++;
  return input_[bit / 8] >> (7 - bit % 8) & 1;
}

// Decodes one code bit by bit. Returns its symbol, or Code::kNoNode for an unused code, or kOutOfInput.
unsigned Decoder::walk_tree() {
  unsigned node = code_.root;
  while (node >= kSymbols && node != Code::kNoNode) {
    if (!has_bit()) return kOutOfInput;
    node = code_.child(node, take_bit());
  }
  return node;
}

size_t Decoder::read(MutableBytes dst) {
  if (remaining_ == 0) {
    if (!verified_) check_end();
    return 0;
  }
  uint8_t* out = dst.data();
  const uint8_t* const end = out + std::min<uint64_t>({dst.size(), remaining_, kMaxPiece});
  while ((out = decode_short_codes(out, end)) != end) {
    const unsigned symbol = walk_tree();
    if (symbol == kOutOfInput) break;  // what came before the cut is delivered first
    if (symbol >= kEndSymbol) fail(kMismatch);
    *out++ = static_cast<uint8_t>(symbol);
  }
  const Bytes piece(dst.data(), out);
  if (piece.empty()) fail_at_end_of_input();

  // We decode exactly as many bytes as the counts add up to. So if no count is ever exceeded, all of them are met in
  // the end.
  kernels::count_bytes(piece, seen_);
  if (!std::equal(seen_.begin(), seen_.end(), expected_.begin(), std::less_equal<>())) fail(kMismatch);
  remaining_ -= piece.size();
  return piece.size();
}

void Decoder::check_end() {
  const unsigned symbol = walk_tree();
  if (symbol == kOutOfInput) fail_at_end_of_input();
  if (symbol != kEndSymbol) fail(kMismatch);
  while (bit_ % 8 != 0) {
    if (take_bit() != 0) fail("the padding after the end code is not zero");
  }
  if (has_bit()) fail("trailing bytes follow the end code");
  verified_ = true;
}

void Decoder::fail_at_end_of_input() const {
  if (bytes_in() >= code_.file_size) fail(kMismatch);
  throw Failure(HUFBLOCK_ERROR_TRUNCATED, "truncated: the HFMN file ends after " + std::to_string(bytes_in()) + " of " +
                                              std::to_string(code_.file_size) + " bytes");
}

void Decoder::fail(const char* cause) const {
  throw Failure(HUFBLOCK_ERROR_CORRUPT, "corrupt HFMN file, within its first " +
                                            std::to_string(input_offset_ + (bit_ + 7) / 8) + " bytes: " + cause);
}

}  // namespace hfb::hfmn
