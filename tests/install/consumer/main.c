#include <hufblock/hufblock.h>
#include <stdio.h>

int main(void) {
  const char text[] = "from C";
  char packed[4096];
  char restored[sizeof text];
  size_t size = 0;
  hufblock_options options = HUFBLOCK_OPTIONS_INIT;
  options.threads = 2;

  if (hufblock_compress(text, sizeof text, packed, sizeof packed, &size, &options) != HUFBLOCK_OK ||
      hufblock_decompress(packed, size, restored, sizeof restored, &size, NULL) != HUFBLOCK_OK) {
    fprintf(stderr, "%s\n", hufblock_error_message());
    return 1;
  }
  puts(restored);
  return 0;
}
