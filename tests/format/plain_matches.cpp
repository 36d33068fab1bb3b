// "Match segments" of docs/format.md.
#include <algorithm>

#include "plain_segments.hpp"

namespace plain {
namespace {

size_t run_field(uint8_t token) { return token & 3; }
size_t length_field(uint8_t token) { return token >> 2 & 31; }
bool repeats_distance(uint8_t token) { return token >= 0x80; }

// The value of a symbol among the runs or lengths.
size_t with_overflow(size_t symbol, Input& overflow) {
  if (symbol < 255) return symbol;
  size_t number = 0;
  for (unsigned place = 0;; ++place) {
    require(place < 3, "an overflow number has more than three bytes");
    const size_t byte = overflow.number(1);
    number += byte % 128 << (7 * place);
    if (byte < 128) return 255 + number;
  }
}

class Distances {
 public:
  Distances(Bytes codes, Bytes bits) : codes_(codes, "the distance codes run out"), bits_(bits) {}

  size_t next(uint8_t token) {
    earlier_.push_back(repeats_distance(token) ? earlier_.back() : from_code(codes_.number(1)));
    return earlier_.back();
  }

  [[nodiscard]] size_t bytes_used() const { return bytes_for_bits(bits_used_); }

 private:
  size_t from_code(size_t c) {
    require(c <= 111, "unknown distance code");
    if (c <= 15) return earlier_[earlier_.size() - (16 - c)];
    const size_t k = (c - 16) / 4;
    require(bits_used_ + k <= 8 * bits_.size(), "the distance bits run out");
    size_t x = 0;
    for (size_t place = 0; place < k; ++place) x |= size_t{bit(bits_, bits_used_++)} << place;
    return ((4 + c % 4) << k) + x - 3;
  }

  Input codes_;
  Bytes bits_;
  size_t bits_used_ = 0;
  std::vector<size_t> earlier_ = std::vector<size_t>(16, 1);
};

struct Streams {
  Data tokens, runs, lengths, codes, overflow;
  Bytes distance_bits;
  Data literals;
};

Streams read_streams(Input& input, Block& block, size_t n) {
  const size_t s = input.number(3);
  const size_t l = input.number(3);
  const size_t v = input.number(3);
  const size_t b = input.number(3);
  require(s >= 1, "a match segment has no sequences");
  require(l + 4 * s <= n, "the literals and sequences cannot fit in their segment");
  require(v <= 3 * (n / 255), "too many overflow bytes are claimed");
  require(b <= bytes_for_bits(23 * s), "too many distance bits are claimed");

  Streams streams;
  streams.tokens = read_plane(input, block.slots, s);
  const auto plane_for = [&](const auto& wants_symbol) {
    return read_plane(input, block.slots, std::count_if(streams.tokens.begin(), streams.tokens.end(), wants_symbol));
  };
  streams.runs = plane_for([](uint8_t token) { return run_field(token) == 3; });
  streams.lengths = plane_for([](uint8_t token) { return length_field(token) == 31; });
  streams.codes = plane_for([](uint8_t token) { return !repeats_distance(token); });
  streams.overflow = read_plane(input, block.slots, v);
  streams.distance_bits = input.take(b);

  Block literals{l, true, false, block.slots, block.features};
  read_segments(input, literals);
  streams.literals = std::move(literals.original);
  return streams;
}

}  // namespace

void read_match_segment(Input& input, Block& block, size_t size) {
  block.features.insert(Feature::matches);
  require(size >= 1, "a segment has no elements");
  require_room(block, size);
  const Streams streams = read_streams(input, block, size);
  Input runs(streams.runs, "the runs run out");
  Input lengths(streams.lengths, "the lengths run out");
  Input overflow(streams.overflow, "the overflow bytes run out");
  Input literals(streams.literals, "the literals run out");
  Distances distances(streams.codes, streams.distance_bits);

  Data& out = block.original;
  const size_t end = out.size() + size;
  for (const uint8_t token : streams.tokens) {
    const size_t run = run_field(token) < 3 ? run_field(token) : with_overflow(runs.number(1), overflow);
    const size_t value = length_field(token) < 31 ? length_field(token) : with_overflow(lengths.number(1), overflow);
    const size_t distance = distances.next(token);
    append(out, literals.take(run));
    require(distance <= out.size(), "a match starts before the block");
    require(out.size() + 4 + value <= end, "the sequences make too many bytes");
    for (size_t i = 0; i < 4 + value; ++i) out.push_back(out[out.size() - distance]);
  }
  append(out, literals.rest());
  require(out.size() <= end, "the sequences make too many bytes");
  require(out.size() == end, "the sequences make too few bytes");
  require(overflow.rest().empty(), "an overflow byte is left over");
  require(distances.bytes_used() == streams.distance_bits.size(), "a byte of distance bits is left over");
}

}  // namespace plain
