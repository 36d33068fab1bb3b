/* hufblock: block-parallel Huffman compression. This header is the whole C ABI (C99).
 *
 * Every function is safe to call from many threads, on different objects unless it says otherwise.
 * None prints, throws, or touches memory outside the buffers that it is given, whatever the input.
 * Input and output buffers must not overlap.
 */
#ifndef HUFBLOCK_HUFBLOCK_H
#define HUFBLOCK_HUFBLOCK_H

#include <stddef.h>
#include <stdint.h>

#ifndef HUFBLOCK_API
#define HUFBLOCK_API __attribute__((visibility("default")))
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Errors. Later releases may add statuses. ---- */

typedef enum hufblock_status {
  HUFBLOCK_OK = 0,
  HUFBLOCK_ERROR_FORMAT = 1,           /* the input is not in a format that hufblock reads */
  HUFBLOCK_ERROR_UNSUPPORTED = 2,      /* intact, but needs a newer release or another CPU */
  HUFBLOCK_ERROR_CORRUPT = 3,          /* the input is damaged */
  HUFBLOCK_ERROR_TRUNCATED = 4,        /* the input ends too early */
  HUFBLOCK_ERROR_LIMIT = 5,            /* over max_output, or over a limit of the format */
  HUFBLOCK_ERROR_OUTPUT_TOO_SMALL = 6, /* dst_capacity does not hold the result */
  HUFBLOCK_ERROR_IO = 7,               /* a source or sink failed; errno holds its code */
  HUFBLOCK_ERROR_ARGUMENT = 8,         /* the caller's mistake */
  HUFBLOCK_ERROR_RESOURCES = 9,        /* out of memory; threads that cannot be started are done without */
  HUFBLOCK_ERROR_CANCELLED = 10,       /* the progress callback asked to stop */
  HUFBLOCK_ERROR_BASE = 11             /* the base is missing, unreadable, not the right one, or has changed */
} hufblock_status;

/* Describes the calling thread's last failure, with the block and byte range where there is one.
 * Never null; valid until that thread's next call into the library. */
HUFBLOCK_API const char* hufblock_error_message(void);

typedef enum hufblock_origin {
  HUFBLOCK_ORIGIN_OTHER = 0, /* also for every status but HUFBLOCK_ERROR_IO */
  HUFBLOCK_ORIGIN_SOURCE = 1,
  HUFBLOCK_ORIGIN_SINK = 2
} hufblock_origin;

/* Whether the calling thread's last failure was one of reading the source or of writing to the sink. */
HUFBLOCK_API hufblock_origin hufblock_error_origin(void);

/* ---- Options ---- */

enum { HUFBLOCK_EFFORT_DEFAULT = 0, HUFBLOCK_EFFORT_FAST = 1, HUFBLOCK_EFFORT_BEST = 2 };

enum {
  HUFBLOCK_FILTER_AUTO = 0,
  HUFBLOCK_FILTER_NONE = 1,
  HUFBLOCK_FILTER_PLANES = 2,
  HUFBLOCK_FILTER_FLOAT = 3,
  HUFBLOCK_FILTER_DELTA = 4
};

/* For `threads`: run in the oneTBB arena that the calling thread is in. */
#define HUFBLOCK_THREADS_CALLER_ARENA UINT32_MAX

#define HUFBLOCK_MIN_BLOCK_SIZE 4096
#define HUFBLOCK_MAX_BLOCK_SIZE 67108864

/* Buffers and worker threads that are kept between calls. A call that finds it in use by another fails with
 * HUFBLOCK_ERROR_ARGUMENT. It must outlive a writer or reader that was opened with it; an archive keeps its own. */
typedef struct hufblock_context hufblock_context;

/* Earlier content that new content is coded against. Any number of calls and objects may use one at once, and it must
 * outlive them. */
typedef struct hufblock_base hufblock_base;

/* What compressing has done with a base. To find data that has moved, the library may first have to read the base and
 * build an index of it. The progress callback may read `indexed` and `to_index` to follow that; they are equal while no
 * index is being built. `taken` and `saved` are set when the frame is complete. */
