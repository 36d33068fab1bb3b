// The family of matches. Each of the level's searches is a way, whose literals are plain bytes. So is the probe's
// search, which finds shorter matches. The last way takes only long ones, cut to whole elements so that the literals
// are still an array.
#pragma once

#include <functional>
#include <optional>

#include "codec/matches/encoder.hpp"
#include "search/family.hpp"
#include "search/matches/probe.hpp"
#include "search/matches/scout.hpp"

namespace hfb::match {

// The matches' part of a row in the table of levels.
struct Effort {
  // The first is the level's own. No search is best on all data, so it is followed by those of lower levels that it
  // must not lose to.
  std::array<Tuning, 3> searches;
  // Such a search is run on stretch after stretch, until it falls behind by one part in this many.
  search::Cost lead_divisor = 1;
  // The search for prose takes the same time on all text, and the first takes longer the more bits it leaves. So this
  // one takes its place on text whose first look comes to more than `prose_bits` for each byte.
  Tuning for_prose{};
  search::Cost prose_bits = 0;
};

}  // namespace hfb::match

namespace hfb::search {

class MatchFamily final : public Family {
 public:
  // Writes the literals as filtered or array segments.
  using LiteralCoder = std::function<void(Bytes literals, bool may_be_array)>;

  // The most memory that its tables take.
  static size_t memory_bound(const match::Effort& effort, size_t span_size);

  // `span` and `effort` must last until the next call.
  Family& start(const Span& span, const match::Effort& effort, LiteralCoder literals);

  void propose(const Stretch& stretch, std::vector<Candidate>& candidates) override;
  void look_closer(const Stretch& stretch, Candidate& candidate) override;
  size_t write(const Stretch& stretch, const Candidate& candidate) override;
  void settle(const Candidate& candidate, bool kept, Cost bits) override;

 private:
  enum Way : unsigned { kOwn, kShort = std::tuple_size_v<decltype(match::Effort::searches)>, kLong };

  // What the probe made of a stretch.
  struct Look {
    Estimate estimate;
    bool is_close = false;
    Cost array_bits = 0;  // what was expected of that stretch as an array
  };

  void propose_searches(const Stretch& stretch, const Candidate& array, std::vector<Candidate>& candidates);
  void propose_long(const Stretch& stretch, const Candidate& array, std::vector<Candidate>& candidates);
  [[nodiscard]] size_t start_of(const Stretch& stretch) const;
  [[nodiscard]] match::Tuning tuning_of(unsigned way) const;
  [[nodiscard]] bool is_short() const;
  void look(const Stretch& stretch, match::Probe::Size size, Cost doubt_divisor);
  [[nodiscard]] Estimate with_far_repeats(Estimate nearby) const;

  const Span* span_ = nullptr;
  const match::Effort* effort_ = nullptr;
  LiteralCoder literals_;
  match::Scout scout_;
  match::Probe probe_;
  std::array<match::Finder, kLong + 1> finders_;
  match::SegmentEncoder segments_;

  Look look_;
  std::optional<unsigned> winner_;  // the way of the stretch before, if that was a search for any matches
  bool won_on_text_ = false;
  // Whether the level's own search is the one for prose. That is settled when it first runs, since a change would
  // forget the span so far. Only binary data, which changes the hash anyway, can end it.
  std::optional<bool> is_prose_;
  bool saw_binary_ = false;  // a table forgets all when its hash changes, so that happens at most once

  // Of this stretch, and until the next is proposed for.
  match::Outlook outlook_;
  std::array<Cost, kLong> written_{};  // what each search came to; kUnknown until it has been written
};

}  // namespace hfb::search
