// Finds the ranges of a block whose numbers are close to those in some range of the base. It judges by probes, each of
// which compares about 1 KiB of both. It tries the known shifts, which need no search, then their vicinity, and then
// the order index.
#pragma once

#include "search/base/closeness.hpp"
#include "search/base/scene.hpp"

namespace hfb::block {

struct Placement {
  Range range;
  Shift shift;
};

class Placer {
 public:
  // Which data is looked up in the index: only what looks like numbers, or all of it. The known shifts are tried on
  // both.
  enum class Sought : uint8_t { numbers, anything };

  explicit Placer(Scene& scene) : scene_(scene) {}

  void start_span();

  // The first placement within `range`. Text that is mostly equal to the base is left to the matcher.
  std::optional<Placement> find(Range range, Sought sought);

  // Whether a probe shows that the range has nothing to do with what `shift` lays beside it.
  bool is_unrelated(Range range, Shift shift);

  // Whether numbers have moved unchanged in pieces so short that the order index misses many.
  [[nodiscard]] bool met_scattered_numbers() const;

 private:
  // A place to probe. It starts with a word that ends with a top byte.
  struct Spot {
    Range range;
    Texture texture;
    uint8_t phases;  // as in Look, but from the start of the block
  };
  struct Find {
    Spot spot;
    Shift shift;
    Closeness closeness;
  };

  [[nodiscard]] std::optional<Spot> spot_in(Range starts, Range limits) const;
  [[nodiscard]] bool is_in_array(const Spot& spot, Range limits) const;
  Find probe(const Spot& spot, Shift shift);
  Find try_known(const Spot& spot);
  std::optional<Find> try_vicinity(const Spot& spot, Shift shift, size_t end);
  std::optional<Find> try_index(Range step, const Spot& spot, Range limits);
  Placement grow(const Find& find, Range limits);
  std::optional<Placement> grow_if_dense(const Find& find, Range limits);
  size_t grow_towards(Find last, Range limits, bool forwards);

  Scene& scene_;
  std::vector<Key> keys_;

  size_t patience_ = 0;  // how many more bytes may stay unplaced before the index is worth building
  unsigned vicinity_tries_ = 0;
  unsigned probes_of_bytes_ = 0;
  unsigned false_hits_ = 0;
  unsigned short_equal_finds_ = 0;
};

}  // namespace hfb::block