typedef struct hufblock_base_report {
  uint64_t indexed;  /* the bytes of the base that have been indexed so far */
  uint64_t to_index; /* the bytes of the base that are to be indexed */
  uint64_t taken;    /* the original bytes that are coded against the base; 0 if the output does not need the base */
  uint64_t saved;    /* an estimate of how many more bytes the output would have without the base */
} hufblock_base_report;

/* Start from HUFBLOCK_OPTIONS_INIT. Zero is the default of every other field, and later releases only append
 * fields. Within a release, the compressed bytes depend only on the input, block_size, effort, filter, width, level,
 * compat, the base and input_name. They do not depend on the CPU, the kernel or the number of threads. */
typedef struct hufblock_options {
  uint32_t struct_size; /* sizeof(hufblock_options) as the caller was compiled */
  uint32_t threads;     /* 0: all that CPU affinity and cgroup quotas allow; 1: the calling thread alone */
  uint32_t block_size;  /* HUFBLOCK_MIN_BLOCK_SIZE to HUFBLOCK_MAX_BLOCK_SIZE; 0: 1 MiB */
  uint32_t effort;      /* HUFBLOCK_EFFORT_* */
  uint32_t filter;      /* HUFBLOCK_FILTER_* */
  uint32_t width;       /* bytes in an element: 1 to 256; 0: found from the data */
  uint64_t max_output;  /* refuse to decode more bytes than this (from an archive: in one call); 0: no cap */
  const char* kernel;   /* "avx512", "avx512bw", "avx2", "neon" or "portable"; null: $HUFBLOCK_KERNEL, or best */
  hufblock_context* context;
  /* Called about once a block with the bytes read and produced so far, on any thread but one call at a time.
   * While the call waits on a descriptor, the last numbers come again every 0.1 s. A non-zero result cancels. */
  int (*progress)(void* user, uint64_t bytes_in, uint64_t bytes_out);
  void* progress_user;
  uint32_t level;            /* 1 (fastest) to 9 (smallest); 0: by `effort`, whose default is 3, fast 1 and best 9 */
  uint32_t compat;           /* 1: write only what release 1.0 can read; 2: the same for 1.1; 0: use every method */
  const hufblock_base* base; /* what is compressed against a base can be decompressed only with that base */
  const char* input_name;    /* the input's path: with a folder for a base, it chooses the file of the same name */
  hufblock_base_report* base_report; /* filled in by compressing with a base; concurrent calls must not share one */
} hufblock_options;

#define HUFBLOCK_OPTIONS_INIT \
  { sizeof(hufblock_options), 0, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, 0, 0, NULL, NULL, NULL }

HUFBLOCK_API hufblock_status hufblock_context_create(hufblock_context** context);
HUFBLOCK_API void hufblock_context_free(hufblock_context* context);

/* The library's version, such as "1.2.0". */
HUFBLOCK_API const char* hufblock_version(void);

/* The kernel that `options` selects, and the number of threads that would now compress a long input from one descriptor
 * to another. Large blocks and memory limits can make that fewer than were asked for. Either output may be null. */
HUFBLOCK_API hufblock_status hufblock_resolve_options(const hufblock_options* options, const char** kernel,
                                                      uint32_t* threads);

/* ---- Memory to memory. A null `options` means the defaults, here and below. ---- */

/* A dst_capacity that is enough for any input of src_size bytes with any options; 0 if that overflows. */
HUFBLOCK_API size_t hufblock_compress_bound(size_t src_size);

HUFBLOCK_API hufblock_status hufblock_compress(const void* src, size_t src_size, void* dst, size_t dst_capacity,
                                               size_t* dst_size, const hufblock_options* options);

/* Decodes all frames in src. Here and in every other reader, zeros may follow the last frame.
 * After a failure the contents of dst are unspecified. */
HUFBLOCK_API hufblock_status hufblock_decompress(const void* src, size_t src_size, void* dst, size_t dst_capacity,
                                                 size_t* dst_size, const hufblock_options* options);

/* The size that hufblock_decompress would produce, from the indexes alone. */
HUFBLOCK_API hufblock_status hufblock_decompressed_size(const void* src, size_t src_size, uint64_t* size);

