// --list.
#pragma once

#include <string>
#include <vector>

#include "args/settings.hpp"
#include "files/input.hpp"
#include "reports/reports.hpp"

namespace hfb::cli {

class Listing {
 public:
  explicit Listing(const Settings& settings) : settings_(settings) {}

  // Prints the input's row, or keeps it for the JSON array.
  void add(const Input& input);
  // Prints the row of totals, or the array.
  void finish() const;

 private:
  const Settings& settings_;
  std::vector<ListReport> reports_;
};

// One indented line for each method, with its share of the original bytes, the largest first.
std::string method_table(const Methods& methods);

}  // namespace hfb::cli
