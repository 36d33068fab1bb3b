#include "search/rows/look.hpp"

#include <map>

#include "search/rows/marks.hpp"
#include "search/rows/words.hpp"

namespace hfb::rows {
namespace {

using Kind = Splitter::Kind;

// The sample is this many runs of lines. A run ends early in long lines, or is a part of one that has no end in reach.
constexpr size_t kRuns = 4;
constexpr size_t kLinesInARun = 8;
constexpr size_t kLongestRun = 2 << 10;

// Values that are longer on average are prose in a wrapping. It has little to gain, and loses its matches across them.
constexpr size_t kProse = 96;

// A line of a log whose shape is rare still gives about this many values to columns, such as its date and time.
constexpr size_t kValuesOfAStart = 3;

// Prose and source code have less than one digit in this many bytes.
constexpr size_t kBytesForADigit = 16;

// Among numbers with no line ends, the text between two comes this many times on average in the sample.
constexpr size_t kUsesOfAGap = 4;

struct Sample {
  Bytes text;  // in scratch memory
  uint8_t line_end = '\n';
  std::span<const Bytes> lines;  // with their ends
  bool has_long_lines = false;
  bool has_line_ends = false;
  size_t stray_runs = 0;  // of short lines after a far longer one, which tell nothing of where the bytes are

  // Whether nearly all lines pass a test.
  template <class Test>
  [[nodiscard]] bool mostly(Test test) const {
    return 4 * static_cast<size_t>(std::count_if(lines.begin(), lines.end(), test)) >= 3 * lines.size();
  }
};

const uint8_t* find_byte(const uint8_t* from, const uint8_t* end, uint8_t byte) {
  const void* found = std::memchr(from, byte, static_cast<size_t>(end - from));
  return found != nullptr ? static_cast<const uint8_t*>(found) : end;
}

Sample take_sample(Workshop& shop, Bytes text) {
  const uint8_t* const end = text.data() + text.size();
  const uint8_t* const middle = &text[text.size() / 2];
  const uint8_t* const near = middle + std::min<size_t>(kLongestRun, static_cast<size_t>(end - middle));
  Sample sample;
  if (find_byte(middle, near, '\n') == near && find_byte(middle, near, '\r') != near) sample.line_end = '\r';
  const MutableBytes room = shop.scratch.take<uint8_t>(kRuns * (kLongestRun + 1));
  const std::span<Bytes> lines = shop.scratch.take<Bytes>(kRuns * kLinesInARun);
  size_t size = 0;
  for (size_t run = 0; run < kRuns; ++run) {
    const uint8_t* from = &text[text.size() * (2 * run + 1) / (2 * kRuns + 1)];
    const uint8_t* const reach = from + std::min(static_cast<size_t>(end - from), text.size() / kRuns);
    const uint8_t* const first_end = find_byte(from, reach, sample.line_end);
    const auto skipped = static_cast<size_t>(first_end - from);
    if (first_end != reach) from = first_end + 1, sample.has_line_ends = true;
    const size_t size_before = size;
    const uint8_t* const stop = from + std::min(static_cast<size_t>(end - from), kLongestRun);
    for (size_t line = 0; line < kLinesInARun && from < stop; ++line) {
      const uint8_t* const line_end = find_byte(from, stop, sample.line_end);
      if (line_end == stop && line != 0) break;
      sample.has_long_lines = sample.has_long_lines || line_end == stop;
      const auto length = static_cast<size_t>(line_end - from);
      std::memcpy(&room[size], from, length);
      room[size + length] = sample.line_end;
      lines[sample.lines.size()] = {&room[size], length + 1};
      sample.lines = lines.first(sample.lines.size() + 1);
      size += length + 1;
      from = line_end == stop ? stop : line_end + 1;
    }
    sample.stray_runs += !sample.has_long_lines && skipped > 2 * (size - size_before) ? 1 : 0;
  }
  sample.text = room.first(size);
  return sample;
}

bool is_fastq(const Sample& sample) {
  size_t reads = 0;
  for (size_t k = 0; k + 3 < sample.lines.size(); ++k) {
    const Bytes* line = &sample.lines[k];
    reads += line[0][0] == '@' && line[2][0] == '+' && line[1].size() == line[3].size() ? 1 : 0;
  }
  return reads >= kRuns / 2;
}

class Look {
 public:
  Look(Workshop& shop, const Sample& sample) : shop_(shop), sample_(sample), marks_(shop, sample.text) {}

