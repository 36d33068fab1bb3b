// Finds the file of a folder whose path ends most like a given one, in a time that does not grow with the folder.
#pragma once

#include <unordered_map>

#include "reference/member.hpp"

namespace hfb::reference {

// Once all members are added, many threads may use it at once.
class NameIndex {
 public:
  void add(Member& member);

  // Both give null unless the last parts of the paths are equal. Of members that share as many parts with `path`, one
  // whose whole path fits comes first, and then the one that was added first.
  [[nodiscard]] Member* most_alike(std::string_view path) const;
  // Among the members of this size that can be opened.
  [[nodiscard]] Member* most_alike(std::string_view path, uint64_t size) const;

 private:
  // The members whose paths have one ending, best first. They are opened in turn, and only until one has the size that
  // is wanted.
  struct Namesakes {
    std::vector<Member*> members;
    size_t opened = 0;
    std::unordered_map<uint64_t, Member*> by_size;

    Member* of_size(uint64_t size);
  };

  // The keys lie in the members' paths.
  mutable std::unordered_map<std::string_view, Namesakes> by_ending_;
  mutable std::mutex opening_;  // guards `opened` and `by_size`
};

}  // namespace hfb::reference
