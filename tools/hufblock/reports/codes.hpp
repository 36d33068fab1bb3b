// The canonical form of a file's optimal code, as a table and as a tree.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "reports/reports.hpp"

namespace hfb::cli {

// Ordered by length and then by symbol, and numbered upwards from all zeros, as in Deflate.
std::vector<Code> canonical_codes(const hufblock_analysis& analysis);

// A node of the tree: a view of the codes that share their first `depth` bits. Canonical order makes them adjacent.
class CodeTree {
 public:
  // `codes` is not empty.
  explicit CodeTree(std::span<const Code> codes, size_t depth = 0) : codes_(codes), depth_(depth) {}

  [[nodiscard]] bool is_leaf() const { return leaf().bits.size() == depth_; }
  [[nodiscard]] const Code& leaf() const { return codes_.front(); }
  [[nodiscard]] std::string bits() const { return leaf().bits.substr(0, depth_); }
  [[nodiscard]] uint64_t count() const;
  // None for a leaf, and only the 0 branch above a lone symbol.
  [[nodiscard]] std::vector<CodeTree> branches() const;

 private:
  std::span<const Code> codes_;
  size_t depth_;
};

std::string code_table(const std::vector<Code>& codes);
std::string tree_as_text(const std::vector<Code>& codes);
std::string tree_as_dot(const std::vector<Code>& codes);

}  // namespace hfb::cli
