#include "search/base/run_coder.hpp"

namespace hfb::block {
namespace {

// Equal bytes are looked for in granules of this size, which is also the unit in which disk images change.
constexpr size_t kGranule = 4096;

// Fewer equal bytes cost less among differences than a stretch of their own does.
constexpr size_t kFewestSame = 256;

// Returns the offset of the first granule from `at` on that is equal to the base if `wanted` is true, or that differs
// if it is false.
size_t find_granule(Bytes bytes, const uint8_t* base, size_t at, bool wanted) {
  for (; at < bytes.size(); at += kGranule) {
    if ((std::memcmp(&bytes[at], base + at, std::min(kGranule, bytes.size() - at)) == 0) == wanted) return at;
  }
  return bytes.size();
}

}  // namespace

void RunCoder::start_block(const kernels::Kernel& kernel, search::Rate rate) {
  kernel_ = &kernel;
  chooser_.start_block(kernel, rate);
}

void RunCoder::encode(Range window, Shift shift, std::optional<ElementGrid> declared) {
  const Bytes bytes = scene_.bytes(window);
  const uint8_t* base = shift.file->read(*kernel_, shift.offset_of(window.begin), bytes.size(), base_room_).data();
  const auto word_is_equal = [&](size_t at) { return load_le<uint64_t>(&bytes[at]) == load_le<uint64_t>(base + at); };
  const auto add_same = [&](size_t begin, size_t end) {
    if (begin == end) return;
    writer_.add_same(window.begin + begin, window.begin + end, *shift.file, shift.offset_of(window.begin + begin));
  };
  for (size_t done = 0, granule = 0; done < bytes.size();) {
    size_t begin = find_granule(bytes, base, granule, false);
    if (begin == bytes.size()) return add_same(done, begin);
    granule = find_granule(bytes, base, begin + kGranule, true);

    // The changed granules may start and end with equal bytes.
    size_t end = granule;
    while (begin + kWordSize < end && word_is_equal(begin)) begin += kWordSize;
    while (begin + kWordSize < end && word_is_equal(end - kWordSize)) end -= kWordSize;
    if (begin - done < kFewestSame) begin = done;
    if (bytes.size() - end < kFewestSame) end = bytes.size();

    add_same(done, begin);
    encode_changed({window.begin + begin, window.begin + end}, base + begin, shift, declared);
    done = end;
  }
}

// Only whole elements become differences. The odd bytes at either end of the range are left to be coded alone.
void RunCoder::encode_changed(Range range, const uint8_t* base, Shift shift, std::optional<ElementGrid> declared) {
  const std::optional<ElementGrid> grid = chooser_.choose(scene_.bytes(range), base, range.begin, declared);
  if (!grid) return leftover_(range);
  const size_t gap = grid->gap_to_element(range.begin);
  const size_t size = (range.size() - gap) / grid->element.width() * grid->element.width();
  writer_.add_differences(range.begin + gap, {base + gap, size}, grid->element, *shift.file,
                          shift.offset_of(range.begin + gap));
}

}  // namespace hfb::block
