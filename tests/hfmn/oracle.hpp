// HFMN straight from docs/hfmn.md, with codes as strings of '0' and '1'. It shares no code with src/.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace hfmn_oracle {

using Data = std::vector<uint8_t>;
using Counts = std::vector<uint64_t>;  // of the 256 byte values
using Codes = std::map<unsigned, std::string>;

inline Codes codes(Counts counts) {
  counts.push_back(1);
  std::map<std::pair<uint64_t, unsigned>, Codes> forest;
  for (unsigned symbol = 0; symbol <= 256; ++symbol) {
    if (counts[symbol] != 0) forest[{counts[symbol], symbol}] = {{symbol, ""}};
  }
  if (forest.size() == 1) return {{256, "0"}};
  while (forest.size() > 1) {
    Codes joined;
    uint64_t sum = 0;
    for (const char* bit : {"0", "1"}) {
      sum += forest.begin()->first.first;
      for (const auto& [symbol, code] : forest.begin()->second) joined[symbol] = bit + code;
      forest.erase(forest.begin());
    }
    forest[{sum, joined.begin()->first}] = joined;
  }
  return forest.begin()->second;
}

inline Data header(const Counts& counts) {
  Data file = {'H', 'F', 'M', 'N', 1, 1, 0, 0};
  for (unsigned symbol = 0; symbol <= 256; ++symbol) {
    for (int shift = 0; shift < 32; shift += 8) file.push_back((symbol < 256 ? counts[symbol] : 1) >> shift & 255);
  }
  return file;
}

// The counts need not be those of the data.
inline Data encode(const Counts& counts, const Data& data) {
  const Codes table = codes(counts);
  std::string bits;
  for (const uint8_t byte : data) bits += table.at(byte);
  bits += table.at(256);
  while (bits.size() % 8 != 0) bits += '0';
  Data file = header(counts);
  for (size_t i = 0; i < bits.size(); i += 8) file.push_back(std::stoi(bits.substr(i, 8), nullptr, 2));
  return file;
}

inline Data encode(const Data& data) {
  Counts counts(256);
  for (const uint8_t byte : data) ++counts[byte];
  return encode(counts, data);
}

// A file is valid if encoding what it decodes to gives it back.
inline std::optional<Data> decode(const Data& file) {
  if (file.size() < 1036) return std::nullopt;
  Counts counts(256);
  for (size_t i = 0; i < 1024; ++i) counts[i / 4] |= uint64_t{file[8 + i]} << 8 * (i % 4);
  std::map<std::string, unsigned> symbols;
  for (const auto& [symbol, code] : codes(counts)) symbols[code] = symbol;
  Data data;
  std::string code;
  for (size_t bit = 8 * 1036; bit < 8 * file.size(); ++bit) {
    code += (file[bit / 8] << bit % 8 & 128) != 0 ? '1' : '0';
    const auto found = symbols.find(code);
    if (found == symbols.end()) continue;
    if (found->second == 256) break;
    data.push_back(found->second);
    code.clear();
  }
  return encode(data) == file ? std::optional(data) : std::nullopt;
}

}  // namespace hfmn_oracle
