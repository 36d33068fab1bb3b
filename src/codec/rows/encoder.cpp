#include "codec/rows/encoder.hpp"

#include "codec/rows/array_writer.hpp"

namespace hfb::rows {
namespace {

bool fits(const Column& column, size_t depth, Allowance& left) {
  for (const Shape& shape : column.shapes) {
    if (!spend(left.constants, shape.holes.size() + 1)) return false;
  }
  return depth <= kMaxDepth && spend(left.values, column.count) && spend(left.made_bytes, column.made_bytes) &&
         spend(left.columns, column.parts.size()) &&
         spend(left.decimals, column.form == Form::decimals ? column.count : 0) &&
         std::all_of(column.parts.begin(), column.parts.end(),
                     [&](const Column& part) { return fits(part, depth + 1, left); });
}

// It mirrors ColumnReader.
struct ColumnWriter {
  DescriptionWriter& description;
  StreamDealer& streams;
  ArrayWriter& arrays;

  void put_column(const Column& column) {
    description.byte(static_cast<uint8_t>(column.form));
    switch (column.form) {
      case Form::sized_text:
        arrays.put_next_numbers();
        return description.byte(streams.add(column.text, Content::text));
      case Form::marked_text:
        description.byte(column.mark);
        description.byte(column.last);
        description.number(column.text.size());
        return description.byte(streams.add(column.text, Content::text));
      case Form::words:
      case Form::patterns:
        description.number(column.parts[0].count);
        arrays.put_next_choices();
        if (column.form == Form::patterns) arrays.put_next_numbers();
        return put_column(column.parts[0]);
      case Form::decimals:
        put_style(column.style);
        arrays.put_next_numbers();
        description.number(column.parts.empty() ? 0 : column.parts[0].count);
        if (column.parts.empty()) return;
        arrays.put_next_numbers();
        return put_column(column.parts[0]);
      case Form::table:
        return put_table(column);
    }
  }

  void put_style(const DecimalStyle& style) {
    for (const uint8_t field : {style.places, style.least_places, style.point}) description.byte(field);
    description.string({reinterpret_cast<const uint8_t*>(&style.prefix), style.prefix_size});
    description.string({reinterpret_cast<const uint8_t*>(&style.suffix), style.suffix_size});
  }

  // Columns are numbered in the order of their first holes, so a new one needs no number, and shapes that differ
  // little repeat each other's bytes.
  void put_table(const Column& table) {
    description.number(table.shapes.size());
    uint32_t known = 0;
    for (const Shape& shape : table.shapes) {
      description.number(shape.holes.size());
      for (const Hole& hole : shape.holes) {
        description.string(hole.before);
        description.number(hole.column == known ? 0 : hole.column + 1);
        known += hole.column == known ? 1 : 0;
      }
      description.string(shape.after);
    }
    arrays.put_next_choices();
    for (const Column& column : table.parts) put_column(column);
  }
};

}  // namespace

bool SegmentEncoder::encode(const kernels::Kernel& kernel, const Plan& plan, size_t size, Arena& scratch,
                            const StreamCoder& coder, huffman::PayloadWriter& out) {
  Allowance left(size);
  if (size > kMaxSegment || !fits(plan.table, 0, left)) return false;
  const Arena::Scope scope(scratch);
  description_.clear();
  streams_.clear();
  ArrayWriter arrays(kernel.loops<kernels::RowLoops>(), plan, scratch, raw_bits_, description_, streams_);
  description_.number(plan.table.count);
  ColumnWriter{description_, streams_, arrays}.put_table(plan.table);
  streams_.set_description(description_.bytes());
  const std::vector<Stream>& streams = streams_.streams();
  for (const Stream& stream : streams) {
    if (!spend(left.stream_bytes, stream.size)) return false;
  }
  if (!spend(left.stream_bytes, arrays.raw_bits().size())) return false;

  const MutableBytes header = out.rest();
  const size_t start = out.size() + huffman::kHeaderSize;
  out.put(huffman::Header{});
  out.put(huffman::Header{static_cast<uint8_t>(streams.size() - 1), static_cast<uint32_t>(size)});
  for (const Stream& stream : streams) {
    out.put(Bytes{reinterpret_cast<const uint8_t*>(&stream.size), kStreamSizeBytes});
    const Arena::Scope joined(scratch);
    if (stream.size != 0 && !out.full()) coder(stream.join(scratch), stream.content);
  }
  out.put(arrays.raw_bits());
  if (!out.full()) huffman::Header{kSegmentType, static_cast<uint32_t>(out.size() - start)}.write(header.data());
  return true;
}

}  // namespace hfb::rows
