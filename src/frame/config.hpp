// The options of one operation, checked and with defaults filled in.
#pragma once

#include <hufblock/hufblock.h>

#include "base/failure.hpp"
#include "block/block.hpp"
#include "codec/against_base/base.hpp"
#include "io/progress.hpp"

namespace hfb::frame {

class Context;

struct Config {
  const kernels::Kernel* kernel = nullptr;
  block::Settings settings{};
  size_t block_size = 0;
  uint32_t threads = 0;  // as in hufblock_options: finding the default is put off until threads are wanted
  uint64_t max_output = UINT64_MAX;
  Context* context = nullptr;
  const block::Base* base = nullptr;
  std::string input_name{};
  hufblock_base_report* base_report = nullptr;
  mutable io::Progress progress{};

  // Throws if the caller cancels.
  void report(uint64_t bytes_in, uint64_t bytes_out) const { progress.report(bytes_in, bytes_out); }

  // Throws unless an output of `size` bytes is allowed.
  void check_output(uint64_t size) const {
    if (size <= max_output) return;
    throw Failure(HUFBLOCK_ERROR_LIMIT,
                  "the content is over the output limit of " + std::to_string(max_output) + " bytes");
  }
};

}  // namespace hfb::frame
