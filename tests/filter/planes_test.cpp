// The loops that make planes, on every kernel that the machine can run, against the reference.
#include <catch2/catch.hpp>

#include "kernels/dispatch.hpp"
#include "kernels/reference.hpp"
#include "support/arrays.hpp"
#include "support/guarded.hpp"

using namespace hfb;
using namespace hfb::kernels;
using reference::kSizes;
using reference::same;
using samples::Data;
using samples::Guarded;

namespace {

void check_filter(const Data& bytes, size_t transform, size_t log_width, const Guarded& edge, const Guarded* rooms) {
  const size_t width = size_t{1} << log_width;
  const size_t n = bytes.size() / width;
  const std::vector<Data> expected = reference::planes(bytes, width, static_cast<Transform>(transform));
  for (const Kernel* kernel : available()) {
    for (const auto side : {Guarded::Side::start, Guarded::Side::end}) {
      CAPTURE(kernel->name, transform, width, n);
      uint8_t* planes[kMaxWidth];
      for (size_t k = 0; k < width; ++k) planes[k] = rooms[k].hold(Data(n), kSlack).data();
      kernel->loops<PlaneLoops>().to_planes[transform][log_width](edge.hold(bytes, 0, side).data(), n, planes);
      bool all_same = true;
      for (size_t k = 0; k < width; ++k) all_same = all_same && same({planes[k], n}, expected[k]);
      const MutableBytes restored = edge.hold(Data(bytes.size()), 0, side);
      kernel->loops<PlaneLoops>().from_planes[transform][log_width](planes, n, restored.data());
      REQUIRE((all_same && same(restored, bytes)));
    }
  }
}

}  // namespace

TEST_CASE("filters match the reference at every width") {
  constexpr size_t kMost = 1100;
  const Guarded edge(kMost * kMaxWidth);
  const Guarded rooms[kMaxWidth] = {Guarded(2 * kMost), Guarded(2 * kMost), Guarded(2 * kMost), Guarded(2 * kMost),
                                    Guarded(2 * kMost), Guarded(2 * kMost), Guarded(2 * kMost), Guarded(2 * kMost)};
  for (size_t transform = 0; transform < kTransforms; ++transform) {
    for (size_t log_width = 0; log_width < kWidths; ++log_width) {
      for (const size_t n : kSizes)
        check_filter(samples::uniform(n << log_width, n), transform, log_width, edge, rooms);
      check_filter(samples::walk(kMost << log_width, size_t{1} << log_width, 2, 1), transform, log_width, edge, rooms);
    }
  }
}
