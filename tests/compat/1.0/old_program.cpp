// A user's program for release 1.0, which uses every part of its C++ interface.
#include <unistd.h>

#include <hufblock/hufblock.hpp>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string_view>

namespace {

using Data = std::vector<uint8_t>;
using hufblock::Bytes;
using hufblock::MutableBytes;
using hufblock::Sink;
using hufblock::Source;

constexpr uint32_t kBlock = 8192;

void expect(bool holds, int line = __builtin_LINE()) {
  if (holds) return;
  std::fprintf(stderr, "line %d does not hold\n", line);
  std::exit(1);
}

bool same(Bytes a, Bytes b) { return std::ranges::equal(a, b); }

Sink into(Data& data) {
  data.clear();
  return Sink::stream([&data](Bytes bytes) { data.insert(data.end(), bytes.begin(), bytes.end()); });
}

size_t copy_from(const Data& data, size_t offset, MutableBytes buffer) {
  const size_t size = std::min(buffer.size(), data.size() - offset);
  std::copy_n(data.data() + offset, size, buffer.data());
  return size;
}

hufblock::Status status_of(const std::function<void()>& call) {
  try {
    call();
  } catch (const hufblock::Error& error) {
    expect(error.what()[0] != '\0' && (error.system_error() != 0) == (error.status() == HUFBLOCK_ERROR_IO));
    return error.status();
  }
  return HUFBLOCK_OK;
}

void use_buffers(const std::vector<float>& floats) {
  const Bytes content = floats;
  hufblock::Context context;
  uint64_t reported = 0;
  const hufblock::Options named{.threads = 1,
                                .block_size = kBlock,
                                .effort = hufblock::Effort::best,
                                .filter = hufblock::Filter::floats,
                                .width = 4,
                                .max_output = content.size(),
                                .kernel = "portable",
                                .context = &context,
                                .progress = [&](uint64_t bytes_in, uint64_t) { reported = bytes_in; }};
  const Data packed = hufblock::compress(floats, named);
  expect(packed.size() < content.size() && reported == content.size());
  expect(hufblock::decompressed_size(packed) == content.size() && same(hufblock::decompress(packed, named), floats));
  const auto [kernel, threads] = hufblock::resolve(named);
  expect(std::string_view(kernel) == "portable" && threads == 1 && hufblock::version()[0] == '1');

  const hufblock::Options in_order{2, kBlock, hufblock::Effort::fast, hufblock::Filter::delta, 2};
  Data room(hufblock::compress_bound(content.size()));
  room.resize(hufblock::compress_into(floats, room, in_order));
  std::vector<float> restored(floats.size());
  expect(hufblock::decompress_into(room, restored) == content.size() && restored == floats);

  expect(hufblock::decompress(hufblock::compress("hi")) == Data{'h', 'i', 0});
  expect(hufblock::decompress(hufblock::compress(std::string("hi"))) == Data{'h', 'i'});
  expect(same(hufblock::decompress(hufblock::compress({content.data(), content.size()})), floats));
  expect(same(hufblock::decompress(hufblock::compress({floats.data(), floats.size() * sizeof(float)})), floats));

  expect(status_of([&] { hufblock::decompress(floats); }) == HUFBLOCK_ERROR_FORMAT);
  expect(status_of([&] { hufblock::decompress(packed, {.max_output = 1}); }) == HUFBLOCK_ERROR_LIMIT);
}

void use_streams(const std::vector<float>& floats) {
  Data packed;
  Data result;
  const hufblock::Totals totals =
      hufblock::compress_stream(Source::memory(floats), into(packed), {.block_size = kBlock});
  expect(totals.compressed_size == packed.size() && totals.frames == 1 && totals.blocks == 5);
  expect(hufblock::decompress_stream(Source::memory(packed), Sink::discard()).original_size == totals.original_size);

  std::FILE* file = std::tmpfile();
  // The temporary lives until the call has returned.
  hufblock::compress_hfmn(Source::memory(std::string("hi")), Sink::fd(fileno(file)));
  expect(lseek(fileno(file), 0, SEEK_SET) == 0);
  hufblock::decompress_stream(Source::fd(fileno(file)), into(result));
  expect(result == Data{'h', 'i'});
  std::fclose(file);
  expect(status_of([&] { hufblock::compress_stream(Source::fd(1 << 20), Sink::discard()); }) == HUFBLOCK_ERROR_IO);

  int thrown = 0;
  try {
    hufblock::decompress_stream(Source::memory(packed), Sink::stream([](Bytes) { throw 7; }));
  } catch (int value) {
    thrown = value;
  }
  expect(thrown == 7);

  uint64_t in_blocks = 0;
  uint64_t in_runs = 0;
  const hufblock::BlockCallback block = [&](uint64_t original, uint64_t) { in_blocks += original; };
  const hufblock::RunCallback run = [&](const char*, uint64_t length) { in_runs += length; };
  const hufblock::Analysis analysis = hufblock::analyze(Source::memory(floats), block, run);
  expect(analysis.bytes == totals.original_size && in_blocks == analysis.bytes && in_runs == analysis.bytes);

  expect(!hufblock::salvage(Source::memory(packed), into(result)) && same(result, floats));
  packed[8 + 20] ^= 1;  // the first block's checksum
  uint64_t lost_end = 0;
  const hufblock::LostCallback lost = [&](uint64_t offset, uint64_t length) { lost_end = offset + length; };
  expect(hufblock::salvage(Source::memory(packed), into(result), lost, {}) && lost_end == kBlock);
  expect(hufblock::salvage(Source::memory(packed), Sink::discard(), {}, {.threads = 1}));
}

void use_objects(const std::vector<float>& floats) {
  const Bytes content = floats;
  Data packed;
  hufblock::Writer writer(into(packed), {.block_size = kBlock});
  writer.write(content.first(100));
  writer.flush();
  hufblock::Writer moved = std::move(writer);
  moved.write(content.subspan(100));
  moved.finish();

  size_t position = 0;
  hufblock::Reader reader(Source::stream([&](MutableBytes buffer) {
    const size_t size = copy_from(packed, position, buffer);
    position += size;
    return size;
  }));
  Data result;
  Data piece(3000);
  while (const size_t size = reader.read(piece)) result.insert(result.end(), piece.data(), piece.data() + size);
  expect(same(result, floats));

  const auto read_at = [&](uint64_t offset, MutableBytes buffer) { return copy_from(packed, offset, buffer); };
  const hufblock::Archive archive(Source::random(read_at, packed.size()));
  expect(archive.size() == content.size() && archive.totals().blocks == 6);
  expect(archive.block(200) == std::pair<uint64_t, uint64_t>(100, 100 + kBlock));
  expect(archive.read(7000, piece) == piece.size() && same(piece, content.subspan(7000, piece.size())));
  archive.extract(50, 20000, into(result));
  expect(same(result, content.subspan(50, 20000)));
  uint64_t described = 0;
  archive.describe([&](const char*, uint64_t length) { described += length; });
  expect(described == content.size());
}

}  // namespace

int main() try {
  std::vector<float> floats(5 * kBlock / 4);
  for (size_t i = 0; i < floats.size(); ++i) floats[i] = static_cast<float>(i * i % 1009) / 7;
  use_buffers(floats);
  use_streams(floats);
  use_objects(floats);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
