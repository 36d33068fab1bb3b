// Codes a range that is close to the base. Equal bytes are stored as a reference to the base, and other bytes as
// differences if that is cheaper than coding them alone.
#pragma once

#include <functional>

#include "codec/against_base/writer.hpp"
#include "search/base/difference_chooser.hpp"
#include "search/base/scene.hpp"

namespace hfb::block {

class RunCoder {
 public:
  // Is given each range that is not coded here, before anything after it is written. It may read the base.
  using Leftover = std::function<void(Range)>;

  RunCoder(Scene& scene, AgainstBaseWriter& writer, Leftover leftover)
      : scene_(scene), writer_(writer), leftover_(std::move(leftover)) {}

  void start_block(const kernels::Kernel& kernel, search::Rate rate);
  // `window` has at most kMaxDifferences bytes. `declared` is what a header says of its elements.
  void encode(Range window, Shift shift, std::optional<ElementGrid> declared);

 private:
  void encode_changed(Range range, const uint8_t* base, Shift shift, std::optional<ElementGrid> declared);

  Scene& scene_;
  AgainstBaseWriter& writer_;
  Leftover leftover_;
  const kernels::Kernel* kernel_ = nullptr;
  DifferenceChooser chooser_;
  Buffer base_room_;
};

}  // namespace hfb::block