/* ---- Sources and sinks. Callbacks return 0 or an errno value, and may be called on any thread. ---- */

/* Make one with a hufblock_source_* function. The library copies the struct, and never closes a descriptor. */
typedef struct hufblock_source {
  int fd; /* -1 unless the source is a descriptor */
  const void* data;
  uint64_t size;
  int (*read)(void* user, void* buffer, size_t capacity, size_t* got);
  int (*read_at)(void* user, uint64_t offset, void* buffer, size_t capacity, size_t* got);
  void* user;
} hufblock_source;

/* Make one with a hufblock_sink_* function. */
typedef struct hufblock_sink {
  int fd; /* -1 unless the sink is a descriptor */
  int (*write)(void* user, const void* data, size_t size);
  void* user;
} hufblock_sink;

/* A file, pipe, socket or device, from its current position to its end. Here and in a sink, a socket's SO_RCVTIMEO or
 * SO_SNDTIMEO ends a wait with HUFBLOCK_ERROR_IO and ETIMEDOUT. */
HUFBLOCK_API hufblock_source hufblock_source_fd(int fd);
HUFBLOCK_API hufblock_source hufblock_source_memory(const void* data, size_t size);
/* `read` is called one call at a time. Short reads are fine; *got == 0 means the end. */
HUFBLOCK_API hufblock_source hufblock_source_stream(int (*read)(void*, void*, size_t, size_t*), void* user);
/* `read_at` may be called from several threads at once. Short reads are fine. */
HUFBLOCK_API hufblock_source hufblock_source_random(int (*read_at)(void*, uint64_t, void*, size_t, size_t*),
                                                    uint64_t size, void* user);

/* Writes from the descriptor's current position, and leaves that just past the output. */
HUFBLOCK_API hufblock_sink hufblock_sink_fd(int fd);
/* `write` takes all the bytes or fails. It is called in order, one call at a time. */
HUFBLOCK_API hufblock_sink hufblock_sink_stream(int (*write)(void*, const void*, size_t), void* user);
/* `write_at` takes all the bytes or fails. Offsets count from 0 and each byte comes once, but in any order and from
 * several threads at once. After a failure the output may have gaps, so use it for a file that nobody sees yet. */
HUFBLOCK_API hufblock_sink hufblock_sink_random(int (*write_at)(void*, uint64_t, const void*, size_t), void* user);

/* ---- Bases. A base is either plain content, or hufblock data that needs no base itself. The library reads the parts
 * that it needs, so a base may be larger than memory. ---- */

/* The source must be able to seek, and stays in use until the base is freed. Output records `name` and the size. */
HUFBLOCK_API hufblock_status hufblock_base_open(const hufblock_source* source, const char* name, hufblock_base** base);
/* A file, or a folder of files such as the shards of a model. */
HUFBLOCK_API hufblock_status hufblock_base_open_path(const char* path, hufblock_base** base);
HUFBLOCK_API void hufblock_base_free(hufblock_base* base);

/* ---- Source to sink, in bounded memory. A null sink discards the output; `totals` may be null. ---- */

typedef struct hufblock_totals {
  uint64_t compressed_size; /* up to the end of the last frame, so without any zeros that follow it */
  uint64_t original_size;
  uint64_t frames;
  uint64_t blocks;
} hufblock_totals;

HUFBLOCK_API hufblock_status hufblock_compress_stream(const hufblock_source* source, const hufblock_sink* sink,
                                                      hufblock_totals* totals, const hufblock_options* options);

/* Only blocks that have passed their checksum reach the sink. Also reads HFMN, which has no checksum. */
HUFBLOCK_API hufblock_status hufblock_decompress_stream(const hufblock_source* source, const hufblock_sink* sink,
                                                        hufblock_totals* totals, const hufblock_options* options);

/* For `lost`: data may be missing from here on, and nothing tells how much. */
#define HUFBLOCK_UNKNOWN_LENGTH UINT64_MAX

