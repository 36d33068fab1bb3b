#include "frame/job.hpp"

#include <algorithm>

#include "choose/payload_encoder.hpp"
#include "parallel/limits.hpp"

namespace hfb::frame {

size_t job_size_for(size_t block_size) { return std::max<size_t>(kJobSize / block_size, 1) * block_size; }

size_t encoder_size(const Config& config) {
  return block::PayloadEncoder::memory_bound(config.settings, config.block_size);
}

unsigned threads_in_use(const Config& config, size_t block_size) {
  const unsigned allowed = parallel::allowed_threads(config.threads);
  if (allowed == 1) return 1;
  const parallel::MemoryNeeds needs{std::bit_ceil(2 * job_size_for(block_size)), encoder_size(config)};
  return parallel::threads_that_fit(allowed, needs, parallel::memory_room());
}

size_t batch_size(const Config& config, size_t block_size) {
  const size_t threads = threads_in_use(config, block_size);
  if (threads == 1) return job_size_for(block_size);
  // Threads wait for each other at the end of a batch, so each should have had a few jobs by then.
  const size_t bytes = 2 * parallel::kJobsPerThread * threads * std::max(block_size, parallel::kWorkPerThread);
  return std::max<size_t>(std::min(bytes, parallel::kMemoryInFlight / 4) / block_size, 1) * block_size;
}

}  // namespace hfb::frame
