#include "reference/safetensors.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <optional>

namespace hfb::reference {
namespace {

// The safetensors package refuses more.
constexpr uint64_t kLargestHeader = 100'000'000;
constexpr size_t kPiece = 64 << 10;

struct TensorType {
  std::string_view name;
  uint64_t size;
  block::Element element;
};

// A type that is not listed is taken as plain bytes, of any number.
constexpr TensorType kTensorTypes[] = {
    {"BOOL", 1, {0, false}},   {"U8", 1, {0, false}},  {"I8", 1, {0, false}},  {"F8_E4M3", 1, {0, true}},
    {"F8_E5M2", 1, {0, true}}, {"U16", 2, {1, false}}, {"I16", 2, {1, false}}, {"F16", 2, {1, true}},
    {"BF16", 2, {1, true}},    {"U32", 4, {2, false}}, {"I32", 4, {2, false}}, {"F32", 4, {2, true}},
    {"U64", 8, {3, false}},    {"I64", 8, {3, false}}, {"F64", 8, {3, true}},  {"C64", 8, {2, true}}};

// Takes the parser's events, and stops it at the first that the header's fixed structure does not allow.
class HeaderReader {
 public:
  explicit HeaderReader(uint64_t header_end, uint64_t data_size) : header_end_(header_end), data_size_(data_size) {}

  bool start_object(size_t /*elements*/) {
    if (state_ == State::before_header) return enter(State::in_header);
    if (state_ != State::in_header) return false;
    entry_ = {.name = key_};
    return enter(key_ == kMetadata ? State::in_metadata : State::in_tensor);
  }

  bool end_object() { return (state_ != State::in_tensor || add_tensor()) && enter(State::in_header); }

  bool key(std::string& text) {
    key_ = text;
    return true;
  }

  bool string(std::string& text) {
    if (state_ == State::in_metadata) return true;
    if (state_ != State::in_tensor || key_ != "dtype" || entry_.type) return false;
    entry_.type = text;
    return true;
  }

  bool start_array(size_t /*elements*/) {
    if (state_ != State::in_tensor) return false;
    if (key_ == "shape" && !entry_.shape) {
      entry_.shape.emplace();
      return enter(State::in_shape);
    }
    return key_ == "data_offsets" && entry_.offsets_seen == 0 && enter(State::in_offsets);
  }

  bool end_array() {
    return (state_ == State::in_shape || entry_.offsets_seen == entry_.offsets.size()) && enter(State::in_tensor);
  }

  bool number_unsigned(uint64_t number) {
    if (state_ == State::in_shape) {
      *entry_.shape += ' ' + std::to_string(number);
      return !__builtin_mul_overflow(entry_.elements, number, &entry_.elements);
    }
    if (state_ != State::in_offsets || entry_.offsets_seen == entry_.offsets.size()) return false;
    entry_.offsets[entry_.offsets_seen++] = number;
    return true;
  }

  [[nodiscard]] bool null() const { return state_ == State::in_header && key_ == kMetadata; }
  static bool boolean(bool /*value*/) { return false; }
  static bool number_integer(int64_t /*negative*/) { return false; }
  static bool number_float(double /*value*/, const std::string& /*text*/) { return false; }
  static bool binary(nlohmann::json::binary_t& /*value*/) { return false; }
  static bool parse_error(size_t /*at*/, const std::string& /*token*/, const std::exception& /*error*/) {
    return false;
  }

  std::vector<Tensor> tensors;

 private:
  enum class State : uint8_t { before_header, in_header, in_metadata, in_tensor, in_shape, in_offsets };
  static constexpr std::string_view kMetadata = "__metadata__";

  struct Entry {
    std::string name{};
    std::optional<std::string> type{};
    std::optional<std::string> shape{};
    uint64_t elements = 1;
    std::array<uint64_t, 2> offsets{};
    size_t offsets_seen = 0;
  };

  bool enter(State state) {
    state_ = state;
    return true;
  }

  bool add_tensor() {
    const auto [begin, end] = entry_.offsets;
    if (!entry_.type || !entry_.shape || entry_.offsets_seen == 0 || begin > end || end > data_size_) return false;
    const auto* type = std::ranges::find(kTensorTypes, *entry_.type, &TensorType::name);
    const bool known = type != std::end(kTensorTypes);
    if (known && ((end - begin) % type->size != 0 || (end - begin) / type->size != entry_.elements)) return false;
    if (begin == end) return true;
    tensors.push_back({std::move(entry_.name), *entry_.type + *entry_.shape, header_end_ + begin, header_end_ + end,
                       known ? type->element : block::Element{}});
    return true;
  }

  uint64_t header_end_;
  uint64_t data_size_;
  State state_ = State::before_header;
  std::string key_;
  Entry entry_;
};

}  // namespace

size_t SafetensorsHeader::wanted() const { return refused_ ? 0 : std::min<uint64_t>(end_ - fed_, kPiece); }

void SafetensorsHeader::feed(Bytes next) {
  while (wanted() != 0 && !next.empty()) {
    const Bytes piece = next.first(std::min(wanted(), next.size()));
    if (fed_ >= kLengthSize) {
      refused_ = (fed_ == kLengthSize && piece[0] != '{') || !json_.append(piece);
    } else if (std::ranges::copy(piece, &length_[fed_]); fed_ + piece.size() == kLengthSize) {
      const auto length = load_le<uint64_t>(length_.data());
      refused_ = length > kLargestHeader;
      end_ += length;
    }
    fed_ += piece.size();
    next = next.subspan(piece.size());
  }
}

std::vector<Tensor> SafetensorsHeader::tensors(uint64_t file_size) const {
  if (refused_ || fed_ != end_ || end_ > file_size) return {};
  HeaderReader reader(end_, file_size - end_);
  if (!nlohmann::json::sax_parse(json_.text(), &reader)) return {};

  std::vector<Tensor> tensors = std::move(reader.tensors);
  std::ranges::sort(tensors, {}, &Tensor::begin);
  const auto overlap = [](const Tensor& first, const Tensor& second) { return first.end > second.begin; };
  if (std::ranges::adjacent_find(tensors, overlap) != tensors.end()) return {};
  return tensors;
}

}  // namespace hfb::reference
