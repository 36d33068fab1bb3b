// "Array segments" of docs/format.md.
#include <algorithm>
#include <bit>

#include "plain_segments.hpp"

namespace plain {
namespace {

enum Step : uint8_t { kReference = 0x10, kDictionary, kDecimal, kMultiple, kFirstDifference, kThirdDifference = 0x16 };

struct Field {
  size_t size;
  bool big_endian;
  Numbers elements;

  [[nodiscard]] size_t width() const { return size == 3 ? 4 : size; }
};

// What the steps so far allow of the next one.
struct Chain {
  uint64_t last_type = 0;
  unsigned differences = 0;

  void add(uint64_t type) {
    require(type >= kReference && type <= kThirdDifference, "unknown step");
    require(type > last_type || type >= kFirstDifference, "the steps are out of order");
    if (type >= kFirstDifference) ++differences;
    require(differences <= 2, "a chain has more than two differences");
    last_type = type;
  }
};

int64_t as_signed(uint64_t number, size_t bits) { return static_cast<int64_t>(number << (64 - bits)) >> (64 - bits); }

// This relies on the default floating-point environment, which rounds to nearest, ties to even.
template <class Float>
Float quotient(int64_t integer, size_t exponent) {
  Float divisor = 1;
  for (size_t i = 0; i < exponent % 32; ++i) divisor *= exponent < 32 ? 10 : 2;
  return static_cast<Float>(integer) / divisor;
}

// Reads the array of one field. Each step takes `n` and `w` from outside, and `number` from its header.
class ArrayReader {
 public:
  ArrayReader(Input& input, Block& block, std::span<const Field> earlier_fields)
      : input_(input), block_(block), earlier_fields_(earlier_fields) {}

  Numbers array(size_t n, size_t w, Chain chain) {
    const uint64_t type = input_.number(1);
    const size_t number = input_.number(3);
    if (type <= kSigned) {
      require(number == 0, "the header of planes has a number");
      return read_numbers(input_, block_.slots, n, w, static_cast<Transform>(type));
    }
    chain.add(type);
    Numbers x = type == kReference    ? reference(n, w, chain, number)
                : type == kDictionary ? dictionary(n, w, chain, number)
                : type == kDecimal    ? decimal(n, w, chain, number)
                : type == kMultiple   ? multiple(n, w, chain, number)
                                      : difference(n, w, chain, number, type - kFirstDifference + 1);
    for (uint64_t& element : x) element = low_bytes(element, w);
    return x;
  }

 private:
  Numbers reference(size_t n, size_t w, Chain chain, size_t j) {
    block_.features.insert(Feature::reference);
    require(j < earlier_fields_.size(), "a reference is not to an earlier field");
    require(earlier_fields_[j].width() == w, "a reference is to a field of another width");
    Numbers x = array(n, w, chain);
    for (size_t i = 0; i < n; ++i) x[i] += earlier_fields_[j].elements[i];
    return x;
  }

  Numbers dictionary(size_t n, size_t w, Chain chain, size_t c) {
    block_.features.insert(Feature::dictionary);
    require(w >= 2, "a dictionary has width 1");
    require(c <= 65536, "a dictionary has more than 65,536 values");
    block_.dictionary_values += c;
    require(block_.dictionary_values <= block_.size, "a block has more dictionary values than bytes");
    if (c != 0) block_.latest_dictionary = Dictionary{w, array(c, w, {.last_type = kDictionary})};
    require(block_.latest_dictionary.has_value(), "there is no latest dictionary");
    require(block_.latest_dictionary->width == w, "the latest dictionary has another width");

    const Numbers& values = block_.latest_dictionary->values;
    Numbers x = array(n, values.size() <= 256 ? 1 : 2, chain);
    for (uint64_t& element : x) {
      require(element < values.size(), "an index is past its dictionary");
      element = values[element];
    }
    return x;
  }

  Numbers decimal(size_t n, size_t w, Chain chain, size_t e) {
    block_.features.insert(Feature::decimal);
    require(w == 4 || w == 8, "a decimal is neither 4 nor 8 bytes wide");
    require(e <= (w == 4 ? 10 : 22) || (e >= 32 && e <= 63), "an exponent is out of range");
    Numbers x = corrections(n, w);
    const Numbers y = array(n, w, chain);
    for (size_t i = 0; i < n; ++i) {
      x[i] += w == 4 ? std::bit_cast<uint32_t>(quotient<float>(as_signed(y[i], 32), e))
                     : std::bit_cast<uint64_t>(quotient<double>(as_signed(y[i], 52), e));
    }
    return x;
  }

  Numbers multiple(size_t n, size_t w, Chain chain, size_t v) {
    block_.features.insert(Feature::multiple);
    require(std::has_single_bit(v) && v <= w, "an inner width is out of range");
    const uint64_t base = input_.number(w);
    const uint64_t factor = input_.number(w);
    Numbers x = corrections(n, w);
    const Numbers y = array(n, v, chain);
    for (size_t i = 0; i < n; ++i) x[i] += base + factor * static_cast<uint64_t>(as_signed(y[i], 8 * v));
    return x;
  }

  Numbers difference(size_t n, size_t w, Chain chain, size_t d, size_t order) {
    block_.features.insert(Feature::difference);
    require(d >= 1 && d < n, "a difference's distance is out of range");
    Numbers x = array(n, w, chain);
    for (size_t round = 0; round < order; ++round) {
      for (size_t i = d; i < n; ++i) x[i] += x[i - d];
    }
    return x;
  }

  Numbers corrections(size_t n, size_t w) {
    const uint64_t form = input_.number(1);
    require(form <= 1, "unknown form of corrections");
    Numbers all(n);
    if (form == 0) return all;
    block_.features.insert(Feature::corrections);
    const Data bitmap = read_plane(input_, block_.slots, bytes_for_bits(n));
    const Numbers listed = read_numbers(input_, block_.slots, count_ones(bitmap, n), w, kSigned);
    for (size_t i = 0, next = 0; i < n; ++i) all[i] = bit(bitmap, i) ? listed[next++] : 0;
    return all;
  }

  Input& input_;
  Block& block_;
  std::span<const Field> earlier_fields_;
};

void append_field(Data& out, const Field& field, size_t i) {
  append_number(out, field.size == 3 ? field.elements[i] >> 8 : field.elements[i], field.size);
  if (field.big_endian) std::reverse(out.end() - field.size, out.end());
}

}  // namespace

void read_array_segment(Input& outer, Block& block, size_t coded_size) {
  Input input(outer.take(coded_size), "an array segment ends too early");
  std::vector<Field> fields(input.number(1) + 1);
  const size_t n = input.number(3);
  require(n >= 1, "a segment has no elements");
  size_t record_size = 0;
  for (Field& field : fields) {
    const uint64_t byte = input.number(1);
    field.size = byte % 0x80;
    field.big_endian = byte >= 0x80;
    require((field.size >= 1 && field.size <= 4) || field.size == 8, "unknown size of field");
    record_size += field.size;
    if (field.big_endian) block.features.insert(Feature::big_endian);
  }
  if (fields.size() > 1) block.features.insert(Feature::records);
  require(record_size <= 256, "a record has more than 256 bytes");
  require_room(block, n * record_size);

  for (size_t j = 0; j < fields.size(); ++j) {
    fields[j].elements = ArrayReader(input, block, {fields.data(), j}).array(n, fields[j].width(), {});
  }
  require(input.rest().empty(), "an array segment has bytes to spare");
  for (size_t i = 0; i < n; ++i) {
    for (const Field& field : fields) append_field(block.original, field, i);
  }
}

}  // namespace plain
