#include "frame/base_ledger.hpp"

#include "codec/against_base/layout.hpp"

namespace hfb::frame {
namespace {

// A frame may start to depend on the base once the base would have saved one part in this many of its size. The blocks
// that were refused until then have lost no more than that.
constexpr uint64_t kLeastShare = 128;
// A pipe does not tell how much is still to come, so we assume that this many blocks like the present one will follow.
constexpr uint64_t kBlocksToCome = 8;

}  // namespace

bool BaseLedger::admit(const block::Encoded& block) {
  if (depends_) return true;
  const uint64_t alone = block.size + block.saved;
  size_ += alone;
  if (!block::needs_base(block.kind)) return true;
  forgone_ += block.saved;
  depends_ = forgone_ >= (size_ + kBlocksToCome * alone) / kLeastShare;
  return depends_;
}

void BaseLedger::enter(const kernels::Kernel& kernel, const block::Encoded& block, Bytes payload,
                       size_t original_size) {
  if (!block::needs_base(block.kind)) return;
  const block::BasePayload parts(kernel, block.kind, payload, original_size);
  for (const auto& [name, size] : parts.names()) needed_.emplace(name, size);
  from_base_ += block.from_base;
  saved_ += block.saved;
}

std::vector<block::BaseName> BaseLedger::needed() const {
  std::vector<block::BaseName> names;
  names.reserve(needed_.size());
  for (const auto& [name, size] : needed_) names.push_back({name, size});
  return names;
}

}  // namespace hfb::frame
