// The C functions of the writer, the reader and the archive.
#include "api/guard.hpp"
#include "api/options.hpp"
#include "frame/archive.hpp"
#include "frame/reader.hpp"
#include "frame/writer.hpp"

using namespace hfb::api;

struct hufblock_writer : hfb::frame::Writer {
  using Writer::Writer;
};

struct hufblock_reader : hfb::frame::Reader {
  using Reader::Reader;
};

struct hufblock_archive : hfb::frame::Archive {
  using Archive::Archive;
};

hufblock_status hufblock_writer_open(const hufblock_sink* sink, const hufblock_options* options,
                                     hufblock_writer** writer) {
  return guard([&] {
    required(writer, "writer") = nullptr;
    *writer = new hufblock_writer(sink, make_config(options));
  });
}

hufblock_status hufblock_writer_write(hufblock_writer* writer, const void* data, size_t size) {
  return guard([&] { required(writer, "writer").write(input_buffer(data, size, "data")); });
}

hufblock_status hufblock_writer_flush(hufblock_writer* writer) {
  return guard([&] { required(writer, "writer").flush(); });
}

hufblock_status hufblock_writer_finish(hufblock_writer* writer) {
  return guard([&] { required(writer, "writer").finish(); });
}

void hufblock_writer_free(hufblock_writer* writer) { delete writer; }

hufblock_status hufblock_reader_open(const hufblock_source* source, const hufblock_options* options,
                                     hufblock_reader** reader) {
  return guard([&] {
    required(reader, "reader") = nullptr;
    *reader = new hufblock_reader(required(source, "source"), make_config(options));
  });
}

hufblock_status hufblock_reader_read(hufblock_reader* reader, void* dst, size_t capacity, size_t* size) {
  return guard([&] {
    required(size, "size") = 0;
    *size = required(reader, "reader").read(output_buffer(dst, capacity, "dst"));
  });
}

void hufblock_reader_free(hufblock_reader* reader) { delete reader; }

hufblock_status hufblock_archive_open(const hufblock_source* source, const hufblock_options* options,
                                      hufblock_archive** archive) {
  return guard([&] {
    required(archive, "archive") = nullptr;
    *archive = new hufblock_archive(required(source, "source"), make_config(options));
  });
}

hufblock_totals hufblock_archive_totals(const hufblock_archive* archive) {
  return archive != nullptr ? archive->totals() : hufblock_totals{};
}

void hufblock_archive_block(const hufblock_archive* archive, uint64_t offset, uint64_t* begin, uint64_t* end) {
  const hfb::frame::Place* place = archive != nullptr ? archive->block_at(offset) : nullptr;
  const uint64_t size = hufblock_archive_totals(archive).original_size;
  if (begin != nullptr) *begin = place != nullptr ? place->content_offset : size;
  if (end != nullptr) *end = place != nullptr ? place->content_end() : size;
}

hufblock_status hufblock_archive_read(const hufblock_archive* archive, uint64_t offset, void* dst, size_t length,
                                      size_t* size) {
  return guard([&] {
    required(size, "size") = 0;
    *size = required(archive, "archive").read(offset, output_buffer(dst, length, "dst"));
  });
}

hufblock_status hufblock_archive_extract(const hufblock_archive* archive, uint64_t offset, uint64_t length,
                                         const hufblock_sink* sink) {
  return guard([&] { required(archive, "archive").extract(offset, length, sink); });
}

hufblock_status hufblock_archive_describe(const hufblock_archive* archive,
                                          void (*run)(void* user, const char* method, uint64_t length), void* user) {
  return guard([&] {
    if (run == nullptr) fail_null("run");
    required(archive, "archive").describe([&](const char* method, size_t length) { run(user, method, length); });
  });
}

void hufblock_archive_free(hufblock_archive* archive) { delete archive; }
