// The indexes of a base's content. Each is built when it is first needed, and then kept for all calls.
#pragma once

#include <condition_variable>
#include <deque>

#include "reference/member.hpp"
#include "search/base/indexer.hpp"

namespace hfb::reference {

// Many threads may use one at once.
class ContentIndex {
 public:
  // Of a folder with more files, only the largest are indexed.
  static constexpr size_t kMostFiles = block::kMaxBaseNames / 2;

  // `members` must be complete before the first `get`.
  explicit ContentIndex(std::deque<Member>& members) : members_(members) {}

  // The first caller builds the index, and the others wait. If it fails or is cancelled, the next one starts afresh.
  const block::BaseIndex& get(block::IndexKind kind, const block::Occasion& occasion);

 private:
  const block::BuiltIndex& get_built(block::IndexKind kind, const block::BuiltIndex* order,
                                     const block::Occasion& occasion);
  block::BuiltIndex build(block::IndexKind kind, const block::BuiltIndex* order, const block::Occasion& occasion);
  void list_files();

  std::deque<Member>& members_;
  std::optional<block::JoinedFiles> files_;  // is set by the first to build

  std::mutex mutex_;  // guards what follows; an index never changes once it is there
  std::condition_variable build_ended_;
  bool building_ = false;
  uint64_t done_ = 0;
  uint64_t total_ = 0;
  std::array<std::optional<block::BuiltIndex>, 3> indexes_;
};

}  // namespace hfb::reference
