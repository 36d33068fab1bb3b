#include "search/base/stretch_finder.hpp"

#include "codec/arrays/filter.hpp"
#include "kernels/announce.hpp"

namespace hfb::block {
namespace {

// A large block is searched one span of this size at a time. If the base is an archive, the blocks that were decoded
// for the probes are then still in its cache when the span is coded.
constexpr size_t kSpan = 1 << 20;

// A smaller tensor is not probed first, since coding it shows just as quickly whether its partner in the base helps.
constexpr size_t kLeastProbed = 16 << 10;

// The samples of the order index may all miss a block that is smaller than this.
constexpr size_t kSmallBlock = 64 << 10;

// A range that the matcher could not find may hold numbers that do not look like numbers, such as those of one byte.
// The placer tries it if it is at least this long.
constexpr size_t kLeastRest = 32 << 10;

}  // namespace

StretchFinder::StretchFinder(AgainstBaseWriter& writer, Matcher::Density density)
    : writer_(writer), matcher_(scene_, std::move(density)), runs_(scene_, writer, [this](Range range) {
        if (!is_matching_) match(range, false);
      }) {}

void StretchFinder::write_block(const kernels::Kernel& kernel, search::Rate rate, Alignment& alignment, Bytes src,
                                uint64_t offset, Checksum& checksum) {
  src_ = src;
  checksum_ = &checksum;
  summed_ = 0;
  is_matching_ = false;
  scene_.start_block(kernel, alignment, src, offset);
  runs_.start_block(kernel, rate);
  for (size_t begin = 0; begin < src.size(); begin += kSpan) {
    const Range span{begin, std::min(begin + kSpan, src.size())};
    alignment.find_counterparts(offset + begin, span.size(), counterparts_);
    write_span(span, offset);
    sum_up_to(span.end);
  }
}

void StretchFinder::write_span(Range span, uint64_t offset) {
  scene_.start_span(span);
  placer_.start_span();
  matcher_.start_span();
  size_t done = span.begin;
  for (const Counterpart& tensor : counterparts_) {
    const Range range{std::max(tensor.offset, offset + span.begin) - offset,
                      std::min(tensor.offset + tensor.size, offset + span.end) - offset};
    const Shift shift = Shift::joining(tensor.offset - offset, {tensor.file, tensor.base_offset});
    if (range.size() >= kLeastProbed && placer_.is_unrelated(range, shift)) continue;
    search({done, range.begin});
    scene_.note_served(shift);
    write_run(range, shift, ElementGrid{tensor.element, (tensor.offset - offset) % tensor.element.width()});
    done = range.end;
  }
  search({done, span.end});
}

void StretchFinder::search(Range range) {
  while (const std::optional<Placement> found = placer_.find(range, Placer::Sought::numbers)) {
    match({range.begin, found->range.begin}, true);
    scene_.note_served(found->shift);
    write_run(found->range, found->shift, std::nullopt);
    range.begin = found->range.end;
  }
  match(range, true);
}

void StretchFinder::match(Range range, bool places_rest) {
  is_matching_ = true;
  for (const Piece& piece : matcher_.find(range, src_.size() < kSmallBlock || placer_.met_scattered_numbers())) {
    if (places_rest) place_rest({range.begin, piece.range.begin});
    write_piece(piece);
    range.begin = piece.range.end;
  }
  if (places_rest) place_rest(range);
  is_matching_ = false;
}

void StretchFinder::place_rest(Range range) {
  while (range.size() >= kLeastRest && !scene_.is_among_numbers()) {
    const std::optional<Placement> found = placer_.find(range, Placer::Sought::anything);
    if (!found) return;
    scene_.note_served(found->shift);
    write_run(found->range, found->shift, std::nullopt);
    range.begin = found->range.end;
  }
}

void StretchFinder::write_run(Range range, Shift shift, std::optional<ElementGrid> declared) {
  for (size_t begin = range.begin; begin < range.end; begin += kMaxDifferences) {
    const size_t end = std::min(begin + kMaxDifferences, range.end);
    sum_up_to(end);
    writer_.upcoming() = kernels::announce(src_.subspan(end, std::min(src_.size() - end, kMaxDifferences)));
    writer_.upcoming().pace = filter::kFilteredPace;
    runs_.encode({begin, end}, shift, declared);
  }
}

void StretchFinder::write_piece(const Piece& piece) {
  const auto& [range, shift, way] = piece;
  if (way == BaseStretch::Way::same)
    return writer_.add_same(range.begin, range.end, *shift.file, shift.offset_of(range.begin));
  for (size_t begin = range.begin; begin < range.end; begin += kMaxDifferences) {
    const Bytes base = scene_.beside(shift, {begin, std::min(begin + kMaxDifferences, range.end)});
    writer_.add_differences(begin, base, {}, *shift.file, shift.offset_of(begin));
  }
}

void StretchFinder::sum_up_to(size_t end) {
  if (end != summed_) checksum_->add(src_.subspan(summed_, end - summed_));
  summed_ = end;
}

}  // namespace hfb::block
