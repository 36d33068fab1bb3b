// Finds the ranges of a block that are equal to some range of the base, with their exact ends. After each find it tries
// the known shifts, which need no search, then the base nearby, and then the anchors of an index.
#pragma once

#include <functional>

#include "search/base/edits.hpp"

namespace hfb::block {

class Matcher {
 public:
  // Tells what a byte that is not blank costs alone, around a position of the block.
  using Density = std::function<search::Cost(size_t at)>;

  Matcher(Scene& scene, Density density) : scene_(scene), measure_(std::move(density)) {}

  void start_span();

  // Returns the pieces of `range` that are worth taking from the base, in order. Parts that look like numbers are
  // looked up in the index only if `with_numbers` is set.
  std::span<const Piece> find(Range range, bool with_numbers);

 private:
  // Counts the failures of one way of looking. If pieces come from all over the base, a way may fail time after time,
  // and is then tried less often.
  class Credit {
   public:
    template <class Try>
    bool attempt(size_t step_size, const Try& attempt);

   private:
    int failures_ = 0;
  };

  bool find_next(bool with_numbers);
  bool try_known(size_t at, size_t step_size);
  bool try_nearby(size_t at);
  bool try_anchors(Range step, IndexKind kind);
  bool follow(size_t seed, Shift shift);
  void absorb_earlier(size_t first);

  Scene& scene_;
  Density measure_;
  EditPlanner planner_;
  std::vector<Key> keys_;
  std::vector<Edit> edits_;
  std::vector<Piece> pieces_;
  Range rest_;  // of the range, after the last piece

  std::optional<search::Cost> density_;
  size_t unmatched_ = 0;  // bytes of the span before `rest_` that are not blank and were not found
  Credit earlier_shifts_;
  Credit nearby_;
  size_t false_hits_ = 0;  // since the last find
};

}  // namespace hfb::block
