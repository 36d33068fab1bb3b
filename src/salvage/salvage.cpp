#include "salvage/salvage.hpp"

#include "io/failure.hpp"
#include "salvage/restorer.hpp"

namespace hfb::salvage {
namespace {

// The most memory for the waiting blocks of a stream. A block has to wait until it is clear that it is not part of a
// .hfb file stored in a damaged block. That takes the rest of one largest block, and a usual block and an index more in
// case the next header is damaged too.
constexpr uint64_t kMostHeld = container::kMaxBlockSize + (2 << 20);

// Writes what is certain, and as much more as keeps the memory bounded.
void keep_up_with_stream(Frames& frames, Restorer& restorer) {
  while (Frame* frame = frames.first()) {
    restorer.write_ready(*frame);
    if (!frames.is_complete(*frame)) {
      if (frames.held() <= kMostHeld) return;
      if (restorer.write_next(*frame)) continue;
    }
    restorer.finish_frame(*frame);
    frames.remove_first();
  }
}

// `scanner` starts where the run does.
void read_run(const Frame& run, Scanner scanner, const FrameVisitor& visit) {
  Frames frames(true);
  for (uint64_t done = run.start; done != run.end;) {
    Record record = scanner.next();
    frames.add(record, {});
    const bool ends_frame = record.type == Record::Type::footer;
    if (record.type == Record::Type::end_of_input || record.end > run.end ||
        (ends_frame && !frames.first()->is_intact())) {
      io::fail_read("the input changed while it was being read");
    }
    if (!ends_frame) continue;
    visit(*frames.first());
    frames.remove_first();
    done = record.end;
  }
}

}  // namespace

bool salvage(const frame::Config& config, io::Source& source, io::Sink& sink, const RangeListener& lost,
             const RangeListener& unconfirmed) {
  BlockChecker checker(config);
  Output output(config, sink, lost, unconfirmed);
  // The progress of a seekable input is that of its second reading, which takes nearly all the time.
  const auto on_progress = [&](uint64_t position) { output.note_progress(source.seekable() ? 0 : position); };
  Scanner scanner(source, checker, on_progress);
  Frames frames(source.seekable());
  Restorer restorer(source, checker, frames, output);

  Record record;
  do {
    record = scanner.next();
    if (record.type == Record::Type::block && record.whole && record.block.is_metadata()) {
      if (!checker.is_intact(record.block, scanner.bytes_of(record))) output.note_damage();
    }
    const bool must_copy = record.type == Record::Type::block && record.whole && !source.seekable();
    frames.add(record, must_copy ? scanner.bytes_of(record) : Bytes{});
    if (!source.seekable()) keep_up_with_stream(frames, restorer);
  } while (record.type != Record::Type::end_of_input);

  const Unfolder unfold = [&](Frame& frame, const FrameVisitor& visit) {
    frame.is_run ? read_run(frame, Scanner(source, checker, on_progress, frame.start), visit) : visit(frame);
  };
  if (source.seekable()) frames.bring_home_strays(unfold);
  for (; Frame* frame = frames.first(); frames.remove_first()) {
    unfold(*frame, [&](Frame& each) { restorer.finish_frame(each); });
  }
  output.note_progress(record.position);
  source.leave_at(record.position);
  return output.finish() || frames.damaged();
}

}  // namespace hfb::salvage