/* Decodes every intact block of a damaged input, writes zeros for the others and reports their ranges in order.
 * Returns HUFBLOCK_OK once the output is complete, and sets *damaged to whether anything, data or not, was wrong. */
HUFBLOCK_API hufblock_status hufblock_salvage(const hufblock_source* source, const hufblock_sink* sink,
                                              void (*lost)(void* user, uint64_t offset, uint64_t length), void* user,
                                              int* damaged, const hufblock_options* options);

/* The same, with a second callback. `unconfirmed` gets, in order, the ranges whose blocks were intact and were written,
 * but could not be checked against their frame's index and footer. Such blocks may come from another version of the
 * file. Either callback may be null. */
HUFBLOCK_API hufblock_status hufblock_salvage_checked(const hufblock_source* source, const hufblock_sink* sink,
                                                      void (*lost)(void* user, uint64_t offset, uint64_t length),
                                                      void (*unconfirmed)(void* user, uint64_t offset, uint64_t length),
                                                      void* user, int* damaged, const hufblock_options* options);

/* Writes HFMN, CompressKit's format: one stream, with no checksum or index. */
HUFBLOCK_API hufblock_status hufblock_compress_hfmn(const hufblock_source* source, const hufblock_sink* sink,
                                                    hufblock_totals* totals, const hufblock_options* options);

/* ---- Streaming writer. After a failure, every later call fails the same way. ---- */

typedef struct hufblock_writer hufblock_writer;

HUFBLOCK_API hufblock_status hufblock_writer_open(const hufblock_sink* sink, const hufblock_options* options,
                                                  hufblock_writer** writer);
HUFBLOCK_API hufblock_status hufblock_writer_write(hufblock_writer* writer, const void* data, size_t size);
/* Ends the current block and hands it to the sink, so that a reader can decode all that was written so far. */
HUFBLOCK_API hufblock_status hufblock_writer_flush(hufblock_writer* writer);
/* Completes the frame. Without this call the output reads as truncated. */
HUFBLOCK_API hufblock_status hufblock_writer_finish(hufblock_writer* writer);
HUFBLOCK_API void hufblock_writer_free(hufblock_writer* writer);

/* ---- Streaming reader. After a failure, every later call fails the same way. ---- */

typedef struct hufblock_reader hufblock_reader;

HUFBLOCK_API hufblock_status hufblock_reader_open(const hufblock_source* source, const hufblock_options* options,
                                                  hufblock_reader** reader);
/* May give fewer bytes than `capacity`. If `capacity` is not 0, *size == 0 means that the input has ended and has been
 * verified. All good bytes are given before an error is reported. A source that is a stream is read on the calling
 * thread, and only when no decoded bytes are waiting. */
HUFBLOCK_API hufblock_status hufblock_reader_read(hufblock_reader* reader, void* dst, size_t capacity, size_t* size);
HUFBLOCK_API void hufblock_reader_free(hufblock_reader* reader);

/* ---- Pushing decoder, for input that arrives in pieces, as from a socket. The caller hands it each piece, so it never
 * waits for input. It decodes on the calling thread, holds one block at most, and does not read HFMN. After a failure,
 * every later call fails the same way. ---- */

typedef struct hufblock_decoder hufblock_decoder;

typedef enum hufblock_decoder_state {
  HUFBLOCK_DECODER_NEEDS_INPUT = 0, /* all of src is taken, and all its content has been given */
  HUFBLOCK_DECODER_AGAIN = 1,       /* call again, with what is left of src, even if that is nothing */
  HUFBLOCK_DECODER_FRAME_END = 2    /* a frame is verified, and no byte after it was taken; another may follow */
} hufblock_decoder_state;

typedef struct hufblock_decoded {
  size_t src_used; /* the bytes that were taken from the start of src */
  size_t dst_size; /* the bytes that were written to dst; 0 unless the state is HUFBLOCK_DECODER_AGAIN */
  hufblock_decoder_state state;
} hufblock_decoded;

HUFBLOCK_API hufblock_status hufblock_decoder_open(const hufblock_options* options, hufblock_decoder** decoder);
/* Takes input until there is content to give or a frame ends. A block's content is given as soon as the whole block has
 * arrived and passed its checksum, so all good bytes are given before an error is reported. With a `capacity` of 0, it
 * takes input until content is ready and then answers HUFBLOCK_DECODER_AGAIN, so that room can be found later. */
