// Seeded text that comes in rows, and the ways in which people save a table.
#pragma once

#include <algorithm>
#include <string>

#include "support/samples.hpp"

namespace samples {

using Record = std::vector<std::string>;

inline Data bytes_of_text(const std::string& text) { return {text.begin(), text.end()}; }

inline std::string padded(uint64_t number, size_t digits) {
  const std::string text = std::to_string(number);
  return std::string(digits - std::min(digits, text.size()), '0') + text;
}

inline std::string decimal(int64_t scaled, size_t places) {
  std::string text = padded(static_cast<uint64_t>(std::abs(scaled)), places + 1);
  if (places != 0) text.insert(text.size() - places, ".");
  return (scaled < 0 ? "-" : "") + text;
}

inline std::string clock_time(uint64_t seconds) {
  return "2021-03-" + padded(1 + seconds / 86400 % 28, 2) + "T" + padded(seconds / 3600 % 24, 2) + ":" +
         padded(seconds / 60 % 60, 2) + ":" + padded(seconds % 60, 2);
}

// Readings of weather stations, after a header. The country follows from the town.
inline std::vector<Record> readings(size_t count, uint64_t seed) {
  Random random(seed);
  std::vector<std::string> towns(40);
  for (std::string& town : towns) {
    for (size_t size = 4 + random.below(8); size != 0; --size) town += static_cast<char>('a' + random.below(26));
  }
  std::vector<Record> records{{"id", "time", "town", "level", "country", "rain", "state"}};
  uint64_t time = 0;
  int64_t level = 150000;
  for (size_t i = 0; i < count; ++i) {
    // One draw to a statement, because compilers evaluate operands in different orders.
    time += 15 * random.below(3);
    level += static_cast<int64_t>(random.below(41)) - 20;
    const size_t town = random.below(towns.size());
    const auto rain = static_cast<int64_t>(random.below(30));
    const bool is_checked = random.below(8) != 0;
    records.push_back({std::to_string(700000 + i), clock_time(time), towns[town], decimal(level, 3),
                       towns[town / 8] + "land", rain == 0 ? "" : decimal(rain, 1), is_checked ? "checked" : "raw"});
  }
  return records;
}

struct Dialect {
  std::string separator = ",";
  std::string line_end = "\n";
  std::string quote{};
  char point = '.';
  int width = 0;  // of every field: it is padded on the left, or on the right if this is negative
};

inline std::string saved_as(const std::vector<Record>& records, const Dialect& dialect = {}) {
  std::string text;
  for (const Record& record : records) {
    for (size_t k = 0; k < record.size(); ++k) {
      std::string field = dialect.quote + record[k] + dialect.quote;
      std::replace(field.begin(), field.end(), '.', dialect.point);
      const size_t blanks = std::max<size_t>(std::abs(dialect.width), field.size()) - field.size();
      field.insert(dialect.width < 0 ? field.size() : 0, blanks, ' ');
      text += (k != 0 ? dialect.separator : "") + field;
    }
    text += dialect.line_end;
  }
  return text;
}

// The first record gives the keys.
inline std::string saved_as_json(const std::vector<Record>& records, const std::string& before_key = "",
                                 const std::string& after_record = "\n") {
  std::string text;
  for (size_t i = 1; i < records.size(); ++i) {
    for (size_t k = 0; k < records[i].size(); ++k) {
      const std::string& value = records[i][k];
      const bool is_number = value.find_first_not_of("-.0123456789") == std::string::npos;
      text += (k == 0 ? "{" : ",") + before_key + "\"" + records[0][k] + "\":";
      text += value.empty() ? "null" : is_number ? value : "\"" + value + "\"";
    }
    text += "}" + after_record;
  }
  return text;
}

// A table whose columns are of random kinds, with some values that no rule for numbers expects.
inline Data any_table(size_t size, uint64_t seed) {
  constexpr const char* kOddValues[] = {"007",
                                        "-0",
                                        "-0.0",
                                        "1.",
                                        ".5",
                                        "1.50",
                                        "1e-05",
                                        "+3",
                                        "",
                                        "-",
                                        "NA",
                                        "\"",
                                        "\xFF\xFE",
                                        "18446744073709551616",
                                        "9999999999999999",
                                        "-9999999999999999",
                                        "10000000000000000",
                                        "0.000000000000001",
                                        "1.2.3",
                                        "00:00"};
  Random random(seed);
  struct Column {
    uint64_t kind, range, places;
    int64_t level = 0, pace = 0;
  };
  std::vector<Column> columns(2 + random.below(12));
  for (Column& column : columns) column = {random.below(11), uint64_t{2} << random.below(30), random.below(7)};
  const uint64_t odd_one_in = uint64_t{4} << random.below(10);
  const char separator = ",\t;|"[random.below(4)];
  std::string text;
  for (uint64_t row = 0; text.size() < size; ++row) {
    uint64_t last = 0;
    for (Column& column : columns) {
      const uint64_t drawn = random.below(column.range);
      const int64_t step = static_cast<int64_t>(drawn % 64) - 30;
      std::string value;
      switch (random.below(odd_one_in) == 0 ? 11 : column.kind) {
        case 0:
          value = decimal(static_cast<int64_t>(drawn - column.range / 3), column.places);
          break;
        case 1:
          value = decimal(column.level += step, column.places);
          break;
        case 2:
          value = decimal(column.level += column.pace += step, column.places);
          break;
        case 3:
          value = decimal(column.level = std::clamp<int64_t>(column.level + step / 8, 0, 200), 1);
          break;
        case 4:
          value = std::to_string(last + drawn % 4);
          break;
        case 5:
          value = clock_time(row * 37 + drawn % 30);
          break;
        case 6:
          value = "word" + std::string(1 + last % 23, static_cast<char>('a' + last % 7));
          break;
        case 7:
          value = std::string("user_") + static_cast<char>('a' + (row + drawn % 40) / 9 % 26) +
                  static_cast<char>('a' + (row + drawn % 40) / 234 % 26);
          break;
        case 8:
          value = std::string(1 + row / (1 + column.places * 40) % 9, 'x');
          break;
        case 9:
          value = "n=" + std::to_string(drawn % 3) + " of=" + std::to_string(row) +
                  " at=" + std::to_string(row * 7 + drawn % 2);
          break;
        case 10:
          for (uint64_t k = 3 + drawn % 9; k != 0; --k) value += static_cast<char>('a' + random.below(26));
          break;
        default:
          value = kOddValues[random.below(std::size(kOddValues))];
      }
      last = column.kind == 4 ? last : drawn;
      text += value + (&column == &columns.back() ? '\n' : separator);
    }
  }
  return {text.begin(), text.begin() + static_cast<ptrdiff_t>(size)};
}

}  // namespace samples
