#include <cstdio>
#include <hufblock/hufblock.hpp>
#include <string_view>

int main() {
  try {
    auto packed = hufblock::compress(std::string_view("from C++"));
    for (const uint8_t byte : hufblock::decompress(packed)) std::putchar(byte);
    packed.pop_back();
    hufblock::decompress(packed);
  } catch (const hufblock::Error& error) {
    return error.status() == HUFBLOCK_ERROR_TRUNCATED ? 0 : 1;
  }
  return 1;
}
