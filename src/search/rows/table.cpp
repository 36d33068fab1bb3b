#include "search/rows/table.hpp"

#include <map>
#include <utility>

#include "search/rows/names.hpp"
#include "search/rows/words.hpp"

namespace hfb::rows {
namespace {

// A shape costs about as much to describe as a row does as text, so it has to serve a few.
constexpr size_t kFewestRows = 3;
// A column costs about ten bytes to describe, and as much time as a hundred values.
constexpr size_t kFewestValues = 12;
// So only the longest keep their own, if there are more than this.
constexpr size_t kMostColumns = 1024;
// Rows of one width that come in runs of this length are a table of their own, and not the ragged rows of another.
constexpr size_t kRunOfATable = 32;

constexpr uint32_t kNoShape = UINT32_MAX;

// Rows that have the same gaps, or as many fields.
struct Group {
  uint32_t first_row = 0;
  uint32_t rows = 0;
  uint32_t runs = 0;
  uint32_t shape = kNoShape;
};

// How the values of a row reach their columns. The rest of the row after them may be one more value.
struct Route {
  size_t values;
  bool has_rest;
  size_t row;
  size_t table;
  size_t rows = 0;
  bool is_plain = false;  // whether its rows have as many edges each, and a column for each value
};

class Tabulation {
 public:
  Tabulation(Workshop& shop, const uint8_t* text, const Split& split)
      : shop_(shop), split_(split), rows_(shop.lasting.take<uint32_t>(split.rows())), table_{text, {}, rows_, {}} {}

  std::optional<Table> run(bool ragged_ends) {
    if (!find_groups(ragged_ends)) return std::nullopt;
    find_shapes();
    if (!make_columns()) return std::nullopt;
    deal_values();
    return std::move(table_);
  }

 private:
  // Leaves the group of each row in rows_. The last group is for rows that are cut off.
  bool find_groups(bool ragged_ends) {
    if (split_.has_gaps) {
      gap_numbers_ = shop_.scratch.take<uint32_t>(split_.gaps().size());
      const Arena::Scope scope(shop_.scratch);
      if (!number_words(shop_, {table_.text, split_.gaps()}, gap_numbers_)) return false;
      // The numbers of a row's gaps, taken as bytes, are a word too.
      constexpr uint32_t kBytesForAnEdge = sizeof(uint32_t) / 2;
      const std::span<Span> keys = shop_.scratch.take<Span>(rows_.size());
      for (size_t row = 0; row < keys.size(); ++row) {
        keys[row] = {split_.firsts[row] * kBytesForAnEdge, split_.firsts[row + 1] * kBytesForAnEdge};
      }
      if (!number_words(shop_, {reinterpret_cast<const uint8_t*>(gap_numbers_.data()), keys}, rows_)) return false;
    } else {
      for (size_t row = 0; row < rows_.size(); ++row) rows_[row] = split_.firsts[row + 1] - split_.firsts[row];
    }
    groups_.resize(*std::max_element(rows_.begin(), rows_.end()) + 2);
    if (ragged_ends) rows_.front() = rows_.back() = static_cast<uint32_t>(groups_.size() - 1);
    for (size_t row = 0, end = 0; row < rows_.size(); row = end) {
      while (end < rows_.size() && rows_[end] == rows_[row]) ++end;
      Group& group = groups_[rows_[row]];
      if (group.runs++ == 0) group.first_row = static_cast<uint32_t>(row);
      group.rows += static_cast<uint32_t>(end - row);
    }
    return true;
  }

  // How many values at the start of two rows have the same gaps before them.
  [[nodiscard]] size_t shared_values(size_t row, size_t other) const {
    const uint32_t* gaps = &gap_numbers_[split_.firsts[row] / 2];
    const size_t most = std::min(split_.values_in(row), split_.values_in(other));
    return static_cast<size_t>(std::mismatch(gaps, gaps + most, &gap_numbers_[split_.firsts[other] / 2]).first - gaps);
  }

  // The lines of a log mostly start alike, with a time. A line whose message is rare keeps that much of a shape.
  [[nodiscard]] Route common_start() const {
    if (!split_.has_gaps) return {0, true, 0, 0};
    const auto by_rows = [](const Group& a, const Group& b) { return a.rows < b.rows; };
    const size_t model = std::max_element(groups_.begin(), groups_.end(), by_rows)->first_row;
    std::vector<size_t> sharing(split_.values_in(model) + 1);
    for (const Group& group : groups_) sharing[shared_values(model, group.first_row)] += group.rows;
    size_t values = 0;
    for (size_t without = sharing[0]; without <= rows_.size() / 8; without += sharing[values]) ++values;
    return {values, true, model, 0};
  }

