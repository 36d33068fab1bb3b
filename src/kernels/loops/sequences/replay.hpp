// The copy loop. Most sequences are two copies of a fixed size, which overshoot; the next sequence mends that. Only the
// last bytes of a block are copied exactly.
#pragma once

#include "kernels/loops/sequences/unpack.hpp"

namespace hfb::kernels {
namespace {

// Writes exactly `length` bytes. Each round copies all that there is since `source`, so overlap doubles the amount.
void repeat_exactly(uint8_t* out, const uint8_t* source, size_t length) {
  for (const uint8_t* end = out + length; out < end;) {
    const auto size = static_cast<size_t>(smaller(out - source, end - out));
    __builtin_memcpy(out, source, size);
    out += size;
  }
}

// The same for a distance below 32, and it may write 32 bytes too many.
template <class Isa>
[[gnu::noinline]] void repeat_pattern(uint8_t* out, size_t distance, size_t length) {
  uint8_t pattern[32];
  size_t step = 32;
  if (distance == 1) {
    __builtin_memset(pattern, out[-1], sizeof pattern);
  } else {
    size_t done = 0;
    for (; done < smaller<size_t>(length, 32); done += done + distance) Isa::copy_32(out + done, out - distance);
    if (length <= 32) return;
    Isa::copy_32(pattern, out);
    step -= 32 % static_cast<uint32_t>(distance);
  }
  for (size_t done = 0; done < length; done += step) Isa::copy_32(out + done, pattern);
}

template <class Isa>
class Replayer {
 public:
  HFB_INLINE Replayer(const Streams& streams, uint8_t* block, size_t block_size, size_t from, size_t to)
      : block_(block),
        out_(block + from),
        end_(block + to),
        quick_end_(block + smaller(to, block_size - smaller(block_size, kOvershoot))),
        literals_(streams.literals.data),
        literals_end_(literals_ + streams.literals.size),
        overflow_(streams.overflow.data),
        overflow_end_(overflow_ + streams.overflow.size) {}

  template <size_t RunCopy, size_t MatchCopy>
  HFB_INLINE Replay replay(SequenceBatch& batch, size_t count) {
    for (size_t i = 0; (i = copy_quickly<RunCopy, MatchCopy>(batch, i, count)) < count; ++i) {
      if (const Replay fault = copy_exactly(batch, i); fault != Replay::done) return fault;
    }
    return Replay::done;
  }

  // The literals that are left end the segment.
  HFB_INLINE Replay finish() {
    if (out_ > end_) return Replay::past_segment;
    if (literals_end_ - literals_ != end_ - out_ || overflow_ != overflow_end_) return Replay::streams_disagree;
    __builtin_memcpy(out_, literals_, static_cast<size_t>(end_ - out_));
    return Replay::done;
  }

 private:
  // The most that a sequence writes past quick_end_: a run's copy, then two of a match.
  static constexpr size_t kOvershoot = 32 + 64 + 64;

  template <size_t Size>
  HFB_INLINE static void copy(uint8_t* to, const uint8_t* from) {
    if constexpr (Size == 16) __builtin_memcpy(to, from, 16);
    HFB_UNROLL
    for (size_t i = 0; i + 32 <= Size; i += 32) Isa::copy_32(to + i, from + i);
  }

