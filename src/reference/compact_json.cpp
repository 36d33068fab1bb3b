#include "reference/compact_json.hpp"

namespace hfb::reference {
namespace {

// Far more than any tensor's name. Longer strings are metadata, such as a picture.
constexpr size_t kLongestToken = 4096;
// Enough for a hundred thousand tensors.
constexpr size_t kLongestText = 16 << 20;

}  // namespace

bool CompactJson::append(Bytes piece) {
  for (const uint8_t byte : piece) {
    // The library would take a zero byte for the end.
    if (byte == 0) return false;
    if (in_string_) {
      add_to_string(static_cast<char>(byte));
    } else if (!add_outside_strings(static_cast<char>(byte))) {
      return false;
    }
  }
  return text_.size() <= kLongestText;
}

void CompactJson::add_to_string(char next) {
  if (next == '"' && !escaped_) {
    if (token_size_ > kLongestToken) text_.resize(text_.size() - kLongestToken);
    text_ += next;
    in_string_ = false;
    token_size_ = 0;
    return;
  }
  escaped_ = next == '\\' && !escaped_;
  if (++token_size_ <= kLongestToken) text_ += next;
}

bool CompactJson::add_outside_strings(char next) {
  const bool blank = next == ' ' || next == '\n' || next == '\r' || next == '\t';
  if (!blank || !text_.ends_with(' ')) text_ += blank ? ' ' : next;
  in_string_ = next == '"';
  token_size_ = blank || in_string_ || next == ',' ? 0 : token_size_ + 1;
  return token_size_ <= kLongestToken;
}

}  // namespace hfb::reference
