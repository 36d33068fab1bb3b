// What the chooser and a family of methods know of each other.
#pragma once

#include <vector>

#include "codec/arrays/segment_encoder.hpp"
#include "search/price.hpp"
#include "search/survey.hpp"

namespace hfb::search {

class Family;

// One way to code the bytes from the start of a stretch.
struct Candidate {
  Family* family;
  unsigned way;  // tells the family's candidates apart
  Estimate estimate;
  // Where it ends in the span. That is the stretch's end, unless the family gains from taking more at once.
  size_t end;
  size_t element = 1;      // the size of the elements or records that it takes the bytes for
  bool is_plan = false;    // whether it has found steps that suit them, which only an even stretch has
  bool is_tested = false;  // whether the chooser has corrected the estimate by a real outcome
};

// The bytes that a chooser is coding, and where they go.
struct Span {
  const kernels::Kernel* kernel;
  Rate rate;
  Bytes bytes;
  huffman::PlaneEncoder* planes;
  huffman::PayloadWriter* out;
  // Knows how much of the span the payload holds. A family that writes segments of its own calls store_up_to() before
  // them and skip_to() after them.
  filter::SegmentEncoder* segments;
};

// A family keeps its scratch memory from span to span, but nothing that it has learnt.
class Family {
 public:
  virtual ~Family() = default;

  // Appends its candidates, if any, to those of the families before it. It writes nothing.
  virtual void propose(const Stretch& stretch, std::vector<Candidate>& candidates) = 0;

  // Asked before a trial, which takes much longer: narrows the doubt if it can, by trying a part of the stretch.
  virtual void look_closer(const Stretch& /*stretch*/, Candidate& /*candidate*/) {}

  // Writes the candidate, from segments->passed() on. It may write nothing, and then loses. It returns how
  // many of the bytes that it wrote will serve later stretches, and so are not to be held against this one.
  virtual size_t write(const Stretch& stretch, const Candidate& candidate) = 0;

  // Tells whether what was written stays in the payload, and what it came to for each byte.
  virtual void settle(const Candidate& /*candidate*/, bool /*kept*/, Cost /*bits*/) {}
};

}  // namespace hfb::search