  // Returns the index of the first sequence that it left: one that is near the end, has an overflow or is wrong.
  // The literals never get further than the output does, so their room bounds them.
  template <size_t RunCopy, size_t MatchCopy>
  [[gnu::noinline]] size_t copy_quickly(SequenceBatch& batch, size_t i, size_t count) {
    uint8_t* const block = block_;
    const auto quick_end = static_cast<size_t>(quick_end_ - block);
    const uint8_t* literals = literals_;
    auto at = static_cast<size_t>(out_ - block);
    uint32_t* distances = batch.distances + kRecent + i;
    if (i == count) return i;
    for (const uint32_t* end = batch.distances + kRecent + count; HFB_LIKELY(at < quick_end);) {
      const size_t run = batch.runs[i];
      const size_t length = size_t{batch.lengths[i]} + kShortestMatch;
      const size_t distance = *distances = distances[batch.ago[i]];

      copy<RunCopy>(block + at, literals);
      if (HFB_UNLIKELY(run > RunCopy)) {
        if (run == kOverflow || at + run > quick_end) break;
        for (size_t done = RunCopy; done < run; done += 32) copy<32>(block + at + done, literals + done);
      }
      const size_t match = at + run;
      size_t source = 0;
      if (HFB_UNLIKELY(__builtin_sub_overflow(match, distance, &source))) break;
      // Bytes of the copy that overlap its own output are wrong, but lie beyond the length unless the match overlaps.
      copy<MatchCopy>(block + match, block + source);
      if (HFB_UNLIKELY(length > MatchCopy) || HFB_UNLIKELY(opaque(length) > distance)) {
        if (length == kOverflow + kShortestMatch || match + length > quick_end) break;
        if (HFB_UNLIKELY(distance < 32)) {
          repeat_pattern<Isa>(block + match, distance, length);
        } else {
          size_t done = MatchCopy;
          do copy<64>(block + match + done, block + source + done);
          while ((done += 64) < length);
        }
      }
      literals += run;
      at = match + length;
      ++i;
      if (++distances == end) break;
    }
    literals_ = literals;
    out_ = block + at;
    return i;
  }

  // Returns false if the overflow runs out or has too many groups.
  bool add_overflow(size_t& value) {
    if (value != kOverflow) return true;
    for (size_t group = 0; group < kMaxOverflowBytes && overflow_ != overflow_end_; ++group) {
      const size_t byte = *overflow_++;
      value += (byte & 0x7F) << 7 * group;
      if (byte < 0x80) return true;
    }
    return false;
  }

  Replay copy_exactly(SequenceBatch& batch, size_t i) {
    size_t run = batch.runs[i];
    size_t length = batch.lengths[i];
    if (!add_overflow(run) || !add_overflow(length)) return Replay::streams_disagree;
    length += kShortestMatch;
    const size_t distance = batch.distances[kRecent + i] = batch.distances[kRecent + i + batch.ago[i]];
    if (out_ > end_ || run + length > static_cast<size_t>(end_ - out_)) return Replay::past_segment;
    uint8_t* const match = out_ + run;
    if (distance > static_cast<size_t>(match - block_)) return Replay::before_block;
    __builtin_memcpy(out_, literals_, run);
    repeat_exactly(match, match - distance, length);
    literals_ += run;
    out_ = match + length;
    return Replay::done;
  }

  uint8_t* block_;
  uint8_t* out_;
  const uint8_t* end_;
  const uint8_t* quick_end_;  // a sequence that starts before this cannot write past the block
  const uint8_t* literals_;
  const uint8_t* literals_end_;
  const uint8_t* overflow_;
  const uint8_t* overflow_end_;
};

template <class Isa>
Replay replay(const Streams& streams, uint8_t* block, size_t block_size, size_t from, size_t to) {
  HFB_ASSERT(from < to && to <= block_size && streams.literals.size <= to - from);
  SequenceUnpacker<Isa> unpacker(streams);
  Replayer<Isa> replayer(streams, block, block_size, from, to);
  SequenceBatch batch;
  for (size_t i = 0; i < kRecent; ++i) batch.distances[i] = 1;
  // Wider copies cost a little for each sequence, and a mispredicted branch for a longer one costs much more.
  const size_t sequences = streams.tokens.size;
  const bool long_runs = streams.literals.size > 5 * sequences;
  const bool long_matches = 12 * streams.lengths.size > sequences;
  for (size_t done = 0; done < sequences; done += kSequenceBatch) {
    const size_t count = smaller(kSequenceBatch, sequences - done);
    if (!unpacker.unpack(count, batch)) return Replay::streams_disagree;
    const Replay fault = long_matches ? (long_runs ? replayer.template replay<32, 64>(batch, count)
                                                   : replayer.template replay<16, 64>(batch, count))
                                      : (long_runs ? replayer.template replay<32, 32>(batch, count)
                                                   : replayer.template replay<16, 32>(batch, count));
    if (fault != Replay::done) return fault;
    __builtin_memmove(batch.distances, batch.distances + count, kRecent * sizeof(uint32_t));
  }
  return unpacker.used_all_bits() ? replayer.finish() : Replay::streams_disagree;
}

}  // namespace
}  // namespace hfb::kernels
