// Opening a base, aligning with it, and what happens when it is the wrong one.
#include <catch2/catch.hpp>

#include <sys/resource.h>
#include <sys/stat.h>

#include <map>

#include "reference/base.hpp"
#include "reference/checkpoints.hpp"
#include "reference/safetensors.hpp"

namespace base_test {
namespace {

using namespace harness;
using namespace checkpoints;
using frames::join;
using frames::slice;

constexpr size_t kWeights = 12000;
// What a tensor costs at most when it has found its partner: 4 bits for each weight, and headers. Alone it takes 10.
constexpr size_t kPaired = kWeights * 5 / 8;

Data tensor(uint64_t seed) { return weights(kWeights, 2, seed); }
Data tuned(uint64_t seed) { return nudged(tensor(seed), 2, 8); }

Data pack(const Data& content, const Base& base, const std::string& name = "", uint32_t block_size = 0) {
  Data file = compress(content, {.block_size = block_size, .base = &base, .input_name = name});
  REQUIRE((decompress(file, {.base = &base}) == content));
  return file;
}

size_t bytes_from_base(const Data& file) {
  size_t total = 0;
  Archive(Source::memory(file)).describe([&](std::string_view method, uint64_t length) {
    if (method.starts_with("base:")) total += length;
  });
  return total;
}

std::map<std::string, uint64_t> bases_of(const Data& file) {
  std::map<std::string, uint64_t> bases;
  for (const auto& [name, size] : inspect(Source::memory(file)).bases) bases[name] = size;
  return bases;
}

std::vector<hfb::reference::Tensor> tensors_in(const Data& header, uint64_t data_size) {
  hfb::reference::SafetensorsHeader reader;
  for (size_t at = 0; at < header.size(); at += 5) reader.feed(slice(header, at, std::min(at + 5, header.size())));
  return reader.tensors(header.size() + data_size);
}

size_t count_tensors(const std::string& json, uint64_t data_size = 100) {
  return tensors_in(with_header(json), data_size).size();
}

void check_blames_base(const Outcome& outcome, const Data& content, const std::string& words) {
  CHECK(outcome.status == HUFBLOCK_ERROR_BASE);
  CHECK_THAT(outcome.message, Catch::Contains(words));
  CHECK(outcome.gave_prefix_of(content));
}

}  // namespace

TEST_CASE("a safetensors header gives its tensors in the order of the file") {
  const Data header = with_header(R"({"b\u00e9":{"data_offsets":[8,32],"shape":[2,3],"dtype":"F32"},"__metadata__":null,
    "empty":{"dtype":"I8","shape":[0],"data_offsets":[8,8]}, "a":{"dtype":"I64","shape":[],"data_offsets":[0,8]},
    "new":{"dtype":"F4","shape":[4],"data_offsets":[32,34]}}  )");
  const auto tensors = tensors_in(header, 34);
  REQUIRE(tensors.size() == 3);
  CHECK((tensors[0].name == "a" && tensors[0].element == hfb::block::Element{3, false}));
  CHECK((tensors[1].name == "b\xC3\xA9" && tensors[1].form == "F32 2 3" &&
         tensors[1].element == hfb::block::Element{2, true}));
  CHECK((tensors[1].begin == header.size() + 8 && tensors[1].end == header.size() + 32));
  CHECK(tensors[2].element == hfb::block::Element{0, false});
}

