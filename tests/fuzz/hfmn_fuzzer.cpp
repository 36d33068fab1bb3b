// HFMN against the oracle. An input serves as a file, as an original, and as the payload under counts that it picks.
#include <hufblock/hufblock.h>

#include <span>

#include "fuzz/expect.hpp"
#include "hfmn/oracle.hpp"

namespace {

using hfmn_oracle::Data;
using Bytes = std::span<const uint8_t>;

// Gives the library its input in reads of at most `step` bytes; 0 passes it as memory.
std::optional<Data> run(decltype(hufblock_compress_hfmn) call, Bytes input, size_t step) {
  std::pair stream(input, step);
  const auto read = [](void* user, void* buffer, size_t capacity, size_t* got) {
    auto& [rest, limit] = *static_cast<std::pair<Bytes, size_t>*>(user);
    *got = std::min({capacity, limit, rest.size()});
    std::copy_n(rest.begin(), *got, static_cast<uint8_t*>(buffer));
    rest = rest.subspan(*got);
    return 0;
  };
  const auto write = [](void* user, const void* data, size_t size) {
    std::copy_n(static_cast<const uint8_t*>(data), size, std::back_inserter(*static_cast<Data*>(user)));
    return 0;
  };
  Data output;
  const hufblock_source source =
      step != 0 ? hufblock_source_stream(read, &stream) : hufblock_source_memory(input.data(), input.size());
  const hufblock_sink sink = hufblock_sink_stream(write, &output);
  const hufblock_status status = call(&source, &sink, nullptr, nullptr);
  expect(status == HUFBLOCK_OK || status == HUFBLOCK_ERROR_CORRUPT || status == HUFBLOCK_ERROR_TRUNCATED,
         "only damage makes a call fail");
  return status == HUFBLOCK_OK ? std::optional(output) : std::nullopt;
}

void check_decoding(Data start, Bytes rest, size_t step) {
  Data file = std::move(start);
  file.insert(file.end(), rest.begin(), rest.end());
  const std::optional<Data> expected = hfmn_oracle::decode(file);
  expect(run(hufblock_decompress_stream, file, step) == expected, "the decoder agrees with the oracle");
  uint64_t size = 0;
  const bool sized = hufblock_decompressed_size(file.data(), file.size(), &size) == HUFBLOCK_OK;
  expect(expected ? sized && size == expected->size() : !sized || size < 8 * file.size(),
         "the stated size is right, or at least bounded");
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 2) return 0;
  const unsigned mode = data[0] % 4;
  const size_t step = data[0] / 4;
  const unsigned choice = data[1];
  Bytes rest(data + 2, size - 2);

  if (mode == 0) {
    check_decoding({'H', 'F', 'M', 'N'}, rest, step);
  } else if (mode == 1) {
    // Pairs of a count and a shift reach deep trees in few bytes.
    hfmn_oracle::Counts counts(256);
    for (unsigned symbol = 0; symbol < choice && rest.size() >= 2; ++symbol, rest = rest.subspan(2)) {
      counts[symbol] = uint64_t{rest[0]} << rest[1] % 25;
    }
    check_decoding(hfmn_oracle::header(counts), rest, step);
  } else {
    Data file = hfmn_oracle::encode({rest.begin(), rest.end()});
    expect(run(hufblock_compress_hfmn, rest, 0) == file, "the encoder agrees with the oracle");
    if (mode == 3) file[file.size() - 1 - choice / 8] ^= 1 << choice % 8;
    check_decoding(std::move(file), {}, step);
  }
  return 0;
}
