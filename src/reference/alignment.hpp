// Pairs new content with a base: with a file of it at equal offsets, and tensor by tensor where both are safetensors.
#pragma once

#include "reference/content_index.hpp"
#include "reference/tensor_index.hpp"
#include "search/base/alignment.hpp"

namespace hfb::reference {

// How well a member's path fits `path`: 0 unless their last parts are equal, and then higher the more they share.
int likeness(std::string_view member_path, std::string_view path);

// The parts of an open base that an alignment uses. All of them must outlive it.
struct Aids {
  const block::Base& base;
  const Member* twin;  // the file to try at equal offsets, already open, or null
  // Is called only if the content turns out to be safetensors.
  std::function<const TensorIndex&()> tensors;
  ContentIndex& content;
};

std::unique_ptr<block::Alignment> make_alignment(block::Occasion occasion, Aids aids);

}  // namespace hfb::reference
