#include "codec/arrays/records.hpp"

#include <algorithm>

namespace hfb::filter {
namespace {

constexpr uint8_t kBigEndianFlag = 0x80;

// The records are their one array as they stand.
bool is_plain(std::span<const Field> fields) {
  return fields.size() == 1 && !fields[0].big_endian && fields[0].padding() == 0;
}

// Each array has room for the planes of its width, so that one of single bytes can serve as its plane. No array is
// twice as wide as its field.
MutableBytes take_array_room(Buffer& buffer, size_t record_size, size_t count) {
  return buffer.take(2 * record_size * huffman::plane_stride(count));
}

// The planes of the field's elements, given those of its bytes in the record.
template <class Byte>
std::array<Byte*, kernels::kMaxWidth> planes_of(Field field, Byte* const* in_record, Byte* for_padding) {
  std::array<Byte*, kernels::kMaxWidth> planes{};
  for (size_t k = 0; k < field.width(); ++k)
    planes[k] = k < field.padding() ? for_padding : in_record[field.place_of(k)];
  return planes;
}

constexpr auto kUnchanged = static_cast<size_t>(kernels::Transform::none);

}  // namespace

void RecordEncoder::start_block(const kernels::Kernel& kernel, Bytes block, huffman::PlaneEncoder& planes,
                                huffman::PayloadWriter& out) {
  block_ = block;
  chains_.start_block(kernel, block, planes, out);
}

void RecordEncoder::encode(const Plan& plan, size_t start, size_t count) {
  const Layout& layout = plan.layout;
  huffman::PayloadWriter& out = chains_.out();
  uint8_t* header = out.rest().data();
  out.put(Header{});
  const size_t contents = out.size();
  out.put(Header{static_cast<uint8_t>(layout.fields.size() - 1), static_cast<uint32_t>(count)});
  for (const Field field : layout.fields) {
    const auto code = static_cast<uint8_t>(field.size | (field.big_endian ? kBigEndianFlag : 0));
    out.put(Bytes{&code, 1});
  }

  take_apart(layout, &block_[start], count);
  // The block keeps one dictionary, which several fields would take from each other.
  const size_t reach = layout.fields.size() == 1 ? (block_.size() - start) / layout.size : count;
  for (size_t f = 0, at = start; f < layout.fields.size() && !out.full(); at += layout.fields[f++].size) {
    chains_.encode_field(plan.chains[f], arrays_[f], std::span(arrays_).first(f),
                         {&block_[at], layout.size, reach, layout.fields[f]});
  }
  if (!out.full()) Header{kArraySegment, static_cast<uint32_t>(out.size() - contents)}.write(header);
}

void RecordEncoder::take_apart(const Layout& layout, const uint8_t* records, size_t count) {
  arrays_.clear();
  if (is_plain(layout.fields)) return arrays_.push_back({records, count, layout.size});
  const auto& loops = chains_.kernel().loops<kernels::PlaneLoops>();
  const size_t stride = huffman::plane_stride(count);
  uint8_t* zeros = plane_room_.take((layout.size + 1) * stride).data();
  std::array<uint8_t*, kMaxRecord> planes;
  for (size_t k = 0; k < layout.size; ++k) planes[k] = zeros + (k + 1) * stride;
  loops.split_records(records, layout.size, count, planes.data());

  uint8_t* room = take_array_room(array_room_, layout.size, count).data();
  uint8_t* const* in_record = planes.data();
  for (const Field field : layout.fields) {
    arrays_.push_back({field.size == 1 ? in_record[0] : room, count, field.width()});
    if (field.padding() != 0) std::fill_n(zeros, count, 0);
    if (field.size != 1) {
      loops.from_planes[kUnchanged][log_of(field.width())](planes_of(field, in_record, zeros).data(), count, room);
      room += field.width() * stride;
    }
    in_record += field.size;
  }
}

RecordHeader::RecordHeader(huffman::PayloadReader& in, size_t room) {
  const Header header = in.header();
  field_count = size_t{header.type} + 1;
  count = header.number;
  const uint8_t* codes = in.take(field_count);
  for (size_t f = 0; f < field_count; ++f) {
    const uint8_t code = codes[f];
    const Field field{static_cast<uint8_t>(code & ~kBigEndianFlag), (code & kBigEndianFlag) != 0};
    if (field.size == 0 || (field.size > 4 && field.size != 8)) fail_corrupt("a field has an impossible size");
    all_fields[f] = field;
    record_size += field.size;
  }
  if (record_size > kMaxRecord) fail_corrupt("a record has an impossible size");
  if (count == 0 || size() > std::min(kMaxSegment, room)) fail_corrupt("a segment has an impossible length");
}

void RecordDecoder::decode(const RecordHeader& header, huffman::PayloadReader& in, uint8_t* records) {
  if (is_plain(header.fields())) return chains_.decode_field(in, {records, header.count, header.record_size}, {});
  arrays_.clear();
  uint8_t* room = take_array_room(array_room_, header.record_size, header.count).data();
  for (const Field field : header.fields()) {
    chains_.decode_field(in, {room, header.count, field.width()}, arrays_);
    arrays_.push_back({room, header.count, field.width()});
    room += field.width() * huffman::plane_stride(header.count);
  }
  put_together(header, records);
}

void RecordDecoder::put_together(const RecordHeader& header, uint8_t* records) {
  const auto& loops = chains_.kernel().loops<kernels::PlaneLoops>();
  const size_t stride = huffman::plane_stride(header.count);
  uint8_t* ignored = plane_room_.take((header.record_size + 1) * stride).data();
  std::array<const uint8_t*, kMaxRecord> planes;
  for (size_t f = 0, at = 0; f < header.field_count; at += header.all_fields[f++].size) {
    const Field field = header.all_fields[f];
    if (field.size == 1) {
      planes[at] = arrays_[f].data;
      continue;
    }
    std::array<uint8_t*, kernels::kMaxWidth> in_record{};
    for (size_t k = 0; k < field.size; ++k) planes[at + k] = in_record[k] = ignored + (at + k + 1) * stride;
    loops.to_planes[kUnchanged][log_of(field.width())](arrays_[f].data, header.count,
                                                       planes_of(field, in_record.data(), ignored).data());
  }
  loops.join_records(planes.data(), header.record_size, header.count, records);
}

const char* method_of_records(const RecordHeader& header, huffman::PayloadReader& in) {
  if (header.field_count > 1 || header.fields()[0].padding() != 0) return "records";
  return method_of_chain(in.header(), header.record_size);
}

}  // namespace hfb::filter
