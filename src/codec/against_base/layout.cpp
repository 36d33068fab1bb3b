#include "codec/against_base/layout.hpp"

#include "base/assert.hpp"

namespace hfb::block {
namespace {

// The type byte of a stretch is the value of its Way. For a difference, it is instead kDifferenceType, plus kFloatType
// for floats, plus log2 of the element's width.
constexpr uint8_t kDifferenceType = 0x08;
constexpr uint8_t kFloatType = 0x04;
constexpr uint8_t kWidthBits = 0x03;

constexpr size_t kPlanesSizeAt = 0, kInnerSizeAt = 4, kAloneSizeAt = 8, kInnerKindAt = 12, kBodyCheckAt = 13;
constexpr size_t kListCheckAt = 17;

template <class T>
void append_field(std::vector<uint8_t>& to, T value) {
  to.resize(to.size() + sizeof value);
  store_le(&to[to.size() - sizeof value], value);
}

template <class T>
T take_field(huffman::PayloadReader& in) {
  return load_le<T>(in.take(sizeof(T)));
}

std::vector<BaseName> take_base_names(huffman::PayloadReader& in) {
  std::vector<BaseName> names;
  for (size_t left = take_field<uint16_t>(in); left != 0; --left) {
    const auto size = take_field<uint64_t>(in);
    const size_t length = take_field<uint16_t>(in);
    names.push_back({std::string(reinterpret_cast<const char*>(in.take(length)), length), size});
    if (names.back().name.find('\0') != std::string::npos) fail_corrupt("the name of a base has a zero byte");
  }
  if (names.empty()) fail_corrupt("a list of bases is empty");
  return names;
}

uint32_t check_of_lists(const kernels::Kernel& kernel, Bytes payload, size_t body_size) {
  const Bytes lists = payload.first(payload.size() - sizeof(uint32_t)).subspan(body_size);
  return static_cast<uint32_t>(kernels::checksum(kernel, lists, 0));
}

}  // namespace

void append_base_names(const std::vector<BaseName>& names, std::vector<uint8_t>& to) {
  HFB_ASSERT(names.size() <= kMaxBaseNames);
  append_field(to, static_cast<uint16_t>(names.size()));
  for (const auto& [name, size] : names) {
    HFB_ASSERT(name.size() <= kMaxBaseNameSize);
    append_field(to, size);
    append_field(to, static_cast<uint16_t>(name.size()));
    to.insert(to.end(), name.begin(), name.end());
  }
}

std::vector<BaseName> parse_base_names(Bytes bytes) {
  huffman::PayloadReader in(bytes);
  std::vector<BaseName> names = take_base_names(in);
  if (!in.rest().empty()) fail_corrupt("a list of bases goes on after its last name");
  return names;
}

void BaseStretch::append_to(std::vector<uint8_t>& list) const {
  const unsigned of_difference = kDifferenceType | (element.is_float ? kFloatType : 0) | element.log_width;
  list.push_back(way == BaseStretch::Way::difference ? of_difference : static_cast<unsigned>(way));
  append_field(list, size);
  if (way == BaseStretch::Way::alone) return;
  append_field(list, file);
  append_field(list, base_offset);
}

void BaseTail::seal(const kernels::Kernel& kernel, uint64_t block_checksum, MutableBytes payload) const {
  const Bytes body = payload.first(planes_size + inner_size);
  uint8_t* to = payload.last(kSize).data();
  store_le(to + kPlanesSizeAt, planes_size);
  store_le(to + kInnerSizeAt, inner_size);
  store_le(to + kAloneSizeAt, alone_size);
  store_le(to + kInnerKindAt, inner_kind);
  store_le(to + kBodyCheckAt, static_cast<uint32_t>(kernels::checksum(kernel, body, block_checksum)));
  store_le(to + kListCheckAt, check_of_lists(kernel, payload, body.size()));
}

BasePayload::BasePayload(const kernels::Kernel& kernel, Kind kind, Bytes payload, size_t block_size)
    : kernel_(kernel), left_(block_size) {
  if (payload.size() < BaseTail::kSize) fail_corrupt("the coded data ends too early");
  const uint8_t* from = payload.last(BaseTail::kSize).data();
  tail_ = {.planes_size = load_le<uint32_t>(from + kPlanesSizeAt),
           .inner_size = load_le<uint32_t>(from + kInnerSizeAt),
           .alone_size = load_le<uint32_t>(from + kAloneSizeAt),
           .inner_kind = load_le<Kind>(from + kInnerKindAt),
           .body_check = load_le<uint32_t>(from + kBodyCheckAt)};
  const Bytes before_tail = payload.first(payload.size() - BaseTail::kSize);
  const uint64_t body_size = uint64_t{tail_.planes_size} + tail_.inner_size;
  if (body_size > before_tail.size() ||
      load_le<uint32_t>(from + kListCheckAt) != check_of_lists(kernel, payload, body_size)) {
    fail_corrupt("its list of places in the base is damaged");
  }
  const bool inner_is_stored = tail_.inner_kind == Kind::stored;
  const bool inner_is_coded =
      tail_.inner_kind == Kind::coded || tail_.inner_kind == Kind::extended || tail_.inner_kind == Kind::rows;
  if (tail_.alone_size > block_size || kind != against_base_with(tail_.inner_kind) ||
      !(inner_is_stored ? tail_.inner_size == tail_.alone_size : inner_is_coded && tail_.alone_size != 0)) {
    fail_corrupt("the part that is coded without the base has an impossible kind or size");
  }
  alone_left_ = tail_.alone_size;
  body_ = payload.first(body_size);
  lists_ = huffman::PayloadReader(before_tail.subspan(body_size));
  names_ = take_base_names(lists_);
}

bool BasePayload::has_intact_body(uint64_t block_checksum) const {
  return tail_.body_check == static_cast<uint32_t>(kernels::checksum(kernel_, body_, block_checksum));
}

bool BasePayload::next(BaseStretch& stretch) {
  if (left_ == 0) {
    if (!lists_.rest().empty()) fail_corrupt("its stretches go on after the block's end");
    return false;
  }
  const auto type = take_field<uint8_t>(lists_);
  stretch = {};
  if ((type & ~(kFloatType | kWidthBits)) == kDifferenceType) {
    stretch.way = BaseStretch::Way::difference;
    stretch.element = {static_cast<uint8_t>(type & kWidthBits), (type & kFloatType) != 0};
  } else if (type <= static_cast<uint8_t>(BaseStretch::Way::same)) {
    stretch.way = static_cast<BaseStretch::Way>(type);
  } else {
    fail_corrupt("a stretch has an unknown type");
  }

  stretch.size = take_field<uint32_t>(lists_);
  const size_t most = stretch.way == BaseStretch::Way::alone ? alone_left_ : left_ - alone_left_;
  if (stretch.size == 0 || stretch.size > most || stretch.size % stretch.element.width() != 0 ||
      (stretch.way == BaseStretch::Way::difference && stretch.size > kMaxDifferences)) {
    fail_corrupt("a stretch has an impossible size");
  }
  left_ -= stretch.size;
  if (stretch.way == BaseStretch::Way::alone) {
    alone_left_ -= stretch.size;
    return true;
  }

  stretch.file = take_field<uint16_t>(lists_);
  stretch.base_offset = take_field<uint64_t>(lists_);
  const uint64_t file_size = stretch.file < names_.size() ? names_[stretch.file].size : 0;
  if (stretch.size > file_size || stretch.base_offset > file_size - stretch.size) {
    fail_corrupt("a stretch lies outside its base");
  }
  return true;
}

}  // namespace hfb::block
