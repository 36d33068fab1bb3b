#include "reports/codes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "terminal/text.hpp"

namespace hfb::cli {
namespace {

// A C character literal for printable ASCII and the common controls, and hexadecimal for other bytes.
std::string symbol_name(uint8_t symbol) {
  constexpr std::string_view kEscaped = "\t\n\r'\\";
  constexpr std::string_view kLetters = "tnr'\\";
  const auto c = static_cast<char>(symbol);
  if (const size_t i = kEscaped.find(c); i != std::string_view::npos) return fmt::format("'\\{}'", kLetters[i]);
  return symbol >= ' ' && symbol <= '~' ? fmt::format("'{}'", c) : fmt::format("0x{:02x}", symbol);
}

// Graphviz reads backslash escapes and HTML entities in a label.
std::string dot_escaped(const std::string& text) {
  std::string escaped;
  for (const char c : text) {
    if (c == '"' || c == '\\') escaped += '\\';
    escaped += c;
    if (c == '&') escaped += "amp;";
  }
  return escaped;
}

void draw_branches(const CodeTree& tree, const std::string& indent, std::string& text) {
  const bool utf8 = locale_is_utf8();
  const std::vector<CodeTree> branches = tree.branches();
  for (const CodeTree& branch : branches) {
    const bool last = &branch == &branches.back();
    const char* fork = utf8 ? (last ? "└─" : "├─") : (last ? "`-" : "|-");
    text += fmt::format("{}{}{} ", indent, fork, branch.bits().back());
    if (branch.is_leaf()) {
      text += fmt::format("{} ({}) = {}\n", symbol_name(branch.leaf().symbol), grouped(branch.count()), branch.bits());
    } else {
      text += fmt::format("({})\n", grouped(branch.count()));
      draw_branches(branch, indent + (last ? "  " : utf8 ? "│ " : "| "), text);
    }
  }
}

// A node is named "n" and its bits.
void draw_graph(const CodeTree& tree, std::string& text) {
  if (tree.is_leaf()) {
    text += fmt::format("  n{0} [shape=box, label=\"{1}\\n{2}\\n{0}\"];\n", tree.bits(),
                        dot_escaped(symbol_name(tree.leaf().symbol)), grouped(tree.count()));
  } else {
    text += fmt::format("  n{} [label=\"{}\"];\n", tree.bits(), grouped(tree.count()));
  }
  for (const CodeTree& branch : tree.branches()) {
    text += fmt::format("  n{} -> n{} [label=\" {}\"];\n", tree.bits(), branch.bits(), branch.bits().back());
    draw_graph(branch, text);
  }
}

}  // namespace

std::vector<Code> canonical_codes(const hufblock_analysis& analysis) {
  std::vector<Code> codes;
  for (size_t symbol = 0; symbol < std::size(analysis.counts); ++symbol) {
    if (analysis.counts[symbol] == 0) continue;
    codes.push_back({static_cast<uint8_t>(symbol), analysis.counts[symbol], {}});
  }
  const auto length = [&](const Code& code) { return analysis.code_lengths[code.symbol]; };
  std::stable_sort(codes.begin(), codes.end(), [&](const Code& a, const Code& b) { return length(a) < length(b); });

  // Adding 1 turns the last 0 into a 1, and the bits after it into zeros.
  std::string bits;
  for (Code& code : codes) {
    if (const size_t last_zero = bits.rfind('0'); last_zero != std::string::npos)
      bits.replace(last_zero, bits.size(), "1");
    bits.resize(length(code), '0');
    code.bits = bits;
  }
  return codes;
}

uint64_t CodeTree::count() const {
  uint64_t sum = 0;
  for (const Code& code : codes_) sum += code.count;
  return sum;
}

std::vector<CodeTree> CodeTree::branches() const {
  std::vector<CodeTree> branches;
  if (is_leaf()) return branches;
  const size_t zeros =
      std::count_if(codes_.begin(), codes_.end(), [&](const Code& code) { return code.bits[depth_] == '0'; });
  for (const std::span<const Code> side : {codes_.first(zeros), codes_.subspan(zeros)}) {
    if (!side.empty()) branches.emplace_back(side, depth_ + 1);
  }
  return branches;
}

std::string code_table(const std::vector<Code>& codes) {
  constexpr const char* kRow = "  {:<6} {:>15} {:>7}  {}\n";
  std::string table = fmt::format(kRow, "symbol", "count", "length", "code");
  for (const Code& code : codes) {
    table += fmt::format(kRow, symbol_name(code.symbol), grouped(code.count), code.bits.size(), code.bits);
  }
  return table;
}

std::string tree_as_text(const std::vector<Code>& codes) {
  if (codes.empty()) return "  (no symbols)\n";
  const CodeTree root(codes);
  std::string text = fmt::format("  ({})\n", grouped(root.count()));
  draw_branches(root, "  ", text);
  return text;
}

std::string tree_as_dot(const std::vector<Code>& codes) {
  std::string text = "digraph huffman {\n  ordering=out;\n  node [fontname=monospace];\n  edge [fontname=monospace];\n";
  if (!codes.empty()) draw_graph(CodeTree(codes), text);
  return text + "}\n";
}

}  // namespace hfb::cli