TEST_CASE("a malformed header is not safetensors") {
  const std::string good = R"("a":{"dtype":"U16","shape":[2],"data_offsets":[0,4]})";
  const auto after_good = [&](const std::string& more) { return "{" + good + "," + more + "}"; };
  const auto entry = [&](const std::string& shape, const std::string& offsets) {
    return after_good(R"("b":{"dtype":"U16","shape":)" + shape + R"(,"data_offsets":)" + offsets + "}");
  };
  REQUIRE(count_tensors(entry("[48]", "[4,100]")) == 2);
  CHECK(count_tensors(entry("[49]", "[4,102]")) == 0);
  for (const std::string& json : {entry("[2]", "[2,6]"),
                                  entry("[50000]", "[4,100004]"),
                                  entry("[2]", "[8,4]"),
                                  entry("[3]", "[4,8]"),
                                  entry("[-2]", "[4,8]"),
                                  entry("[2.0]", "[4,8]"),
                                  entry("[[2]]", "[4,8]"),
                                  entry("2", "[4,8]"),
                                  entry("[2]", "[4]"),
                                  entry("[2]", "[]"),
                                  entry("[2]", "[4,8,8]"),
                                  entry("[2]", "[4,18446744073709551616]"),
                                  entry("[9223372036854775809,2]", "[4,8]"),
                                  entry(R"([2],"shape":[2])", "[4,8]"),
                                  after_good(R"("b":{})"),
                                  after_good(R"("b":1)"),
                                  after_good(R"("__metadata__":{"k":{}})"),
                                  after_good("\"\xFF\":{}"),
                                  after_good(""),
                                  after_good("\"b\":" + std::string(100000, '[')),
                                  "{" + good,
                                  "{" + good + "}}",
                                  "[{" + good + "}]",
                                  "{" + good + std::string("}\0x", 3)}) {
    CAPTURE(json.substr(0, 200));
    CHECK(count_tensors(json) == 0);
    const Data file = with_header(json, tensor(1));
    const Base base(Source::memory(file), "old");
    CHECK(pack(file, base).size() < 400);
  }
  for (const uint64_t length : {100'000'000, 100'000'001}) {
    Data start = with_header("{}");
    frames::put(start, 0, length, 8);
    hfb::reference::SafetensorsHeader header;
    header.feed(start);
    CHECK((header.wanted() != 0) == (length == 100'000'000));
  }
}

TEST_CASE("blanks, long strings and long numbers in a header are not kept") {
  const auto compact = [](const std::string& json) -> std::string {
    hfb::reference::CompactJson text;
    return text.append(Data(json.begin(), json.end())) ? text.text() : "refused";
  };
  const std::string many(100000, '1');
  CHECK(compact("{" + std::string(100000, '\n') + "x") == "{ x");
  CHECK(compact("[1 \t\r\n2, \"a  \\\"  b\\\\\"  ]") == "[1 2, \"a  \\\"  b\\\\\" ]");
  CHECK(compact(R"({"k":"\")" + many + R"(\"","n":1})") == R"({"k":"","n":1})");
  CHECK(compact("[" + many + "]") == "refused");
  CHECK(count_tensors(R"({"__metadata__":{"image":")" + many + R"("},)" + std::string(100000, ' ') +
                      R"("a":{"dtype":"U16","shape":[2],"data_offsets":[0,4]}})") == 1);
}

TEST_CASE("tensors find their partners by name, type and shape") {
  const Data old = safetensors({{"net.0.w", tensor(0)}, {"net.1.w", tensor(1)}, {"net.2.w", tensor(2)}});
  const Base base(Source::memory(old), "old");
  for (const std::string prefix : {"net.", "", "module.model.net.", "other."}) {
    CAPTURE(prefix);
    const Data file =
        safetensors({{prefix + "2.w", tuned(2)}, {prefix + "0.w", tuned(0)}, {prefix + "1.w", tuned(1)}}, 3);
    CHECK(pack(file, base).size() < 3 * kPaired);
  }
  // Whatever a header says, the bytes themselves decide.
  for (const Tensor& stranger : {Tensor{"net.1.w", tuned(1), "F16"}, Tensor{"net.1.w", tuned(1), "BF16", 2, 2},
                                 Tensor{"net.3.w", tuned(0)}, Tensor{"net.1.w", tuned(0)}}) {
    CHECK(pack(safetensors({{"net.2.w", tuned(2)}, stranger}), base).size() < 2 * kPaired + 500);
  }
}

