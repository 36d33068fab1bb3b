#include "reference/tensor_index.hpp"

#include <algorithm>

namespace hfb::reference {
namespace {

// The most leading parts that may be dropped from a name. Wrappers stack their prefixes, as in
// "module.base_model.model.model.".
constexpr size_t kMostDropped = 4;
// Of the tensors that have the same name, only this many are ranked, which keeps a search short in any folder.
constexpr size_t kMostRivals = 256;

uint64_t hash_of_text(std::string_view text, uint64_t seed) {
  return kernels::checksum(kernels::kPortable, {reinterpret_cast<const uint8_t*>(text.data()), text.size()}, seed);
}

// Calls `use(hash, dropped)` for the whole name, and for what is left of it without its first parts.
template <class Use>
void for_each_ending(const Tensor& tensor, const Use& use) {
  const uint64_t form = hash_of_text(tensor.form, 0);
  std::string_view name = tensor.name;
  for (size_t dropped = 0; dropped <= kMostDropped; ++dropped) {
    use(hash_of_text(name, form), dropped);
    const size_t separator = name.find_first_of("./");
    if (separator == std::string_view::npos) return;
    name.remove_prefix(separator + 1);
  }
}

}  // namespace

void TensorIndex::add(const Member& member, const std::vector<Tensor>& tensors) {
  for (const Tensor& tensor : tensors) {
    for_each_ending(tensor, [&](uint64_t hash, size_t dropped) {
      keys_.push_back({hash, tensor.end - tensor.begin, dropped, {&member, tensor.begin}});
    });
  }
}

void TensorIndex::sort() {
  std::ranges::stable_sort(keys_, {}, [](const Key& key) { return std::tuple(key.hash, key.size, key.dropped); });
}

std::optional<TensorIndex::Partner> TensorIndex::find(const Tensor& tensor,
                                                      const std::function<int(const Member&)>& rank) const {
  std::optional<Partner> best;
  std::pair<size_t, int> least;
  for_each_ending(tensor, [&](uint64_t hash, size_t dropped) {
    const std::pair wanted(hash, tensor.end - tensor.begin);
    const auto identity = [](const Key& key) { return std::pair(key.hash, key.size); };
    const std::span<const Key> namesakes(std::ranges::lower_bound(keys_, wanted, {}, identity),
                                         std::ranges::upper_bound(keys_, wanted, {}, identity));
    for (const Key& key : namesakes.first(std::min(namesakes.size(), kMostRivals))) {
      // With a prefix gone on both sides, what is left may be as common as "weight".
      if (dropped != 0 && key.dropped != 0 && namesakes.size() > 1) return;
      if (best && dropped + key.dropped > least.first) return;
      const std::pair distance(dropped + key.dropped, -rank(*key.partner.member));
      if (!best || distance < least) best = key.partner, least = distance;
    }
  });
  return best;
}

}  // namespace hfb::reference
