// Array segments that are written by hand from docs/format.md: what they mean, and which of them are corrupt.
#include "codec/arrays/rig.hpp"

namespace {

using elements::bytes_of;
using elements::Numbers;
using samples::Data;
using samples::operator+;  // NOLINT(misc-unused-using-decls): the check misses operators

enum : uint8_t { kNone, kFloat, kDelta, kSigned, kReference = 0x10, kDictionary, kDecimal, kMultiple, kDifference };

Data header(uint8_t type, size_t number) { return Data{type} + bytes_of({number}, 3); }

Data stored_planes(const Numbers& numbers, size_t width) {
  Data data;
  for (size_t k = 0; k < width; ++k) {
    data = data + (numbers.empty() ? header(0, 0) : header(0, 4 + numbers.size()) + header(0, numbers.size()));
    for (const uint64_t number : numbers) data.push_back(static_cast<uint8_t>(k < 8 ? number >> 8 * k : 0));
  }
  return data;
}

Data plain(const Numbers& numbers, size_t width, uint8_t transform = kNone) {
  return header(transform, 0) + stored_planes(numbers, width);
}

Data segment(size_t count, const Data& fields, const Data& arrays) {
  const Data contents = header(static_cast<uint8_t>(fields.size() - 1), count) + fields + arrays;
  return header(0x10, contents.size()) + contents;
}

std::optional<Data> meaning(const Data& payload, size_t size, hfb::block::Kind kind = hfb::block::Kind::extended) {
  static elements::BlockRig rig;
  return rig.decode({kind, payload, {}}, size);
}

Data no_corrections() { return {0}; }

Data multiple(size_t inner_width, uint64_t base, uint64_t factor, size_t width) {
  return header(kMultiple, inner_width) + bytes_of({base, factor}, width);
}

}  // namespace

TEST_CASE("the example of an array segment holds 1.5, 1.6 and -0") {
  const Data payload = segment(3, {4},
                               header(kDecimal, 1) + Data{1} + stored_planes({4}, 1) + stored_planes({0xFFFFFFFF}, 4) +
                                   multiple(1, 15, 1, 4) + no_corrections() + plain({0, 1, 0xF1}, 1));
  CHECK(payload.size() == 4 + 83);
  CHECK(meaning(payload, 12) == bytes_of({0x3FC00000, 0x3FCCCCCD, 0x80000000}, 4));
  CHECK_FALSE(meaning(payload, 12, hfb::block::Kind::coded));
}

TEST_CASE("fields have their sizes and their orders of bytes") {
  const Data arrays = plain({0x0102}, 2) + plain({0x030405FF}, 4) + plain({0x060708FF}, 4) + plain({9}, 1);
  CHECK(meaning(segment(1, {0x82, 3, 0x83, 1}, arrays), 9) == Data{1, 2, 5, 4, 3, 6, 7, 8, 9});
}

TEST_CASE("each step means what the format says") {
  CHECK(meaning(segment(3, {1}, plain({0, 1, 4}, 1, kSigned)), 3) == Data{0, 255, 2});
  CHECK(meaning(segment(2, {1, 1}, plain({10, 20}, 1) + header(kReference, 0) + plain({1, 255}, 1)), 4) ==
        Data{10, 11, 20, 19});
  CHECK(meaning(segment(5, {1}, header(kDifference + 1, 2) + plain({1, 10, 1, 10, 1}, 1)), 5) == Data{1, 10, 3, 30, 6});
  CHECK(meaning(segment(2, {2}, multiple(1, 1000, 60, 2) + no_corrections() + plain({2, 0xFF}, 1)), 4) ==
        bytes_of({1120, 940}, 2));
  // -3 / 2^2, from the low 52 bits alone.
  CHECK(meaning(segment(1, {8}, header(kDecimal, 34) + no_corrections() + plain({0x123FFFFFFFFFFFFD}, 8)), 8) ==
        bytes_of({0xBFE8000000000000}, 8));
  // The bits that pad the bitmap call for no corrections.
  CHECK(meaning(segment(2, {1},
                        multiple(1, 0, 1, 1) + Data{1} + stored_planes({0xFE}, 1) + stored_planes({2}, 1) +
                            plain({5, 5}, 1)),
                2) == Data{5, 6});
  const Data first = segment(2, {2}, header(kDictionary, 2) + plain({700, 900}, 2) + plain({1, 0}, 1));
  const Data again = segment(1, {2}, header(kDictionary, 0) + plain({1}, 1));
  CHECK(meaning(first + again, 6) == bytes_of({900, 700, 900}, 2));
  // The decoder that has just seen that dictionary must not lend it to another block.
  CHECK_FALSE(meaning(again, 2));
  CHECK_FALSE(meaning(first + segment(1, {4}, header(kDictionary, 0) + plain({1}, 1)), 8));
}

