#include "frame/frame_parser.hpp"

#include <algorithm>

#include "container/foreign.hpp"

namespace hfb::frame {

using namespace container;

const Place* FrameParser::peek(bool wait) {
  try {
    while (!error_ && state_ != State::end) {
      if (!wait && !cursor_.ready(step_size())) return nullptr;
      if (state_ == State::at_block) return &place_;
      step(cursor_.peek(step_size()));
    }
  } catch (...) {
    error_ = std::current_exception();
  }
  if (error_ && wait) std::rethrow_exception(error_);
  return nullptr;
}

void FrameParser::take(MutableBytes record) {
  if (cursor_.source().seekable() || record.empty()) {
    cursor_.skip(place_.entry.record_size());
  } else if (cursor_.read(record) < record.size()) {
    fail_cut_short(place_);
  }
  blocks_.add(place_.entry);
  totals_.original_size += place_.entry.original_size;
  if (place_.entry.original_size != 0) ++totals_.blocks;
  state_ = State::block_header;
}

uint64_t FrameParser::input_left() const {
  const io::Source& source = cursor_.source();
  if (!source.seekable()) return cursor_.held().size();
  return source.size() - std::min(source.size(), cursor_.position());
}

size_t FrameParser::bytes_lacking() const {
  if (error_) std::rethrow_exception(error_);
  return step_size() - cursor_.held().size();
}

size_t FrameParser::step_size() const {
  switch (state_) {
    case State::frame_header:
      return kFrameHeaderSize;
    case State::at_block:
      return place_.entry.record_size();
    case State::index:
      return kIndexEntrySize;
    case State::footer:
      return kFooterSize;
    case State::padding:
      return 1;
    default:
      // An end mark is shorter than a block header, but a footer is still to come.
      static_assert(kBlockHeaderSize <= kEndMark.size() + kFooterSize);
      return kBlockHeaderSize;
  }
}

void FrameParser::step(Bytes bytes) {
  if (state_ == State::frame_header) return read_frame_header(bytes);
  if (state_ == State::block_header) return read_block_header(bytes);
  if (state_ == State::index) return read_index_entry(bytes);
  if (state_ == State::footer) return read_footer(bytes);
  read_padding(bytes);
}

void FrameParser::read_frame_header(Bytes bytes) {
  if (bytes.empty()) {
    if (totals_.frames == 0) throw Failure(HUFBLOCK_ERROR_TRUNCATED, "the input is empty");
    state_ = State::end;
    return;
  }
  if (!starts_with(bytes, Bytes(kMagic).first(std::min(bytes.size(), kMagic.size())))) {
    if (totals_.frames == 0) fail_foreign(bytes);
    state_ = State::padding;
    return;
  }
  if (bytes.size() < kFrameHeaderSize) fail_truncated("inside a frame header");
  const auto header = parse_frame_header(bytes);
  if (!header) fail_damaged("the frame header", cursor_.position(), kFrameHeaderSize);
  require_supported(*header);
  cursor_.skip(kFrameHeaderSize);
  blocks_ = index_ = {};
  state_ = State::block_header;
}

void FrameParser::read_block_header(Bytes bytes) {
  const Footer& frame = blocks_.footer();
  if (starts_with(bytes, kEndMark)) {
    cursor_.skip(kEndMark.size());
    state_ = frame.block_count == 0 ? State::footer : State::index;
    return;
  }
  if (bytes.size() < kBlockHeaderSize) {
    // Payloads are skipped unseen in a seekable source.
    if (bytes.empty() && cursor_.source().seekable() && frame.block_count != 0 &&
        place_.end() > cursor_.source().size()) {
      fail_cut_short(place_);
    }
    fail_truncated("where block " + std::to_string(totals_.blocks) + " or an end mark should be");
  }
  const auto header = parse_block_header(bytes);
  if (!header) {
    throw Failure(HUFBLOCK_ERROR_CORRUPT, "block " + std::to_string(totals_.blocks) + " (compressed " +
                                              byte_range(cursor_.position(), kBlockHeaderSize) +
                                              ", original bytes from " + std::to_string(totals_.original_size) +
                                              ") is corrupt: its header, or the end mark in its place, is damaged");
  }
  if (frame.block_count == 0) blocks_.set_tag(header->tag);
  place_ = {totals_.blocks, cursor_.position(), totals_.original_size, frame.content_size, header->entry, frame.tag};
  if (header->tag != frame.tag) fail_at(place_, HUFBLOCK_ERROR_CORRUPT, "it comes from another frame");
  if (header->offset != frame.content_size) {
    fail_at(place_, HUFBLOCK_ERROR_CORRUPT,
            "it belongs at offset " + std::to_string(header->offset) +
                " of its frame, so blocks are missing, repeated or out of order");
  }
  state_ = State::at_block;
}

void FrameParser::read_index_entry(Bytes bytes) {
  if (bytes.size() < kIndexEntrySize) fail_truncated("inside an index");
  index_.add(container::read_index_entry(bytes.data()));
  cursor_.skip(kIndexEntrySize);
  const uint64_t count = blocks_.footer().block_count;
  if (index_.footer().block_count < count) return;
  index_.set_tag(blocks_.footer().tag);
  if (index_.footer() != blocks_.footer()) {
    fail_damaged("the index", cursor_.position() - count * kIndexEntrySize, count * kIndexEntrySize);
  }
  state_ = State::footer;
}

void FrameParser::read_footer(Bytes bytes) {
  if (bytes.size() < kFooterSize) fail_truncated("inside a footer");
  const auto footer = parse_footer(bytes);
  if (footer && blocks_.footer().block_count == 0) blocks_.set_tag(footer->tag);
  if (footer != blocks_.footer()) fail_damaged("the footer", cursor_.position(), kFooterSize);
  cursor_.skip(kFooterSize);
  ++totals_.frames;
  totals_.compressed_size = cursor_.position();
  state_ = State::frame_header;
}

// Tapes and `dd conv=sync` fill the last record with zeros. They must go on to the end of the input.
void FrameParser::read_padding(Bytes bytes) {
  if (std::any_of(bytes.begin(), bytes.end(), [](uint8_t byte) { return byte != 0; })) fail_garbage();
  if (bytes.empty()) state_ = State::end;
  cursor_.skip(bytes.size());
}

void FrameParser::fail_garbage() const {
  throw Failure(HUFBLOCK_ERROR_CORRUPT, "trailing garbage from byte " + std::to_string(totals_.compressed_size) +
                                            " on, after the end of a frame");
}

void FrameParser::fail_truncated(const std::string& part) const {
  throw Failure(HUFBLOCK_ERROR_TRUNCATED, "the input is truncated: it ends after " +
                                              std::to_string(cursor_.position() + cursor_.held().size()) + " bytes, " +
                                              part);
}

void FrameParser::fail_damaged(const std::string& part, uint64_t position, uint64_t size) const {
  const char* cause =
      state_ == State::frame_header ? "it is damaged" : "it is damaged, or blocks were removed or replaced";
  throw Failure(HUFBLOCK_ERROR_CORRUPT, part + " (compressed " + byte_range(position, size) + ") is corrupt: " + cause);
}

hufblock_totals decompress(const Config& config, io::Cursor& cursor, io::Sink& sink) {
  Context own;
  const Lease context(config, own);
  FrameParser parser(cursor);
  decode_blocks(config, *context, cursor.source(), parser, sink, {});
  cursor.source().leave_at(cursor.position());
  config.report(cursor.position(), parser.totals().original_size);
  return parser.totals();
}

}  // namespace hfb::frame
