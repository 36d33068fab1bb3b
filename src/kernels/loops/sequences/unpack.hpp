// From streams to plain arrays of runs, lengths and distances, so that the copy loop has no bits to read.
#pragma once

#include "kernels/isa/basics.hpp"
#include "kernels/sequence_loops.hpp"

namespace hfb::kernels {
namespace {

// Few enough for the arrays to stay in the first-level cache beside the bytes that are being copied.
constexpr size_t kSequenceBatch = 8 * kWord;

struct SequenceBatch {
  // The kRecent before the batch's own are those of the matches before it.
  alignas(64) uint32_t distances[kRecent + kSequenceBatch];
  uint8_t runs[kSequenceBatch];
  uint8_t lengths[kSequenceBatch];
  int8_t ago[kSequenceBatch];  // where the distance is, from the match's own place: 0 for a new one
};

// Which of 64 tokens have an entry in each of the other streams.
struct Escapes {
  uint64_t runs;
  uint64_t lengths;
  uint64_t codes;
};

// Also writes the tokens' two fields.
template <class Isa>
HFB_INLINE Escapes part_tokens(const uint8_t* tokens, uint8_t* runs, uint8_t* lengths) {
  HFB_UNROLL
  for (size_t k = 0; k < kWord; k += sizeof(ByteVec<Isa>)) {
    const auto token = Isa::load(tokens + k);
    Isa::store(runs + k, token & Isa::splat(kRunEscape));
    Isa::store(lengths + k, shifted<Isa, -int{kLengthShift}, kLengthEscape>(token));
  }
  return {~Isa::differs(runs, Isa::splat(kRunEscape)), ~Isa::differs(lengths, Isa::splat(kLengthEscape)),
          ~Isa::at_least(tokens, Isa::splat(kSameDistance))};
}

// The padding is tokens that have no entry in any other stream.
template <class Isa>
void size_streams(Streams& streams) {
  __builtin_memset(streams.tokens.data + streams.tokens.size, kSameDistance, kWord);
  const auto ones = [](uint64_t mask) { return static_cast<size_t>(__builtin_popcountll(mask)); };
  size_t runs = 0;
  size_t lengths = 0;
  size_t codes = 0;
  for (size_t i = 0; i < streams.tokens.size; i += kWord) {
    uint8_t fields[2][kWord];
    const Escapes escapes = part_tokens<Isa>(streams.tokens.data + i, fields[0], fields[1]);
    runs += ones(escapes.runs), lengths += ones(escapes.lengths), codes += ones(escapes.codes);
  }
  streams.runs.size = runs, streams.lengths.size = lengths, streams.codes.size = codes;
}

template <class Isa>
class SequenceUnpacker {
 public:
  HFB_INLINE explicit SequenceUnpacker(const Streams& streams)
      : tokens_(streams.tokens.data),
        runs_(streams.runs.data),
        lengths_(streams.lengths.data),
        codes_(streams.codes.data),
        bits_(streams.bits) {}

  [[nodiscard]] bool used_all_bits() const { return bytes_for(position_) == bits_.size; }

  // Unpacks the next `count` sequences. Returns false for an unknown code, or if the bits run out.
  bool unpack(size_t count, SequenceBatch& batch) {
    // Each step is done for the whole batch before the next, since a wide load waits for narrow stores that it spans.
    uint64_t masks[3][kSequenceBatch / kWord];
    for (size_t i = 0; i < count; i += kWord, tokens_ += kWord) {
      const Escapes escapes = part_tokens<Isa>(tokens_, batch.runs + i, batch.lengths + i);
      masks[0][i / kWord] = escapes.runs, masks[1][i / kWord] = escapes.lengths, masks[2][i / kWord] = escapes.codes;
    }
    alignas(64) uint8_t runs[kSequenceBatch];
    alignas(64) uint8_t lengths[kSequenceBatch];
    alignas(64) uint8_t codes[kSequenceBatch];
    spread(masks[0], count, kRunEscape, runs_, runs);
    spread(masks[1], count, kLengthEscape, lengths_, lengths);
    spread(masks[2], count, kRecent - 1, codes_, codes);

    alignas(64) uint8_t widths[kSequenceBatch];
    alignas(64) uint8_t leads[kSequenceBatch];
    for (size_t i = 0; i < count; i += kWord) {
      if (Isa::at_least(codes + i, Isa::splat(kDistanceCodes)) != 0) return false;
      HFB_UNROLL
      for (size_t k = 0; k < kWord; k += sizeof(ByteVec<Isa>)) {
        const size_t at = i + k;
        // Of the field and what was spread, one is the escape and the other is the value.
        Isa::store(batch.runs + at, Isa::load(batch.runs + at) ^ Isa::load(runs + at) ^ Isa::splat(kRunEscape));
        Isa::store(batch.lengths + at,
                   Isa::load(batch.lengths + at) ^ Isa::load(lengths + at) ^ Isa::splat(kLengthEscape));
        const auto code = Isa::load(codes + at);
        const auto fresh = Isa::max(code, Isa::splat(kRecent));
        Isa::store(reinterpret_cast<uint8_t*>(batch.ago) + at, code - fresh);
        Isa::store(widths + at, shifted<Isa, -2, 0x3F>(fresh - Isa::splat(kRecent)));
        Isa::store(leads + at, (fresh & Isa::splat(uint8_t{3})) | Isa::splat(uint8_t{4}));
      }
    }
    const uint8_t* const bits = bits_.data;
    size_t position = position_;
    for (size_t i = 0; i < count; i += kWord) {
      for (size_t k = i; k < i + kWord; k += 8) {
        Isa::append_fields(kDistanceBias, bits, position, widths + k, leads + k, batch.distances + kRecent + k);
      }
      if (position > 8 * bits_.size) return false;
    }
    position_ = position;
    return true;
  }

 private:
  static void spread(const uint64_t* masks, size_t count, uint8_t filler, const uint8_t*& stream, uint8_t* out) {
    const uint8_t* next = stream;
    for (size_t i = 0; i < count; i += kWord) {
      Isa::merge_ones(reinterpret_cast<const uint8_t*>(masks + i / kWord), Isa::splat(filler), next, out + i);
    }
    stream = next;
  }

  const uint8_t* tokens_;
  const uint8_t* runs_;
  const uint8_t* lengths_;
  const uint8_t* codes_;
  Stream bits_;
  size_t position_ = 0;  // in bits
};

}  // namespace
}  // namespace hfb::kernels
