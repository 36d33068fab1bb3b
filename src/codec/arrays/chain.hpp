// Takes one array through its chain of steps to planes, and back. Each step has a file of its own, and calls on these
// two classes for what all steps share.
#pragma once

#include "codec/arrays/dictionary.hpp"
#include "codec/planes/plane_decoder.hpp"
#include "codec/planes/plane_encoder.hpp"

namespace hfb::filter {

class ChainEncoder {
 public:
  void start_block(const kernels::Kernel& kernel, Bytes block, huffman::PlaneEncoder& planes,
                   huffman::PayloadWriter& out);

  // `earlier` are the arrays of the segment's fields before this one. `source` is where the array lies in the block,
  // with as many of the elements after it as a dictionary may cover.
  void encode_field(const Chain& chain, Array array, std::span<const Array> earlier, const Column& source);

  Dictionary& dictionary() { return dictionary_; }

  // The rest is for the steps.

  [[nodiscard]] const kernels::Kernel& kernel() const { return *kernel_; }
  huffman::PayloadWriter& out() { return *out_; }
  [[nodiscard]] Array field(size_t number) const { return earlier_[number]; }
  [[nodiscard]] const Column& source() const { return source_; }

  void put_header(StepType type, size_t number, unsigned order = 1);

  // Room for a step's result, apart from its input. It is taken again by the step after the next.
  uint8_t* room_beside(Array input);

  // An array that a step needs beside its inner one.
  void encode_side(const Chain& chain, Array array);

  // A step that cannot express every element decodes its own result into this room, and then has the rest corrected.
  // So it is exact whatever the parameters are. Neither the step's input nor its result may be overwritten meanwhile.
  uint8_t* room_for_attempt();
  size_t count_misses(Array wanted);
  void put_corrections(Array wanted, size_t misses);

 private:
  void encode_chain(const Chain& chain, Array array, bool side);
  void put_planes(Array array, kernels::Transform transform, bool side);

  const kernels::Kernel* kernel_ = nullptr;
  huffman::PlaneEncoder* planes_ = nullptr;
  huffman::PayloadWriter* out_ = nullptr;
  std::span<const Array> earlier_;
  Column source_;
  unsigned next_channel_ = 0;
  Dictionary dictionary_;
  std::array<Buffer, 2> results_;
  Buffer attempt_;
  Buffer miss_bitmap_;
  Buffer misses_;
  Buffer plane_room_;
};

// Where an array is to be decoded to, exactly.
struct Destination {
  uint8_t* data;
  size_t count;
  size_t width;
};

// What a step adds to some elements of its result.
class Corrections {
 public:
  void apply(const Destination& to) const;

 private:
  friend class ChainDecoder;
  size_t count_ = 0;
  Buffer bitmap_;
  Buffer amounts_;
};

// Everything here throws Failure (corrupt).
class ChainDecoder {
 public:
  // Where a chain has got to, which limits its next step.
  struct Position {
    StepType least = StepType::reference;
    size_t differences = 0;
  };

  // The block's latest dictionary.
  struct Values {
    Buffer room;
    size_t count = 0;
    size_t width = 0;
    size_t allowance = 0;  // how many more values the block may have
  };

  void start_block(const kernels::Kernel& kernel, size_t block_size, huffman::PlaneDecoder& planes);

  void decode_field(huffman::PayloadReader& in, const Destination& to, std::span<const Array> earlier);

  // The rest is for the steps.

  [[nodiscard]] const kernels::Kernel& kernel() const { return *kernel_; }
  huffman::PayloadReader& in() { return *in_; }
  [[nodiscard]] std::span<const Array> earlier_fields() const { return earlier_; }
  Values& values() { return values_; }

  // Returns to.data.
  const uint8_t* decode(const Destination& to, Position position);

  // Decodes a step's inner array to room that is apart from `to`.
  const uint8_t* decode_inner(const Destination& to, size_t width, Position position);

  // The result lasts until the next step of the same type.
  const Corrections& read_corrections(StepType type, const Destination& to);

 private:
  void read_planes(const Destination& to, kernels::Transform transform);

  const kernels::Kernel* kernel_ = nullptr;
  huffman::PlaneDecoder* planes_ = nullptr;
  huffman::PayloadReader* in_ = nullptr;
  std::span<const Array> earlier_;
  Values values_;
  std::array<Buffer, 2> inner_;
  std::array<Corrections, 2> corrections_;
  Buffer plane_room_;
};

// The name of the method that an array with this first header has. It lasts as long as the library.
const char* method_of_chain(Header first, size_t width);

}  // namespace hfb::filter
