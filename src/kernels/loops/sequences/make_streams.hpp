// From matches to streams.
#pragma once

#include "kernels/isa/basics.hpp"
#include "kernels/sequence_loops.hpp"

namespace hfb::kernels {
namespace {

// The byte for `runs` or `lengths`.
HFB_INLINE uint8_t with_overflow(size_t value, uint8_t*& overflow) {
  if (HFB_LIKELY(value < kOverflow)) return static_cast<uint8_t>(value);
  for (value -= kOverflow; value >= 0x80; value >>= 7) *overflow++ = static_cast<uint8_t>(value | 0x80);
  *overflow++ = static_cast<uint8_t>(value);
  return kOverflow;
}

// It takes the matches a batch at a time: a scalar pass parts their fields, and vectors do the rest.
template <class Isa>
class StreamMaker {
 public:
  static constexpr size_t kBatch = 4 * kWord;

  HFB_INLINE StreamMaker(const uint8_t* block, size_t block_size, size_t from, const Streams& streams)
      : block_(block), block_size_(block_size), at_(from), ends_(streams) {
    for (uint32_t& distance : distances_) distance = 1;
  }

  HFB_INLINE void add(const Match* matches, size_t count) {
    part_fields(matches, count);
    code_distances(count);
    put_bits(count);
    for (size_t i = 0; i < count; i += kWord) put_word(i, count - i < kWord ? low_bits(count - i) : ~uint64_t{0});
    ends_.tokens.data -= round_up(count, kWord) - count;
    __builtin_memmove(distances_, distances_ + count, kRecent * sizeof(uint32_t));
  }

  HFB_INLINE void finish(size_t to, Streams& streams) {
    __builtin_memcpy(ends_.literals.data, block_ + at_, to - at_);
    ends_.literals.data += to - at_;
    ends_.bits.data += bytes_for(pending_count_);
    constexpr Stream Streams::*kAll[] = {&Streams::tokens,   &Streams::runs, &Streams::lengths, &Streams::codes,
                                         &Streams::overflow, &Streams::bits, &Streams::literals};
    for (const auto stream : kAll) {
      (streams.*stream).size = static_cast<size_t>((ends_.*stream).data - (streams.*stream).data);
    }
  }

 private:
  static constexpr size_t kStep = sizeof(ByteVec<Isa>);

  HFB_INLINE void part_fields(const Match* matches, size_t count) {
    const uint8_t* const block = block_;
    uint8_t* literals = ends_.literals.data;
    size_t at = at_;
    // A run that starts before this may be read as a whole vector.
    const size_t roomy = block_size_ - smaller<size_t>(block_size_, 32);
    for (size_t i = 0; i < count; ++i) {
      const Match match = matches[i];
      HFB_ASSERT(match.start >= at && match.length >= kShortestMatch);
      const size_t run = match.start - at;
      if (HFB_LIKELY(run <= 32 && at < roomy)) {
        Isa::copy_32(literals, block + at);
        runs_[i] = static_cast<uint8_t>(run);
      } else {
        __builtin_memcpy(literals, block + at, run);
        runs_[i] = with_overflow(run, ends_.overflow.data);
      }
      literals += run;
      lengths_[i] = with_overflow(match.length - kShortestMatch, ends_.overflow.data);
      distances_[kRecent + i] = match.distance;
      at = size_t{match.start} + match.length;
    }
    ends_.literals.data = literals;
    at_ = at;
  }