TEST_CASE("an archive depends neither on how the input arrives nor on the form of the base") {
  std::vector<Tensor> old_tensors = {{"big", weights(150000, 4, 1), "F32", 4},
                                     {"odd", samples::uniform(777, 1), "U8", 1}};
  for (uint64_t i = 0; i < 200; ++i) old_tensors.push_back({"small." + std::to_string(i), weights(100, 2, i)});
  std::vector<Tensor> new_tensors = old_tensors;
  for (Tensor& changed : new_tensors) changed.data = nudged(changed.data, changed.width, 4);
  std::swap(new_tensors[0], new_tensors[50]);
  const Data old = safetensors(old_tensors);
  const Data content = safetensors(new_tensors, 1);

  // The header spans several of the small blocks, and their edges split elements.
  const uint32_t block_size = GENERATE(4099, 1 << 20);
  const Base base(Source::memory(old), "old");
  const Data expected = pack(content, base, "", block_size);
  CHECK(bytes_from_base(expected) > content.size() * 9 / 10);

  const Folder folder;
  const Data old_archive =
      join({compress(slice(old, 0, 5), {}), compress(Data{}), compress(slice(old, 5), {.block_size = 30000})});
  const File descriptor(old);
  const Base forms[] = {Base(folder.put("a/old", old)), Base(folder.put("b/old.hfb", old_archive)),
                        Base(folder.path + "/b"), Base(Source::fd(descriptor.fd), "old"),
                        Base(random_of(old_archive), "old")};
  for (const Base& form : forms) {
    const Options options{.threads = 3, .block_size = block_size, .base = &form};
    CHECK(packed(stream_of(content, 1000), options).gave(expected));
    CHECK(unpacked(stream_of(expected), options).gave(content));
  }
  const Options portable{.block_size = block_size, .kernel = "portable", .base = &base};
  CHECK(packed(random_of(content), portable).gave(expected));
  CHECK(written(content, 5, portable).gave(expected));
  CHECK(read_in_pieces(Source::memory(expected), 5000, portable).gave(content));
  CHECK(extracted(Source::memory(expected), portable).gave(content));
}

TEST_CASE("a folder serves tensors from any shard, and other files by their names") {
  const Folder folder;
  const Data first = safetensors({{"a", tensor(1)}, {"b", tensor(2)}});
  const Data second = safetensors({{"c", tensor(3)}});
  const Data twin = safetensors({{"c", tensor(4)}});
  folder.put("1.safetensors", first);
  folder.put("2.safetensors.hfb", compress(second));
  folder.put("twin/2.safetensors", twin);
  folder.put("state", tensor(5));
  folder.put("twin/state", tensor(6));
  folder.put(".cache/0.safetensors", safetensors({{"d", tensor(7)}}));
  folder.put("cut.hfb", slice(compress(first), 0, 100));
  std::filesystem::create_symlink("nowhere", folder.path + "/dangling");
  const Base base(folder.path);
  using Bases = std::map<std::string, uint64_t>;

  const Data file = pack(safetensors({{"c", tuned(3)}, {"d", tensor(7)}, {"a", tuned(1)}}), base, "new/x.safetensors");
  CHECK(bases_of(file) == Bases{{"1.safetensors", first.size()}, {"2.safetensors", second.size()}});
  CHECK(bytes_from_base(file) >= 4 * kWeights - 4);
  CHECK(bases_of(pack(safetensors({{"c", tuned(4)}}), base, "new/twin/2.safetensors")) ==
        Bases{{"twin/2.safetensors", twin.size()}});
  CHECK(bases_of(pack(tuned(5), base, "new/state")) == Bases{{"state", 2 * kWeights}});
  CHECK(bases_of(pack(tuned(6), base, "new/twin/state")) == Bases{{"twin/state", 2 * kWeights}});
  CHECK(bases_of(pack(tuned(5), base, "new/other")) == Bases{{"state", 2 * kWeights}});
  CHECK(bases_of(pack(tuned(8), base, "new/state")).empty());

  std::filesystem::remove(folder.path + "/2.safetensors.hfb");
  std::filesystem::remove_all(folder.path + "/twin");
  const Base depleted(folder.path);
  check_blames_base(unpacked(Source::memory(file), {.base = &depleted}), {}, "'2.safetensors'");
}

