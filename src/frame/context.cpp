#include "frame/context.hpp"

#include <array>

namespace hfb::frame {
namespace {

// One default block. Beyond it, setting up a context is a negligible part of a call.
constexpr size_t kSmallCall = 1 << 20;

// A context is taken out of its slot while it is in use, so there is no lock for a fork to leave held.
struct alignas(64) SpareSlot {
  std::atomic<Context*> context = nullptr;
};
// Each may hold a few MiB for good, so they are few. Threads that meet at one slot make a context each.
constinit std::array<SpareSlot, 8> spare_slots;

std::atomic<Context*>& spare_slot() {
  static constinit std::atomic<unsigned> threads_seen = 0;
  thread_local const unsigned slot = threads_seen++ % spare_slots.size();
  return spare_slots[slot].context;
}

[[gnu::destructor]] void free_spare_contexts() {
  for (SpareSlot& slot : spare_slots) delete slot.context.exchange(nullptr);
}

// Only these calls are sure to leave little memory behind in their context.
bool is_small(const Config& config, const io::Source& source, const io::Sink& sink) {
  return source.in_memory() && source.size() <= kSmallCall && sink.in_memory() && config.base == nullptr &&
         config.settings.level <= block::kDefaultLevel;
}

}  // namespace

OneCallContext::OneCallContext(const Config& config, const io::Source& source, const io::Sink& sink)
    : recycled_(config.context == nullptr && is_small(config, source, sink)) {
  if (recycled_) own_.reset(spare_slot().exchange(nullptr));
  if (config.context == nullptr && !own_) own_ = std::make_unique<Context>();
  lease_.emplace(config, own_ ? *own_ : *config.context);
}

OneCallContext::~OneCallContext() {
  lease_.reset();
  // Threads must end with their call.
  if (recycled_ && !own_->scheduler.has_helpers()) own_.reset(spare_slot().exchange(own_.release()));
}

}  // namespace hfb::frame
