#include "search/base/index.hpp"

#include <algorithm>

namespace hfb::block {
namespace {

// How many keys ahead a bucket is fetched.
constexpr size_t kFetchAhead = 16;

}  // namespace

JoinedFiles::JoinedFiles(std::vector<const BaseFile*> files) : files_(std::move(files)) {
  for (const BaseFile* file : files_) ends_.push_back(size() + file->name().size);
}

BasePlace JoinedFiles::locate(uint64_t place) const {
  const size_t number = std::ranges::upper_bound(ends_, place) - ends_.begin();
  return {files_[number], place - (number == 0 ? 0 : ends_[number - 1])};
}

BaseIndex::BaseIndex(const JoinedFiles& files, size_t spacing, size_t expected_keys)
    : files_(&files),
      spacing_(spacing),
      place_bits_(std::bit_width(files.size())),
      buckets_(std::max<size_t>(expected_keys * kBytesPerKey / sizeof(Bucket), 1)) {}

void BaseIndex::add(std::span<const Key> keys) {
  for (size_t i = 0; i < keys.size(); ++i) {
    if (i + kFetchAhead < keys.size()) prefetch(keys[i + kFetchAhead].hash);
    const uint64_t entry = keys[i].hash << place_bits_ | (keys[i].place + 1);
    auto& slots = buckets_[bucket_of(keys[i].hash)].slots;
    size_t taken = 0;
    bool known = false;
    for (const uint64_t slot : slots) {
      taken += slot != 0 ? 1 : 0;
      known |= (slot ^ entry) >> place_bits_ == 0;
    }
    if (!known && taken < slots.size()) slots[taken] = entry;
  }
}

std::optional<BasePlace> BaseIndex::find(uint64_t hash) const {
  for (const uint64_t slot : buckets_[bucket_of(hash)].slots) {
    const uint64_t rest = slot ^ hash << place_bits_;
    if (rest >> place_bits_ == 0 && slot != 0) return files_->locate(rest - 1);
  }
  return std::nullopt;
}

}  // namespace hfb::block