  // Replaces each row's group by its shape.
  void find_shapes() {
    const Route start = common_start();
    uint32_t start_shape = kNoShape;
    uint32_t odd_shape = kNoShape;
    const auto shape_of = [&](uint32_t& shape, const Route& route) {
      if (shape == kNoShape) shape = static_cast<uint32_t>(routes_.size()), routes_.push_back(route);
      return shape;
    };
    for (uint32_t& entry : rows_) {
      Group& group = groups_[entry];
      if (group.shape == kNoShape) {
        const size_t row = group.first_row;
        const bool whole = &group != &groups_.back();
        if (whole && group.rows >= kFewestRows) {
          shape_of(group.shape,
                   {split_.values_in(row), false, row, group.rows >= group.runs * kRunOfATable ? entry : 0});
        } else if (whole && start.values != 0 && shared_values(start.row, row) >= start.values) {
          group.shape = shape_of(start_shape, {start.values, true, row, 0});
        } else {
          group.shape = shape_of(odd_shape, {0, true, row, 0});
        }
        routes_[group.shape].rows += group.rows;
      }
      entry = group.shape;
    }
  }

  [[nodiscard]] Span rest_of(size_t row, size_t values) const {
    return {values == 0 ? split_.row(row).begin : split_.value(row, values - 1).end, split_.row(row).end};
  }

  bool make_columns() {
    std::vector<std::vector<Name>> names;
    std::map<Name, size_t> counts;
    size_t constants = 0;
    for (const Route& route : routes_) {
      constants += route.values + 2;
      if (constants > kMaxConstants / 2) return false;
      names.push_back(name_values(table_.text, split_, route.row, route.values, route.table));
      if (route.has_rest) names.back().push_back(kOddName);
      for (const Name name : names.back()) counts[name] += route.rows;
    }
    std::vector<size_t> lengths;
    lengths.reserve(counts.size());
    for (const auto& [name, count] : counts) lengths.push_back(count);
    std::sort(lengths.rbegin(), lengths.rend());
    const size_t fewest = std::max(kFewestValues, lengths.size() > kMostColumns ? lengths[kMostColumns] + 1 : 0);
    std::map<Name, uint32_t> columns;
    std::vector<size_t> sizes;
    std::vector<size_t> last_users;
    for (size_t shape = 0; shape < routes_.size(); ++shape) {
      Route& route = routes_[shape];
      route.is_plain = !route.has_rest;
      Outline& outline = table_.shapes.emplace_back(Outline{split_.row(route.row), {}});
      for (size_t k = 0; k < names[shape].size(); ++k) {
        const Name name = names[shape][k];
        const auto [entry, is_new] =
            columns.try_emplace(counts[name] >= fewest || name == kOddName ? name : kLeftoverName, sizes.size());
        if (is_new) sizes.push_back(0), last_users.push_back(kNoShape);
        if (std::exchange(last_users[entry->second], shape) == shape) route.is_plain = false;
        sizes[entry->second] += route.rows;
        outline.holes.push_back({k < route.values ? split_.value(route.row, k) : rest_of(route.row, k), entry->second});
      }
    }
    for (const size_t size : sizes) table_.columns.push_back(shop_.scratch.take<Span>(size));
    return true;
  }

  void deal_values() {
    std::vector<Span*> next;
    for (const std::span<Span> column : table_.columns) next.push_back(column.data());
    const size_t step = split_.step();
    for (size_t row = 0; row < rows_.size();) {
      const uint32_t shape = rows_[row];
      const Route& route = routes_[shape];
      const Outline::Hole* hole = table_.shapes[shape].holes.data();
      const Outline::Hole* const end = hole + route.values;
      const uint32_t* edge = &split_.edges[split_.firsts[row] + step - 1];
      // Rows of one shape go a column at a time, so that each column's cache lines are filled in one go.
      constexpr size_t kTile = 16;
      if (route.is_plain && row + kTile <= rows_.size() && rows_[row + kTile - 1] == shape &&
          std::count(&rows_[row], &rows_[row] + kTile, shape) == kTile) {
        const size_t stride = split_.firsts[row + 1] - split_.firsts[row];
        for (; hole != end; ++hole, edge += step) {
          Span* const to = std::exchange(next[hole->column], next[hole->column] + kTile);
          for (size_t k = 0; k < kTile; ++k) std::memcpy(to + k, edge + k * stride, sizeof(Span));
        }
        row += kTile;
        continue;
      }
      for (; hole != end; ++hole, edge += step) std::memcpy(next[hole->column]++, edge, sizeof(Span));
      if (route.has_rest) *next[hole->column]++ = rest_of(row, route.values);
      ++row;
    }
  }

  Workshop& shop_;
  const Split& split_;
  std::span<uint32_t> rows_;
  Table table_;
  std::span<uint32_t> gap_numbers_;
  std::vector<Group> groups_;
  std::vector<Route> routes_;
};

}  // namespace

std::optional<Table> tabulate(Workshop& shop, const uint8_t* text, const Split& split, bool ragged_ends) {
  return Tabulation(shop, text, split).run(ragged_ends);
}

}  // namespace hfb::rows
