#include "reference/alignment.hpp"

#include <algorithm>
#include <atomic>
#include <map>
#include <set>
#include <utility>

namespace hfb::reference {
namespace {

using block::Counterpart;

// Neighbours below this size are joined where they are neighbours in the base too, since each counterpart costs a read
// and some headers.
constexpr uint64_t kSmallTensor = 16 << 10;

class ContentAlignment final : public block::Alignment {
 public:
  ContentAlignment(const Member* twin, std::string input_name, std::function<const TensorIndex&()> index)
      : twin_(twin), input_name_(std::move(input_name)), index_(std::move(index)) {
    if (twin_ == nullptr) return;
    at_equal_offsets_.push_back({.size = twin_->name().size, .file = twin_});
    members_.insert(twin_);
  }

  [[nodiscard]] size_t wanted() const override { return header_ ? header_->wanted() : 0; }

  void feed(Bytes next) override {
    if (!header_) return;
    header_->feed(next);
    if (header_->wanted() != 0) return;
    align_tensors(*header_);
    header_.reset();
  }

  // Both lists agree on the header, so a block that ends within it does not depend on which it is given.
  void find_counterparts(uint64_t offset, size_t size, std::vector<Counterpart>& found) const override {
    const std::vector<Counterpart>& all = has_tensors_.load(std::memory_order_acquire) ? by_tensor_ : at_equal_offsets_;
    const auto end_of = [](const Counterpart& part) { return part.offset + part.size; };
    found.assign(std::ranges::upper_bound(all, offset, {}, end_of),
                 std::ranges::lower_bound(all, offset + size, {}, &Counterpart::offset));
  }

  void note_used(const block::BaseFile& file) override {
    const std::lock_guard lock(mutex_);
    used_.emplace(file.name().name, file.name().size);
  }

  [[nodiscard]] std::vector<block::BaseName> finish() const override {
    for (const Member* member : members_) member->check_unchanged();
    std::vector<block::BaseName> names;
    names.reserve(used_.size());
    for (const auto& [name, size] : used_) names.push_back({name, size});
    return names;
  }

 private:
  void align_tensors(const SafetensorsHeader& header) {
    // A pipe does not tell its size. Tensors beyond the end are never reached.
    const std::vector<Tensor> tensors = header.tensors(UINT64_MAX);
    if (tensors.empty()) return;
    const TensorIndex& index = index_();
    const std::function rank = [&](const Member& member) { return likeness(member.path(), input_name_); };
    bool last_was_small = false;
    for (const Tensor& tensor : tensors) {
      const auto partner = index.find(tensor, rank);
      if (!partner || (members_.size() == block::kMaxBaseNames && !members_.contains(partner->member))) continue;
      members_.insert(partner->member);
      const Counterpart part{tensor.begin,  tensor.end - tensor.begin, partner->member, partner->begin, true,
                             tensor.element};
      const bool small = part.size < kSmallTensor;
      if (std::exchange(last_was_small, small) && small && continues(by_tensor_.back(), part)) {
        by_tensor_.back().size += part.size;
      } else {
        by_tensor_.push_back(part);
      }
    }
    if (by_tensor_.empty()) return;
    if (twin_ != nullptr && twin_->name().size != 0) {
      by_tensor_.insert(by_tensor_.begin(),
                        {.size = std::min<uint64_t>(header.end(), twin_->name().size), .file = twin_});
    }
    has_tensors_.store(true, std::memory_order_release);
  }

  static bool continues(const Counterpart& first, const Counterpart& second) {
    return first.file == second.file && first.element == second.element && first.offset + first.size == second.offset &&
           first.base_offset + first.size == second.base_offset;
  }

  const Member* twin_;
  std::string input_name_;
  std::function<const TensorIndex&()> index_;
  std::vector<Counterpart> at_equal_offsets_;

  // These belong to the thread that feeds. Others may read `by_tensor_` once `has_tensors_` is set.
  std::optional<SafetensorsHeader> header_{std::in_place};
  std::set<const Member*> members_;
  std::vector<Counterpart> by_tensor_;
  std::atomic<bool> has_tensors_ = false;

  std::mutex mutex_;
  std::map<std::string, uint64_t> used_;
};

}  // namespace

int likeness(std::string_view member_path, std::string_view path) {
  const auto take_last = [](std::string_view& rest) {
    const size_t slash = rest.rfind('/');
    const std::string_view last = rest.substr(slash + 1);
    rest = rest.substr(0, slash == std::string_view::npos ? 0 : slash);
    return last;
  };
  int shared = 0;
  for (; !member_path.empty() && !path.empty(); ++shared) {
    if (take_last(member_path) != take_last(path)) return 2 * shared;
  }
  // Of two that share as much, one whose whole path fits is better.
  return 2 * shared + (shared != 0 && member_path.empty() ? 1 : 0);
}

std::unique_ptr<block::Alignment> make_alignment(const Member* twin, std::string input_name,
                                                 std::function<const TensorIndex&()> index) {
  return std::make_unique<ContentAlignment>(twin, std::move(input_name), std::move(index));
}

}  // namespace hfb::reference
