#include <algorithm>

#include "block/block.hpp"
#include "block/checksum.hpp"
#include "block/filter_chooser.hpp"
#include "block/plane_encoder.hpp"

namespace hfb::block {

// Fewer are stored, since they would not pay for the headers of their planes.
constexpr size_t kFewestElements = 16;

// Room for the headers of a stretch that does not shrink.
constexpr size_t kTrialOverhead = 512;

struct Encoder::Workspace {
  PlaneEncoder plane_encoder;
  Buffer plane_room;
  std::unique_ptr<Workspace> for_trials;
  Buffer trial_output;

  class Pass;
};

// The encoding of one block, a window at a time, so that each byte comes from main memory once.
class Encoder::Workspace::Pass {
 public:
  // Codes the block from `start` on.
  Pass(Workspace& memory, const kernels::Kernel& kernel, const Settings& settings, Bytes src, size_t start,
       MutableBytes dst)
      : memory_(memory),
        kernel_(kernel),
        settings_(settings),
        src_(src),
        dst_(dst),
        out_(dst.first(dst.size() - 1)),
        passed_(start),
        written_(start) {
    memory_.plane_encoder.start_block(kernel, settings);
  }

  Encoded encode_block(uint64_t seed) {
    FilterChooser chooser(src_, settings_,
                          [this](size_t start, const Stretch& stretch) { return trial(start, stretch); });
    Checksum checksum(kernel_, src_.size(), seed);
    for (size_t start = 0; start < src_.size();) {
      const size_t limit = std::min(start + kMaxSegment, src_.size());
      checksum.add(src_.subspan(start, limit - start));
      announce(src_.subspan(limit, std::min(kMaxSegment, src_.size() - limit)));
      while (start < limit && !out_.full()) {
        const Stretch stretch = chooser.next(start, limit);
        encode_stretch(stretch);
        start = stretch.end;
      }
      start = limit;
    }
    if (written_ != 0) store_up_to(src_.size());
    if (written_ != 0 && !out_.full()) return {Kind::coded, out_.size(), checksum.value()};
    std::memcpy(dst_.data(), src_.data(), src_.size());
    return {Kind::stored, src_.size(), checksum.value()};
  }

 private:
  void announce(Bytes next_window) {
    for (size_t i = 0; i < next_window.size(); i += kPageSize) {
      [[maybe_unused]] const uint8_t touched = static_cast<const volatile uint8_t&>(next_window[i]);
    }
    memory_.plane_encoder.upcoming() = {next_window.data(), next_window.size()};
  }

  size_t trial(size_t start, const Stretch& stretch) {
    if (!memory_.for_trials) memory_.for_trials = std::make_unique_for_overwrite<Workspace>();
    Settings quicker = settings_;
    quicker.effort = Effort::normal;
    const MutableBytes room = memory_.trial_output.take(stretch.end - start + kTrialOverhead);
    Pass pass(*memory_.for_trials, kernel_, quicker, src_, start, room);
    pass.encode_stretch(stretch);
    pass.store_up_to(stretch.end);
    return pass.out_.full() ? room.size() : pass.out_.size();
  }

  // Takes the whole elements that end in the stretch. The bytes of a split one are left for the next stretch.
  void encode_stretch(const Stretch& stretch) {
    const Filter filter = stretch.choice.filter;
    const size_t start = passed_ + ((stretch.choice.phase - passed_) & (filter.width() - 1));
    if (start >= stretch.end) return;
    const size_t elements = std::min(stretch.end - start, kMaxSegment) >> filter.log_width;
    if (elements < kFewestElements) return;
    const Bytes bytes = src_.subspan(start, elements << filter.log_width);
    passed_ = start + bytes.size();
    memory_.plane_encoder.upcoming().pace = filter.fetch_pace();
    if (filter.is_identity()) {
      encode_unfiltered(start, bytes);
    } else {
      encode_filtered(start, {filter, elements});
    }
  }

  void encode_unfiltered(size_t start, Bytes bytes) {
    const std::span<const Run> runs = memory_.plane_encoder.survey(bytes);
    if (std::none_of(runs.begin(), runs.end(), [](const Run& run) { return run.is_compressible(); })) return;
    begin_segment(start, {Filter{}, bytes.size()});
    memory_.plane_encoder.encode(bytes, runs, 0, out_);
  }

  void encode_filtered(size_t start, const SegmentHeader& segment) {
    const Filter filter = segment.filter;
    const size_t stride = plane_stride(segment.elements);
    uint8_t* scratch = memory_.plane_room.take(stride * filter.width()).data();
    std::array<uint8_t*, kernels::kMaxWidth> planes{};
    for (size_t k = 0; k < filter.width(); ++k) planes[k] = scratch + k * stride;
    kernel_.to_planes[static_cast<size_t>(filter.transform)][filter.log_width](&src_[start], segment.elements,
                                                                               planes.data());
    begin_segment(start, segment);
    for (unsigned k = 0; k < filter.width() && !out_.full(); ++k) {
      const Bytes plane{planes[k], segment.elements};
      memory_.plane_encoder.encode(plane, memory_.plane_encoder.survey(plane), k, out_);
    }
  }

  void begin_segment(size_t start, const SegmentHeader& segment) {
    store_up_to(start);
    out_.put(segment.pack());
    written_ = start + segment.size();
  }

  // Bytes that were passed over are copied only when something coded follows, or else the block is stored whole.
  void store_up_to(size_t end) {
    while (written_ < end) {
      const Bytes bytes = src_.subspan(written_, std::min(end - written_, kMaxSegment));
      out_.put(SegmentHeader{Filter{}, bytes.size()}.pack());
      out_.put_plane(PlaneForm::pieces, [&] { out_.put_stored_piece(bytes); });
      written_ += bytes.size();
    }
  }

  Workspace& memory_;
  const kernels::Kernel& kernel_;
  Settings settings_;
  Bytes src_;
  MutableBytes dst_;
  PayloadWriter out_;
  size_t passed_;   // original bytes that have been dealt with
  size_t written_;  // those of them that the payload holds
};

Encoder::Encoder() = default;
Encoder::Encoder(Encoder&&) noexcept = default;
Encoder& Encoder::operator=(Encoder&&) noexcept = default;
Encoder::~Encoder() = default;

Encoded Encoder::encode(const kernels::Kernel& kernel, const Settings& settings, Bytes src, uint64_t seed,
                        MutableBytes dst) {
  if (!workspace_) workspace_ = std::make_unique_for_overwrite<Workspace>();
  return Workspace::Pass(*workspace_, kernel, settings, src, 0, dst.first(src.size())).encode_block(seed);
}

}  // namespace hfb::block