  std::optional<Splitter> run() {
    if (is_fastq(sample_)) return splitter(Kind::reads);
    const size_t digits = marks_.count(marks_.of(set_of("0123456789")));
    const bool has_numbers = digits * kBytesForADigit >= sample_.text.size();
    if (!has_numbers && !has_tight_separators()) return std::nullopt;
    is_mostly_numbers_ = digits * 4 >= sample_.text.size();
    if (const size_t keys = count_keys();
        keys >= sample_.lines.size() / 2 && keys * 4 * kProse >= sample_.text.size()) {
      if (keys * kProse < sample_.text.size()) return std::nullopt;
      const bool lines_are_records = sample_.mostly([](Bytes line) { return line[0] == '{'; });
      return splitter(lines_are_records ? Kind::json_lines : Kind::json_records);
    }
    if (count_tags() >= sample_.lines.size()) return splitter(Kind::tagged);
    if (count_runs("\tGT:") >= sample_.lines.size() / 2) return splitter(Kind::variants);
    // The rarer a separator is in values, the earlier it comes. Hive's is the byte 01, and decimal commas go with
    // semicolons.
    using Way = std::pair<uint8_t, uint8_t>;
    for (const auto& [separator, quote] : {Way{1, 0}, Way{'\t', 0}, Way{'\t', '"'}, Way{'|', '"'}, Way{';', '"'}}) {
      if (Splitter fields = splitter(Kind::fields, separator, quote); has_fields(fields)) return fields;
    }
    if (Splitter fields = splitter(Kind::fields, ',', is_sql() ? '\'' : '"'); has_fields(fields)) return fields;
    if (Splitter aligned = find_alignment(); aligned.offsets.size() >= 2) return aligned;
    if (Splitter fields = splitter(Kind::fields, ' ', '"'); has_fields(fields)) return fields;
    if (has_numbers && is_log()) return splitter(Kind::tokens);
    return std::nullopt;
  }

 private:
  [[nodiscard]] Splitter splitter(Kind kind, uint8_t separator = 0, uint8_t quote = 0) const {
    return {kind, sample_.line_end, separator, quote};
  }

  // How often some bytes stand in a row.
  size_t count_runs(std::string_view bytes) {
    const Arena::Scope scope(shop_.scratch);
    Bitmap ends = marks_.of(static_cast<uint8_t>(bytes[0]));
    for (const char byte : bytes.substr(1)) {
      const Bitmap next = marks_.of(static_cast<uint8_t>(byte));
      ends = marks_.where([=](size_t i) { return ends.after(i) & next[i]; });
    }
    return marks_.count(ends);
  }

  // Whether lines have separators with no blank on either side, or keys of JSON. Prose and source code seldom do.
  bool has_tight_separators() {
    const Bitmap separators = marks_.of(set_of("\x01\t|;,"));
    const Bitmap blanks = marks_.of(set_of(" \t\r\n"));
    const Bitmap tight = marks_.where([=](size_t i) { return separators[i] & ~blanks.after(i) & ~blanks.before(i); });
    return 2 * (marks_.count(tight) + count_runs("\":")) >= sample_.lines.size();
  }

  // JSON within a field of CSV has its quotes doubled.
  size_t count_keys() {
    const size_t keys = count_runs("\":");
    return keys != 0 && count_runs("\"\"") < keys ? keys : 0;
  }

  size_t count_tags() {
    const Bitmap tabs = marks_.of('\t');
    const Bitmap colons = marks_.of(':');
    return marks_.count(marks_.where([=](size_t i) { return tabs[i] & colons.before(i, 3) & colons.before(i, 5); }));
  }

  bool has_tuples(std::string_view between) { return count_runs(between) * 4 * kProse >= sample_.text.size(); }

  // Tuples follow each other in a line, or each line has one.
  bool is_sql() {
    return has_tuples("),(") || sample_.mostly([](Bytes line) {
      const auto last = std::find_if(line.rbegin(), line.rend(), [](uint8_t byte) { return byte > ' '; });
      return line.rend() - last >= 2 && (*last == ';' || *last == ',') && last[1] == ')' &&
             (*last == ';' ||
              std::find_if(line.begin(), line.end(), [](uint8_t byte) { return byte > ' '; })[0] == '(');
    });
  }

