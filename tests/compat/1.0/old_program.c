/* A user's program for release 1.0, which calls every function of its C interface.
 * usage: old_program LIST FOLDER, where LIST names golden files in FOLDER. */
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

#define EXPECT(condition)                                                                    \
  do {                                                                                       \
    if (!(condition)) {                                                                      \
      fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition, hufblock_error_message()); \
      exit(1);                                                                               \
    }                                                                                        \
  } while (0)
#define OK(call) EXPECT((call) == HUFBLOCK_OK)

enum { kBlock = 8192, kBlocks = 5, kSize = kBlock * kBlocks, kRoom = 2 * kSize };

typedef struct {
  unsigned char bytes[kRoom];
  size_t size, position;
} Store;

static unsigned char content[kSize];
static Store packed, result;

/* Memory that ends at an unmapped page, so that the library dies if it takes a struct for its newer, larger self. */
static void* at_page_end(size_t size) {
  const size_t page = (size_t)sysconf(_SC_PAGESIZE);
  char* pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  EXPECT(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
  return pages + page - size;
}

static hufblock_options* new_options(void) {
  const hufblock_options initial = HUFBLOCK_OPTIONS_INIT;
  hufblock_options* options = memcpy(at_page_end(sizeof initial), &initial, sizeof initial);
  options->block_size = kBlock;
  return options;
}

static const hufblock_source* keep_source(hufblock_source source) {
  return memcpy(at_page_end(sizeof source), &source, sizeof source);
}

static int store_write(void* user, const void* data, size_t size) {
  Store* store = user;
  if (size > kRoom - store->size) return ENOSPC;
  memcpy(store->bytes + store->size, data, size);
  store->size += size;
  return 0;
}

static int store_read_at(void* user, uint64_t offset, void* buffer, size_t capacity, size_t* got) {
  const Store* store = user;
  *got = store->size - offset < capacity ? store->size - offset : capacity;
  memcpy(buffer, store->bytes + offset, *got);
  return 0;
}

static int store_read(void* user, void* buffer, size_t capacity, size_t* got) {
  Store* store = user;
  store_read_at(store, store->position, buffer, capacity < 1000 ? capacity : 1000, got);
  store->position += *got;
  return 0;
}

static const hufblock_sink* into(Store* store) {
  const hufblock_sink sink = hufblock_sink_stream(store_write, store);
  store->size = store->position = 0;
  return memcpy(at_page_end(sizeof sink), &sink, sizeof sink);
}

static const hufblock_source* from(const Store* store) {
  return keep_source(hufblock_source_memory(store->bytes, store->size));
}

static int result_is(size_t offset, size_t size) {
  return result.size == size && memcmp(result.bytes, content + offset, size) == 0;
}

static void pack(const hufblock_options* options) {
  OK(hufblock_compress(content, kSize, packed.bytes, kRoom, &packed.size, options));
}

static hufblock_status unpack(size_t size, size_t capacity, const hufblock_options* options) {
  return hufblock_decompress(packed.bytes, size, result.bytes, capacity, &result.size, options);
}

static int cancel(void* user, uint64_t bytes_in, uint64_t bytes_out) {
  *(uint64_t*)user = bytes_in + bytes_out;
  return 1;
}

static void add_run(void* user, const char* method, uint64_t length) {
  if (method[0] != '\0') ((uint64_t*)user)[0] += length;
}

static void add_block(void* user, uint64_t original_size, uint64_t compressed_size) {
  if (compressed_size != 0) ((uint64_t*)user)[1] += original_size;
}

static void note_lost(void* user, uint64_t offset, uint64_t length) {
  ((uint64_t*)user)[0] = offset;
  ((uint64_t*)user)[1] = length;
}

static void use_options(void) {
  hufblock_options* options = new_options();
  const char* kernel = NULL;
  uint32_t threads = 0;
  uint64_t size = 0;
  EXPECT(strncmp(hufblock_version(), "1.", 2) == 0);
  EXPECT(hufblock_compress_bound(kSize) >= kSize && hufblock_compress_bound(kSize) <= kRoom);
  OK(hufblock_context_create(&options->context));
  for (options->effort = 0; options->effort <= HUFBLOCK_EFFORT_BEST; ++options->effort) {
    for (options->filter = 0; options->filter <= HUFBLOCK_FILTER_DELTA; ++options->filter) {
      options->width = options->filter > HUFBLOCK_FILTER_NONE ? 2U << options->effort : 0;
      options->threads = options->effort == HUFBLOCK_EFFORT_BEST ? HUFBLOCK_THREADS_CALLER_ARENA : options->effort;
      pack(options);
      OK(hufblock_decompressed_size(packed.bytes, packed.size, &size));
      OK(unpack(packed.size, kSize, options));
      EXPECT(packed.size < kSize && size == kSize && result_is(0, kSize));
    }
  }
  hufblock_context_free(options->context);

  options = new_options();
  options->kernel = "portable";
  options->threads = 1;
  OK(hufblock_resolve_options(options, &kernel, &threads));
  EXPECT(strcmp(kernel, "portable") == 0 && threads == 1);
}

/* Statuses are given by number, since that is what a compiled program holds. */
static void meet_errors(void) {
  hufblock_options* options = new_options();
  uint64_t reported = 0;
  pack(options);
  EXPECT(hufblock_decompress(content, kSize, result.bytes, kRoom, &result.size, NULL) == 1);
  EXPECT(hufblock_error_message()[0] != '\0');
  EXPECT(unpack(packed.size - 1, kSize, NULL) == 4);
  EXPECT(unpack(packed.size, kSize - 1, NULL) == 6);
  options->max_output = kSize - 1;
  EXPECT(unpack(packed.size, kSize, options) == 5);
  options->max_output = 0;

  const hufblock_sink* full = into(&result);
  result.size = kRoom;
  EXPECT(hufblock_decompress_stream(from(&packed), full, NULL, NULL) == 7 && errno == ENOSPC);
  options->progress = cancel;
  options->progress_user = &reported;
  EXPECT(unpack(packed.size, kSize, options) == 10 && reported != 0);
  options->block_size = HUFBLOCK_MIN_BLOCK_SIZE - 1;
  EXPECT(hufblock_compress(content, kSize, result.bytes, kRoom, &result.size, options) == 8);

  uint64_t lost[2] = {0, 0};
  int damaged = 0;
  packed.bytes[8 + 20] ^= 1; /* the first block's checksum */
  EXPECT(unpack(packed.size, kSize, NULL) == 3);
  OK(hufblock_salvage(from(&packed), into(&result), note_lost, lost, &damaged, NULL));
  EXPECT(damaged && lost[0] == 0 && lost[1] == kBlock && result.size == kSize);
  EXPECT(memcmp(result.bytes + kBlock, content + kBlock, kSize - kBlock) == 0);
}

static void use_streams(void) {
  hufblock_totals* totals = at_page_end(sizeof *totals);
  const hufblock_source* input = keep_source(hufblock_source_memory(content, kSize));
  FILE* file = tmpfile();
  EXPECT(file != NULL);
  const hufblock_sink to_file = hufblock_sink_fd(fileno(file));
  OK(hufblock_compress_stream(input, &to_file, totals, new_options()));
  EXPECT(totals->original_size == kSize && totals->frames == 1 && totals->blocks == kBlocks);
  EXPECT(lseek(fileno(file), 0, SEEK_CUR) == (off_t)totals->compressed_size && lseek(fileno(file), 0, SEEK_SET) == 0);
  OK(hufblock_decompress_stream(keep_source(hufblock_source_fd(fileno(file))), into(&result), totals, NULL));
  EXPECT(result_is(0, kSize));
  fclose(file);

  hufblock_analysis* analysis = at_page_end(sizeof *analysis);
  uint64_t sums[2] = {0, 0};
  OK(hufblock_analyze(input, analysis, add_block, add_run, sums, new_options()));
  EXPECT(analysis->bytes == kSize && analysis->compressed_size == totals->compressed_size);
  EXPECT(sums[0] == kSize && sums[1] == kSize && analysis->counts['a'] != 0 && analysis->code_lengths['z'] == 0);

  OK(hufblock_compress_hfmn(input, into(&packed), totals, NULL));
  OK(hufblock_decompress_stream(from(&packed), into(&result), NULL, NULL));
  EXPECT(memcmp(packed.bytes, "HFMN", 4) == 0 && result_is(0, kSize));
}

static void use_objects(void) {
  hufblock_writer* writer = NULL;
  OK(hufblock_writer_open(into(&packed), new_options(), &writer));
  OK(hufblock_writer_write(writer, content, 100));
  OK(hufblock_writer_flush(writer));
  OK(hufblock_writer_write(writer, content + 100, kSize - 100));
  OK(hufblock_writer_finish(writer));
  hufblock_writer_free(writer);

  hufblock_reader* reader = NULL;
  size_t got = 0;
  OK(hufblock_reader_open(keep_source(hufblock_source_stream(store_read, &packed)), NULL, &reader));
  result.size = 0;
  do {
    OK(hufblock_reader_read(reader, result.bytes + result.size, 3000, &got));
    result.size += got;
  } while (got != 0);
  hufblock_reader_free(reader);
  EXPECT(result_is(0, kSize));

  hufblock_archive* archive = NULL;
  uint64_t begin = 0, end = 0, described[2] = {0, 0};
  OK(hufblock_archive_open(keep_source(hufblock_source_random(store_read_at, packed.size, &packed)), NULL, &archive));
  const hufblock_totals totals = hufblock_archive_totals(archive);
  EXPECT(totals.compressed_size == packed.size && totals.original_size == kSize && totals.blocks == kBlocks + 1);
  hufblock_archive_block(archive, 200, &begin, &end);
  EXPECT(begin == 100 && end == 100 + kBlock);
  OK(hufblock_archive_read(archive, kSize - 50, result.bytes, 100, &result.size));
  EXPECT(result_is(kSize - 50, 50));
  OK(hufblock_archive_extract(archive, 50, 20000, into(&result)));
  EXPECT(result_is(50, 20000));
  OK(hufblock_archive_describe(archive, add_run, described));
  EXPECT(described[0] == kSize);
  hufblock_archive_free(archive);
}

static int add_to_hash(void* user, const void* data, size_t size) {
  return XXH3_64bits_update(user, data, size) == XXH_OK ? 0 : EIO;
}

static void open_golden_files(const char* list_path, const char* folder) {
  FILE* list = fopen(list_path, "r");
  char name[100], path[4200];
  uint64_t size = 0, hash = 0;
  int count = 0;
  EXPECT(list != NULL);
  for (; fscanf(list, "%99s %" SCNu64 " %" SCNx64, name, &size, &hash) == 3; ++count) {
    XXH3_state_t state;
    hufblock_totals totals;
    printf("%s\n", name);
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE* file = fopen(path, "rb");
    EXPECT(file != NULL && XXH3_64bits_reset(&state) == XXH_OK);
    const hufblock_source source = hufblock_source_fd(fileno(file));
    const hufblock_sink sink = hufblock_sink_stream(add_to_hash, &state);
    OK(hufblock_decompress_stream(&source, &sink, &totals, NULL));
    EXPECT(totals.original_size == size && XXH3_64bits_digest(&state) == hash);
    fclose(file);
  }
  EXPECT(feof(list) && count != 0);
  fclose(list);
}

int main(int argc, char** argv) {
  uint32_t state = 1;
  EXPECT(argc == 3);
  for (size_t i = 0; i < kSize; ++i) {
    state = state * 1664525 + 1013904223;
    content[i] = (unsigned char)"aaaabbcd"[state >> 29];
  }
  use_options();
  meet_errors();
  use_streams();
  use_objects();
  open_golden_files(argv[1], argv[2]);
  return 0;
}
