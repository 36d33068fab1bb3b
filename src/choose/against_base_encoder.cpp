#include <algorithm>

#include "choose/against_base_encoder.hpp"
#include "choose/levels.hpp"
#include "codec/arrays/filter.hpp"

namespace hfb::block {
namespace {

// Equal bytes are looked for in granules of this size, which is also the unit in which disk images change.
constexpr size_t kGranule = 4096;

// Fewer equal bytes cost less among differences than a stretch of their own does.
constexpr size_t kFewestSame = 256;

// The header and index entry of the metadata block that lists a frame's bases. Each block leaves room for that block,
// so that a frame is never larger than if it were stored.
constexpr size_t kListingOverhead = 44;

// A block is not made to depend on a base that serves less than one part in this many of it.
constexpr size_t kLeastShare = 64;

// The sample that shows how a block would code alone.
constexpr size_t kTrialSize = 16 << 10;

// An element's differences take several planes, each of which is even throughout and holds only a part of its bits. So
// each gets one table, from a thinner sample.
constexpr huffman::Tuning kDifferenceTuning = [] {
  huffman::Tuning tuning = huffman::kUsual;
  tuning.least_chunk = tuning.most_chunk = huffman::kMaxPlane;
  tuning.error_divisor = 100;
  tuning.table_time = 192;
  tuning.branch_price = huffman::kBit / 24;
  return tuning;
}();

// The first offset from `at` on, in steps of a granule, whose granule is equal or not as `wanted` says.
size_t find_granule(Bytes bytes, const uint8_t* base, size_t at, bool wanted) {
  for (; at < bytes.size(); at += kGranule) {
    if ((std::memcmp(&bytes[at], base + at, std::min(kGranule, bytes.size() - at)) == 0) == wanted) return at;
  }
  return bytes.size();
}

}  // namespace

// A part of one counterpart, with the base's bytes for it.
struct AgainstBaseEncoder::Window {
  size_t start;  // in the block
  Bytes bytes;
  const uint8_t* base;
  const BaseFile* file;
  uint64_t base_offset;
  std::optional<ElementGrid> grid;
};

std::optional<size_t> AgainstBaseEncoder::encode(const kernels::Kernel& kernel, const Settings& settings,
                                                 Alignment& alignment, Bytes src, uint64_t offset, MutableBytes dst,
                                                 Checksum& checksum) {
  kernel_ = &kernel;
  src_ = src;
  out_ = huffman::PayloadWriter(dst);
  stretches_.clear();
  files_.clear();
  covered_ = alone_size_ = 0;
  const huffman::Tuning& tuning = level_of(settings).entropy;
  planes_.start_block(kernel, &tuning == &huffman::kUsual ? kDifferenceTuning : tuning, true);
  chooser_.start_block(kernel);
  alignment.find_counterparts(offset, src.size(), counterparts_);

  size_t summed = 0;
  for (const Counterpart& part : counterparts_) {
    const size_t end = std::min(part.offset + part.size - offset, uint64_t{src.size()});
    std::optional<ElementGrid> grid;
    if (part.typed) grid = {part.element, (part.offset - offset) % part.element.width()};
    for (size_t start = std::max(part.offset, offset) - offset; start < end && !out_.full(); start = summed) {
      const Bytes bytes = src.subspan(start, std::min(end - start, kMaxDifferences));
      checksum.add(src.subspan(summed, start + bytes.size() - summed));
      summed = start + bytes.size();
      const uint64_t base_offset = part.base_offset + (offset + start - part.offset);
      const Bytes base = part.file->read(kernel, base_offset, bytes.size(), base_room_);
      planes_.upcoming() = announce(src.subspan(summed, std::min(src.size() - summed, kMaxDifferences)));
      planes_.upcoming().pace = filter::kFilteredPace;
      encode_window({start, bytes, base.data(), part.file, base_offset, grid});
    }
  }
  if (summed != src.size()) checksum.add(src.subspan(summed));
  add_alone_up_to(src.size());
  if (out_.full() || src.size() - alone_size_ <= src.size() / kLeastShare) return std::nullopt;

  BaseTail tail;
  const std::optional<size_t> size = finish_payload(settings, dst, tail);
  if (!size || !beats_coding_alone(settings, *size)) return std::nullopt;
  tail.seal(kernel, checksum.value(), dst.first(*size));
  for (const BaseFile* file : files_) alignment.note_used(*file);
  return size;
}

void AgainstBaseEncoder::encode_window(const Window& window) {
  const Bytes bytes = window.bytes;
  const auto word_is_equal = [&](size_t at) {
    return load_le<uint64_t>(&bytes[at]) == load_le<uint64_t>(window.base + at);
  };
  constexpr size_t kWordSize = sizeof(uint64_t);
  for (size_t done = 0, granule = 0; done < bytes.size();) {
    size_t begin = find_granule(bytes, window.base, granule, false);
    if (begin == bytes.size()) return add(window, BaseStretch::Way::same, done, begin);
    granule = find_granule(bytes, window.base, begin + kGranule, true);

    // The changed granules may start and end with equal bytes.
    size_t end = granule;
    while (begin + kWordSize < end && word_is_equal(begin)) begin += kWordSize;
    while (begin + kWordSize < end && word_is_equal(end - kWordSize)) end -= kWordSize;
    if (begin - done < kFewestSame) begin = done;
    if (bytes.size() - end < kFewestSame) end = bytes.size();

    if (begin != done) add(window, BaseStretch::Way::same, done, begin);
    encode_changed(window, begin, end);
    done = end;
  }
}

// What this leaves uncovered, such as the parts of split elements, is coded alone.
void AgainstBaseEncoder::encode_changed(const Window& window, size_t begin, size_t end) {
  const auto grid =
      chooser_.choose(window.bytes.subspan(begin, end - begin), window.base + begin, window.start + begin, window.grid);
  if (!grid) return;
  begin += grid->gap_to_element(window.start + begin);
  end -= (end - begin) % grid->element.width();
  add(window, BaseStretch::Way::difference, begin, end, grid->element);
  encode_differences(window.bytes.subspan(begin, end - begin), window.base + begin, grid->element);
}

void AgainstBaseEncoder::encode_differences(Bytes elements, const uint8_t* base, Element element) {
  const auto subtract = kernel_->loops<kernels::DifferenceLoops>().subtract[element.is_float][element.log_width];
  const auto to_planes =
      kernel_->loops<kernels::PlaneLoops>().to_planes[static_cast<size_t>(kernels::Transform::none)][element.log_width];
  const size_t n = elements.size() >> element.log_width;
  const size_t stride = huffman::plane_stride(n);
  uint8_t* room = plane_room_.take(stride * element.width()).data();

  alignas(64) std::array<uint8_t, kDifferencePart> differences;
  for (size_t at = 0; at < elements.size(); at += kDifferencePart) {
    const size_t size = std::min(kDifferencePart, elements.size() - at);
    std::array<uint8_t*, kernels::kMaxWidth> planes{};
    for (size_t k = 0; k < element.width(); ++k) planes[k] = room + k * stride + (at >> element.log_width);
    subtract(&elements[at], base + at, size, differences.data());
    to_planes(differences.data(), size >> element.log_width, planes.data());
  }
  for (unsigned k = 0; k < element.width() && !out_.full(); ++k) planes_.encode({room + k * stride, n}, k, out_);
}

void AgainstBaseEncoder::add(const Window& window, BaseStretch::Way way, size_t begin, size_t end, Element element) {
  add_alone_up_to(window.start + begin);
  covered_ = window.start + end;
  const size_t file = std::ranges::find(files_, window.file) - files_.begin();
  if (file == files_.size()) files_.push_back(window.file);
  const BaseStretch stretch{way, element, static_cast<uint32_t>(end - begin), static_cast<uint16_t>(file),
                            window.base_offset + begin};
  if (BaseStretch* last = stretches_.empty() ? nullptr : &stretches_.back();
      last != nullptr && way == BaseStretch::Way::same && last->way == way && last->file == file &&
      last->base_offset + last->size == stretch.base_offset) {
    last->size += stretch.size;
  } else {
    stretches_.push_back(stretch);
  }
}

void AgainstBaseEncoder::add_alone_up_to(size_t end) {
  if (end == covered_) return;
  stretches_.push_back({BaseStretch::Way::alone, {}, static_cast<uint32_t>(end - covered_)});
  alone_size_ += end - covered_;
  covered_ = end;
}

// All that is coded alone goes into one payload, so that its stretches share tables and matches.
Bytes AgainstBaseEncoder::gather_alone() {
  size_t gathered = 0;
  Bytes rest = src_;
  for (const BaseStretch& stretch : stretches_) {
    if (stretch.way == BaseStretch::Way::alone) {
      if (stretch.size == alone_size_) return rest.first(alone_size_);
      std::memcpy(&alone_room_.take(alone_size_)[gathered], rest.data(), stretch.size);
      gathered += stretch.size;
    }
    rest = rest.subspan(stretch.size);
  }
  return {alone_room_.data(), gathered};
}

// Writes what follows the planes, up to the tail, and returns the size with the tail. Gives nothing if it does not fit.
std::optional<size_t> AgainstBaseEncoder::finish_payload(const Settings& settings, MutableBytes dst, BaseTail& tail) {
  std::vector<BaseName> names;
  for (const BaseFile* file : files_) names.push_back(file->name());
  lists_.clear();
  append_base_names(names, lists_);
  const size_t listing_size = kListingOverhead + lists_.size();
  for (const BaseStretch& stretch : stretches_) stretch.append_to(lists_);
  const size_t taken = out_.size() + lists_.size() + BaseTail::kSize + listing_size;
  if (taken > dst.size()) return std::nullopt;

  const Bytes alone = gather_alone();
  const MutableBytes room = dst.subspan(out_.size(), std::min(dst.size() - taken, alone.size()));
  std::optional<Payload> inner;
  if (room.size() >= DifferenceChooser::kFewestBytes)
    inner = payloads_.encode(*kernel_, settings, alone, room, nullptr);
  if (!inner && alone.size() > room.size()) return std::nullopt;
  if (!inner) std::ranges::copy(alone, room.begin());

  tail.planes_size = out_.size();
  tail.inner_size = inner ? inner->size : alone.size();
  tail.alone_size = alone.size();
  tail.inner_kind = inner ? inner->kind : Kind::stored;
  kind_ = against_base_with(tail.inner_kind);
  const size_t body_size = tail.planes_size + tail.inner_size;
  std::ranges::copy(lists_, &dst[body_size]);
  return body_size + lists_.size() + BaseTail::kSize;
}

// The chooser knows only how often each byte occurs, and alone a block may also have matches or smooth values. A
// sample shows that. Where it leaves doubt, the whole block is coded both ways.
bool AgainstBaseEncoder::beats_coding_alone(const Settings& settings, size_t payload_size) {
  // No other way could gain more than half a percent of the block.
  if (payload_size < src_.size() / 256) return true;
  if (src_.size() > 2 * kTrialSize) {
    const Bytes sample = src_.subspan(src_.size() / 2 / kGranule * kGranule, kTrialSize);
    const auto trial = payloads_.encode(*kernel_, settings, sample, alone_room_.take(kTrialSize), nullptr);
    const size_t expected = (trial ? trial->size : kTrialSize) * src_.size() / kTrialSize;
    // Data that shrinks to less than half has a structure, of which a sample may show only a little.
    const size_t at_best = expected > src_.size() / 2 ? expected - expected / 16 : expected / 4;
    if (payload_size < at_best) return true;
  }
  const auto whole = payloads_.encode(*kernel_, settings, src_, alone_room_.take(src_.size()), nullptr);
  return !whole || whole->size > payload_size;
}

}  // namespace hfb::block
