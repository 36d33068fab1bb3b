// The HDF5 filter, with any dataset and any stored parameters. An input is read as a stored chunk. Its content, or the
// input itself if it has none, is then written as a chunk and read back.
#include <cstring>
#include <optional>

#include "api/harness.hpp"
#include "fuzz/expect.hpp"
#include "fuzz/hdf5_host.hpp"
#include "fuzz/reseal.hpp"
#include "fuzz/sampling.hpp"
#include "hdf5/parameters.hpp"

extern "C" const void* H5PLget_plugin_info();

using namespace harness;

namespace {

using Values = std::vector<unsigned>;
using mock_hdf5::state;

constexpr size_t kLargestChunk = 1 << 16;
constexpr int kDeflateFilter = 1;

const hfb::hdf5::FilterClass& plugin() { return *static_cast<const hfb::hdf5::FilterClass*>(H5PLget_plugin_info()); }

// The filter does not call an HDF5 that is older than 1.10.
bool host_is_usable() { return state().minor_version >= 10; }

// Calls the filter as HDF5 does. Gives nothing for a failure.
std::optional<Data> filtered(unsigned flags, const Values& values, const Data& chunk) {
  void* buffer = std::malloc(chunk.size());
  std::ranges::copy(chunk, static_cast<uint8_t*>(buffer));
  size_t capacity = chunk.size();
  const bool was_paused = state().is_paused;
  state().errors = 0;
  const size_t size = plugin().filter(flags, values.size(), values.data(), chunk.size(), &capacity, &buffer);
  const Data held(static_cast<uint8_t*>(buffer), static_cast<uint8_t*>(buffer) + (size != 0 ? size : chunk.size()));
  std::memset(buffer, 0, capacity);  // HDF5 may use all of it
  std::free(buffer);
  expect(size <= capacity, "the result is within its buffer");
  expect(state().errors == (size == 0 && host_is_usable() ? 1 : 0), "only a failure leaves a reason");
  expect(state().is_paused == was_paused, "the stack of errors is paused as before");
  expect(size != 0 || held == chunk, "a failure leaves the chunk alone");
  return size != 0 ? std::optional(held) : std::nullopt;
}

// By docs/hdf5.md.
bool allows(const Values& values, uint64_t size) {
  return size != 0 && (values.size() < 4 ? size <= UINT32_MAX : size >= values[2] && size <= values[3]);
}

// A number of any magnitude, or one near `usual`.
uint64_t any_number(uint64_t usual, samples::Random& dice) {
  if (dice.below(2) == 0) return usual + dice.below(3) - 1;
  const uint64_t bits = dice.next();
  return bits >> dice.below(64);
}

// What a damaged file, or another program, may have stored.
Values any_values(size_t size, samples::Random& dice) {
  Values values;
  for (const uint64_t usual : {size_t{2}, size_t{12}, size, size, size_t{0}}) {
    values.push_back(static_cast<unsigned>(any_number(usual, dice)));
  }
  values.resize(dice.below(8));
  return values;
}

// Creates a dataset, most often one whose chunks have `size` bytes, and gives the values that it stores.
Values values_of_new_dataset(size_t size, samples::Random& dice) {
  mock_hdf5::State& host = state();
  host.element_size = 1 + dice.below(dice.below(4) == 0 ? 300 : 16);
  while (size % host.element_size != 0) --host.element_size;
  host.sides = {size / host.element_size};
  const bool is_odd = dice.below(4) == 0;
  if (is_odd) {
    host.element_size = any_number(1, dice);
    host.sides.resize(dice.below(4) == 0 ? dice.below(40) : 2, 1);
    if (!host.sides.empty()) host.sides.back() = any_number(1, dice);
    host.refuses_changes = dice.below(8) == 0;
  }
  host.rank = host.sides.empty() ? -1 : static_cast<int>(host.sides.size());
  for (const int other : {hfb::hdf5::kShuffleFilter, kDeflateFilter}) {
    if (dice.below(4) == 0) host.pipeline.push_back({other, {77}});
  }
  // The high levels are slow, and have fuzzers of their own.
  const auto level = static_cast<unsigned>(dice.below(dice.below(8) == 0 ? 12 : 4));
  host.pipeline.push_back({hfb::hdf5::kFilterId, level == 0 ? Values{} : Values{level}});

  const bool is_created = plugin().set_local(1, 2, 3) >= 0;
  const Values& values = host.pipeline.back().values;
  expect(host.errors == (is_created ? 0 : 1), "only a refused dataset leaves a reason");
  if (!is_odd && size != 0 && host_is_usable()) {
    expect(is_created == (level <= 9), "a sound dataset is refused only for its level");
    expect(!is_created || (values.size() == 4 && values[0] == level && allows(values, size)),
           "a dataset keeps its level and allows its own chunks");
    expect(!is_created || !allows(values, 2 * size + 4097), "a dataset limits the size of its chunks");
  }
  return values;
}

}  // namespace

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t max_size, unsigned seed) {
  return reseal::mutate(data, size, max_size, seed);
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const Data stored(data, data + size);
  samples::Random dice = dice_of(data, size);
  state() = {};
  if (dice.below(16) == 0) state().minor_version = 8;
  state().is_paused = dice.below(2) == 0;

  static Context context;
  const Outcome strict =
      unpacked(Source::memory(stored), {.threads = 1, .max_output = kLargestChunk, .context = &context});
  const Data& content = strict.status == HUFBLOCK_OK ? strict.output : stored;
  uint64_t claimed = 0;
  status_of([&] { claimed = decompressed_size(stored); });
  const size_t usual = claimed != 0 && claimed <= kLargestChunk ? claimed : content.size();
  const Values values = dice.below(4) == 0 ? any_values(usual, dice) : values_of_new_dataset(usual, dice);

  // A large chunk that the dataset allows is no fault, but would take too long.
  if (claimed <= kLargestChunk || !allows(values, claimed)) {
    const std::optional<Data> read = filtered(hfb::hdf5::kReverseFlag, values, stored);
    expect(read.has_value() == (strict.status == HUFBLOCK_OK && allows(values, content.size())),
           "a chunk is read exactly if it is sound and has a size that the dataset allows");
    expect(!read || read == content, "a chunk has the content that the library finds");
  }

  expect(!content.empty() || !filtered(0, {}, content), "an empty chunk, which could not be read, is not written");
  if (dice.below(4) != 0) return 0;  // writing takes far longer than reading
  const std::optional<Data> written_chunk = filtered(0, values, content);
  expect(written_chunk.has_value() == (allows(values, content.size()) && (values.empty() || values[0] <= 9)),
         "a chunk is written exactly if its level and its size are allowed");
  expect(!written_chunk || filtered(hfb::hdf5::kReverseFlag, values, *written_chunk) == content,
         "a chunk that was written comes back");
  return 0;
}
