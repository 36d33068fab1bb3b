// Pairs new content with a base: tensor by tensor where both are safetensors, and otherwise at equal offsets.
#pragma once

#include "reference/tensor_index.hpp"

namespace hfb::reference {

// How well a member's path fits `path`: 0 unless their last parts are equal, and then higher the more they share.
int likeness(std::string_view member_path, std::string_view path);

// `twin` is the open member for comparing at equal offsets, or null. `index` is called only if the content turns out
// to be safetensors.
std::unique_ptr<block::Alignment> make_alignment(const Member* twin, std::string input_name,
                                                 std::function<const TensorIndex&()> index);

}  // namespace hfb::reference
