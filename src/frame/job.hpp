// The unit in which blocks go to threads, and the memory that it takes.
#pragma once

#include <functional>
#include <vector>

#include "frame/config.hpp"
#include "frame/place.hpp"
#include "io/sink.hpp"
#include "io/source.hpp"
#include "parallel/stages.hpp"

namespace hfb::frame {

// Smaller blocks share a job, so that system calls and scheduling stay cheap beside the coding.
inline constexpr size_t kJobSize = 256 << 10;

// Consecutive blocks on their way from a source to a sink. Its `work` is their original size.
struct Job : parallel::Ticket {
  // Set by claim.
  uint64_t position = 0;  // of its bytes in the source
  size_t input_size = 0;
  bool loaded = false;        // whether `input` already holds its bytes
  std::vector<Place> places;  // when decoding

  // Set by work.
  MutableBytes result;                              // the finished output, in `output` or already in a memory sink
  std::vector<container::BlockHeader> headers;      // when encoding
  std::vector<block::Encoded> against_base;         // the same blocks, if there is a base
  std::vector<std::function<void()>> observations;  // when analysing

  // Set by commit.
  io::Delivery delivery;

  Buffer input;
  Buffer output;

  // Its input, which is short if the source ends too early. A seekable source is read here, on the job's own thread.
  Bytes fetch(const io::Source& source) {
    return loaded ? Bytes(input.data(), input_size) : source.view(position, input_size, input);
  }
};

// The scratch memory of one thread.
struct Tools {
  block::Encoder encoder;
  block::Decoder decoder;
};

// What compressing and decompressing share: jobs come from a source, and their results go to a sink.
class Transfer : public parallel::Stages<Job, Tools> {
 public:
  void deliver(Job& job) final { sink_.deliver(job.delivery); }
  void abandon() noexcept final { source_.abandon(); }

 protected:
  Transfer(const Config& config, io::Source& source, io::Sink& sink) : config_(config), source_(source), sink_(sink) {}
  ~Transfer() = default;

  // Gives a job's bytes their place in the sink, during its commit. Returns whether they still have to be delivered
  // there.
  bool hand_over(Job& job, Bytes bytes) {
    job.delivery = sink_.accept(bytes);
    return !job.delivery.bytes.empty();
  }

  const Config& config_;
  io::Source& source_;  // read in order by claim, and at any offset by work
  io::Sink& sink_;      // advanced by commit alone
};

// The original bytes in a job of compression: a whole number of blocks.
size_t job_size_for(size_t block_size);

// The most that one thread's encoder holds.
size_t encoder_size(const Config& config);

// How many threads compress a long input from a descriptor to a descriptor, here and now.
unsigned threads_in_use(const Config& config, size_t block_size);

// How many bytes a Writer or Reader gathers at a time, so that all its threads get work.
size_t batch_size(const Config& config, size_t block_size);

}  // namespace hfb::frame
