#include "reference/name_index.hpp"

namespace hfb::reference {
namespace {

// Empty if the path has only one part.
std::string_view without_first_part(std::string_view path) {
  const size_t slash = path.find('/');
  return slash == std::string_view::npos ? std::string_view() : path.substr(slash + 1);
}

}  // namespace

void NameIndex::add(Member& member) {
  for (std::string_view ending = member.path(); !ending.empty(); ending = without_first_part(ending)) {
    std::vector<Member*>& members = by_ending_[ending].members;
    members.insert(ending.size() == member.path().size() ? members.begin() : members.end(), &member);
  }
}

Member* NameIndex::most_alike(std::string_view path) const {
  for (; !path.empty(); path = without_first_part(path)) {
    if (const auto found = by_ending_.find(path); found != by_ending_.end()) return found->second.members.front();
  }
  return nullptr;
}

Member* NameIndex::most_alike(std::string_view path, uint64_t size) const {
  const std::lock_guard lock(opening_);
  for (; !path.empty(); path = without_first_part(path)) {
    const auto found = by_ending_.find(path);
    if (Member* member = found != by_ending_.end() ? found->second.of_size(size) : nullptr) return member;
  }
  return nullptr;
}

Member* NameIndex::Namesakes::of_size(uint64_t size) {
  for (; !by_size.contains(size); ++opened) {
    if (opened == members.size()) return nullptr;
    Member* member = members[opened];
    if (member->try_open()) by_size.emplace(member->name().size, member);
  }
  return by_size.at(size);
}

}  // namespace hfb::reference
