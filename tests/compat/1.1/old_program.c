/* A user's program for release 1.1, which calls all that its C interface added.
 * usage: old_program LIST FOLDER, where LIST names golden files in FOLDER, and FOLDER/base is their base. */
#define _DEFAULT_SOURCE
#include <errno.h>
#include <hufblock/hufblock.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#define EXPECT(condition) expect((condition), #condition)
#define OK(call) EXPECT((call) == HUFBLOCK_OK)

enum { kBlock = 8192, kSize = 5 * kBlock, kRoom = 2 * kSize };

static unsigned char earlier[kSize], content[kSize], packed[kRoom], result[kSize];
static size_t packed_size;

static void expect(int holds, const char* condition) {
  if (holds) return;
  fprintf(stderr, "%s does not hold (%s)\n", condition, hufblock_error_message());
  exit(1);
}

/* The options end at an unmapped page, so that the library dies if it takes them for their newer, larger self. */
static hufblock_options* new_options(void) {
  const hufblock_options initial = HUFBLOCK_OPTIONS_INIT;
  const size_t page = (size_t)sysconf(_SC_PAGESIZE);
  char* pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  EXPECT(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
  hufblock_options* options = memcpy(pages + page - sizeof initial, &initial, sizeof initial);
  options->block_size = kBlock;
  return options;
}

static void round_trip(const hufblock_options* options) {
  size_t size = 0;
  memset(result, 0, kSize);
  OK(hufblock_compress(content, kSize, packed, kRoom, &packed_size, options));
  OK(hufblock_decompress(packed, packed_size, result, kSize, &size, options));
  EXPECT(size == kSize && memcmp(result, content, kSize) == 0);
}

static void use_options(void) {
  hufblock_options* options = new_options();
  for (options->compat = 0; options->compat <= 1; ++options->compat) {
    for (options->level = 0; options->level <= 9; ++options->level) round_trip(options);
  }
  options = new_options();
  for (options->width = 3; options->width <= 256; options->width += 253) round_trip(options);
}

static void count_base(void* user, const char* name, uint64_t size) {
  EXPECT(strcmp(name, "earlier") == 0 && size == kSize);
  ++*(int*)user;
}

static void use_a_base(void) {
  hufblock_options* options = new_options();
  hufblock_base* base = NULL;
  const hufblock_source source = hufblock_source_memory(earlier, kSize);
  OK(hufblock_base_open(&source, "earlier", &base));
  options->base = base;
  options->input_name = "folder/content";
  round_trip(options);
  EXPECT(packed_size < kSize / 10);

  const hufblock_source archive = hufblock_source_memory(packed, packed_size);
  hufblock_totals totals;
  int bases = 0;
  OK(hufblock_inspect(&archive, &totals, count_base, &bases, NULL));
  EXPECT(bases == 1 && totals.original_size == kSize && totals.compressed_size == packed_size);
  EXPECT(hufblock_decompress_stream(&archive, NULL, NULL, NULL) == HUFBLOCK_ERROR_BASE);
  hufblock_base_free(base);
}

static int put_at(void* user, uint64_t offset, const void* data, size_t size) {
  if (user == NULL || offset + size > kSize) return ENOSPC;
  memcpy((char*)user + offset, data, size);
  return 0;
}

static int refuse_read(void* user, void* buffer, size_t capacity, size_t* got) {
  (void)user, (void)buffer, (void)capacity, (void)got;
  return EIO;
}

static void add_length(void* user, uint64_t offset, uint64_t length) {
  (void)offset;
  *(uint64_t*)user += length;
}

static void use_sinks_and_salvage(void) {
  round_trip(new_options());
  memset(result, 0, kSize);
  memset(packed + packed_size, 0, 100);
  const hufblock_source padded = hufblock_source_memory(packed, packed_size + 100);
  const hufblock_source unreadable = hufblock_source_stream(refuse_read, NULL);
  const hufblock_sink sink = hufblock_sink_random(put_at, result);
  const hufblock_sink full = hufblock_sink_random(put_at, NULL);
  OK(hufblock_decompress_stream(&padded, &sink, NULL, NULL));
  EXPECT(memcmp(result, content, kSize) == 0);
  EXPECT(hufblock_decompress_stream(&padded, &full, NULL, NULL) == HUFBLOCK_ERROR_IO);
  EXPECT(errno == ENOSPC && hufblock_error_origin() == HUFBLOCK_ORIGIN_SINK);
  EXPECT(hufblock_decompress_stream(&unreadable, &sink, NULL, NULL) == HUFBLOCK_ERROR_IO);
  EXPECT(hufblock_error_origin() == HUFBLOCK_ORIGIN_SOURCE);

  const hufblock_source without_footer = hufblock_source_memory(packed, packed_size - 10);
  uint64_t unconfirmed = 0;
  int damaged = 0;
  OK(hufblock_salvage_checked(&without_footer, NULL, NULL, add_length, &unconfirmed, &damaged, NULL));
  EXPECT(damaged && unconfirmed == kSize);
}

static int add_to_hash(void* user, const void* data, size_t size) { return XXH3_64bits_update(user, data, size); }

static void open_golden_files(FILE* list) {
  hufblock_options* options = new_options();
  hufblock_base* base = NULL;
  char name[100];
  uint64_t size = 0, hash = 0;
  int count = 0;
  OK(hufblock_base_open_path("base", &base));
  options->base = base;
  for (; fscanf(list, "%99s %" SCNu64 " %" SCNx64, name, &size, &hash) == 3; ++count) {
    XXH3_state_t state;
    hufblock_totals totals;
    FILE* file = fopen(name, "rb");
    puts(name);
    EXPECT(file != NULL && XXH3_64bits_reset(&state) == XXH_OK);
    const hufblock_source source = hufblock_source_fd(fileno(file));
    const hufblock_sink sink = hufblock_sink_stream(add_to_hash, &state);
    OK(hufblock_decompress_stream(&source, &sink, &totals, options));
    EXPECT(totals.original_size == size && XXH3_64bits_digest(&state) == hash);
    fclose(file);
  }
  EXPECT(count == 120);
  hufblock_base_free(base);
}

int main(int argc, char** argv) {
  FILE* list = argc == 3 ? fopen(argv[1], "r") : NULL;
  EXPECT(list != NULL && chdir(argv[2]) == 0);
  srand(1);
  for (size_t i = 0; i < kSize; ++i) content[i] = earlier[i] = (unsigned char)(rand() % 50);
  content[kSize / 2] ^= 1;
  use_options();
  use_a_base();
  use_sinks_and_salvage();
  open_golden_files(list);
  return fclose(list);
}
