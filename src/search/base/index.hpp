// A table from keys to places in the files of a base. It keeps only a part of each key, so what it finds has to be
// checked against the base.
#pragma once

#include <array>
#include <optional>

#include "codec/against_base/base.hpp"
#include "search/base/keys.hpp"

namespace hfb::block {

// A base has up to three indexes, and each is built only when it is first needed.
enum class IndexKind : uint8_t {
  order,             // order keys, from samples of the whole base
  anchors_of_bytes,  // anchors, from all but the parts that hold only numbers
  anchors_of_numbers
};

struct BasePlace {
  const BaseFile* file;
  uint64_t offset;
};

// The files of a base end to end, so that one number can tell a place in any.
class JoinedFiles {
 public:
  explicit JoinedFiles(std::vector<const BaseFile*> files);

  [[nodiscard]] uint64_t size() const { return ends_.empty() ? 0 : ends_.back(); }
  [[nodiscard]] size_t count() const { return files_.size(); }
  // `place` is below the size.
  [[nodiscard]] BasePlace locate(uint64_t place) const;

 private:
  std::vector<const BaseFile*> files_;
  std::vector<uint64_t> ends_;
};

// Once it is filled, many threads may use it at once.
class BaseIndex {
 public:
  // The memory for each key that is expected, which leaves a third of the slots free.
  static constexpr size_t kBytesPerKey = 12;

  // `files` must outlive it. `spacing` is that of the samples or anchors.
  BaseIndex(const JoinedFiles& files, size_t spacing, size_t expected_keys);

  [[nodiscard]] size_t spacing() const { return spacing_; }
  [[nodiscard]] size_t memory() const { return buckets_.size() * sizeof(Bucket); }

  // Of equal keys the first stays, and a key whose bucket is full is dropped.
  void add(std::span<const Key> keys);

  void prefetch(uint64_t hash) const { __builtin_prefetch(&buckets_[bucket_of(hash)]); }
  [[nodiscard]] std::optional<BasePlace> find(uint64_t hash) const;

 private:
  // A slot is 0, or has a place plus 1 in its low bits, and above them the low bits of the hash.
  struct alignas(32) Bucket {
    std::array<uint64_t, 4> slots{};
  };

  [[nodiscard]] size_t bucket_of(uint64_t hash) const { return (hash >> 32) * buckets_.size() >> 32; }

  const JoinedFiles* files_;
  size_t spacing_;
  unsigned place_bits_;
  std::vector<Bucket> buckets_;
};

}  // namespace hfb::block
