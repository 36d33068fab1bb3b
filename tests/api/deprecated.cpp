// Only compiled. The mistakes must earn a warning that says what to write instead, and the other forms none.
#include <hufblock/hufblock.hpp>

#include <string_view>

void use(std::vector<float>& floats, std::string& text) {
#ifdef MISTAKES
  hufblock::compress({floats.data(), floats.size()});
  hufblock::Source::memory(std::string("text"));
#endif
  hufblock::compress(floats);
  hufblock::compress(std::span(floats.data(), floats.size()));
  hufblock::compress({static_cast<const void*>(floats.data()), floats.size() * sizeof(float)});
  hufblock::compress({text.data(), text.size()});
  hufblock::compress({nullptr, 0});
  hufblock::compress(std::string("text"));
  hufblock::Source::memory(text);
  hufblock::Source::memory("text");
  hufblock::Source::memory(std::string_view(text));
  hufblock::Source::memory(std::span(floats));
  hufblock::Source::memory(hufblock::Bytes(text));
  hufblock::Source::memory(hufblock::MutableBytes(text));
  hufblock::Source::memory({text.data(), text.size()});
}