  // A float's exponent and top two bits are the code. Bits too low to matter are cleared to make the conversion exact.
  HFB_INLINE void code_distances(size_t count) {
    using Numbers = PlainVec<int32_t, kStep>;
    using Floats = PlainVec<float, kStep>;
    for (size_t i = 0; i < count; i += kStep / 4) {
      const auto distance = read<Numbers>(distances_ + kRecent + i);
      const Numbers biased = distance + int32_t{kDistanceBias};
      const Numbers exact = biased & ~((biased > 0xFFFF) & 0xFF);
      constexpr int32_t kCodeOfFour = (127 + 2) << 2;
      Numbers code = (reinterpret_cast<Numbers>(__builtin_convertvector(exact, Floats)) >> 21) - kCodeOfFour + kRecent;
      HFB_UNROLL
      for (int32_t recent = 0; recent < kRecent; ++recent) {
        code = read<Numbers>(distances_ + i + recent) == distance ? Numbers{} + recent : code;
      }
      const Numbers width = (code - kRecent) >> 2 & (code >= kRecent);
      write(wide_codes_ + i, code);
      write(widths_ + i, width);
      write(fields_ + i, biased & (((Numbers{} + 1) << width) - 1));
    }
    widths_[count] = fields_[count] = 0;
    for (size_t i = 0; i < kBatch; ++i) codes_[i] = static_cast<uint8_t>(wide_codes_[i]);
  }

  // Two fields and the 7 bits that may be pending fit a word.
  HFB_INLINE void put_bits(size_t count) {
    static_assert(2 * kMaxDistanceBits + 7 < 64);
    uint8_t* out = ends_.bits.data;
    uint64_t pending = pending_;
    size_t pending_count = pending_count_;
    for (size_t i = 0; i < count; i += 2) {
      pending |= (fields_[i] | uint64_t{fields_[i + 1]} << widths_[i]) << pending_count;
      pending_count += widths_[i] + widths_[i + 1];
      write(out, pending);
      out += pending_count / 8;
      pending >>= pending_count & ~size_t{7};
      pending_count %= 8;
    }
    write(out, pending);
    ends_.bits.data = out;
    pending_ = pending;
    pending_count_ = pending_count;
  }

  HFB_INLINE void put_word(size_t i, uint64_t valid) {
    using Bytes = PlainVec<uint8_t, kStep>;
    for (size_t k = i; k < i + kWord; k += kStep, ends_.tokens.data += kStep) {
      const auto run = read<Bytes>(runs_ + k);
      const auto length = read<Bytes>(lengths_ + k);
      const auto same = reinterpret_cast<Bytes>(read<Bytes>(codes_ + k) == uint8_t{kRecent - 1});
      write(ends_.tokens.data, (run < kRunEscape ? run : Bytes{} + kRunEscape) |
                                   (length < kLengthEscape ? length : Bytes{} + kLengthEscape) << kLengthShift |
                                   (same & kSameDistance));
    }
    Isa::keep_ones(runs_ + i, Isa::at_least(runs_ + i, Isa::splat(kRunEscape)) & valid, ends_.runs.data);
    Isa::keep_ones(lengths_ + i, Isa::at_least(lengths_ + i, Isa::splat(kLengthEscape)) & valid, ends_.lengths.data);
    Isa::keep_ones(codes_ + i, Isa::differs(codes_ + i, Isa::splat(uint8_t{kRecent - 1})) & valid, ends_.codes.data);
  }

  const uint8_t* block_;
  size_t block_size_;
  size_t at_;
  Streams ends_;  // each `data` is where the stream goes on
  uint64_t pending_ = 0;
  size_t pending_count_ = 0;
  alignas(64) uint32_t distances_[kRecent + kBatch];  // those of the matches before the batch, then its own
  alignas(64) uint32_t wide_codes_[kBatch] = {};
  alignas(64) uint32_t widths_[kBatch + 1];
  alignas(64) uint32_t fields_[kBatch + 1];
  alignas(64) uint8_t runs_[kBatch] = {};
  uint8_t lengths_[kBatch] = {};
  uint8_t codes_[kBatch];
};

template <class Isa>
void make_streams(const uint8_t* block, size_t block_size, size_t from, size_t to, const Match* matches, size_t count,
                  Streams& streams) {
  constexpr size_t kBatch = StreamMaker<Isa>::kBatch;
  StreamMaker<Isa> maker(block, block_size, from, streams);
  for (size_t i = 0; i < count; i += kBatch) maker.add(matches + i, smaller(kBatch, count - i));
  maker.finish(to, streams);
}

}  // namespace
}  // namespace hfb::kernels
