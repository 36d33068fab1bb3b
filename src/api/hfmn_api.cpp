#include "api/guard.hpp"
#include "api/options.hpp"
#include "hfmn/hfmn.hpp"
#include "io/sink.hpp"
#include "io/source.hpp"

using namespace hfb;

hufblock_status hufblock_compress_hfmn(const hufblock_source* source, const hufblock_sink* sink,
                                       hufblock_totals* totals, const hufblock_options* options) {
  return api::guard([&] {
    const frame::Config config = api::make_config(options);
    if (config.base != nullptr) throw Failure(HUFBLOCK_ERROR_ARGUMENT, "HFMN cannot be coded against a base");
    io::Source input(api::required(source, "source"), &config.progress);
    io::Sink output(sink, &config.progress);

    const hfmn::Read read = [&](MutableBytes room) { return input.read(room); };
    uint64_t position = 0;
    const hfmn::Read read_again = [&](MutableBytes room) {
      const size_t size = input.read_at(position, room);
      position += size;
      return size;
    };
    // The files of /proc claim to be empty, and need not give the same bytes twice.
    const bool repeatable = input.seekable() && (input.in_memory() || input.size() != 0);

    const hufblock_totals result = hfmn::compress(
        read, repeatable ? read_again : nullptr, [&](Bytes bytes) { output.write(bytes); }, config.progress,
        *config.kernel);
    input.leave_at(result.original_size);
    if (totals != nullptr) *totals = result;
  });
}
