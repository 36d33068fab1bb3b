// Codes each stretch of a span in the cheapest way that any family offers.
#pragma once

#include "choose/levels.hpp"
#include "search/arrays/family.hpp"
#include "search/matches/family.hpp"
#include "search/rows/family.hpp"

namespace hfb::choose {

// What the caller allows. The level may allow less.
struct Options {
  filter::Options arrays;
  bool matches = true;
  bool rows = false;
};

// Its scratch memory is kept from span to span, and is taken only when a span needs it.
class Chooser {
 public:
  Chooser();
  Chooser(const Chooser&) = delete;
  ~Chooser();

  // Writes all of `span` as segments. `planes` has been started for the block, and may be made to forget its tables.
  void encode(const kernels::Kernel& kernel, const block::Level& level, const Options& options, Bytes span,
              huffman::PlaneEncoder& planes, huffman::PayloadWriter& out);

  // The same in steps. The arguments must last until the last step. Bytes that do not shrink are passed over, and are
  // written only when something coded follows them, or by finish().
  void start(const kernels::Kernel& kernel, const block::Level& level, const Options& options, Bytes span,
             huffman::PlaneEncoder& planes, huffman::PayloadWriter& out);
  void encode_up_to(size_t limit);
  void finish() { segments_.store_up_to(span_.bytes.size()); }

  [[nodiscard]] bool has_written() const { return segments_.written() != 0; }
  // Whether any segment is of a type that only an extended block may hold.
  [[nodiscard]] bool used_extensions() const { return segments_.used_extensions(); }
  [[nodiscard]] bool used_rows() const { return options_.rows && rows_.is_used(); }

 private:
  // How far the payload has got.
  struct Mark {
    huffman::PayloadWriter out;
    filter::SegmentEncoder::Progress progress;
  };

  // What a candidate really came to.
  struct Outcome {
    search::Candidate candidate;
    search::Cost bits;
    search::Cost price;
  };

  void gather_candidates();
  void encode_stretch();
  [[nodiscard]] const search::Candidate& as_proposed(const search::Candidate& candidate) const;
  [[nodiscard]] bool might_beat(const search::Candidate& rival, const Outcome& best) const;
  Outcome write(const search::Candidate& candidate);
  Outcome challenge(const Mark& start, const Outcome& best, const search::Candidate& rival);
  [[nodiscard]] Mark mark() const { return {*span_.out, segments_.progress()}; }
  void go_to(const Mark& mark) { *span_.out = mark.out, segments_.go_to(mark.progress); }
  void encode_literals(Bytes literals, bool may_be_array);
  void encode_stream(Bytes stream, bool may_match);
  void encode_inner(Bytes bytes, const Options& options);

  const block::Level* level_ = nullptr;
  Options options_;
  search::Span span_{};
  search::Stretch stretch_;
  filter::SegmentEncoder segments_;

  search::ArrayFamily arrays_;
  search::RowFamily rows_;
  search::MatchFamily matches_;
  std::vector<search::Family*> families_;

  std::vector<search::Candidate> proposed_;    // for this stretch
  std::vector<search::Candidate> candidates_;  // the same, corrected by the lessons, and cheapest first
  std::vector<Outcome> lessons_;               // the last of each way, while the stretches stay alike
  search::Cost last_bits_ = 0;                 // what the stretch before came to
  Buffer set_aside_;
  std::unique_ptr<Chooser> inner_;  // for the bytes within a segment
};

}  // namespace hfb::choose
