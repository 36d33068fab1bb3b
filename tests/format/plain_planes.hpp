// Planes of symbols, and the numbers that several of them hold.
#pragma once

#include <array>
#include <map>
#include <optional>

#include "plain_input.hpp"

namespace plain {

inline constexpr unsigned kLongestCode = 31;

// For each depth, its leaves: the symbols of each, by width. The nodes to their right are branches.
using Tree = std::array<std::map<unsigned, Data>, kLongestCode + 1>;

using Slots = std::array<std::optional<Tree>, 32>;

Data read_plane(Input& input, Slots& slots, size_t count);

using Numbers = std::vector<uint64_t>;

enum Transform : uint8_t { kNone, kFloat, kDelta, kSigned };

// Reads `width` planes of `count` symbols.
Numbers read_numbers(Input& input, Slots& slots, size_t count, size_t width, Transform transform);

}  // namespace plain
