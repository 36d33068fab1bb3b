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

// The signed transform is delta of an element that follows a zero.
std::vector<Data> expected_planes(const Data& bytes, size_t width, Transform transform) {
  if (transform != Transform::zigzag) return reference::planes(bytes, width, transform);
  std::vector<Data> planes(width);
  for (size_t at = 0; at < bytes.size(); at += width) {
    const std::vector<Data> one = reference::planes({&bytes[at], &bytes[at] + width}, width, Transform::delta);
    for (size_t k = 0; k < width; ++k) planes[k].push_back(one[k][0]);
  }
  return planes;
}

void check_filter(const Data& bytes, size_t transform, size_t log_width, const Guarded& edge, const Guarded* rooms) {
  const size_t width = size_t{1} << log_width;
  const size_t n = bytes.size() / width;
  const std::vector<Data> expected = expected_planes(bytes, width, static_cast<Transform>(transform));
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
  for (size_t transform = 0; transform < kArrayTransforms; ++transform) {
    for (size_t log_width = 0; log_width < kWidths; ++log_width) {
      for (const size_t n : kSizes)
        check_filter(samples::uniform(n << log_width, n), transform, log_width, edge, rooms);
      check_filter(samples::walk(kMost << log_width, size_t{1} << log_width, 2, 1), transform, log_width, edge, rooms);
    }
  }
}

TEST_CASE("records of any size go to a plane for each byte, and back") {
  const Guarded edge(256 * 130);
  for (const size_t size : {1, 2, 3, 4, 5, 7, 8, 9, 12, 15, 16, 17, 31, 32, 34, 255, 256}) {
    for (const size_t n : {1, 16, 17, 32, 33, 64, 65, 130}) {
      const Data records = samples::uniform(size * n, size + n);
      for (const Kernel* kernel : available()) {
        CAPTURE(kernel->name, size, n);
        std::vector<Data> rooms(size, Data(n + kSlack));
        std::vector<uint8_t*> planes;
        planes.reserve(size);
        for (Data& room : rooms) planes.push_back(room.data());
        kernel->loops<PlaneLoops>().split_records(edge.hold(records).data(), size, n, planes.data());
        bool all_same = true;
        for (size_t i = 0; i < records.size(); ++i) all_same = all_same && planes[i % size][i / size] == records[i];
        const MutableBytes restored = edge.hold(Data(records.size()));
        kernel->loops<PlaneLoops>().join_records(planes.data(), size, n, restored.data());
        REQUIRE((all_same && same(restored, records)));
      }
    }
  }
}

TEST_CASE("planes that lie side by side do not spoil each other") {
  for (size_t log_width = 1; log_width < kWidths; ++log_width) {
    for (const size_t n : {2 * kSlack, 2 * kSlack + 1, 3 * kSlack - 1, size_t{1001}}) {
      const size_t width = size_t{1} << log_width;
      const Data bytes = samples::uniform(n * width, n);
      const std::vector<Data> expected = reference::planes(bytes, width, Transform::rotate);
      for (const Kernel* kernel : available()) {
        CAPTURE(kernel->name, width, n);
        Data room(bytes.size() + kSlack);
        uint8_t* planes[kMaxWidth];
        for (size_t k = 0; k < width; ++k) planes[k] = &room[k * n];
        const auto& loops = kernel->loops<PlaneLoops>();
        loops.to_planes[static_cast<size_t>(Transform::rotate)][log_width](bytes.data(), n, planes);
        for (size_t k = 0; k < width; ++k) REQUIRE(same({planes[k], n}, expected[k]));
      }
    }
  }
}
