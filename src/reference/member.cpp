#include "reference/member.hpp"

#include <strings.h>

#include <algorithm>

#include "frame/outline.hpp"

namespace hfb::reference {

std::string without_archive_suffix(std::string name) {
  constexpr std::string_view kSuffix = ".hfb";
  const size_t stem = name.size() - std::min(name.size(), kSuffix.size());
  if (stem != 0 && strncasecmp(&name[stem], kSuffix.data(), kSuffix.size()) == 0) name.resize(stem);
  return name;
}

Member::Member(std::string label, std::string name, std::variant<hufblock_source, DiskFile> origin, BlockCache& cache)
    : label_(std::move(label)),
      name_{without_archive_suffix(std::move(name))},
      origin_(std::move(origin)),
      cache_(cache) {
  if (name_.name.size() > block::kMaxBaseNameSize)
    throw Failure(HUFBLOCK_ERROR_ARGUMENT, "the base's name is too long");
}

void Member::open() {
  const std::lock_guard lock(opening_);
  if (opened_) return;
  try {
    auto* file = std::get_if<DiskFile>(&origin_);
    const hufblock_source raw = file != nullptr ? file->open() : std::get<hufblock_source>(origin_);
    descriptor_stamp_ = stamp_of(raw.fd);
    source_.emplace(raw);
    if (!source_->seekable()) block::fail_base("it is not a file that can be read by ranges");
    Buffer scratch;
    is_archive_ = container::parse_frame_header(source_->view(0, container::kFrameHeaderSize, scratch)).has_value();
    name_.size = source_->size();
    if (is_archive_) open_archive();
  } catch (const Failure& failure) {
    fail_unreadable(failure);
  }
  opened_ = true;
}

bool Member::try_open() {
  try {
    open();
    return true;
  } catch (const Failure& failure) {
    if (failure.status() != HUFBLOCK_ERROR_BASE) throw;
    return false;
  }
}

void Member::open_archive() {
  places_.clear();
  name_.size = frame::read_outline(*source_, &places_).original_size;
  Buffer record;
  for (const frame::Place& place : places_) {
    if (!place.is_metadata()) continue;
    const Bytes bytes = source_->view(place.position, place.entry.record_size(), record);
    const std::vector<block::BaseName> bases = frame::bases_in_record(kernels::kPortable, place, bytes);
    if (!bases.empty())
      block::fail_base("it needs a base itself, " + bases.front().to_string() + "; decompress it first");
  }
}

Bytes Member::read(const kernels::Kernel& kernel, uint64_t offset, size_t size, Buffer& scratch) const {
  try {
    if (is_archive_) {
      const MutableBytes bytes = scratch.take(size);
      read_archive(kernel, offset, bytes);
      return bytes;
    }
    const Bytes bytes = source_->view(offset, size, scratch);
    if (bytes.size() != size) block::fail_base("it ends too early");
    return bytes;
  } catch (const Failure& failure) {
    check_unchanged();
    fail_unreadable(failure);
  }
}

void Member::read_archive(const kernels::Kernel& kernel, uint64_t offset, MutableBytes into) const {
  for (auto place = std::ranges::upper_bound(places_, offset, {}, &frame::Place::content_end); !into.empty(); ++place) {
    const size_t size = std::min<uint64_t>(into.size(), place->content_end() - offset);
    if (size != 0) cache_.read(kernel, *source_, *place, offset - place->content_offset, into.first(size));
    into = into.subspan(size);
    offset += size;
  }
}

std::vector<Tensor> Member::tensors(const kernels::Kernel& kernel) const {
  SafetensorsHeader header;
  Buffer scratch;
  for (uint64_t at = 0, size = 0; (size = header.wanted()) != 0 && header.end() <= name_.size; at += size) {
    header.feed(read(kernel, at, size, scratch));
  }
  return header.tensors(name_.size);
}

void Member::check_unchanged() const {
  const auto* file = std::get_if<DiskFile>(&origin_);
  if (file != nullptr ? file->has_changed() : stamp_of(std::get<hufblock_source>(origin_).fd) != descriptor_stamp_) {
    block::fail_base("the base " + label_ + " has changed since it was opened");
  }
}

void Member::fail_unreadable(const Failure& failure) const {
  const hufblock_status status = failure.status();
  if (status == HUFBLOCK_ERROR_RESOURCES || status == HUFBLOCK_ERROR_ARGUMENT) throw failure;
  throw Failure(HUFBLOCK_ERROR_BASE, "the base " + label_ + " cannot be read: " + failure.what(),
                failure.system_error());
}

}  // namespace hfb::reference
