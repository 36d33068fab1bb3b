#include "search/base/scene.hpp"

#include <utility>

#include "base/assert.hpp"

namespace hfb::block {
namespace {

// How many shifts are remembered. After a piece that was moved in from elsewhere, the content often returns to the
// shift before.
constexpr size_t kRecentShifts = 2;

// A read of a few bytes takes in some more on both sides, which costs little beside the system call.
constexpr uint64_t kReadBefore = 512;
constexpr uint64_t kLeastRead = 2048;

// Whether a span is numbers is judged at this many places. One place that looks like other bytes outweighs
// kWeightOfBytes that look like numbers.
constexpr size_t kSpanLooks = 16;
constexpr int kWeightOfBytes = 3;

}  // namespace

void Scene::start_block(const kernels::Kernel& kernel, Alignment& alignment, Bytes block, uint64_t offset) {
  kernel_ = &kernel;
  loops_ = &kernel.loops<kernels::BaseLoops>();
  alignment_ = &alignment;
  block_ = block;
  equal_offsets_ = Shift::joining(0, {alignment.twin(), offset});
  known_.assign(equal_offsets_.file != nullptr ? 1 : 0, equal_offsets_);
  for (Held& held : held_) held.from = {};
}

void Scene::start_span(Range span) {
  span_ = span;
  among_numbers_.reset();
}

bool Scene::is_among_numbers() {
  if (!among_numbers_) {
    const auto edge = [&](size_t i) { return span_.begin + span_.size() * i / kSpanLooks; };
    int balance = 0;
    for (size_t i = 0; i < kSpanLooks; ++i) {
      const Bytes part = bytes({edge(i), edge(i + 1)});
      const Texture texture = look_at(part.subspan(blank_length(*loops_, part))).texture;
      if (texture != Texture::blank) balance += texture == Texture::numbers ? 1 : -kWeightOfBytes;
    }
    among_numbers_ = balance > 0;
  }
  return *among_numbers_;
}

Bytes Scene::read(BasePlace from, size_t size) {
  const uint64_t file_size = from.file->name().size;
  HFB_ASSERT(from.offset <= file_size && size <= file_size - from.offset);
  const auto has_them = [&](const Held& held) {
    return held.from.file == from.file && held.from.offset <= from.offset &&
           from.offset + size <= held.from.offset + held.bytes.size();
  };
  const auto found = std::find_if(held_.begin(), held_.end() - 1, has_them);
  std::rotate(held_.begin(), found, found + 1);
  Held& held = held_.front();
  if (!has_them(held)) {
    const uint64_t begin = from.offset - (size <= kLeastRead - kReadBefore ? std::min(from.offset, kReadBefore) : 0);
    const uint64_t end = std::min(std::max(from.offset + size, begin + kLeastRead), file_size);
    held.bytes = from.file->read(*kernel_, begin, end - begin, held.room);
    held.from = {from.file, begin};
  }
  return held.bytes.subspan(from.offset - held.from.offset, size);
}

void Scene::note_served(Shift shift) {
  std::erase(known_, shift);
  known_.insert(known_.begin(), shift);
  known_.resize(std::min(known_.size(), kRecentShifts));
  if (equal_offsets_.file != nullptr && std::ranges::count(known_, equal_offsets_) == 0)
    known_.push_back(equal_offsets_);
}

}  // namespace hfb::block
