#include "hfmn/format.hpp"

#include <algorithm>
#include <numeric>
#include <queue>
#include <string>
#include <tuple>
#include <vector>

#include "base/failure.hpp"

namespace hfb::hfmn {
namespace {

constexpr std::array<uint8_t, 4> kMagic = {'H', 'F', 'M', 'N'};
constexpr size_t kSymbolsField = 4;

constexpr size_t count_field(unsigned symbol) { return 8 + 4 * size_t{symbol}; }

void assign_codes(Code& code, unsigned node, uint64_t value, unsigned length) {
  if (node < kSymbols) {
    code.values[node] = value;
    code.lengths[node] = static_cast<uint8_t>(length);
  } else if (node != Code::kNoNode) {
    for (const unsigned bit : {0U, 1U}) assign_codes(code, code.child(node, bit), 2 * value + bit, length + 1);
  }
}

}  // namespace

bool has_magic(Bytes start) {
  return start.size() >= kMagic.size() && std::equal(kMagic.begin(), kMagic.end(), start.begin());
}

void check_limit(const Counts& counts) {
  const auto* largest = std::max_element(counts.begin(), counts.end());
  if (*largest <= UINT32_MAX) return;
  throw Failure(HUFBLOCK_ERROR_LIMIT, "too large for HFMN: the byte value " + std::to_string(largest - counts.begin()) +
                                          " occurs more than 4294967295 times");
}

std::array<uint8_t, kHeaderSize> write_header(const Counts& counts) {
  check_limit(counts);
  std::array<uint8_t, kHeaderSize> header{};
  std::copy(kMagic.begin(), kMagic.end(), header.begin());
  store_le<uint32_t>(&header[kSymbolsField], kSymbols);
  for (unsigned symbol = 0; symbol < kSymbols; ++symbol) {
    store_le(&header[count_field(symbol)], static_cast<uint32_t>(symbol == kEndSymbol ? 1 : counts[symbol]));
  }
  return header;
}

Counts parse_header(Bytes start) {
  if (!has_magic(start)) throw Failure(HUFBLOCK_ERROR_FORMAT, "not an HFMN file");
  if (start.size() >= count_field(0) && load_le<uint32_t>(&start[kSymbolsField]) != kSymbols) {
    fail_corrupt("corrupt HFMN header: the number of symbols is not 257");
  }
  if (start.size() < kHeaderSize) throw Failure(HUFBLOCK_ERROR_TRUNCATED, "truncated within the HFMN header");
  if (load_le<uint32_t>(&start[count_field(kEndSymbol)]) != 1) {
    fail_corrupt("corrupt HFMN header: the count of the end symbol is not 1");
  }
  Counts counts;
  for (unsigned symbol = 0; symbol < kEndSymbol; ++symbol) {
    counts[symbol] = load_le<uint32_t>(&start[count_field(symbol)]);
  }
  return counts;
}

uint64_t total(const Counts& counts) { return std::accumulate(counts.begin(), counts.end(), uint64_t{0}); }

uint64_t original_size(Bytes start, uint64_t file_size) {
  const Counts counts = parse_header(start);
  const uint64_t expected = Code(counts).file_size;
  if (file_size == expected) return total(counts);
  const bool truncated = file_size < expected;
  throw Failure(truncated ? HUFBLOCK_ERROR_TRUNCATED : HUFBLOCK_ERROR_CORRUPT,
                std::string(truncated ? "truncated" : "corrupt") + ": the HFMN header describes a file of " +
                    std::to_string(expected) + " bytes, but there are " + std::to_string(file_size));
}

Code::Code(const Counts& counts) {
  using Subtree = std::tuple<uint64_t, uint16_t, uint16_t>;  // count, smallest symbol, node
  std::priority_queue<Subtree, std::vector<Subtree>, std::greater<>> heap;
  for (uint16_t symbol = 0; symbol < kEndSymbol; ++symbol) {
    if (counts[symbol] != 0) heap.emplace(counts[symbol], symbol, symbol);
  }
  heap.emplace(1, kEndSymbol, kEndSymbol);

  children[0] = {kEndSymbol, kNoNode};  // stays if the end symbol is alone
  for (unsigned node = kSymbols; heap.size() > 1; ++node) {
    const auto [first_count, first_symbol, first] = heap.top();
    heap.pop();
    const auto [second_count, second_symbol, second] = heap.top();
    heap.pop();
    heap.emplace(first_count + second_count, std::min(first_symbol, second_symbol), node);
    children[node - kSymbols] = {first, second};
    root = node;
  }
  assign_codes(*this, root, 0, 0);

  const uint64_t bits =
      std::inner_product(counts.begin(), counts.end(), lengths.begin(), uint64_t{lengths[kEndSymbol]});
  file_size = kHeaderSize + (bits + 7) / 8;
}

}  // namespace hfb::hfmn
