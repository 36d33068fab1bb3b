// Finds the bytes of a block that the base has too, to the byte. After each find it tries the shifts that cost nothing,
// then the base nearby, and then the anchors of an index.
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

  // The pieces of `range` that pay, in order. Anchors are looked up in numbers only `with_numbers`.
  std::span<const Piece> find(Range range, bool with_numbers);

 private:
  // Where pieces come from all over the base, a way of looking may fail time after time. It is then tried less often.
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