TEST_CASE("among many namesakes, a file is found by the longest ending of its path, and by its size") {
  const Folder folder;
  for (uint64_t i = 0; i < 40; ++i) folder.put("c/" + std::to_string(i) + "/0", Data(100 + i));
  folder.put("b/c/7/0", Data(107));
  const auto base = hfb::reference::open_base(folder.path);
  const auto found = [&](const std::string& name, uint64_t size) { return base->find({name, size}).name().name; };
  CHECK(found("c/7/0", 107) == "c/7/0");
  CHECK(found("new/c/7/0", 107) == "c/7/0");
  CHECK(found("a/b/c/7/0", 107) == "b/c/7/0");
  CHECK(found("c/7/0", 139) == "c/39/0");
  CHECK_THROWS_WITH(found("c/8/0", 99), Catch::Contains("c/8/0' has 108 bytes"));
  CHECK_THROWS_WITH(found("c/8/1", 108), Catch::Contains("is not in the folder"));
}

TEST_CASE("an archive that is read in scattered pieces is decoded only a few times") {
  constexpr uint64_t kTensors = 512;
  std::vector<Tensor> old_tensors, new_tensors;
  for (uint64_t i = 0; i < kTensors; ++i) old_tensors.push_back({"t" + std::to_string(i), weights(1024, 2, i)});
  for (uint64_t i = 0; i < kTensors; ++i) new_tensors.push_back(old_tensors[i * 149 % kTensors]);
  const Data content = safetensors(new_tensors);
  const Data archive = compress(safetensors(old_tensors), {.block_size = GENERATE(32U << 10, 128U << 10)});
  size_t read = 0;
  const Source counted = counting(archive, read);
  const Base for_writing(counted, "old");
  const Data file = compress(content, {.threads = 1, .base = &for_writing});
  CHECK(file.size() < content.size() / 20);
  CHECK(std::exchange(read, 0) < 6 * archive.size());
  const Base for_reading(counted, "old");
  CHECK((decompress(file, {.threads = 1, .base = &for_reading}) == content));
  CHECK(read < 6 * archive.size());
}

TEST_CASE("a base that is an archive is decoded with the kernel that the options name") {
  const Data archive = compress(safetensors({{"a", tensor(1)}}));
  const Data content = safetensors({{"a", tuned(1)}});
  const Base for_writing(Source::memory(archive), "old");
  const Base for_reading(Source::memory(archive), "old");
  const char* const earlier = getenv("HUFBLOCK_KERNEL");
  const std::string kept = earlier != nullptr ? earlier : "";
  setenv("HUFBLOCK_KERNEL", "none such", 1);
  const Outcome file = packed(Source::memory(content), {.kernel = "portable", .base = &for_writing});
  const Outcome restored = unpacked(Source::memory(file.output), {.kernel = "portable", .base = &for_reading});
  earlier != nullptr ? setenv("HUFBLOCK_KERNEL", kept.c_str(), 1) : unsetenv("HUFBLOCK_KERNEL");
  CHECK((restored.gave(content) && file.output.size() < kPaired));
}

TEST_CASE("a folder may have more files than can be open at once") {
  const Folder folder;
  std::vector<Tensor> tensors;
  for (uint64_t i = 0; i < 200; ++i) {
    tensors.push_back({"t" + std::to_string(i), weights(1000, 2, i)});
    folder.put(std::to_string(i), safetensors({tensors.back()}));
  }
  rlimit limit{};
  REQUIRE(getrlimit(RLIMIT_NOFILE, &limit) == 0);
  const rlimit lowered{100, limit.rlim_max};
  REQUIRE(setrlimit(RLIMIT_NOFILE, &lowered) == 0);
  const Base base(folder.path);
  const Data content = safetensors(tensors);
  const Outcome outcome = packed(Source::memory(content), {.base = &base});
  setrlimit(RLIMIT_NOFILE, &limit);
  CHECK(bases_of(outcome.output).size() == 200);
}

