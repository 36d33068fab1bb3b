// Which texts go as rows, what they gain by it, and that every byte comes back.
#include "block/rig.hpp"
#include "support/tables.hpp"
#include "support/text.hpp"

namespace {
namespace rows_test {

using namespace hfb::block;
using namespace hfb::block::testing;
using samples::bytes_of_text;
using samples::decimal;
using samples::Random;
using samples::Record;
using samples::saved_as;
using std::string;
using std::to_string;

constexpr Settings kWithoutRows{.compat = Compat::release_1_1};

// Returns the size, once nearly all of the text has gone as rows and come out smaller than with matches.
size_t size_as_rows(Rig& rig, const string& text) {
  const Data data = bytes_of_text(text);
  const Coded coded = rig.round_trip(data);
  CHECK(coded.kind == Kind::rows);
  CHECK(coded.bytes_coded_as("rows") >= data.size() * 9 / 10);
  CHECK(coded.size() < rig.round_trip(data, kWithoutRows).size() * 0.85);
  return coded.size();
}

template <class Line>
string lines_up_to(size_t size, Line line) {
  Random random(size);
  string text;
  for (uint64_t row = 0; text.size() < size; ++row) {
    const uint64_t a = random.below(1000);
    const uint64_t b = random.below(1000);
    text += line(row, a, b);
  }
  return text;
}

string letters(uint64_t seed, size_t count, const string& alphabet) {
  Random random(seed);
  string text;
  while (text.size() < count) text += alphabet[random.below(alphabet.size())];
  return text;
}

TEST_CASE("a table keeps its gain however it is saved") {
  Rig rig(1024 * kKiB);
  const std::vector<Record> records = samples::readings(3000, 1);
  const auto changed = [&](size_t one_in, auto change) {
    std::vector<Record> copy = records;
    for (size_t i = one_in / 2; i < copy.size(); i += one_in) change(copy[i]);
    return saved_as(copy);
  };
  string tar = "readings.csv" + string(500, '\0') + saved_as(records);
  tar.resize(tar.size() / 512 * 512 + 1536);
  const std::map<string, string> spellings{
      {"semicolons and decimal commas", saved_as(records, {.separator = ";", .point = ','})},
      {"tabs", saved_as(records, {.separator = "\t"})},
      {"the byte 01", saved_as(records, {.separator = "\x01"})},
      {"words in CP1251", changed(1,
                                  [](Record& record) {
                                    for (const size_t k : {2, 4, 6}) {
                                      for (char& letter : record[k]) letter = static_cast<char>(letter | 0x80);
                                    }
                                  })},
      {"bars", saved_as(records, {.separator = "|"})},
      {"commas and blanks", saved_as(records, {.separator = ", "})},
      {"aligned to the left", saved_as(records, {.separator = " ", .width = -20})},
      {"aligned to the right", saved_as(records, {.separator = " ", .width = 20})},
      {"CRLF", saved_as(records, {.line_end = "\r\n"})},
      {"CR", saved_as(records, {.line_end = "\r"})},
      {"a BOM and a title", "\xEF\xBB\xBFReadings, as of March\n\n" + saved_as(records)},
      {"every field quoted", saved_as(records, {.quote = "\""})},
      {"quoted separators and line ends", changed(20, [](Record& record) { record[6] = "\"raw, \"\"as\nread\"\"\""; })},
      {"empty rows", changed(40, [](Record& record) { record.back() += "\n"; })},
      {"ragged rows", changed(10, [](Record& record) { record.resize(5); })},
      {"a stray quote within a field", changed(100, [](Record& record) { record[2] += "\""; })},
      {"a quote that is never closed", changed(3000, [](Record& record) { record[2].insert(0, "\""); })},
      {"no last line end", saved_as(records) + "703000,2021-"},
      {"JSON lines", samples::saved_as_json(records)},
      {"JSON on one line", samples::saved_as_json(records, "", ",")},
      {"indented JSON", samples::saved_as_json(records, "\n    ", ",\n  ")},
      {"a tar", tar}};
  const size_t usual = size_as_rows(rig, saved_as(records));
  // Each row has about 1.6 + 5.3 + 5.4 + 4.9 + 0.5 bits of chance in it, and times have gaps where minutes end.
  CHECK(usual < 3000 * 24 / 8 + 1000);
  for (const auto& [name, text] : spellings) {
    CAPTURE(name);
    CHECK(size_as_rows(rig, text) < usual * 1.25);
  }
}

TEST_CASE("logs, dumps, meshes and genomes go as rows") {
  constexpr size_t kSize = 150 * kKiB;
  using N = uint64_t;
  const std::map<string, string> texts{
      {"a log", lines_up_to(kSize,
                            [](N row, N a, N b) {
                              const string ends[] = {
                                  " opened blk_" + to_string(a * 1000003) + " for /10.0.1." + to_string(b % 9),
                                  " closed blk_" + to_string(a * 1000003), " waits", " took " + decimal(b, 2) + " s"};
                              return samples::clock_time(row / 3) + " [worker-" + to_string(b % 4) + "]" + ends[a % 4] +
                                     "\n";
                            })},
      {"a log with free messages", lines_up_to(kSize,
                                               [](N row, N a, N b) {
                                                 return samples::clock_time(row) + "." + samples::padded(a, 3) + " " +
                                                        to_string(81000 + row) + " " + letters(row, 2 + b % 9, "ab ") +
                                                        "\n";
                                               })},
      {"a count", lines_up_to(kSize, [](N row, N, N) { return to_string(row) + "\n"; })},
      {"SQL on long lines", lines_up_to(kSize,
                                        [](N row, N a, N b) {
                                          return (row % 2000 == 0 ? ";\nINSERT INTO t VALUES (" : ",(") +
                                                 to_string(row) + ",'" + letters(a % 20, 9, "abc, ") + "'," +
                                                 decimal(b, 2) + ")";
                                        })},
      {"SQL with a row in each line", lines_up_to(kSize,
                                                  [](N row, N a, N b) {
                                                    return "INSERT INTO t VALUES (" + to_string(row) + ", '" +
                                                           letters(a % 20, 9, "abc") + "', " + decimal(b, 2) + ");\n";
                                                  })},
      {"OBJ", lines_up_to(kSize,
                          [](N row, N a, N b) {
                            if (row % 1000 >= 500)
                              return "f " + to_string(row) + " " + to_string(row + 1) + " " + to_string(row + a % 9) +
                                     "\n";
                            return "v " + decimal(row * 50 + a % 50, 4) + " " + decimal(b - 500, 4) + " " +
                                   decimal(row * 3, 4) + "\n";
                          })},
      {"BED", lines_up_to(kSize,
                          [](N row, N a, N b) {
                            return "chr1\t" + to_string(row * 1000 + a) + "\t" + to_string(row * 1000 + a + b % 20) +
                                   "\n";
                          })},
      {"VCF with many samples", lines_up_to(kSize,
                                            [](N row, N a, N) {
                                              Random random(row);
                                              string line = "1\t" + to_string(row * 1000 + a) +
                                                            "\t.\tA\tG\t50\tPASS\tDP=" + to_string(a) + "\tGT:DP:GQ";
                                              for (size_t sample = 0; sample < 700; ++sample) {
                                                const N depth = random.below(80);
                                                line += (random.below(20) == 0 ? "\t0/1:" : "\t0/0:") +
                                                        to_string(depth) + ":" + to_string(3 * depth);
                                              }
                                              return line + "\n";
                                            })},
      {"SAM", lines_up_to(kSize,
                          [](N row, N a, N b) {
                            return "r" + to_string(row) + "\t0\tchr2\t" + to_string(9 * row + a % 9) +
                                   "\t60\t50M\t*\t0\t0\t" + letters(row, 50, "ACGT") + "\t" + letters(~row, 50, "FG") +
                                   (a % 2 == 0 ? "\tXS:i:9" : "") + "\tNM:i:" + to_string(b % 3) + "\n";
                          })},
      {"FASTQ", lines_up_to(kSize, [](N row, N a, N b) {
         return "@run:4:" + to_string(a * 20 + b % 20) + ":" + to_string(row / 7) + " 1:N\n" +
                letters(row, 100, "ACGT") + "\n+\n" + letters(~row, 100, "@JJJJJJF") + "\n";
       })}};
  Rig rig(256 * kKiB);
  for (const auto& [name, text] : texts) {
    CAPTURE(name);
    size_as_rows(rig, text);
  }
}

TEST_CASE("tables of any columns, with odd values among them, come back whole and no larger than with matches") {
  Rig rig(64 * kKiB);
  size_t as_rows = 0;
  constexpr size_t kTables = 40;
  for (uint64_t seed = 0; seed < kTables; ++seed) {
    CAPTURE(seed);
    const Data table = samples::any_table(30000 + 701 * seed, seed);
    const unsigned level = seed % 4 == 0 ? 6 : 3;
    const Coded coded = rig.round_trip(table, {.level = level});
    CHECK(coded.size() <= rig.round_trip(table, {.level = level, .compat = Compat::release_1_1}).size() * 1.01);
    as_rows += coded.kind == Kind::rows ? 1 : 0;
  }
  CHECK(as_rows > kTables * 3 / 4);
}

TEST_CASE("the two fastest levels, compat, a named filter and other kinds of data write no rows") {
  Rig rig(128 * kKiB);
  const Data table = bytes_of_text(saved_as(samples::readings(1000, 2)));
  CHECK(rig.round_trip(table).kind == Kind::rows);
  CHECK(rig.round_trip(table, {.level = 1}).kind == Kind::coded);
  CHECK(rig.round_trip(table, {.level = 2}).kind == Kind::extended);
  CHECK(rig.round_trip(table, kWithoutRows).kind == Kind::extended);
  CHECK(rig.round_trip(table, {.filter = FilterChoice::none}).kind == Kind::coded);
  for (const Data& other :
       {samples::skewed(100000, 1), samples::copies(100000, 2, 6, 12), samples::weights(100000, 2, 3)}) {
    CHECK(rig.round_trip(other).kind != Kind::rows);
  }
}

TEST_CASE("a table that holds copies of its rows is left to matches, however long the copies and the block are") {
  Rig rig(3072 * kKiB);
  const string once = saved_as(samples::readings(5000, 3));
  string with_runs = once;
  for (Random random(1); with_runs.size() < 1000 * kKiB;)
    with_runs += once.substr(random.below(once.size() - 3000), 3000);
  const std::vector<Record> records = samples::readings(2500, 3);
  string drawn;
  for (Random random(2); drawn.size() < 1000 * kKiB;) drawn += saved_as({records[random.below(records.size())]});
  const string longer = saved_as(samples::readings(22000, 3));
  const string texts[] = {once + once + once, with_runs, drawn, longer + longer};
  for (const string& text : texts) {
    const Data data = bytes_of_text(text);
    CHECK(rig.round_trip(data).size() <= rig.round_trip(data, kWithoutRows).size() * 1.01);
  }
}

TEST_CASE("a start that matches code better does not cost the rest of a table its rows") {
  Rig rig(1024 * kKiB);
  const std::vector<Record> records = samples::readings(9000, 6);
  size_as_rows(rig, saved_as(std::vector(5000, records[1])) + saved_as(records));
}

TEST_CASE("a table between other data, or longer than a segment, takes several segments") {
  using samples::operator+;
  Rig rig(2048 * kKiB);
  const Data table = bytes_of_text(saved_as(samples::readings(20000, 4)));
  REQUIRE(table.size() > 1024 * kKiB);
  const Coded coded = rig.round_trip(samples::weights(200001, 2, 1) + table + samples::weights(200000, 4, 2));
  CHECK(coded.bytes_coded_as("rows") == Approx(table.size()).epsilon(0.03));
  CHECK(coded.bytes_coded_as("float") == Approx(400000).epsilon(0.1));
}

TEST_CASE("text beyond what a segment can hold is coded another way") {
  constexpr size_t kSize = 1000 * kKiB;
  using N = uint64_t;
  const std::map<string, string> texts{
      {"one endless line", lines_up_to(kSize, [](N, N a, N) { return to_string(a % 100) + ","; })},
      {"empty lines", string(kSize, '\n')},
      {"empty fields", lines_up_to(kSize, [](N, N a, N) { return string(a % 2 == 0 ? "1" : "") + ",,,,,,,,,,,,\n"; })},
      {"100,000 fields in a row",
       lines_up_to(kSize, [](N row, N a, N) { return to_string(a) + (row % 100000 == 0 ? "\n" : "\t"); })},
      {"a new shape in every row", lines_up_to(kSize,
                                               [](N row, N a, N) {
                                                 return "{\"" + letters(row, 6, "abcdefghij") + "\":" + to_string(a) +
                                                        ",\"id\":" + to_string(row) + "}\n";
                                               })},
      {"more words than a column can number",
       lines_up_to(kSize, [](N row, N, N) { return letters(row / 2, 4, "abcdefghijklmnopqrstuvwxyz") + ",\n"; })}};
  Rig rig(1024 * kKiB);
  for (const auto& [name, text] : texts) {
    CAPTURE(name);
    const Data data = bytes_of_text(text);
    CHECK(rig.round_trip(data).size() <= rig.round_trip(data, kWithoutRows).size() * 1.01);
  }
}

TEST_CASE("every kernel makes the same of a damaged row segment") {
  Rig rig(32 * kKiB);
  const Data table = bytes_of_text(saved_as(samples::readings(400, 5)));
  const Coded coded = rig.round_trip(table);
  REQUIRE(coded.kind == Kind::rows);
  rig.check_damage(coded, table.size());
}

}  // namespace rows_test
}  // namespace
