// The pushing decoder agrees with the one-shot call on any input, however the input and the output are cut.
#include "api/harness.hpp"
#include "fuzz/expect.hpp"
#include "fuzz/reseal.hpp"
#include "fuzz/sampling.hpp"

using namespace harness;

namespace {

constexpr size_t kMaxOutput = 1 << 16;

Outcome in_one_shot(const Data& file, Options options) {
  static Context context;
  static Data buffer(kMaxOutput);
  options.context = &context;
  return attempt([&](Data& output) { output = frames::slice(buffer, 0, decompress_into(file, buffer, options)); });
}

// Sizes from 0 up to a limit, which is drawn once so that some runs have only small pieces and others large ones.
auto sizes_below(uint64_t bits, samples::Random& dice) {
  return [limit = uint64_t{4} << dice.below(bits), &dice] { return dice.below(8) == 0 ? 0 : dice.below(limit); };
}

// Each call has buffers of its own, so ASan sees if the decoder goes beyond them or keeps a pointer to them.
void push(Decoder& decoder, const Data& file, const Options& options, samples::Random& dice, Data& output) {
  const auto piece_size = sizes_below(10, dice);
  const auto room_size = sizes_below(15, dice);
  size_t taken = 0;
  for (Decoded step{}; taken < file.size() || step.state != HUFBLOCK_DECODER_NEEDS_INPUT;) {
    const Data piece = frames::slice(file, taken, taken + piece_size());
    // The room grows with the output, so that long content does not take a call for each byte.
    Data room(room_size() * (1 + output.size() / 256) % kMaxOutput);
    step = decoder.decode(piece, room);
    expect(step.src_used <= piece.size() && step.dst_size <= room.size(), "the counts are within the buffers");
    expect(step.dst_size == 0 || step.state == HUFBLOCK_DECODER_AGAIN, "content comes only with the state 'again'");
    expect(step.src_used == piece.size() || step.state != HUFBLOCK_DECODER_NEEDS_INPUT,
           "it asks for input only when it has taken all");
    taken += step.src_used;
    frames::append(output, frames::slice(room, 0, step.dst_size));
    if (step.state == HUFBLOCK_DECODER_FRAME_END) {
      expect(in_one_shot(frames::slice(file, 0, taken), options).gave(output), "a frame ends where it says so");
    }
  }
  decoder.finish();
}

}  // namespace

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size, unsigned seed) {
  return reseal::mutate(data, size, max_size, seed);
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const Data file(data, data + size);
  if (size != 0 && file[0] == 'H') return 0;  // the pushing decoder does not read HFMN
  samples::Random dice = dice_of(data, size);
  Options options{.threads = 1, .max_output = dice.below(8) == 0 ? 1 + dice.below(5000) : kMaxOutput};
  if (dice.below(8) != 0) options.base = &reseal::base();

  Decoder decoder(options);
  const Outcome outcome = attempt([&](Data& output) { push(decoder, file, options, dice, output); });
  const Outcome one_shot = in_one_shot(file, options);
  expect(outcome.status == one_shot.status, "it has the status of the one-shot call");
  if (outcome.status == HUFBLOCK_OK) {
    expect(outcome.output == one_shot.output, "it has the content of the one-shot call");
    expect(status_of([&] { (void)decoder.decode(file, {}); }) == HUFBLOCK_ERROR_ARGUMENT, "it takes no more input");
    return 0;
  }

  static Context context;
  options.context = &context;
  expect(outcome.output == unpacked(Source::memory(file), options).output, "all good bytes come before an error");
  for (const Outcome& later :
       {attempt([&](Data&) { (void)decoder.decode(file, {}); }), attempt([&](Data&) { decoder.finish(); })}) {
    expect(later.status == outcome.status && later.message == outcome.message, "later calls fail in the same way");
  }
  return 0;
}
