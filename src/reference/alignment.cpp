#include "reference/alignment.hpp"

#include <algorithm>
#include <atomic>
#include <set>
#include <utility>

namespace hfb::reference {
namespace {

using block::Counterpart;

// Adjacent tensors below this size become one counterpart if they are adjacent in the base too, since each counterpart
// costs a read and some headers.
constexpr uint64_t kSmallTensor = 16 << 10;
// The most files that paired tensors may come from. Together with the twin and the indexed files, that is as many as a
// frame can list.
constexpr size_t kMostPartnerFiles = block::kMaxBaseNames - ContentIndex::kMostFiles - 1;

class ContentAlignment final : public block::Alignment {
 public:
  ContentAlignment(block::Occasion occasion, Aids aids) : occasion_(std::move(occasion)), aids_(std::move(aids)) {}

  [[nodiscard]] size_t wanted() const override { return header_ ? header_->wanted() : 0; }

  void feed(Bytes next) override {
    if (!header_) return;
    header_->feed(next);
    if (header_->wanted() != 0) return;
    align_tensors(*header_);
    header_.reset();
  }

  [[nodiscard]] const block::BaseFile* twin() const override { return aids_.twin; }

  // A block that ends within the header has no counterparts, whether or not they are known by then.
  void find_counterparts(uint64_t offset, size_t size, std::vector<Counterpart>& found) const override {
    if (!has_tensors_.load(std::memory_order_acquire)) return found.clear();
    const auto end_of = [](const Counterpart& part) { return part.offset + part.size; };
    found.assign(std::ranges::upper_bound(by_tensor_, offset, {}, end_of),
                 std::ranges::lower_bound(by_tensor_, offset + size, {}, &Counterpart::offset));
  }

  const block::BaseIndex& index(block::IndexKind kind) override { return aids_.content.get(kind, occasion_); }

  void check_unchanged(std::span<const block::BaseName> needed) const override {
    if (aids_.twin != nullptr) aids_.twin->check_unchanged();
    for (const block::BaseName& name : needed) static_cast<const Member&>(aids_.base.find(name)).check_unchanged();
  }

 private:
  void align_tensors(const SafetensorsHeader& header) {
    // A pipe does not tell its size. Tensors beyond the end are never reached.
    const std::vector<Tensor> tensors = header.tensors(UINT64_MAX);
    if (tensors.empty()) return;
    const TensorIndex& index = aids_.tensors();
    std::set<const Member*> members;
    const std::function rank = [&](const Member& member) { return likeness(member.path(), occasion_.input_name); };
    bool last_was_small = false;
    for (const Tensor& tensor : tensors) {
      const auto partner = index.find(tensor, rank);
      if (!partner || (members.size() == kMostPartnerFiles && !members.contains(partner->member))) continue;
      members.insert(partner->member);
      const Counterpart part{tensor.begin, tensor.end - tensor.begin, partner->member, partner->begin, tensor.element};
      const bool small = part.size < kSmallTensor;
      if (std::exchange(last_was_small, small) && small && continues(by_tensor_.back(), part)) {
        by_tensor_.back().size += part.size;
      } else {
        by_tensor_.push_back(part);
      }
    }
    has_tensors_.store(true, std::memory_order_release);
  }

  static bool continues(const Counterpart& first, const Counterpart& second) {
    return first.file == second.file && first.element == second.element && first.offset + first.size == second.offset &&
           first.base_offset + first.size == second.base_offset;
  }

  const block::Occasion occasion_;
  const Aids aids_;

  // These belong to the thread that feeds. Others may read `by_tensor_` once `has_tensors_` is set.
  std::optional<SafetensorsHeader> header_{std::in_place};
  std::vector<Counterpart> by_tensor_;
  std::atomic<bool> has_tensors_ = false;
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

std::unique_ptr<block::Alignment> make_alignment(block::Occasion occasion, Aids aids) {
  return std::make_unique<ContentAlignment>(std::move(occasion), std::move(aids));
}

}  // namespace hfb::reference
