#include "frame/inspect.hpp"

#include <set>

#include "frame/frame_parser.hpp"
#include "frame/outline.hpp"

namespace hfb::frame {

Inspection inspect(const Config& config, io::Source& source) {
  Inspection result;
  std::set<std::pair<std::string, uint64_t>> seen;
  const auto note_bases = [&](const Place& place, Bytes record) {
    for (block::BaseName& base : bases_in_record(*config.kernel, place, record)) {
      if (seen.emplace(base.name, base.size).second) result.bases.push_back(std::move(base));
    }
  };

  Buffer buffer;
  if (source.seekable()) {
    std::vector<Place> places;
    result.totals = read_outline(source, &places);
    for (const Place& place : places) {
      if (place.is_metadata()) note_bases(place, source.view(place.position, place.entry.record_size(), buffer));
    }
    return result;
  }

  io::Cursor cursor(source);
  FrameParser parser(cursor);
  while (const Place* next = parser.peek(true)) {
    const Place place = *next;
    const MutableBytes record = buffer.take(place.entry.record_size());
    parser.take(record);
    if (place.is_metadata()) note_bases(place, record);
    config.report(place.end(), place.content_end());
  }
  result.totals = parser.totals();
  return result;
}

}  // namespace hfb::frame
