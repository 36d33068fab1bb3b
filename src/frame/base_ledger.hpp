// Adds up which files of the base a frame uses, and how much they save. It also decides from which block on the frame
// may use the base at all, so that an archive does not become unreadable without its base for the sake of a tiny gain.
#pragma once

#include <map>

#include "block/block.hpp"

namespace hfb::frame {

// It is given each block in order, by one thread at a time.
class BaseLedger {
 public:
  // Whether a block may stay as it was coded. If not, it has to be coded without the base.
  bool admit(const block::Encoded& block);
  // Records a block in its final form.
  void enter(const kernels::Kernel& kernel, const block::Encoded& block, Bytes payload, size_t original_size);

  [[nodiscard]] std::vector<block::BaseName> needed() const;
  [[nodiscard]] uint64_t from_base() const { return from_base_; }
  [[nodiscard]] uint64_t saved() const { return saved_; }

 private:
  // Until the frame depends on the base, `size_` is its size so far, and `forgone_` is how much the base could have
  // saved.
  bool depends_ = false;
  uint64_t size_ = 0;
  uint64_t forgone_ = 0;

  std::map<std::string, uint64_t> needed_;
  uint64_t from_base_ = 0;
  uint64_t saved_ = 0;
};

}  // namespace hfb::frame
