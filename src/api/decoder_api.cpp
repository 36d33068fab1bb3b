// The C functions of the pushing decoder.
#include "api/guard.hpp"
#include "api/options.hpp"
#include "frame/push_decoder.hpp"

using namespace hfb::api;

struct hufblock_decoder : hfb::frame::PushDecoder {
  using PushDecoder::PushDecoder;
};

hufblock_status hufblock_decoder_open(const hufblock_options* options, hufblock_decoder** decoder) {
  return guard([&] {
    required(decoder, "decoder") = nullptr;
    *decoder = new hufblock_decoder(make_config(options));
  });
}

hufblock_status hufblock_decoder_decode(hufblock_decoder* decoder, const void* src, size_t src_size, void* dst,
                                        size_t capacity, hufblock_decoded* result) {
  return guard([&] {
    required(result, "result") = {};
    *result =
        required(decoder, "decoder").decode(input_buffer(src, src_size, "src"), output_buffer(dst, capacity, "dst"));
  });
}

hufblock_status hufblock_decoder_finish(hufblock_decoder* decoder) {
  return guard([&] { required(decoder, "decoder").finish(); });
}

void hufblock_decoder_free(hufblock_decoder* decoder) { delete decoder; }
