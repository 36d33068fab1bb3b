/* A user's program for release 1.2, which calls all that its C interface added.
 * usage: old_program LIST FOLDER, where LIST names golden files in FOLDER, and FOLDER/base is their base. */
#define _DEFAULT_SOURCE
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

enum { kSize = 40000, kRoom = 2 * kSize, kFirstKind = 9 /* where a file has the kind of its first block */ };

static unsigned char earlier[kSize], content[kSize], packed[kRoom], result[kSize];
static size_t packed_size;

static void expect(int holds, const char* condition) {
  if (holds) return;
  fprintf(stderr, "%s does not hold (%s)\n", condition, hufblock_error_message());
  exit(1);
}

/* Zeros that end at an unmapped page, so that the library dies if it takes a struct for a newer, larger one. */
static void* guarded(size_t size) {
  const size_t page = (size_t)sysconf(_SC_PAGESIZE);
  char* pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  EXPECT(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
  return pages + page - size;
}

static hufblock_options* new_options(void) {
  const hufblock_options initial = HUFBLOCK_OPTIONS_INIT;
  return memcpy(guarded(sizeof initial), &initial, sizeof initial);
}

static void round_trip(const hufblock_options* options) {
  size_t size = 0;
  memset(result, 0, kSize);
  OK(hufblock_compress(content, kSize, packed, kRoom, &packed_size, options));
  OK(hufblock_decompress(packed, packed_size, result, kSize, &size, options));
  EXPECT(size == kSize && memcmp(result, content, kSize) == 0);
}

static void write_for_release_1_1(void) {
  for (size_t at = 0; at < kSize; at += 10) {
    char row[32];
    snprintf(row, sizeof row, "%04d,%d.%02d\n", (int)(at / 10), rand() % 10, rand() % 100);
    memcpy(content + at, row, 10);
  }
  hufblock_options* options = new_options();
  options->compat = 2;
  for (options->level = 0; options->level <= 9; ++options->level) {
    round_trip(options);
    EXPECT(packed[kFirstKind] <= 4);
  }
}

static int watch_index(void* user, uint64_t bytes_in, uint64_t bytes_out) {
  const hufblock_base_report* report = user;
  (void)bytes_in, (void)bytes_out;
  EXPECT(report->indexed <= report->to_index && report->to_index <= kSize);
  return 0;
}

static void use_a_base_report(void) {
  for (size_t i = 0; i < kSize; ++i) content[(i + kSize / 3) % kSize] = earlier[i] = (unsigned char)rand();
  hufblock_base* base = NULL;
  const hufblock_source source = hufblock_source_memory(earlier, kSize);
  OK(hufblock_base_open(&source, "earlier", &base));
  hufblock_base_report* report = guarded(sizeof *report);
  hufblock_options* options = new_options();
  options->base = base;
  options->base_report = options->progress_user = report;
  options->progress = watch_index;
  options->compat = 2;
  round_trip(options);
  EXPECT(packed_size < kSize / 10 && report->indexed == report->to_index);
  EXPECT(report->taken > kSize * 9 / 10 && report->taken <= kSize && report->saved > kSize / 2);

  for (size_t i = 0; i < kSize; ++i) content[i] = (unsigned char)rand();
  round_trip(options);
  EXPECT(report->taken == 0);
  hufblock_base_free(base);
}

static void push_to_the_end_of_a_frame(void) {
  round_trip(new_options());
  memcpy(packed + packed_size, "junk", 4);
  memset(result, 0, kSize);
  hufblock_decoder* decoder = NULL;
  hufblock_decoded* step = guarded(sizeof *step);
  OK(hufblock_decoder_open(NULL, &decoder));
  OK(hufblock_decoder_decode(decoder, packed, packed_size + 4, NULL, 0, step));
  EXPECT(step->state == HUFBLOCK_DECODER_AGAIN && step->dst_size == 0);
  size_t taken = step->src_used, given = 0;
  while (step->state == HUFBLOCK_DECODER_AGAIN) {
    OK(hufblock_decoder_decode(decoder, packed + taken, packed_size + 4 - taken, result + given, kSize - given, step));
    taken += step->src_used, given += step->dst_size;
  }
  EXPECT(step->state == HUFBLOCK_DECODER_FRAME_END && taken == packed_size);
  EXPECT(given == kSize && memcmp(result, content, kSize) == 0);
  OK(hufblock_decoder_finish(decoder));
  hufblock_decoder_free(decoder);

  OK(hufblock_decoder_open(NULL, &decoder));
  OK(hufblock_decoder_decode(decoder, packed, 100, result, kSize, step));
  EXPECT(step->state == HUFBLOCK_DECODER_NEEDS_INPUT && step->src_used == 100);
  EXPECT(hufblock_decoder_finish(decoder) == HUFBLOCK_ERROR_TRUNCATED);
  EXPECT(hufblock_decoder_decode(decoder, packed + 100, 1, result, kSize, step) == HUFBLOCK_ERROR_TRUNCATED);
  hufblock_decoder_free(decoder);
}

/* Returns the size of the content. */
static uint64_t push_file(FILE* file, const hufblock_options* options, XXH3_state_t* hash) {
  hufblock_decoder* decoder = NULL;
  unsigned char piece[333];
  uint64_t given = 0;
  OK(hufblock_decoder_open(options, &decoder));
  for (size_t size; (size = fread(piece, 1, sizeof piece, file)) != 0;) {
    hufblock_decoded step;
    size_t taken = 0;
    do {
      OK(hufblock_decoder_decode(decoder, piece + taken, size - taken, result, kSize, &step));
      XXH3_64bits_update(hash, result, step.dst_size);
      taken += step.src_used, given += step.dst_size;
    } while (step.state != HUFBLOCK_DECODER_NEEDS_INPUT);
  }
  OK(hufblock_decoder_finish(decoder));
  hufblock_decoder_free(decoder);
  return given;
}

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
    FILE* file = fopen(name, "rb");
    puts(name);
    EXPECT(file != NULL && XXH3_64bits_reset(&state) == XXH_OK);
    EXPECT(push_file(file, options, &state) == size && XXH3_64bits_digest(&state) == hash);
    fclose(file);
  }
  EXPECT(count == 148);
  hufblock_base_free(base);
}

int main(int argc, char** argv) {
  FILE* list = argc == 3 ? fopen(argv[1], "r") : NULL;
  EXPECT(list != NULL && chdir(argv[2]) == 0);
  srand(1);
  write_for_release_1_1();
  use_a_base_report();
  push_to_the_end_of_a_frame();
  open_golden_files(list);
  return fclose(list);
}
