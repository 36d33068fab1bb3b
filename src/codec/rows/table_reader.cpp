// Tables: their shapes, the shape of each row, and their columns.
#include <numeric>
#include <utility>

#include "codec/rows/column_reader.hpp"

namespace hfb::rows {
namespace {

using kernels::WeaveStep;

constexpr uint32_t kNoColumn = UINT32_MAX;

// From a look at a few values. The quick copy is kept unless it would often be the wrong guess.
uint32_t quick_size_for(std::span<const Piece> values) {
  constexpr size_t kLooks = 16;
  size_t longer = 0;
  for (size_t k = 0; k < kLooks; ++k) longer += (values[k * values.size() / kLooks] & 0xFF) > WeaveStep::kShort ? 1 : 0;
  return longer <= kLooks / 8 ? WeaveStep::kShort : 0;
}

}  // namespace

// Returns the number of columns.
size_t ColumnReader::read_shapes(size_t rows, Table& table) {
  StreamReader& description = sources_.description();
  const size_t shapes = description.number(std::min(rows, kMaxConstants));
  if (shapes == 0) fail_corrupt("a table has no shapes");
  table.shapes.resize(shapes);
  uint32_t columns = 0;
  for (size_t shape = 0; shape < shapes; ++shape) {
    const size_t holes = description.number(kMaxConstants);
    if (!spend(left_.constants, holes + 1)) fail_limit();
    for (size_t hole = 0; hole <= holes; ++hole) {
      const Bytes constant = description.string();
      const uint32_t begin = text_.place_of(constant.data());
      uint32_t column = kNoColumn;
      if (hole < holes) {
        const auto code = static_cast<uint32_t>(description.number(columns));
        column = code == 0 ? columns++ : code - 1;
      }
      table.slots.push_back({text_.piece_of(begin, begin + static_cast<uint32_t>(constant.size())), column});
    }
  }
  return columns;
}

void ColumnReader::read_table(std::span<uint32_t> rows, size_t depth, Table& table) {
  const size_t columns = read_shapes(rows.size(), table);
  arrays_.read_choices(table.shapes.size(), rows);
  // Equal neighbours go to different counters, since they would wait for each other.
  constexpr size_t kCounters = 4;
  std::vector<uint32_t> uses(kCounters * table.shapes.size());
  for (size_t row = 0; row < rows.size(); ++row) ++uses[kCounters * rows[row] + row % kCounters];

  // The counts are exact, so the weave cannot run out of values.
  std::vector<size_t> counts(columns);
  const uint32_t* shape_uses = uses.data();
  for (const Slot& slot : table.slots) {
    if (slot.column == kNoColumn) {
      shape_uses += kCounters;
    } else {
      counts[slot.column] += std::accumulate(shape_uses, shape_uses + kCounters, size_t{0});
    }
  }

  // Neither vector may move once something points into it.
  table.nexts.reserve(columns + table.slots.size());
  table.steps.reserve(2 * table.slots.size());
  std::vector<uint32_t> quick_sizes;
  for (const size_t count : counts) {
    const std::span<const Piece> values = read_part(count, depth);
    table.nexts.push_back(values.data());
    quick_sizes.push_back(quick_size_for(values));
  }
  const WeaveStep* begin = table.steps.data();
  auto shape = table.shapes.begin();
  std::vector<const WeaveStep*> last_users(columns);
  bool is_plain = true;
  for (const Slot& slot : table.slots) {
    if ((slot.constant & 0xFF) != 0) {
      table.steps.push_back({&table.nexts.emplace_back(&slot.constant), 0, WeaveStep::kShort});
    }
    if (slot.column != kNoColumn) {
      table.steps.push_back({&table.nexts[slot.column], UINT32_MAX, quick_sizes[slot.column]});
      is_plain = std::exchange(last_users[slot.column], begin) != begin && is_plain;
    } else {
      *shape = {begin, table.steps.data() + table.steps.size(), std::exchange(is_plain, true)};
      begin = shape++->end;
    }
  }
  table.weaving = {table.shapes.data(), rows.data(), rows.size(), text_.data(), text_.long_pieces()};
}

// Each row's shape is replaced by where the row ends, and that by its piece.
void ColumnReader::read_nested_table(std::span<Piece> values, size_t depth) {
  Table table;
  read_table(values, depth, table);
  const uint32_t begin =
      add_made_bytes(loops_.weave(table.weaving, text_.data() + text_.size(), left_.made_bytes, values.data()));
  text_.cut(begin, begin, values);
}

void ColumnReader::read_segment(MutableBytes out) {
  Table table;
  read_table(take_values(sources_.description().number()), 0, table);
  if (loops_.weave(table.weaving, out.data(), out.size(), nullptr) != out.size()) {
    fail_corrupt("the rows of a segment do not have its size");
  }
}

}  // namespace hfb::rows