  // Most rows have the same number of fields. Or they are ragged, but then all have several, and not as prose does.
  bool has_fields(const Splitter& fields) {
    const Arena::Scope scope(shop_.scratch);
    const size_t separators = marks_.count(marks_.of(fields.separator));
    if (2 * separators < sample_.lines.size() || separators * kProse < sample_.text.size() / 2) return false;
    const bool is_blank = fields.separator == ' ';
    const bool is_spaced =
        is_blank || 2 * count_runs(std::string{static_cast<char>(fields.separator), ' '}) > separators;
    // Without even line ends, only numbers or tuples tell fields from bytes that are separators by chance.
    if (!sample_.has_line_ends && !is_mostly_numbers_ && !has_tuples("),(") && !has_tuples("],[")) return false;
    if (sample_.has_long_lines && !is_spaced) return separators * kProse >= 2 * sample_.text.size();
    const std::optional<Split> rows = split(shop_, fields, sample_.text);
    if (!rows) return false;
    std::vector<size_t> widths;
    for (size_t row = 0; row < rows->rows(); ++row) {
      if (size_of(rows->row(row)) > 2) widths.push_back(rows->values_in(row));
    }
    if (widths.size() < kRuns) return false;
    std::sort(widths.begin(), widths.end());
    const size_t usual = widths[widths.size() / 2];
    const auto regular = static_cast<size_t>(std::count(widths.begin(), widths.end(), usual));
    // A log may well have one comma in each line, and any text a few blanks.
    if (usual < 2 || ((usual == 2 || is_blank) && sample_.text.size() > usual * widths.size() * kProse / 3))
      return false;
    if (is_blank) return 16 * regular >= 15 * widths.size();
    return 4 * regular >= 3 * widths.size() || (!is_spaced && widths[widths.size() / 8] >= 3);
  }

  // Cuts where a gutter ends: an offset at which nearly every line has a blank, and after which many do not.
  Splitter find_alignment() {
    Splitter aligned = splitter(Kind::aligned);
    const size_t lines = sample_.lines.size();
    if (lines < 2 * kRuns || count_runs("  ") < lines) return aligned;
    std::vector<uint8_t> blanks;
    std::vector<uint8_t> filled;
    for (const Bytes line : sample_.lines) {
      blanks.resize(std::max(blanks.size(), line.size()));
      filled.resize(blanks.size());
      for (size_t at = 0; at + 1 < line.size(); ++at) ++(line[at] == ' ' ? blanks : filled)[at];
    }
    const size_t few = lines / 16;
    bool has_value = false;
    for (uint32_t at = 1; at < blanks.size(); ++at) {
      has_value = has_value || filled[at - 1] > few;
      if (has_value && blanks[at - 1] + few >= lines && filled[at] > few) aligned.offsets.push_back(at);
    }
    return aligned;
  }

  // Most lines have a number in them and start in one of a few ways, and a fair share of the numbers would reach a
  // column.
  bool is_log() {
    const Arena::Scope scope(shop_.scratch);
    const std::optional<Split> rows = split(shop_, splitter(Kind::tokens), sample_.text);
    if (!rows) return false;
    const std::span<uint32_t> gaps = shop_.scratch.take<uint32_t>(rows->gaps().size());
    const std::optional<Values> distinct = number_words(shop_, {sample_.text.data(), rows->gaps()}, gaps);
    if (!distinct) return false;
    // A line with no end in sight has no shape to judge by, so it must be numbers with little else between them.
    if (sample_.has_long_lines) return is_mostly_numbers_ && distinct->size() * kUsesOfAGap <= gaps.size();
    std::vector<uint32_t> starts;
    std::map<std::vector<uint32_t>, size_t> shapes;
    for (size_t row = 0; row < rows->rows(); ++row) {
      const std::span<uint32_t> own = gaps.subspan(rows->firsts[row] / 2, rows->values_in(row));
      if (!own.empty()) starts.push_back(own[0]);
      ++shapes[{own.begin(), own.end()}];
    }
    size_t lost = 0;
    for (const auto& [shape, uses] : shapes)
      lost += uses == 1 ? shape.size() - std::min(shape.size(), kValuesOfAStart) : 0;
    if (3 * lost > 2 * (gaps.size() - rows->rows())) return false;
    std::sort(starts.begin(), starts.end());
    const auto ways = static_cast<size_t>(std::unique(starts.begin(), starts.end()) - starts.begin());
    return 2 * starts.size() >= rows->rows() && 3 * ways <= starts.size();
  }

  Workshop& shop_;
  const Sample& sample_;
  Marks marks_;
  bool is_mostly_numbers_ = false;
};

}  // namespace

std::optional<Splitter> look_for_rows(Workshop& shop, Bytes text) {
  const Arena::Scope scope(shop.scratch);
  const Sample sample = take_sample(shop, text);
  if (sample.lines.size() < kRuns || sample.stray_runs >= kRuns / 2) return std::nullopt;
  return Look(shop, sample).run();
}

bool reconcile(Splitter& first, const Splitter& second) {
  // A run of one message in a log looks like a table of words, and tokens serve both.
  const auto is_loose = [](const Splitter& splitter) {
    return splitter.kind == Kind::tokens || splitter.kind == Kind::aligned || splitter.separator == ' ';
  };
  if (first == second) return true;
  if (first.line_end != second.line_end || !is_loose(first) || !is_loose(second)) return false;
  if (first.kind != Kind::aligned || second.kind != Kind::aligned) first = {Kind::tokens, first.line_end};
  return true;
}

}  // namespace hfb::rows
