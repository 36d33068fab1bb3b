// "Planes" to "Bodies" of docs/format.md, from the last section to the first.
#include "plain_planes.hpp"

#include <algorithm>

namespace plain {
namespace {

// Symbol i is the next of `zeros` or of `ones`, as bit i says.
Data merge(Bytes bitmap, const Data& zeros, const Data& ones) {
  Data symbols(zeros.size() + ones.size());
  size_t next_zero = 0;
  size_t next_one = 0;
  for (size_t i = 0; i < symbols.size(); ++i) symbols[i] = bit(bitmap, i) ? ones[next_one++] : zeros[next_zero++];
  return symbols;
}

// ---- Tables ----

using Lengths = std::array<unsigned, 256>;

Lengths read_table(Input& input) {
  Lengths lengths{};
  const Bytes rows = input.take(2);
  for (unsigned r = 0; r < 16; ++r) {
    if (!bit(rows, r)) continue;
    const uint64_t head = input.number(1);
    const uint64_t words = head >> 5;
    require(words <= 5, "a row has more than 5 words");
    for (unsigned j = 0; j < 16; ++j) lengths[16 * r + j] = head & 31;
    for (unsigned k = 0; k < words; ++k) {
      const Bytes word = input.take(2);
      for (unsigned j = 0; j < 16; ++j) lengths[16 * r + j] += bit(word, j) << k;
    }
  }

  uint64_t sum = 0;  // in units of 2^-kLongestCode
  for (const unsigned length : lengths) {
    require(length <= kLongestCode, "a code is longer than 31 bits");
    if (length != 0) sum += uint64_t{1} << (kLongestCode - length);
  }
  require(sum == uint64_t{1} << kLongestCode, "the code is not complete");
  require(std::count(lengths.begin(), lengths.end(), 8) != 256, "all 256 lengths are 8");
  return lengths;
}

// ---- The tree ----

Tree build_tree(const Lengths& lengths) {
  Tree tree;
  for (unsigned length = 1; length <= kLongestCode; ++length) {
    Data list;
    for (unsigned symbol = 0; symbol < 256; ++symbol) {
      if (lengths[symbol] == length) list.push_back(symbol);
    }
    for (int width = 7; width >= 0; --width) {
      const size_t term = size_t{1} << width;
      if (list.size() < term) continue;
      tree.at(length - width)[width] = Data(list.begin(), list.begin() + term);
      list.erase(list.begin(), list.begin() + term);
    }
  }
  return tree;
}

// ---- Bodies ----

Data read_leaf(Input& input, unsigned width, const Data& leaf, size_t count) {
  Data symbols;
  while (symbols.size() < count) {
    const size_t fields = std::min<size_t>(512, count - symbols.size());
    const size_t columns = bytes_for_bits(fields);
    const Bytes tile = input.take(width * columns);
    for (size_t field = 0; field < fields; ++field) {
      const size_t r = field / columns;
      const size_t j = field % columns;
      uint64_t column = 0;
      for (unsigned k = 0; k < width; ++k) column |= uint64_t{tile[k * columns + j]} << (8 * k);
      symbols.push_back(leaf[(column >> (r * width)) % leaf.size()]);
    }
  }
  return symbols;
}

// The part of the node that is `place` nodes from the left at `depth`.
Data read_part(Input& input, const Tree& tree, unsigned depth, size_t place, size_t count) {
  if (count == 0) return {};
  const auto& leaves = tree.at(depth);
  if (place < leaves.size()) {
    const auto& [width, leaf] = *std::next(leaves.begin(), place);
    return read_leaf(input, width, leaf, count);
  }
  const size_t branch = place - leaves.size();
  const Bytes bitmap = input.take(bytes_for_bits(count));
  const size_t ones = count_ones(bitmap, count);
  const Data zero_child = read_part(input, tree, depth + 1, 2 * branch, count - ones);
  const Data one_child = read_part(input, tree, depth + 1, 2 * branch + 1, ones);
  return merge(bitmap, zero_child, one_child);
}

// ---- Pieces ----

Data read_piece(Input& input, Slots& slots, size_t lacking) {
  const uint64_t type = input.number(1);
  const size_t count = input.number(3);
  require(type == 0x00 || type == 0x20 || (type >= 0x40 && type <= 0x7F), "unknown piece");
  require(count >= 1, "a piece has no symbols");
  require(count <= lacking, "a piece has more symbols than its plane lacks");
  if (type == 0x00) {
    const Bytes symbols = input.take(count);
    return {symbols.begin(), symbols.end()};
  }
  if (type == 0x20) return Data(count, input.take(1)[0]);

  require(count <= 65536, "a Huffman piece has more than 65,536 symbols");
  std::optional<Tree>& slot = slots[type & 31];
  if (type < 0x60) slot = build_tree(read_table(input));
  require(slot.has_value(), "the slot is empty");
  const size_t before = input.rest().size();
  Data symbols = read_part(input, *slot, 0, 0, count);
  require(before - input.rest().size() <= count, "a body has more bytes than symbols");
  return symbols;
}

// ---- Planes ----

// `sparse_levels` is how many sparse planes may still nest here, this one included.
Data read_nested_plane(Input& outer, Slots& slots, size_t count, unsigned sparse_levels) {
  const uint64_t form = outer.number(1);
  const size_t size = outer.number(3);
  require(form <= 1, "unknown form");
  Input input(outer.take(size), "a plane ends too early");

  Data symbols;
  if (form == 0) {
    while (symbols.size() < count) {
      const Data piece = read_piece(input, slots, count - symbols.size());
      symbols.insert(symbols.end(), piece.begin(), piece.end());
    }
  } else {
    require(sparse_levels > 0, "this plane may not be sparse");
    const uint8_t common = input.take(1)[0];
    const Data bitmap = read_nested_plane(input, slots, bytes_for_bits(count), sparse_levels - 1);
    const Data values = read_nested_plane(input, slots, count_ones(bitmap, count), 0);
    symbols = merge(bitmap, Data(count - values.size(), common), values);
  }
  require(input.rest().empty(), "a plane has bytes to spare");
  return symbols;
}

}  // namespace

Data read_plane(Input& input, Slots& slots, size_t count) { return read_nested_plane(input, slots, count, 2); }

Numbers read_numbers(Input& input, Slots& slots, size_t count, size_t width, Transform transform) {
  Numbers numbers(count);
  for (size_t k = 0; k < width; ++k) {
    const Data plane = read_plane(input, slots, count);
    for (size_t i = 0; i < count; ++i) numbers[i] |= uint64_t{plane[i]} << (8 * k);
  }

  uint64_t before = 0;
  for (uint64_t& number : numbers) {
    const uint64_t t = number;
    const uint64_t d = t % 2 == 0 ? t >> 1 : ~(t >> 1);
    if (transform == kFloat) number = t >> 1 | (t & 1) << (8 * width - 1);
    if (transform == kDelta) number = before + d;
    if (transform == kSigned) number = d;
    before = number = low_bytes(number, width);
  }
  return numbers;
}

}  // namespace plain
