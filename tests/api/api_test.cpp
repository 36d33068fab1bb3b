// The C ABI's contract.
#include <catch2/catch.hpp>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <thread>

#include "api/allocations.hpp"
#include "api/content.hpp"
#include "support/samples.hpp"

using namespace harness;

namespace {

Status compress_with(const hufblock_options* options) {
  std::array<uint8_t, 100> file{};
  size_t size = 0;
  return hufblock_compress("x", 1, file.data(), file.size(), &size, options);
}

// The line of /proc/self/smaps that lists the flags of the mapping around `address`.
std::string flags_of_mapping(const void* address) {
  const auto wanted = reinterpret_cast<uintptr_t>(address);
  std::ifstream mappings("/proc/self/smaps");
  bool inside = false;
  for (std::string line; std::getline(mappings, line);) {
    if (inside && line.starts_with("VmFlags:")) return line;
    char* rest = nullptr;
    const uintptr_t begin = std::strtoull(line.c_str(), &rest, 16);
    if (*rest == '-') inside = begin <= wanted && wanted < std::strtoull(rest + 1, nullptr, 16);
  }
  return "";
}

}  // namespace

TEST_CASE("bad options are the caller's mistake") {
  for (const Options& options : std::vector<Options>{{.block_size = 4095},
                                                     {.block_size = HUFBLOCK_MAX_BLOCK_SIZE + 1},
                                                     {.effort = static_cast<Effort>(3)},
                                                     {.filter = static_cast<Filter>(5)},
                                                     {.filter = Filter::delta, .width = 3},
                                                     {.width = 16, .compat = 1},
                                                     {.width = 257},
                                                     {.level = 10},
                                                     {.compat = 3},
                                                     {.kernel = "abacus"}}) {
    CHECK(status_of([&] { resolve(options); }) == HUFBLOCK_ERROR_ARGUMENT);
  }
}

TEST_CASE("options from an older or newer header work") {
  CHECK(compress_with(nullptr) == HUFBLOCK_OK);
  struct {
    hufblock_options known = HUFBLOCK_OPTIONS_INIT;
    uint64_t newer = 0;
  } options;
  options.known.struct_size = sizeof options;
  CHECK(compress_with(&options.known) == HUFBLOCK_OK);
  options.newer = 1;
  CHECK(compress_with(&options.known) == HUFBLOCK_ERROR_UNSUPPORTED);
  options.known.struct_size = offsetof(hufblock_options, kernel);
  options.known.kernel = "not read";
  CHECK(compress_with(&options.known) == HUFBLOCK_OK);
  options.known.struct_size = 0;
  CHECK(compress_with(&options.known) == HUFBLOCK_ERROR_ARGUMENT);
}

TEST_CASE("null arguments are refused, except for empty buffers and for freeing") {
  std::array<uint8_t, 100> file{};
  size_t size = 0;
  const hufblock_source no_source = hufblock_source_fd(-1);
  const hufblock_source no_memory = hufblock_source_memory(nullptr, 5);
  const hufblock_sink no_sink = hufblock_sink_stream(nullptr, nullptr);
  hufblock_writer* writer = nullptr;
  for (const Status status :
       {hufblock_compress(nullptr, 1, file.data(), file.size(), &size, nullptr),
        hufblock_compress("x", 1, nullptr, 100, &size, nullptr),
        hufblock_compress("x", 1, file.data(), file.size(), nullptr, nullptr),
        hufblock_compress_stream(nullptr, nullptr, nullptr, nullptr),
        hufblock_compress_stream(&no_source, nullptr, nullptr, nullptr),
        hufblock_compress_stream(&no_memory, nullptr, nullptr, nullptr),
        hufblock_writer_open(&no_sink, nullptr, &writer), hufblock_writer_write(nullptr, "x", 1),
        hufblock_reader_read(nullptr, file.data(), 1, &size), hufblock_archive_read(nullptr, 0, file.data(), 1, &size),
        hufblock_context_create(nullptr)}) {
    CHECK(status == HUFBLOCK_ERROR_ARGUMENT);
  }
  REQUIRE(hufblock_compress(nullptr, 0, file.data(), file.size(), &size, nullptr) == HUFBLOCK_OK);
  CHECK(hufblock_decompress(file.data(), size, nullptr, 0, &size, nullptr) == HUFBLOCK_OK);
  hufblock_writer_free(nullptr);
  hufblock_reader_free(nullptr);
  hufblock_archive_free(nullptr);
  hufblock_context_free(nullptr);
}

TEST_CASE("a source or sink that was filled in by hand is refused, rather than taken for a descriptor") {
  const File file;
  hufblock_source source = hufblock_source_memory("x", 1);
  hufblock_sink sink = hufblock_sink_stream([](void*, const void*, size_t) { return 0; }, nullptr);
  sink.fd = file.fd;
  CHECK(hufblock_compress_stream(&source, &sink, nullptr, nullptr) == HUFBLOCK_ERROR_ARGUMENT);
  source.fd = file.fd;
  CHECK(hufblock_compress_stream(&source, nullptr, nullptr, nullptr) == HUFBLOCK_ERROR_ARGUMENT);
}

TEST_CASE("ranges of values are buffers, and ranges of addresses are not") {
  STATIC_REQUIRE(std::is_convertible_v<std::string_view, Bytes>);
  STATIC_REQUIRE(std::is_convertible_v<std::vector<std::array<float, 3>>&, MutableBytes>);
  STATIC_REQUIRE(!std::is_convertible_v<std::vector<const char*>&, Bytes>);
  STATIC_REQUIRE(!std::is_convertible_v<std::vector<std::string_view>&, Bytes>);
}

