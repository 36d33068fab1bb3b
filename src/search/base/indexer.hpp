// Builds an index of a base in parts. Any number of threads may read parts at once. They are added one at a time and in
// order, so the index depends on the content of the base alone.
#pragma once

#include "search/base/index.hpp"

namespace hfb::block {

// The most memory that each index may take. For a large base, an index keeps within it by spacing its keys further
// apart.
inline constexpr size_t kOrderIndexBudget = 32 << 20;
inline constexpr size_t kAnchorIndexBudget = 64 << 20;

// An index, and for the order index the textures that its samples met in each part: bit k stands for Texture k.
struct BuiltIndex {
  BaseIndex table;
  std::vector<uint8_t> textures;
};

class Indexer {
 public:
  struct Part {
    std::vector<Key> keys;
    uint8_t textures = 0;
  };

  // `order` is the finished order index, which the others need, or null if that is the one to be built.
  Indexer(const kernels::Kernel& kernel, const JoinedFiles& files, IndexKind kind, const BuiltIndex* order);

  [[nodiscard]] size_t parts() const { return (files_.size() + part_size_ - 1) / part_size_; }
  [[nodiscard]] uint64_t end_of(size_t number) const { return std::min((number + 1) * part_size_, files_.size()); }

  // Throws Failure (base), and then leaves in `part` what it had read.
  void read(size_t number, Part& part, Buffer& scratch) const;
  void add(const Part& part);
  BuiltIndex finish() { return std::move(built_); }

 private:
  [[nodiscard]] bool covers(size_t number) const;
  [[nodiscard]] BaseIndex make_table() const;
  void take_samples(uint64_t place, BasePlace from, uint64_t size, Part& part, Buffer& scratch) const;
  void take_anchors(uint64_t place, BasePlace from, uint64_t size, Part& part, Buffer& scratch) const;

  const kernels::Kernel& kernel_;
  const JoinedFiles& files_;
  const IndexKind kind_;
  const BuiltIndex* order_;
  const uint64_t part_size_;
  BuiltIndex built_;
};

}  // namespace hfb::block
