#include "codec/against_base/writer.hpp"

#include <algorithm>

#include "base/assert.hpp"
#include "kernels/difference_loops.hpp"

namespace hfb::block {
namespace {

// The header and index entry of the metadata block that lists a frame's bases. Each block leaves room for that block,
// so that a frame is never larger than if it were stored.
constexpr size_t kListingOverhead = 44;

}  // namespace

void AgainstBaseWriter::start_block(const kernels::Kernel& kernel, const huffman::Tuning& tuning, Bytes src,
                                    MutableBytes dst) {
  kernel_ = &kernel;
  src_ = src;
  dst_ = dst;
  out_ = huffman::PayloadWriter(dst);
  stretches_.clear();
  files_.clear();
  covered_ = alone_size_ = 0;
  planes_.start_block(kernel, tuning, true);
}

void AgainstBaseWriter::add_same(size_t begin, size_t end, const BaseFile& file, uint64_t base_offset) {
  add(begin, {BaseStretch::Way::same, {}, static_cast<uint32_t>(end - begin), 0, base_offset}, file);
}

void AgainstBaseWriter::add_differences(size_t begin, Bytes base, Element element, const BaseFile& file,
                                        uint64_t base_offset) {
  HFB_ASSERT(base.size() <= kMaxDifferences && base.size() % element.width() == 0);
  add(begin, {BaseStretch::Way::difference, element, static_cast<uint32_t>(base.size()), 0, base_offset}, file);
  if (out_.full()) return;
  const auto subtract = kernel_->loops<kernels::DifferenceLoops>().subtract[element.is_float][element.log_width];
  const auto to_planes =
      kernel_->loops<kernels::PlaneLoops>().to_planes[static_cast<size_t>(kernels::Transform::none)][element.log_width];
  const size_t n = base.size() >> element.log_width;
  const size_t stride = huffman::plane_stride(n);
  uint8_t* room = plane_room_.take(stride * element.width()).data();

  alignas(64) std::array<uint8_t, kDifferencePart> differences;
  for (size_t at = 0; at < base.size(); at += kDifferencePart) {
    const size_t size = std::min(kDifferencePart, base.size() - at);
    std::array<uint8_t*, kernels::kMaxWidth> planes{};
    for (size_t k = 0; k < element.width(); ++k) planes[k] = room + k * stride + (at >> element.log_width);
    subtract(&src_[begin + at], &base[at], size, differences.data());
    to_planes(differences.data(), size >> element.log_width, planes.data());
  }
  for (unsigned k = 0; k < element.width() && !out_.full(); ++k) planes_.encode({room + k * stride, n}, k, out_);
}

void AgainstBaseWriter::add(size_t begin, BaseStretch stretch, const BaseFile& file) {
  HFB_ASSERT(begin >= covered_ && stretch.size != 0 && begin + stretch.size <= src_.size());
  add_alone_up_to(begin);
  covered_ = begin + stretch.size;
  stretch.file = static_cast<uint16_t>(std::ranges::find(files_, &file) - files_.begin());
  if (stretch.file == files_.size()) files_.push_back(&file);
  if (BaseStretch* last = stretches_.empty() ? nullptr : &stretches_.back();
      last != nullptr && stretch.way == BaseStretch::Way::same && last->way == stretch.way &&
      last->file == stretch.file && last->base_offset + last->size == stretch.base_offset) {
    last->size += stretch.size;
  } else {
    stretches_.push_back(stretch);
  }
}

void AgainstBaseWriter::add_alone_up_to(size_t end) {
  if (end == covered_) return;
  stretches_.push_back({BaseStretch::Way::alone, {}, static_cast<uint32_t>(end - covered_)});
  alone_size_ += end - covered_;
  covered_ = end;
}

std::optional<size_t> AgainstBaseWriter::close() {
  add_alone_up_to(src_.size());
  std::vector<BaseName> names;
  names.reserve(files_.size());
  for (const BaseFile* file : files_) names.push_back(file->name());
  lists_.clear();
  append_base_names(names, lists_);
  const size_t listing_size = kListingOverhead + lists_.size();
  for (const BaseStretch& stretch : stretches_) stretch.append_to(lists_);
  const size_t size = out_.size() + lists_.size() + BaseTail::kSize;
  reserved_ = size + listing_size;
  return files_.empty() || out_.full() || reserved_ > dst_.size() ? std::nullopt : std::optional(size);
}

Bytes AgainstBaseWriter::gather_alone(Buffer& room) const {
  size_t gathered = 0;
  Bytes rest = src_;
  for (const BaseStretch& stretch : stretches_) {
    if (stretch.way == BaseStretch::Way::alone) {
      if (stretch.size == alone_size_) return rest.first(alone_size_);
      std::memcpy(&room.take(alone_size_)[gathered], rest.data(), stretch.size);
      gathered += stretch.size;
    }
    rest = rest.subspan(stretch.size);
  }
  return {room.data(), gathered};
}

MutableBytes AgainstBaseWriter::inner_room() const {
  return dst_.subspan(out_.size(), std::min(dst_.size() - reserved_, alone_size_));
}

size_t AgainstBaseWriter::finish(Kind inner_kind, size_t inner_size, uint64_t block_checksum) {
  const BaseTail tail{.planes_size = static_cast<uint32_t>(out_.size()),
                      .inner_size = static_cast<uint32_t>(inner_size),
                      .alone_size = static_cast<uint32_t>(alone_size_),
                      .inner_kind = inner_kind};
  const size_t body_size = out_.size() + inner_size;
  std::ranges::copy(lists_, &dst_[body_size]);
  const size_t size = body_size + lists_.size() + BaseTail::kSize;
  tail.seal(*kernel_, block_checksum, dst_.first(size));
  return size;
}

}  // namespace hfb::block
