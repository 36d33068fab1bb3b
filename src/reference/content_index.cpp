#include "reference/content_index.hpp"

#include <algorithm>
#include <utility>

#include "io/progress.hpp"
#include "parallel/loop.hpp"

namespace hfb::reference {
namespace {

using block::BuiltIndex;
using block::Indexer;
using block::IndexKind;

// The keys of parts that have been read wait for their turn, so only this many parts are under way.
constexpr size_t kPartsAtOnce = 256;
// A part's keys, and a block of an archive with its decoder.
constexpr size_t kMemoryPerThread = 8 << 20;

}  // namespace

const block::BaseIndex& ContentIndex::get(IndexKind kind, const block::Occasion& occasion) {
  const BuiltIndex& order = get_built(IndexKind::order, nullptr, occasion);
  return kind == IndexKind::order ? order.table : get_built(kind, &order, occasion).table;
}

const BuiltIndex& ContentIndex::get_built(IndexKind kind, const BuiltIndex* order, const block::Occasion& occasion) {
  std::optional<BuiltIndex>& index = indexes_[static_cast<size_t>(kind)];
  std::unique_lock lock(mutex_);
  if (index) return *index;
  // A call that waits for another shows the other's progress, and can be cancelled.
  while (!build_ended_.wait_for(lock, io::kHeartbeat, [&] { return index || !building_; })) {
    const std::pair progress(done_, total_);
    lock.unlock();
    if (occasion.on_indexing) occasion.on_indexing(progress.first, progress.second);
    lock.lock();
  }
  if (index) return *index;

  building_ = true;
  lock.unlock();
  const auto end_turn = [&](ContentIndex* /*self*/) {
    if (!lock) lock.lock();
    building_ = false;
    build_ended_.notify_all();
  };
  const std::unique_ptr<ContentIndex, decltype(end_turn)> turn(this, end_turn);
  BuiltIndex built = build(kind, order, occasion);
  lock.lock();
  return index.emplace(std::move(built));
}

BuiltIndex ContentIndex::build(IndexKind kind, const BuiltIndex* order, const block::Occasion& occasion) {
  if (!files_) list_files();
  Indexer indexer(*occasion.kernel, *files_, kind, order);
  for (size_t first = 0; first < indexer.parts(); first += kPartsAtOnce) {
    std::vector<Indexer::Part> parts(std::min(kPartsAtOnce, indexer.parts() - first));
    const parallel::Loop loop(parts.size(), occasion.threads, kMemoryPerThread);
    std::vector<Buffer> scratch(loop.threads());
    const auto read = [&](size_t round, unsigned seat) {
      try {
        indexer.read(first + round, parts[round], scratch[seat]);
      } catch (const Failure& failure) {
        // A folder may hold damaged files that nothing needs.
        if (failure.status() != HUFBLOCK_ERROR_BASE || members_.size() == 1) throw;
      }
    };
    loop.run(read, [&](size_t round) {
      indexer.add(std::exchange(parts[round], {}));
      const uint64_t done = indexer.end_of(first + round);
      if (occasion.on_indexing) occasion.on_indexing(done, files_->size());
      const std::lock_guard lock(mutex_);
      done_ = done;
      total_ = files_->size();
    });
  }
  return indexer.finish();
}

void ContentIndex::list_files() {
  std::vector<const block::BaseFile*> files;
  for (Member& member : members_) {
    if (member.try_open()) files.push_back(&member);
  }
  std::ranges::stable_sort(files, std::greater(), [](const block::BaseFile* file) { return file->name().size; });
  files.resize(std::min(files.size(), kMostFiles));
  files_.emplace(std::move(files));
}

}  // namespace hfb::reference
