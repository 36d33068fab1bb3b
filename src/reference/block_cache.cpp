#include "reference/block_cache.hpp"

#include <algorithm>

namespace hfb::reference {
namespace {

// A slot holds one decoded block, and there is a workspace for each thread that decodes at the same time. A thread
// reads from two neighbouring blocks, and more threads read than decode, so each workspace gets this many slots.
constexpr size_t kSlotsPerWorkspace = 3;
// A few more serve small tensors that lie apart from their neighbours.
constexpr size_t kSpareSlots = 2;
// Beyond one slot for each thread and one more, slots are added only within this many bytes for each thread.
constexpr size_t kBytesPerWorkspace = 16 << 20;

// Decoding a block was a waste if less than one part in this many of it was read.
constexpr size_t kLeastUse = 4;
// A block goes to the temporary file once it has been wasted this often. Once is not enough, since sampling a base for
// its index wastes every block once.
constexpr unsigned kMostWaste = 2;

}  // namespace

void BlockCache::read(const kernels::Kernel& kernel, const io::Source& source, const frame::Place& place, size_t offset,
                      MutableBytes into) {
  if (read_spilled(place, offset, into)) return;
  const auto release = [this](Slot* slot) {
    const std::lock_guard lock(mutex_);
    --slot->users;
  };
  const std::unique_ptr<Slot, decltype(release)> slot(&claim(place, into.size()), release);
  {
    const std::lock_guard lock(slot->mutex);
    if (slot->decoded != &place) {
      decode(kernel, source, place, *slot);
      spill_if_wasteful(place, {slot->content.data(), place.entry.original_size});
    }
  }
  std::memcpy(into.data(), slot->content.data() + offset, into.size());
}

bool BlockCache::read_spilled(const frame::Place& place, size_t offset, MutableBytes into) {
  std::unique_lock lock(mutex_);
  const auto waste = waste_.find(&place);
  const std::optional<uint64_t> start = waste != waste_.end() ? waste->second.spilled_at : std::nullopt;
  lock.unlock();
  return start && spill_.read(*start + offset, into);
}

void BlockCache::spill_if_wasteful(const frame::Place& place, Bytes content) {
  std::unique_lock lock(mutex_);
  const auto waste = waste_.find(&place);
  if (waste == waste_.end() || waste->second.times < kMostWaste || waste->second.spilled_at) return;
  Waste& record = waste->second;
  lock.unlock();
  const std::optional<uint64_t> start = spill_.append(content);
  lock.lock();
  record.spilled_at = start;
}

BlockCache::Slot& BlockCache::claim(const frame::Place& place, size_t wanted) {
  const std::lock_guard lock(mutex_);
  auto slot = std::ranges::find(slots_, &place, &Slot::place);
  if (slot == slots_.end()) {
    const auto oldest =
        std::find_if(slots_.rbegin(), slots_.rend(), [](const Slot& other) { return other.users == 0; });
    const size_t affordable = std::max(kBytesPerWorkspace * workspaces_ / place.entry.original_size, workspaces_ + 1);
    if (oldest == slots_.rend() ||
        slots_.size() < std::min(kSlotsPerWorkspace * workspaces_ + kSpareSlots, affordable)) {
      slot = slots_.emplace(slots_.end());
    } else {
      slot = std::prev(oldest.base());
      if (slot->served < slot->place->entry.original_size / kLeastUse) ++waste_[slot->place].times;
    }
    slot->place = &place;
    slot->served = 0;
  }
  slots_.splice(slots_.begin(), slots_, slot);
  ++slot->users;
  slot->served += wanted;
  return *slot;
}

void BlockCache::decode(const kernels::Kernel& kernel, const io::Source& source, const frame::Place& place,
                        Slot& slot) {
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
  frame::decode_record(kernel, workspace->decoder, place, record, slot.content.take(place.entry.original_size).data());
  slot.decoded = &place;
}

}  // namespace hfb::reference
