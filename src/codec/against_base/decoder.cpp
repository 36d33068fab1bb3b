#include "codec/against_base/decoder.hpp"

#include <algorithm>

#include "kernels/difference_loops.hpp"
#include "kernels/plane_loops.hpp"

namespace hfb::block {
namespace {

// The base is read in parts that stay in the second-level cache, and that are large enough to hide a system call.
constexpr size_t kBaseRead = 64 << 10;

std::string quoted(const std::vector<BaseName>& names) {
  std::string text;
  for (const BaseName& name : names) text += (text.empty() ? "" : " and ") + name.to_string();
  return text;
}

}  // namespace

void AgainstBaseDecoder::restore(const kernels::Kernel& kernel, Kind kind, Bytes bytes, uint64_t seed,
                                 uint64_t expected_checksum, const Base* base, MutableBytes dst) {
  BasePayload payload(kernel, kind, bytes, dst.size());
  try {
    if (base == nullptr) fail_base("it needs the base " + quoted(payload.names()) + ", but no base was given");
    files_.clear();
    for (const BaseName& name : payload.names()) files_.push_back(&base->find(name));
    Checksum checksum(kernel, dst.size(), seed);
    decode(kernel, payload, dst, checksum);
    if (checksum.value() == expected_checksum) return;
    fail_base("the base is wrong or has changed: its bytes are not those of " + quoted(payload.names()) +
              ", which the archive was made against");
  } catch (const Failure& failure) {
    // A wrong base and a damaged payload both fail the block's checksum. The payload's own check is needed only to tell
    // which of the two it was.
    if (failure.status() == HUFBLOCK_ERROR_BASE && !payload.has_intact_body(expected_checksum)) {
      fail_corrupt("checksum mismatch");
    }
    throw;
  }
}

void AgainstBaseDecoder::decode(const kernels::Kernel& kernel, BasePayload& payload, MutableBytes dst,
                                Checksum& checksum) {
  // The bytes that were coded without the base are decoded into the end of `dst`, and moved to their places as their
  // stretches come up. No stretch reaches far enough to overwrite those that are still waiting.
  const BaseTail& tail = payload.tail();
  MutableBytes waiting = dst.last(tail.alone_size);
  if (tail.inner_kind == Kind::stored) {
    std::ranges::copy(payload.inner(), waiting.begin());
  } else {
    payloads_.decode(kernel, tail.inner_kind, payload.inner(), waiting, nullptr);
  }

  huffman::PayloadReader in(payload.planes());
  planes_.start_block(kernel);
  for (BaseStretch stretch; payload.next(stretch); dst = dst.subspan(stretch.size)) {
    const MutableBytes place = dst.first(stretch.size);
    if (stretch.way == BaseStretch::Way::difference) {
      add_differences(kernel, stretch, in, place, checksum);
    } else if (stretch.way == BaseStretch::Way::alone) {
      if (place.data() != waiting.data()) std::memmove(place.data(), waiting.data(), place.size());
      waiting = waiting.subspan(place.size());
      checksum.add(place);
    } else {
      for (size_t at = 0; at < place.size(); at += kBaseRead) {
        const size_t size = std::min(kBaseRead, place.size() - at);
        std::ranges::copy(files_[stretch.file]->read(kernel, stretch.base_offset + at, size, base_room_), &place[at]);
        checksum.add(place.subspan(at, size));
      }
    }
  }
  in.expect_end();
}

void AgainstBaseDecoder::add_differences(const kernels::Kernel& kernel, const BaseStretch& stretch,
                                         huffman::PayloadReader& in, MutableBytes dst, Checksum& checksum) {
  const Element element = stretch.element;
  const auto add = kernel.loops<kernels::DifferenceLoops>().add[element.is_float][element.log_width];
  const auto from_planes =
      kernel.loops<kernels::PlaneLoops>().from_planes[static_cast<size_t>(kernels::Transform::none)][element.log_width];
  const size_t n = dst.size() >> element.log_width;
  const size_t stride = huffman::plane_stride(n);
  const MutableBytes room = plane_room_.take(stride * element.width());

  // While the planes are decoded, their loops prefetch `dst`. That works only on mapped pages, so touch each page
  // first.
  for (size_t at = 0; at < dst.size(); at += kPageSize) dst[at] = 0;
  planes_.upcoming() = {dst.data(), dst.size(), 64};
  std::array<const uint8_t*, kernels::kMaxWidth> planes{};
  for (size_t k = 0; k < element.width(); ++k) planes[k] = planes_.decode(in, n, room.subspan(k * stride, stride));

  alignas(64) std::array<uint8_t, kDifferencePart> differences;
  for (size_t start = 0; start < dst.size(); start += kBaseRead) {
    const MutableBytes place = dst.subspan(start, std::min(kBaseRead, dst.size() - start));
    const Bytes base = files_[stretch.file]->read(kernel, stretch.base_offset + start, place.size(), base_room_);
    for (size_t at = 0; at < place.size(); at += kDifferencePart) {
      const size_t size = std::min(kDifferencePart, place.size() - at);
      from_planes(planes.data(), size >> element.log_width, differences.data());
      add(differences.data(), &base[at], size, &place[at]);
      for (size_t k = 0; k < element.width(); ++k) planes[k] += size >> element.log_width;
    }
    checksum.add(place);
  }
}

void describe_against_base(Kind kind, Bytes bytes, size_t size, const MethodListener& listener) {
  static constexpr const char* kDifferences[2][kernels::kWidths] = {
      {"base:int:1", "base:int:2", "base:int:4", "base:int:8"},
      {"base:float:1", "base:float:2", "base:float:4", "base:float:8"}};
  BasePayload payload(kernels::kPortable, kind, bytes, size);

  // The methods of the inner payload, last first, to be dealt to the stretches that share it.
  const BaseTail& tail = payload.tail();
  std::vector<std::pair<const char*, size_t>> inner;
  if (tail.inner_kind == Kind::stored) {
    inner.emplace_back("stored", tail.alone_size);
  } else {
    describe_payload(tail.inner_kind, payload.inner(), tail.alone_size,
                     [&](const char* method, size_t length) { inner.emplace_back(method, length); });
  }
  std::ranges::reverse(inner);

  for (BaseStretch stretch; payload.next(stretch);) {
    if (stretch.way != BaseStretch::Way::alone) {
      const bool same = stretch.way == BaseStretch::Way::same;
      listener(same ? "base:same" : kDifferences[stretch.element.is_float][stretch.element.log_width], stretch.size);
      continue;
    }
    for (size_t left = stretch.size; left != 0;) {
      auto& [method, length] = inner.back();
      const size_t taken = std::min(left, length);
      listener(method, taken);
      left -= taken;
      length -= taken;
      if (length == 0) inner.pop_back();
    }
  }
}

}  // namespace hfb::block