// Each case is beside the nearest one that is valid, so that it fails for its own reason.
TEST_CASE("a parameter out of range is corrupt") {
  const auto check = [](const char* rule, size_t good, size_t bad, auto payload_and_size) {
    CAPTURE(rule);
    CHECK(std::apply([](const Data& p, size_t size) { return meaning(p, size); }, payload_and_size(good)));
    CHECK_FALSE(std::apply([](const Data& p, size_t size) { return meaning(p, size); }, payload_and_size(bad)));
  };
  // Three elements of one field.
  const auto three = [](size_t width, const Data& steps, size_t inner_width) {
    return std::pair(segment(3, {static_cast<uint8_t>(width)}, steps + plain({0, 1, 2}, inner_width)), 3 * width);
  };
  const auto difference = [&](size_t d) { return three(2, header(kDifference, d), 2); };
  check("least distance", 1, 0, difference);
  check("greatest distance", 2, 3, difference);
  check("order", 2, 3, [&](size_t k) { return three(2, header(static_cast<uint8_t>(kDifference + k), 1), 2); });
  check("differences", 2, 3, [&](size_t count) {
    Data steps;
    for (size_t k = 0; k < count; ++k) steps = steps + header(kDifference, 1);
    return three(2, steps, 2);
  });
  for (const size_t width : {4, 8}) {
    const auto decimal = [&](size_t e) { return three(width, header(kDecimal, e) + no_corrections(), width); };
    check("power of ten", width == 4 ? 10 : 22, width == 4 ? 11 : 23, decimal);
    check("least power of two", 32, 31, decimal);
    check("greatest power of two", 63, 64, decimal);
  }
  check("width of decimals", 4, 2, [&](size_t w) { return three(w, header(kDecimal, 1) + no_corrections(), w); });
  check("form of corrections", 1, 2, [&](size_t form) {
    return three(4, header(kDecimal, 1) + bytes_of({form}, 1) + stored_planes({0}, 1) + stored_planes({}, 4), 4);
  });
  const auto quotients = [&](size_t v) { return three(4, multiple(v, 0, 1, 4) + no_corrections(), v); };
  for (const size_t bad : {0, 3, 8}) check("width of quotients", 4, bad, quotients);
  check("order of steps", 0, 1, [&](size_t swapped) {
    const Data a = header(kDecimal, 1) + no_corrections();
    const Data b = multiple(4, 0, 1, 4) + no_corrections();
    return three(4, swapped != 0 ? b + a : a + b, 4);
  });
  const auto dictionary = [&](size_t c) { return three(2, header(kDictionary, c) + plain(Numbers(c, 7), 2), 1); };
  check("index", 3, 2, dictionary);
  check("values in a block", 6, 7, dictionary);
  check("width of values", 2, 1, [&](size_t w) { return three(w, header(kDictionary, 3) + plain({4, 5, 6}, w), 1); });
  check("values in a dictionary", 65536, 65537, [&](size_t c) {
    const Data values = header(kDictionary, c) + plain(Numbers(c, 7), 2);
    return std::pair(segment(40000, {2}, values + plain(Numbers(40000), 2)), 80000);
  });
  const auto pair = [&](size_t first_width, size_t field) {
    const Data arrays = plain({1}, first_width) + header(kReference, field) + plain({1}, 2);
    return std::pair(segment(1, {static_cast<uint8_t>(first_width), 2}, arrays), first_width + 2);
  };
  check("referenced field", 0, 1, [&](size_t field) { return pair(2, field); });
  check("referenced width", 2, 1, [&](size_t width) { return pair(width, 0); });
  for (const size_t bad : {0, 5, 7, 9}) {
    check("size of a field", 8, bad, [&](size_t size) {
      return std::pair(segment(1, {static_cast<uint8_t>(size), 1}, plain({1}, std::bit_ceil(size)) + plain({1}, 1)),
                       size + 1);
    });
  }
  check("size of a record", 32, 33, [&](size_t fields) {
    Data arrays;
    for (size_t f = 0; f < fields; ++f) arrays = arrays + plain({f}, 8);
    return std::pair(segment(1, Data(fields, 8), arrays), 8 * fields);
  });
  check("size of a segment", 1 << 17, (1 << 17) + 1,
        [&](size_t n) { return std::pair(segment(n, {2}, plain(Numbers(n), 2)), 2 * n); });
  check("room in the block", 6, 5, [&](size_t size) { return std::pair(three(2, {}, 2).first, size); });
  check("no records", 1, 0, [&](size_t n) {
    return std::pair(segment(n, {1}, plain(Numbers(n), 1)) + segment(1, {1}, plain({1}, 1)), n + 1);
  });
  // The offsets are those of the segment's type, its size, the transform and its parameter.
  for (const auto& [at, change] : {std::pair(0, 1), {1, 1}, {9, 4}, {10, 1}}) {
    check("header", 0, change, [&, place = at](size_t amount) {
      auto result = three(2, {}, 2);
      result.first[place] += amount;
      return result;
    });
  }
}
