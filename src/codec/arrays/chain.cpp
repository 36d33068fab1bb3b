#include "codec/arrays/chain.hpp"

#include <algorithm>

#include "codec/arrays/spread.hpp"
#include "codec/arrays/steps.hpp"

namespace hfb::filter {
namespace {

using kernels::Transform;

struct StepRow {
  StepEncoder* encode;
  StepDecoder* decode;
  std::array<const char*, kernels::kWidths> methods;
};

// By type, from the first.
constexpr StepRow kSteps[] = {
    {encode_reference, decode_reference, {"records", "records", "records", "records"}},
    {encode_dictionary, decode_dictionary, {"dictionary:1", "dictionary:2", "dictionary:4", "dictionary:8"}},
    {encode_decimal, decode_decimal, {"decimal:1", "decimal:2", "decimal:4", "decimal:8"}},
    {encode_multiple, decode_multiple, {"multiple:1", "multiple:2", "multiple:4", "multiple:8"}},
    {encode_difference, decode_difference, {"predict:1", "predict:2", "predict:4", "predict:8"}}};

constexpr auto kFirstStepType = static_cast<uint8_t>(StepType::reference);
constexpr auto kDifferenceType = static_cast<uint8_t>(StepType::difference);
static_assert(std::size(kSteps) == kDifferenceType - kFirstStepType + 1);

const StepRow& row_of(StepType type) { return kSteps[static_cast<uint8_t>(type) - kFirstStepType]; }

bool ends_chain(Header header) { return header.type < kernels::kArrayTransforms; }

Step unpack_step(Header header) {
  if (header.type < kFirstStepType || header.type >= kDifferenceType + kernels::kMaxOrder) {
    fail_corrupt("an array has an unknown step");
  }
  const uint8_t type = std::min(header.type, kDifferenceType);
  return {static_cast<StepType>(type), header.number, static_cast<uint8_t>(header.type - type + 1)};
}

// The planes of corrections and of dictionaries share the last few channels, so that they do not displace the tables
// of a plain array.
constexpr unsigned kSideChannels = 4;
unsigned side_channel(size_t plane) {
  return huffman::PlaneEncoder::kChannels - 1 - static_cast<unsigned>(plane % kSideChannels);
}

// Room for any array. Its size never changes, so an outer step's pointer outlasts the inner steps.
uint8_t* array_room(Buffer& buffer) { return buffer.take(kMaxArray).data(); }

uint8_t* other_room(std::array<Buffer, 2>& rooms, const uint8_t* busy) {
  uint8_t* first = array_room(rooms[0]);
  return first == busy ? array_room(rooms[1]) : first;
}

}  // namespace

Handful::Handful(const Column& column) : count(std::min(column.count, kMost)), width(column.field.width()) {
  column.read(
      [&](auto element) { for_each_spread(count, column.count, [&](size_t k, size_t i) { values[k] = element(i); }); });
}

void ChainEncoder::start_block(const kernels::Kernel& kernel, Bytes block, huffman::PlaneEncoder& planes,
                               huffman::PayloadWriter& out) {
  kernel_ = &kernel;
  planes_ = &planes;
  out_ = &out;
  dictionary_.start_block(block.size());
}

void ChainEncoder::encode_field(const Chain& chain, Array array, std::span<const Array> earlier, const Column& source) {
  if (earlier.empty()) next_channel_ = 0;
  earlier_ = earlier;
  source_ = source;
  encode_chain(chain, array, false);
}

void ChainEncoder::encode_side(const Chain& chain, Array array) { encode_chain(chain, array, true); }

void ChainEncoder::encode_chain(const Chain& chain, Array array, bool side) {
  for (const Step& step : chain.steps) array = row_of(step.type).encode(*this, step, array);
  out_->put(Header{static_cast<uint8_t>(chain.last), 0});
  put_planes(array, chain.last, side);
}

void ChainEncoder::put_header(StepType type, size_t number, unsigned order) {
  out_->put(Header{static_cast<uint8_t>(static_cast<unsigned>(type) + order - 1), static_cast<uint32_t>(number)});
}

uint8_t* ChainEncoder::room_beside(Array input) { return other_room(results_, input.data); }
uint8_t* ChainEncoder::room_for_attempt() { return array_room(attempt_); }

void ChainEncoder::put_planes(Array array, Transform transform, bool side) {
  const size_t stride = huffman::plane_stride(array.count);
  uint8_t* scratch = plane_room_.take(stride * array.width).data();
  std::array<uint8_t*, kernels::kMaxWidth> planes{};
  for (size_t k = 0; k < array.width; ++k) planes[k] = scratch + k * stride;
  kernel_->loops<kernels::PlaneLoops>().to_planes[static_cast<size_t>(transform)][log_of(array.width)](
      array.data, array.count, planes.data());
  for (size_t k = 0; k < array.width && !out_->full(); ++k) {
    const Bytes plane{planes[k], array.count};
    // Many high planes are constant, and finding that out is much quicker than a survey.
    if (!plane.empty() && std::memcmp(plane.data(), plane.data() + 1, plane.size() - 1) == 0) {
      out_->put_plane(huffman::PlaneForm::pieces, [&] {
        out_->put(huffman::PieceHeader{huffman::PieceMode::constant, 0, plane.size()}.pack());
        out_->put(plane.first(1));
      });
    } else {
      planes_->encode(plane, side ? side_channel(k) : next_channel_++ % huffman::PlaneEncoder::kChannels, *out_);
    }
  }
}

size_t ChainEncoder::count_misses(Array wanted) {
  const MutableBytes bitmap = miss_bitmap_.take((wanted.count + 7) / 8);
  std::fill(bitmap.begin(), bitmap.end(), 0);
  return loops_for(*kernel_, wanted.width)
      .mismatches(wanted.data, attempt_.data(), wanted.count, bitmap.data(), array_room(misses_));
}

void ChainEncoder::put_corrections(Array wanted, size_t misses) {
  const uint8_t any = misses != 0 ? 1 : 0;
  out_->put(Bytes{&any, 1});
  if (misses == 0) return;
  planes_->encode({miss_bitmap_.data(), (wanted.count + 7) / 8}, side_channel(kSideChannels - 1), *out_);
  put_planes({misses_.data(), misses, wanted.width}, Transform::zigzag, true);
}

void ChainDecoder::start_block(const kernels::Kernel& kernel, size_t block_size, huffman::PlaneDecoder& planes) {
  kernel_ = &kernel;
  planes_ = &planes;
  values_.count = 0;
  values_.allowance = block_size;
}

void ChainDecoder::decode_field(huffman::PayloadReader& in, const Destination& to, std::span<const Array> earlier) {
  in_ = &in;
  earlier_ = earlier;
  decode(to, {});
}

const uint8_t* ChainDecoder::decode(const Destination& to, Position position) {
  const Header header = in_->header();
  if (ends_chain(header)) {
    if (header.number != 0) fail_corrupt("an array's planes have a parameter");
    read_planes(to, static_cast<Transform>(header.type));
    return to.data;
  }
  const Step step = unpack_step(header);
  if (step.type < position.least || position.differences == kMaxDifferences) {
    fail_corrupt("an array's steps are out of order");
  }
  const bool repeats = step.type == StepType::difference;
  const auto least = static_cast<StepType>(static_cast<unsigned>(step.type) + (repeats ? 0 : 1));
  row_of(step.type).decode(*this, step, to, {least, position.differences + (repeats ? 1 : 0)});
  return to.data;
}

const uint8_t* ChainDecoder::decode_inner(const Destination& to, size_t width, Position position) {
  return decode({other_room(inner_, to.data), to.count, width}, position);
}

void ChainDecoder::read_planes(const Destination& to, Transform transform) {
  const size_t stride = huffman::plane_stride(to.count);
  const MutableBytes scratch = plane_room_.take(stride * to.width);
  std::array<const uint8_t*, kernels::kMaxWidth> planes{};
  for (size_t k = 0; k < to.width; ++k)
    planes[k] = planes_->decode(*in_, to.count, scratch.subspan(k * stride, stride));
  kernel_->loops<kernels::PlaneLoops>().from_planes[static_cast<size_t>(transform)][log_of(to.width)](
      planes.data(), to.count, to.data);
}

const Corrections& ChainDecoder::read_corrections(StepType type, const Destination& to) {
  Corrections& corrections = corrections_[type == StepType::decimal ? 0 : 1];
  corrections.count_ = 0;
  const uint8_t any = *in_->take(1);
  if (any > 1) fail_corrupt("an array's corrections have an unknown form");
  if (any == 0) return corrections;
  const size_t bitmap_size = (to.count + 7) / 8;
  const MutableBytes bitmap = corrections.bitmap_.take(huffman::plane_stride(bitmap_size));
  planes_->decode_into(*in_, bitmap_size, bitmap);
  corrections.count_ = kernel_->loops<kernels::HuffmanLoops>().count_ones(bitmap.data(), to.count);
  read_planes({array_room(corrections.amounts_), corrections.count_, to.width}, Transform::zigzag);
  return corrections;
}

// The count is that of the ones among the elements' bits, so it runs out before any bit that only pads.
void Corrections::apply(const Destination& to) const {
  if (count_ == 0) return;
  const auto add = [&]<class T>(T) {
    const uint8_t* bitmap = bitmap_.data();
    const uint8_t* amount = amounts_.data();
    const uint8_t* end = amount + count_ * sizeof(T);
    for (size_t first = 0; amount != end; first += 64) {
      for (auto word = load_le<uint64_t>(bitmap + first / 8); word != 0 && amount != end; word &= word - 1) {
        uint8_t* element = to.data + (first + static_cast<size_t>(std::countr_zero(word))) * sizeof(T);
        store_le(element, static_cast<T>(load_le<T>(element) + load_le<T>(amount)));
        amount += sizeof(T);
      }
    }
  };
  to.width == 1 ? add(uint8_t{}) : to.width == 2 ? add(uint16_t{}) : to.width == 4 ? add(uint32_t{}) : add(uint64_t{});
}

const char* method_of_chain(Header first, size_t width) {
  static constexpr std::array kPlain{"array:1", "array:2", "array:4", "array:8"};
  return (ends_chain(first) ? kPlain : row_of(unpack_step(first).type).methods)[log_of(width)];
}

}  // namespace hfb::filter
