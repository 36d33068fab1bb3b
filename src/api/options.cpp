#include "api/options.hpp"

#include <algorithm>

#include "api/guard.hpp"

namespace hfb::api {
namespace {

constexpr size_t kDefaultBlockSize = 1 << 20;
// Far more than any release will need, so that a struct which was never initialised is refused.
constexpr size_t kMaxStructSize = 4096;
constexpr uint32_t kMaxWidth = 256;

// By HUFBLOCK_EFFORT_*.
constexpr unsigned kLevelOfEffort[] = {block::kDefaultLevel, block::kFastestLevel, block::kBestLevel};

void require(bool condition, const char* message) {
  if (!condition) throw Failure(HUFBLOCK_ERROR_ARGUMENT, message);
}

block::Settings make_settings(const hufblock_options& given) {
  require(given.effort <= HUFBLOCK_EFFORT_BEST, "the effort is not one of HUFBLOCK_EFFORT_*");
  require(given.level <= block::kBestLevel, "the level must be from 1 to 9");
  require(given.filter <= HUFBLOCK_FILTER_DELTA, "the filter is not one of HUFBLOCK_FILTER_*");
  require(given.compat <= 2, "compat must be 0, 1 or 2");
  require(given.width <= kMaxWidth, "the width must be from 1 to 256");
  if (given.width > 8 || std::popcount(given.width) > 1) {
    require(given.filter <= HUFBLOCK_FILTER_NONE,
            "with the planes, float or delta filter the width must be 1, 2, 4 or 8");
    require(given.compat != 1, "with compat 1 the width must be 1, 2, 4 or 8");
  }
  return {.level = given.level != 0 ? given.level : kLevelOfEffort[given.effort],
          .filter = static_cast<block::FilterChoice>(given.filter),
          .width = given.width,
          .compat = static_cast<block::Compat>(given.compat)};
}

// The caller's options in this release's layout.
hufblock_options read_options(const hufblock_options* options) {
  hufblock_options known = HUFBLOCK_OPTIONS_INIT;
  if (options == nullptr) return known;
  const Bytes given(reinterpret_cast<const uint8_t*>(options), options->struct_size);
  require(!given.empty() && given.size() <= kMaxStructSize && given.size() % alignof(hufblock_options) == 0,
          "options.struct_size is not valid: start from HUFBLOCK_OPTIONS_INIT");
  const size_t shared = std::min(given.size(), sizeof known);
  if (std::any_of(given.begin() + shared, given.end(), [](uint8_t byte) { return byte != 0; })) {
    throw Failure(HUFBLOCK_ERROR_UNSUPPORTED, "the options set a field that needs a newer hufblock");
  }
  std::memcpy(&known, given.data(), shared);
  known.struct_size = sizeof known;
  return known;
}

}  // namespace

frame::Config make_config(const hufblock_options* options) {
  const hufblock_options given = read_options(options);
  const size_t block_size = given.block_size == 0 ? kDefaultBlockSize : given.block_size;
  require(block_size >= HUFBLOCK_MIN_BLOCK_SIZE && block_size <= HUFBLOCK_MAX_BLOCK_SIZE,
          "the block size must be from 4 KiB to 64 MiB");
  return {.kernel = &kernels::select(given.kernel),
          .settings = make_settings(given),
          .block_size = block_size,
          .threads = given.threads,
          .max_output = given.max_output == 0 ? UINT64_MAX : given.max_output,
          .context = given.context,
          .base = given.base != nullptr ? given.base->base.get() : nullptr,
          .input_name = given.base != nullptr && given.input_name != nullptr ? given.input_name : "",
          .base_report = given.base_report,
          .progress = {given.progress, given.progress_user}};
}

Bytes input_buffer(const void* data, size_t size, const char* name) {
  if (data == nullptr && size != 0) fail_null(name);
  return {static_cast<const uint8_t*>(data), size};
}

MutableBytes output_buffer(void* data, size_t size, const char* name) {
  return {static_cast<uint8_t*>(data), input_buffer(data, size, name).size()};
}

}  // namespace hfb::api
