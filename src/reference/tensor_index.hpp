// Finds a tensor's partner among those of a base: one of the same type and shape, whose name is the same but for a
// prefix, such as "bert.".
#pragma once

#include <functional>

#include "reference/member.hpp"

namespace hfb::reference {

class TensorIndex {
 public:
  struct Partner {
    const Member* member;
    uint64_t begin;
  };

  void add(const Member& member, const std::vector<Tensor>& tensors);
  // After the last `add`.
  void sort();

  // The fewer parts of the names have to be dropped, the better. Among equals, it takes the member of highest `rank`.
  [[nodiscard]] std::optional<Partner> find(const Tensor& tensor, const std::function<int(const Member&)>& rank) const;

 private:
  struct Key {
    uint64_t hash;  // of what is left of the name, and the form
    uint64_t size;  // compared too, so that a chance match of hashes costs only compression
    size_t dropped;
    Partner partner;
  };

  std::vector<Key> keys_;
};

}  // namespace hfb::reference
