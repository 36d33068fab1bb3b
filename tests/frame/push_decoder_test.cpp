#include <catch2/catch.hpp>

#include "api/harness.hpp"
#include "container/frames.hpp"
#include "support/samples.hpp"

using namespace harness;

namespace pushing {

constexpr uint32_t kBlockSize = 4096;

const Data& original() {
  static const Data data = samples::skewed(3 * kBlockSize + 123, 7);
  return data;
}

const Data& archive() {
  static const Data data = compress(original(), {.block_size = kBlockSize});
  return data;
}

TEST_CASE("pushed pieces of any size give the content, and each frame's end is reported at its last byte") {
  const size_t piece = GENERATE(1, 7, 33, 5000, 1 << 20);
  const size_t room = GENERATE(1, 4095, 4096, 100'000);
  const Data empty = compress(Data());
  std::vector<size_t> frame_ends;
  const Outcome result =
      pushed(frames::join({archive(), empty, archive(), Data(piece % 100, 0)}), piece, room, {}, &frame_ends);
  CHECK(result.status == HUFBLOCK_OK);
  CHECK((result.output == frames::join({original(), original()})));
  const size_t size = archive().size();
  CHECK(frame_ends == std::vector<size_t>{size, size + empty.size(), 2 * size + empty.size()});
}

TEST_CASE("a pushed block comes out as soon as its last byte is in") {
  Data sent;
  Writer writer(into(sent));
  Decoder decoder;
  for (const uint8_t byte : {'a', 'b'}) {
    writer.write(Data(10, byte));
    writer.flush();
    const Decoded waiting = decoder.decode(sent, {});
    CHECK((waiting.src_used == sent.size() && waiting.dst_size == 0 && waiting.state == HUFBLOCK_DECODER_AGAIN));
    Data output(10);
    CHECK(decoder.decode({}, output).dst_size == 10);
    CHECK(output == Data(10, byte));
    CHECK(decoder.decode({}, output).state == HUFBLOCK_DECODER_NEEDS_INPUT);
    sent.clear();
  }
}

TEST_CASE("pushed input that is cut or damaged gives what a stream gives") {
  const Data whole =
      frames::join({compress(Data(2 * kBlockSize, 'x'), {.block_size = kBlockSize}), compress(Data(9, 'y'))});
  for (size_t place = 0; place < whole.size(); ++place) {
    Data damaged = whole;
    damaged[place] ^= 0x10;
    for (const Data& input : {frames::slice(whole, 0, place), damaged}) {
      CAPTURE(place, input.size());
      for (const Options& options : {Options{}, Options{.max_output = kBlockSize}}) {
        const Outcome expected = unpacked(stream_of(input), options);
        const Outcome result = pushed(input, 13, 1000, options);
        CHECK((result.status == expected.status && result.output == expected.output));
      }
    }
  }
}

TEST_CASE("a pushing decoder keeps to its options") {
  const Outcome capped = pushed(archive(), 1000, 1000, {.max_output = 2 * kBlockSize + 1});
  CHECK((capped.status == HUFBLOCK_ERROR_LIMIT && capped.output == frames::slice(original(), 0, 2 * kBlockSize)));

  const Base base(Source::memory(original()), "base");
  const Data against = compress(original(), {.base = &base});
  CHECK((pushed(against, 10, 1000, {.base = &base}).output == original()));
  CHECK(pushed(against, 10, 1000).status == HUFBLOCK_ERROR_BASE);

  uint64_t produced = 0;
  pushed(archive(), 1000, 1000, {.progress = [&](uint64_t, uint64_t bytes_out) { produced = bytes_out; }});
  CHECK(produced == original().size());
}

TEST_CASE("a pushing decoder repeats its failure, and refuses its caller's mistakes") {
  hufblock_decoder* decoder = nullptr;
  hufblock_decoded result{};
  CHECK(hufblock_decoder_open(nullptr, nullptr) == HUFBLOCK_ERROR_ARGUMENT);
  REQUIRE(hufblock_decoder_open(nullptr, &decoder) == HUFBLOCK_OK);
  CHECK(hufblock_decoder_decode(decoder, nullptr, 1, nullptr, 0, &result) == HUFBLOCK_ERROR_ARGUMENT);
  CHECK(hufblock_decoder_decode(decoder, nullptr, 0, nullptr, 0, nullptr) == HUFBLOCK_ERROR_ARGUMENT);
  CHECK(hufblock_decoder_decode(decoder, "plain text", 10, nullptr, 0, &result) == HUFBLOCK_ERROR_FORMAT);
  CHECK(hufblock_decoder_decode(decoder, archive().data(), 8, nullptr, 0, &result) == HUFBLOCK_ERROR_FORMAT);
  CHECK(hufblock_decoder_finish(decoder) == HUFBLOCK_ERROR_FORMAT);
  hufblock_decoder_free(decoder);

  Decoder finished;
  const Data empty = compress(Data());
  CHECK(finished.decode(empty, {}).state == HUFBLOCK_DECODER_FRAME_END);
  finished.finish();
  CHECK_THROWS_WITH(finished.decode(empty, {}), "the decoder is already finished");
}

}  // namespace pushing