TEST_CASE("a missing, wrong, shorter or changed base is an error of its own") {
  const Data old = join({tensor(1), tensor(2)});
  const Data content = join({tuned(1), tensor(2)});
  const Base base(Source::memory(old), "old.bin");
  const Data file = pack(content, base, "", 8192);
  check_blames_base(unpacked(Source::memory(file)), content, "'old.bin' of 48000 bytes");

  const auto flipped = [&](size_t at) {
    Data data = old;
    data[at] ^= 1;
    return data;
  };
  Data damaged_archive = compress(old);
  damaged_archive[1000] ^= 1;
  const std::vector<std::pair<Data, std::string>> cases = {{slice(old, 0, 47999), "has 47999 bytes"},
                                                           {join({old, {0}}), "has 48001 bytes"},
                                                           {join({tensor(2), tensor(1)}), "wrong or has changed"},
                                                           {flipped(9000), "wrong or has changed"},
                                                           {flipped(47999), "wrong or has changed"},
                                                           {damaged_archive, "'other' cannot be read"}};
  for (const auto& [bytes, words] : cases) {
    const Base other(Source::memory(bytes), "other");
    check_blames_base(unpacked(Source::memory(file), {.base = &other}), content, words);
    check_blames_base(salvaged(stream_of(file), {.base = &other}), content, words);
  }
}

TEST_CASE("what cannot be a base is refused when it is opened") {
  const Folder folder;
  const Data old = tensor(1);
  const Base base(Source::memory(old), "old");
  REQUIRE(mkfifo((folder.path + "/fifo").c_str(), 0600) == 0);
  std::filesystem::create_directory(folder.path + "/empty");
  folder.put("chained.hfb", pack(tuned(1), base));
  folder.put("cut.hfb", slice(compress(old), 0, 100));
  for (const char* name : {"absent", "fifo", "empty", "chained.hfb", "cut.hfb"}) {
    check_blames_base(attempt([&](Data&) { const Base opened(folder.path + "/" + name); }), {}, name);
  }
  CHECK(status_of([&] { const Base opened(stream_of(old), "pipe"); }) == HUFBLOCK_ERROR_BASE);
}

TEST_CASE("a base that changes during compression is an error") {
  const Folder folder;
  const Data old = join({tensor(1), tensor(2)});
  const std::string path = folder.put("old", old);
  const auto time = std::filesystem::last_write_time(path);
  const std::vector<std::function<void()>> changes = {
      [&] { folder.put("old", slice(old, 0, 100)); }, [&] { std::filesystem::rename(folder.put("next", old), path); },
      [&] { std::filesystem::remove(path); },
      [&] {
        folder.put("old", nudged(old, 2, 1));
        std::filesystem::last_write_time(path, time + std::chrono::seconds(1));
      }};
  for (const auto& change : changes) {
    const Base base(folder.put("old", old));
    Data file;
    Writer writer(into(file), {.base = &base});
    writer.write(tuned(1));
    writer.flush();
    change();
    const auto finish = [&](Data&) {
      writer.write(tuned(2));
      writer.finish();
    };
    check_blames_base(attempt(finish), {}, "has changed");
    CHECK(status_of([&] { decompressed_size(file); }) == HUFBLOCK_ERROR_TRUNCATED);
  }
}

TEST_CASE("damage is never blamed on the base, and salvage loses only the damaged block") {
  const Data old = weights(6000, 2, 1);
  const Data content = join({nudged(slice(old, 0, 5000), 2, 2, 10), samples::skewed(300, 1), slice(old, 5300)});
  const Base base(Source::memory(old), "old");
  const Options options{.threads = 1, .base = &base};
  Data file = pack(content, base, "", 4096);
  for (size_t at = 8; at < file.size(); ++at) {
    CAPTURE(at);
    file[at] ^= 0x41;
    const Outcome outcome = unpacked(Source::memory(file), options);
    REQUIRE((outcome.status == HUFBLOCK_ERROR_CORRUPT || outcome.gave(content)));
    const Salvaged rescue = salvaged(Source::memory(file), options);
    REQUIRE(rescue.lost.size() <= 1);
    Data expected = content;
    for (const auto& [offset, length] : rescue.lost) {
      REQUIRE(length <= 4096);
      std::fill_n(&expected[offset], length, 0);
    }
    REQUIRE(rescue.gave(expected));
    file[at] ^= 0x41;
  }
}

}  // namespace base_test
