// The loops that take text apart into values, and weave values back into text. Beside the usual slack after each
// buffer, they may read kSlack bytes before a text, and after an array of spans.
#pragma once

#include "kernels/kernel.hpp"

namespace hfb::kernels {

// The bytes of a text from `begin` up to `end`.
struct Span {
  uint32_t begin;
  uint32_t end;
};

// Some of the 128 ASCII bytes. Byte b belongs if bit b / 16 of rows[b % 16] is set.
struct ByteSet {
  uint8_t rows[16];
};

// Numbers the distinct values of a column, from 0, in the order in which they first occur.
struct WordTable {
  static constexpr unsigned kMostBits = 17;
  static constexpr size_t kMostWords = UINT16_MAX;

  uint16_t* slots;  // 2^bits of them, each 0 or a word's number plus 1
  unsigned bits;
  unsigned key_width;  // 1, 2 or 4: how many 64-bit parts of a value are compared in place. Longer values are slower
  uint64_t* keys;      // key_width + 1 for each word, after as many that are all ones
  Span* words;
  uint32_t* places;  // the slot of each word
  size_t count;
  size_t capacity;
};

// A number in text has at most this many digits, which is what one 16-byte vector holds.
inline constexpr size_t kDigits = 16;
inline constexpr uint64_t kNumberLimit = 10'000'000'000'000'000;

// How integers are spelled as decimals: the prefix, a sign, whole digits, the point and fraction, and the suffix.
struct DecimalStyle {
  static constexpr size_t kLongestPrefix = 6;
  static constexpr size_t kLongestSuffix = 8;
  static constexpr size_t kLongestValue = kLongestPrefix + 1 + kDigits + 1 + kLongestSuffix;

  uint64_t prefix;  // its bytes from the lowest, then zeros
  uint64_t suffix;
  uint8_t prefix_size;
  uint8_t suffix_size;
  uint8_t places;        // the integer is the number times 10^places, which is below 10^16
  uint8_t least_places;  // zeros at the end of the fraction are dropped until this many digits are left
  uint8_t point;
};

// A word with places for digits in its last 16 bytes, which are called its window.
struct Pattern {
  static constexpr uint8_t kNothing = 0x80;

  // To parse, the place in the window of each of 16 digits. To print, the digit for each place in the window.
  uint8_t picks[kDigits];
  Span word;
};

// A decoded value: where it starts in the decoder's text, times 256, plus its size. A size of kLongPiece means that the
// start is the index of a Span instead.
using Piece = uint32_t;
inline constexpr uint32_t kLongPiece = 255;

// Takes the next piece of a column, or the one piece of a constant.
struct WeaveStep {
  static constexpr uint32_t kShort = 16;

  const Piece** next;
  uint32_t moves;  // all ones, or 0 for a constant
  // Pieces up to this size, kShort or 0, take the quickest copy. Where sizes fall on both sides of kShort, a copy that
  // serves them all is quicker than a branch that cannot be predicted.
  uint32_t quick_size;
};

struct WeaveShape {
  const WeaveStep* begin;
  const WeaveStep* end;
  bool is_plain;  // whether no two of its steps take from the same column
};

struct Weaving {
  const WeaveShape* shapes;
  const uint32_t* rows;  // the shape of each
  size_t row_count;
  const uint8_t* text;
  const Span* long_pieces;
};

// An integer is a token, which gives its sign, its size and its first `precision` + 1 bits, and then its other bits.
inline constexpr unsigned kMostPrecision = 7;
inline constexpr unsigned kMostRawBits = 56;

// The raw bits are checked for their end after each batch of values, so they are read this much too far at most.
inline constexpr size_t kBatchSlack = 1024;

// What the loops return when their output has no room, or their input runs out.
inline constexpr size_t kNoRoom = SIZE_MAX;

template <class T>
struct TokenLoops {
  // Both return how many bytes of raw bits they used. Every value must have a token at that precision.
  size_t (*pack)(const T* values, size_t n, unsigned precision, bool is_signed, uint8_t* tokens, uint8_t* bits);
  size_t (*unpack)(const uint8_t* tokens, size_t n, unsigned precision, bool is_signed, const uint8_t* bits,
                   size_t bits_size, T* values);
};

struct RowLoops {
  // One bit for each of 64 * words bytes.
  void (*mark_byte)(const uint8_t* text, size_t words, uint8_t byte, uint64_t* bitmap);
  void (*mark_set)(const uint8_t* text, size_t words, const ByteSet& set, uint64_t* bitmap);
  // Lists the places of the ones, each plus `offset`. Their number only affects the speed.
  void (*list_ones)(const uint64_t* bitmap, size_t words, size_t ones, uint32_t offset, uint32_t* places);

  // Gives each value the number of its word. Returns how many it did, which is less than n if the table is full.
  // Among many colliding hashes a word may get a second number, which keeps the time linear.
  size_t (*number_words)(const uint8_t* text, const Span* values, size_t n, WordTable& table, uint32_t* numbers);

  // Copies the values to `out`, with a zero after each if `apart`, and says where they went. With `blank_digits` every
  // digit in a value's window becomes '0'.
  void (*gather)(const uint8_t* text, const Span* values, size_t n, bool apart, bool blank_digits, uint8_t* out,
                 Span* placed);

  // Sets missed[i] to 1 if the style cannot give value i byte for byte, and to 0 otherwise. Returns their sum.
  // A missed value gets the integer before it, or 0.
  size_t (*parse_decimals)(const uint8_t* text, const Span* values, size_t n, const DecimalStyle& style,
                           int64_t* integers, uint8_t* missed);
  // Prints from text[size] on, in at most kLongestValue bytes for each value, and returns the text's new size. The
  // magnitudes are below kNumberLimit. It is quickest from an address that is a multiple of 16.
  size_t (*print_decimals)(const int64_t* integers, size_t n, const DecimalStyle& style, uint8_t* text, size_t size,
                           Piece* pieces);

  // Value i has the pattern choices[i].
  void (*parse_patterns)(const uint8_t* text, const Span* values, size_t n, const Pattern* patterns,
                         const uint32_t* choices, int64_t* integers);
  // Appends to a text of `size` bytes and returns its new size, up to `limit`. The integers are from 0 to below
  // kNumberLimit. It gives the end of each value in the text, and `ends` may be `choices`.
  size_t (*print_patterns)(const int64_t* integers, size_t n, const Pattern* patterns, const uint32_t* choices,
                           uint8_t* text, size_t size, size_t limit, uint32_t* ends);

  TokenLoops<uint32_t> narrow_tokens;
  TokenLoops<int64_t> wide_tokens;

  // Writes the rows and returns their size. It is exact on `out`. Unless `ends` is null, it gets the end of each row.
  // It may be the array of the rows' shapes.
  size_t (*weave)(const Weaving& weaving, uint8_t* out, size_t room, uint32_t* ends);
};

}  // namespace hfb::kernels
