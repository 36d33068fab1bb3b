// Collects JSON while shortening the parts that can be of any length and that we do not need. Otherwise a header could
// make the JSON library use a great deal of memory: for its error message, it keeps all that it has read since the last
// string, and spells each control character in eight bytes.
#pragma once

#include <string>

#include "base/bytes.hpp"

namespace hfb::reference {

// A run of blanks becomes one space, and a very long string an empty one.
class CompactJson {
 public:
  // Gives false if the text is of no use: it has a zero byte or a very long number, or is too long even so.
  [[nodiscard]] bool append(Bytes piece);
  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  void add_to_string(char next);
  bool add_outside_strings(char next);

  std::string text_;
  size_t token_size_ = 0;  // of the string or number so far
  bool in_string_ = false;
  bool escaped_ = false;
};

}  // namespace hfb::reference
