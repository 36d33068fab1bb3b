// Checks the arguments that C functions share. Everything here throws Failure.
#pragma once

#include <hufblock/hufblock.h>

#include "frame/context.hpp"

struct hufblock_context : hfb::frame::Context {};

struct hufblock_base {
  std::unique_ptr<hfb::block::Base> base;
};

namespace hfb::api {

// `options` may be null, or come from the header of an earlier or later release.
frame::Config make_config(const hufblock_options* options);

// A buffer may be null only if its size is 0.
Bytes input_buffer(const void* data, size_t size, const char* name);
MutableBytes output_buffer(void* data, size_t size, const char* name);

}  // namespace hfb::api