HUFBLOCK_API hufblock_status hufblock_decoder_decode(hufblock_decoder* decoder, const void* src, size_t src_size,
                                                     void* dst, size_t capacity, hufblock_decoded* result);
/* Tells the decoder that the input has ended. Call it once the state is HUFBLOCK_DECODER_NEEDS_INPUT or
 * HUFBLOCK_DECODER_FRAME_END. It fails unless the input ends with a whole frame, or with zeros after one. */
HUFBLOCK_API hufblock_status hufblock_decoder_finish(hufblock_decoder* decoder);
HUFBLOCK_API void hufblock_decoder_free(hufblock_decoder* decoder);

/* ---- Random access. Several threads, and its own callbacks, may use one archive at once. Each call then reports its
 * own progress. ---- */

typedef struct hufblock_archive hufblock_archive;

/* Reads the headers and indexes of all frames. A source that cannot seek is HUFBLOCK_ERROR_ARGUMENT. */
HUFBLOCK_API hufblock_status hufblock_archive_open(const hufblock_source* source, const hufblock_options* options,
                                                   hufblock_archive** archive);
HUFBLOCK_API hufblock_totals hufblock_archive_totals(const hufblock_archive* archive);
/* The range of original bytes in the block that holds `offset`; at or past the end, both are the content's size. */
HUFBLOCK_API void hufblock_archive_block(const hufblock_archive* archive, uint64_t offset, uint64_t* begin,
                                         uint64_t* end);
/* Decodes only the blocks that the range touches. A range that crosses the end gives what exists. */
HUFBLOCK_API hufblock_status hufblock_archive_read(const hufblock_archive* archive, uint64_t offset, void* dst,
                                                   size_t length, size_t* size);
/* The same into a sink, in bounded memory. */
HUFBLOCK_API hufblock_status hufblock_archive_extract(const hufblock_archive* archive, uint64_t offset, uint64_t length,
                                                      const hufblock_sink* sink);

/* Reports runs of original bytes, in order, with the way in which they are coded: a name for people to read, such as
 * "float:2" or "stored", which later releases may change. Reads the blocks, but does not decode them. */
HUFBLOCK_API hufblock_status hufblock_archive_describe(const hufblock_archive* archive,
                                                       void (*run)(void* user, const char* method, uint64_t length),
                                                       void* user);
HUFBLOCK_API void hufblock_archive_free(hufblock_archive* archive);

/* ---- Analysis ---- */

/* Finds the totals of an input, and tells `base` the name and size of each file that it needs as a base. It decodes
 * nothing and needs no base. A source that can seek is read by its indexes and is not moved; any other is read to its
 * end. `totals` and `base` may be null. A name is what the input says, so do not trust it as a path. */
HUFBLOCK_API hufblock_status hufblock_inspect(const hufblock_source* source, hufblock_totals* totals,
                                              void (*base)(void* user, const char* name, uint64_t size), void* user,
                                              const hufblock_options* options);

typedef struct hufblock_analysis {
  uint64_t bytes;
  uint64_t compressed_size;     /* what hufblock_compress_stream writes with the same options */
  uint64_t huffman_bits;        /* under one optimal code of unrestricted length; a lone symbol takes one bit */
  double entropy_bits_per_byte; /* order 0 */
  uint64_t counts[256];
  uint8_t code_lengths[256]; /* of that code; 0 for a symbol that does not occur */
} hufblock_analysis;

/* `block` gets the sizes of each block and `run` its coding methods, in order, one call at a time. Both may be null. */
HUFBLOCK_API hufblock_status hufblock_analyze(const hufblock_source* source, hufblock_analysis* analysis,
                                              void (*block)(void* user, uint64_t original_size,
                                                            uint64_t compressed_size),
                                              void (*run)(void* user, const char* method, uint64_t length), void* user,
                                              const hufblock_options* options);

#ifdef __cplusplus
}
#endif

#endif
