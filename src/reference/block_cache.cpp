#include "reference/block_cache.hpp"

#include <algorithm>

namespace hfb::reference {
namespace {

// A thread works in two neighbouring blocks at a time, and spends only a part of its time in decoding them.
constexpr size_t kSlotsPerWorkspace = 3;
// A few more serve small tensors that lie apart from their neighbours.
constexpr size_t kSpareSlots = 2;

}  // namespace

void BlockCache::read(const io::Source& source, const frame::Place& place, size_t offset, MutableBytes into) {
  const auto release = [this](Slot* slot) {
    const std::lock_guard lock(mutex_);
    --slot->users;
  };
  const std::unique_ptr<Slot, decltype(release)> slot(&claim(place), release);
  {
    const std::lock_guard lock(slot->mutex);
    if (slot->decoded != &place) decode(source, place, *slot);
  }
  std::memcpy(into.data(), slot->content.data() + offset, into.size());
}

BlockCache::Slot& BlockCache::claim(const frame::Place& place) {
  const std::lock_guard lock(mutex_);
  auto slot = std::ranges::find(slots_, &place, &Slot::place);
  if (slot == slots_.end()) {
    const auto oldest =
        std::find_if(slots_.rbegin(), slots_.rend(), [](const Slot& other) { return other.users == 0; });
    const bool has_room = slots_.size() < kSlotsPerWorkspace * workspaces_ + kSpareSlots;
    slot = has_room || oldest == slots_.rend() ? slots_.emplace(slots_.end()) : std::prev(oldest.base());
    slot->place = &place;
  }
  slots_.splice(slots_.begin(), slots_, slot);
  ++slot->users;
  return *slot;
}

void BlockCache::decode(const io::Source& source, const frame::Place& place, Slot& slot) {
  std::list<Workspace> borrowed;
  {
    const std::lock_guard lock(mutex_);
    if (idle_.empty()) idle_.emplace_back(), ++workspaces_;
    borrowed.splice(borrowed.end(), idle_, idle_.begin());
  }
  const auto give_back = [&](Workspace* /*workspace*/) {
    const std::lock_guard lock(mutex_);
    idle_.splice(idle_.begin(), borrowed);
  };
  const std::unique_ptr<Workspace, decltype(give_back)> workspace(&borrowed.front(), give_back);

  slot.decoded = nullptr;
  const Bytes record = source.view(place.position, place.entry.record_size(), workspace->record);
  frame::decode_record(kernels::select(nullptr), workspace->decoder, place, record,
                       slot.content.take(place.entry.original_size).data());
  slot.decoded = &place;
}

}  // namespace hfb::reference