TEST_CASE("a compressed vector keeps no spare memory") {
  const Data file = compress(Data(1 << 20, 0));
  CHECK(file.capacity() == file.size());
}

TEST_CASE("a large result asks for huge pages") {
  if (!std::filesystem::exists("/sys/kernel/mm/transparent_hugepage")) {
    WARN("skipped: Linux has no huge pages here");
    return;
  }
  const Data piece = compress(Data(1 << 20, 0));
  Data file;
  // So large that malloc maps it afresh.
  for (int frame = 0; frame < 40; ++frame) file.insert(file.end(), piece.begin(), piece.end());
  const Data restored = decompress(file);
  CHECK_THAT(flags_of_mapping(&restored[restored.size() / 2]), Catch::Contains(" hg"));
}

TEST_CASE("C callbacks cancel, and pass on their errno value from any thread") {
  const hufblock_source source = hufblock_source_memory(content().data(), content().size());
  hufblock_options options = HUFBLOCK_OPTIONS_INIT;
  options.threads = 3;
  const hufblock_sink full =
      hufblock_sink_stream([](void*, const void*, size_t size) { return size > 8 ? ENOSPC : 0; }, nullptr);
  const Status status = hufblock_compress_stream(&source, &full, nullptr, &options);
  const int system_error = errno;
  CHECK((status == HUFBLOCK_ERROR_IO && system_error == ENOSPC));

  options.progress = [](void*, uint64_t bytes_in, uint64_t) { return bytes_in > 1 << 20 ? 1 : 0; };
  CHECK(hufblock_compress_stream(&source, nullptr, nullptr, &options) == HUFBLOCK_ERROR_CANCELLED);
  std::thread([] { compress_with(nullptr), hufblock_context_create(nullptr); }).join();
  CHECK(std::string(hufblock_error_message()) == "cancelled");
}

TEST_CASE("a context on one thread stops allocating, and a small call without one allocates little") {
  Context context;
  const Options options{.threads = 1, .block_size = GENERATE(4096U, 0U), .context = &context};
  Data file(compress_bound(content().size()));
  Data restored(content().size());
  const auto allocations_for = [&](size_t size, const Options& used) {
    const size_t before = allocations::count;
    decompress_into({file.data(), compress_into({content().data(), size}, file, used)}, restored, used);
    return allocations::count - before;
  };
  allocations_for(content().size(), options);
  allocations_for(4096, options);
  CHECK(allocations_for(content().size(), options) == 0);
  CHECK(allocations_for(4096, options) == 0);
  // One for each of the codec's buffers in both directions, and two of our own.
  CHECK(allocations_for(4096, {}) <= 24);
}

TEST_CASE("a context serves one call at a time, and is usable after a failure") {
  Context context;
  const auto reenter = [&](uint64_t, uint64_t) { compress(content(), {.context = &context}); };
  CHECK(status_of([&] { compress(content(), {.threads = 2, .context = &context, .progress = reenter}); }) ==
        HUFBLOCK_ERROR_ARGUMENT);
  for (const uint32_t threads : {2, 5, 3, 1}) CHECK(round_trips({.threads = threads, .context = &context}));
}

TEST_CASE("any allocation may fail") {
  const Data zeros(2 << 20, 0);
  const Data expected = compress(zeros);
  const hufblock_source source = hufblock_source_memory(expected.data(), expected.size());
  Data file(expected.size());
  hufblock_options options = HUFBLOCK_OPTIONS_INIT;
  options.threads = GENERATE(1, 3);
  size_t failures = 0;
  for (size_t nth = 1;; ++nth) {
    const size_t before = allocations::count;
    allocations::failing = before + nth;
    size_t size = 0;
    hufblock_totals totals{};
    Status status = hufblock_compress(zeros.data(), zeros.size(), file.data(), file.size(), &size, &options);
    if (status == HUFBLOCK_OK) status = hufblock_decompress_stream(&source, nullptr, &totals, &options);
    allocations::failing = 0;
    if (allocations::count < before + nth) break;
    failures += status == HUFBLOCK_ERROR_RESOURCES ? 1 : 0;
    REQUIRE((status == HUFBLOCK_ERROR_RESOURCES ||
             (status == HUFBLOCK_OK && file == expected && totals.original_size == zeros.size())));
  }
  // With several threads, most failures are got over.
  CHECK(failures > (options.threads == 1 ? 3 : 0));
}

TEST_CASE("effort stands for a level, and a level overrides it") {
  const Bytes text(content().data(), 300000);
  CHECK(compress(text) == compress(text, {.level = 3}));
  CHECK(compress(text, {.effort = Effort::fast}) == compress(text, {.level = 1}));
  CHECK(compress(text, {.effort = Effort::best}) == compress(text, {.level = 9}));
  CHECK(compress(text, {.effort = Effort::best, .level = 1}) == compress(text, {.level = 1}));
  CHECK(compress(text, {.level = 9}).size() < compress(text, {.level = 1}).size());
}

TEST_CASE("a source that was made from a temporary keeps it") {
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
  const Source source = Source::memory(Data(1000, 'a'));
#pragma GCC diagnostic pop
  const Data in_its_place(1000, 'b');
  CHECK(decompress(packed(source).output) == Data(1000, 'a'));
}
