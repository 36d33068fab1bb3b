#include "search/arrays/chain_search.hpp"

#include <algorithm>
#include <functional>
#include <limits>

#include "kernels/histogram.hpp"
#include "search/sample.hpp"

namespace hfb::filter {
namespace {

using huffman::Cost;
using huffman::kBit;
using kernels::kMaxOrder;
using kernels::Transform;

// The sample is in runs of this many neighbours.
constexpr size_t kSampleRun = sizeof(uint64_t);
constexpr size_t kStack = kMaxOrder + 1;

// Searching takes longer than coding as many elements, so a sample is one element in this many, unless that leaves too
// few to go by.
constexpr size_t kSampledShare = 16;
constexpr size_t kFewestSamples = 128;

// A step is kept if it makes a simple prediction dearer by at most this many percent. Decimals take time, so they have
// to gain. A multiple leaves fewer planes, which is worth a little.
constexpr Cost kDecimalTolerance = -2;
constexpr Cost kMultipleTolerance = 1;

// Values recur if one change in this many leads to one that has been seen.
constexpr size_t kRecurring = 32;
// Once one sampled element in this many is distinct, the indexes will take two bytes. They gain only if one value in
// kOftenFar is further from another than kIndexBits, which is as far as they can be themselves.
constexpr size_t kManyValues = 4;
constexpr size_t kOftenFar = 8;
constexpr int kIndexBits = 17;

// Whether values come back, although those next to them in value do not come. Then they are a few points in a wide
// range, and their indexes are smaller than they are. An element that equals its neighbour does not count, since a
// difference deals with that.
bool has_scattered_values(Array sample, bool even_many) {
  constexpr int kHashBits = 16;
  constexpr size_t kMostSeen = 1024;  // more would collide by chance
  const size_t count = std::min(sample.count, kMostSeen);
  std::array<uint64_t, (1 << kHashBits) / 64> seen{};
  const auto is_seen = [&](uint64_t slot) { return static_cast<size_t>(seen[slot / 64] >> slot % 64 & 1); };
  size_t changes = 0;
  size_t distinct = 0;
  size_t crowded = 0;
  size_t far_apart = 0;
  const auto values_recur = [&] { return kRecurring * distinct <= (kRecurring - 1) * changes; };
  sample.column().read([&](auto element) {
    for (size_t i = 1; i < count; ++i) {
      const uint64_t slot = hash_of(element(i), kHashBits);
      changes += element(i) != element(i - 1) && element(i) != 0 ? 1 : 0;
      distinct += 1 - is_seen(slot);
      seen[slot / 64] |= uint64_t{1} << slot % 64;
    }
    if (!values_recur()) return;
    for (size_t i = 1; i < count; ++i) {
      crowded += element(i) != element(i - 1) ? is_seen(hash_of(element(i) + 1, kHashBits)) : 0;
      far_apart += signed_bits(signed_value(element(i) - element(i / 2), sample.width)) > kIndexBits ? 1 : 0;
    }
  });
  if (!values_recur() || sample.width == 1 ||
      (distinct > count / kManyValues && (!even_many || kOftenFar * far_apart < count)))
    return false;
  return 2 * crowded < changes - distinct;
}

// On so few symbols, one table is quicker than the several of the usual count. Runs of zeros, which would wait
// for one counter, are counted a word at a time.
huffman::Counts count_few(const uint8_t* symbols, size_t count) {
  huffman::Counts counts{};
  uint32_t zeros = 0;
  for (size_t i = 0; i < count; i += kSampleRun) {
    if (load_le<uint64_t>(symbols + i) == 0) {
      zeros += kSampleRun;
    } else {
      for (size_t k = 0; k < kSampleRun; ++k) ++counts[symbols[i + k]];
    }
  }
  counts[0] += zeros;
  return counts;
}

bool is_predicted(const Chain& chain) { return chain.last == Transform::delta || !chain.steps.empty(); }

PricedChain cheaper(PricedChain first, PricedChain second) {
  return second.cost < first.cost ? std::move(second) : std::move(first);
}

}  // namespace

void ChainSearch::plan_sample(const Column& column, Distances distances, size_t samples, size_t layers) {
  // The first elements have nothing to be predicted from, and may be one part in this many.
  constexpr size_t kUnpredicted = 4;
  if (kUnpredicted * kMaxOrder * distances.near > column.count) distances.near = 1;
  if (kUnpredicted * distances.far > column.count) distances.far = 0;
  distances_ = distances;
  column_count_ = column.count;
  count_ = std::clamp(column.count / kSampledShare, std::min(kFewestSamples, column.count / 2),
                      std::max(samples, kFewestSamples));
  count_ -= count_ % kSampleRun;
  layers_ = layers == kStack && distances.far != 0 ? 2 * kStack : layers;
  rooms_taken_ = 0;
}

uint8_t* ChainSearch::take_room() {
  return rooms_.at(rooms_taken_++).take((layers_ * count_ + 1) * kernels::kMaxWidth).data();
}

// Each element is stored as 8 bytes, whose excess the next one overwrites.
ChainSearch::Sample ChainSearch::gather(const Column& column) {
  const Sample sample{take_room(), column.field.width()};
  const size_t history = std::min(kMaxOrder * distances_.near + distances_.far, column.count - kSampleRun);
  const size_t runs = count_ / kSampleRun;
  const size_t places = column.count - history - kSampleRun + 1;
  const bool is_packed =
      column.stride == sample.width && column.field == Field{column.field.size} && column.field.padding() == 0;
  column.read([&](auto element) {
    for (size_t layer = 0; layer < layers_; ++layer) {
      const size_t back = layers_ - 1 - layer;
      kernels::Jitter jitter;
      for (size_t run = 0; run < runs; ++run) {
        // Steps of the golden ratio spread any first part of the runs over the whole column.
        const size_t place = history + (((run + 1) * 0x9E37 + (jitter.next() >> 8)) & 0xFFFF) * places / 0x10000;
        const size_t from = place - std::min(place, back % kStack * distances_.near + back / kStack * distances_.far);
        uint8_t* to = sample.data + (layer * count_ + run * kSampleRun) * sample.width;
        if (is_packed) {
          std::memcpy(to, column.first + from * sample.width, kSampleRun * sample.width);
        } else {
          for (size_t i = 0; i < kSampleRun; ++i) store_le(to + i * sample.width, element(from + i));
        }
      }
    }
  });
  return sample;
}

Array ChainSearch::elements(Sample sample) const {
  return {sample.data + (layers_ - 1) * count_ * sample.width, count_, sample.width};
}

Cost ChainSearch::price(Array array, Transform transform) {
  const size_t stride = huffman::plane_stride(array.count);
  uint8_t* room = plane_room_.take(stride * array.width).data();
  std::array<uint8_t*, kernels::kMaxWidth> planes{};
  for (size_t k = 0; k < array.width; ++k) planes[k] = room + k * stride;
  kernel_->loops<kernels::PlaneLoops>().to_planes[static_cast<size_t>(transform)][log_of(array.width)](
      array.data, array.count, planes.data());
  Cost total = 0;
  for (size_t k = 0; k < array.width; ++k) {
    if (std::memcmp(planes[k], planes[k] + 1, array.count - 1) == 0) continue;
    const Cost entropy = huffman::source_entropy(count_few(planes[k], array.count));
    // A plane has its headers and a table. And whole-bit codes lose a little even where there is little to code.
    constexpr Cost kPlaneBits = 8 * 64;
    constexpr Cost kLostShare = 8;
    constexpr Cost kMostLost = kBit / 32;
    const auto count = static_cast<Cost>(array.count);
    total += plane_cost(entropy + std::min(entropy / kLostShare, count * kMostLost), array.count) / count +
             kPlaneBits * kBit / static_cast<Cost>(column_count_);
  }
  return total;
}

Cost ChainSearch::price_misses(Sample wanted, Sample attempt) {
  constexpr int kPlaceBits = 6;  // of a miss in the bitmap
  Cost bits = 0;
  uint8_t* misses = difference_room_.take(count_ * wanted.width).data();
  const MutableBytes bitmap = plane_room_.take(count_ / 8);
  std::fill(bitmap.begin(), bitmap.end(), 0);
  const size_t count = loops_for(*kernel_, wanted.width)
                           .mismatches(elements(wanted).data, elements(attempt).data, count_, bitmap.data(), misses);
  Array{misses, count, wanted.width}.column().read([&](auto miss) {
    // One that repeats the miss before it is a fill value, such as a NaN, whose planes are nearly free.
    for (size_t i = 0; i < count; ++i) {
      const bool is_fill = i != 0 && miss(i) == miss(i - 1);
      bits += is_fill ? 1 : signed_bits(signed_value(miss(i), wanted.width)) + kPlaceBits;
    }
  });
  return bits * kBit / static_cast<Cost>(count_);
}

Cost ChainSearch::with_passes(Cost cost, size_t passes) const {
  // Less than this for each element is lost in the sample's noise.
  constexpr Cost kLeastSaving = kBit / 64;
  const auto count = static_cast<Cost>(passes);
  return std::max(settings_.rate.price(cost, count * search::kPassTime), cost + count * kLeastSaving);
}

// The planes' own transform takes the last difference at distance 1 for free.
PricedChain ChainSearch::price_order(Sample stack, Chain chain, unsigned order) {
  uint8_t* differences = difference_room_.take(kStack * count_ * stack.width).data();
  const size_t unused = (kMaxOrder - order) * count_ * stack.width;
  for (unsigned pass = 0; pass < order; ++pass) {
    loops_for(*kernel_, stack.width)
        .difference(pass == 0 ? stack.data + unused : differences, (order + 1) * count_, count_, differences);
  }
  const unsigned in_step = distances_.near == 1 ? order - 1 : order;
  const Array top{differences + order * count_ * stack.width, count_, stack.width};
  const Cost cost = with_passes(price(top, Transform::zigzag), chain.steps.size() + in_step);
  chain.last = distances_.near == 1 ? Transform::delta : Transform::zigzag;
  if (in_step != 0) {
    chain.steps.push_back(
        {StepType::difference, static_cast<uint32_t>(distances_.near), static_cast<uint8_t>(in_step)});
  }
  return {std::move(chain), cost};
}

// `best` has the first order. The next is tried while that pays.
PricedChain ChainSearch::raise_order(Sample stack, const Chain& before, PricedChain best) {
  for (unsigned order = 2; order <= kMaxOrder; ++order) {
    PricedChain higher = price_order(stack, before, order);
    if (higher.cost >= best.cost) break;
    best = std::move(higher);
  }
  return best;
}

ChainSearch::Sample ChainSearch::last_stack(Sample sample) const {
  return {sample.data + (layers_ - kStack) * count_ * sample.width, sample.width};
}

PricedChain ChainSearch::predict_simply(Sample sample) {
  PricedChain best = price_order(last_stack(sample), {}, 1);
  const Cost plain = price(elements(sample), Transform::none);
  // Folding the sign saves a bit at most.
  if (plain > best.cost + 2 * kBit) return best;
  // A segment may need wider quotients than the sample did, and then only a folded sign keeps their high bytes cheap.
  // So that wins a tie, which it always is for single bytes.
  const Cost folded = sample.width == 1 ? plain : price(elements(sample), Transform::zigzag);
  constexpr Cost kTie = 128;  // one part in this many
  const bool folds = folded <= plain + plain / kTie;
  return cheaper({{{}, folds ? Transform::zigzag : Transform::none}, folds ? folded : plain}, std::move(best));
}

PricedChain ChainSearch::predict_further(Sample sample, PricedChain best) {
  const Sample stack = last_stack(sample);
  if (is_predicted(best.chain)) {
    best = raise_order(stack, {}, std::move(best));
  } else if (sample.width > 1) {
    best = cheaper(std::move(best), {{{}, Transform::rotate}, price(elements(sample), Transform::rotate)});
  }
  if (distances_.far == 0) return best;

  const Chain by_row{{{StepType::difference, static_cast<uint32_t>(distances_.far)}}, Transform::zigzag};
  const Sample below{stack_room_.take(kStack * count_ * sample.width).data(), sample.width};
  loops_for(*kernel_, sample.width).subtract(stack.data, sample.data, kStack * count_, below.data);
  const Array top{below.data + kMaxOrder * count_ * sample.width, count_, sample.width};
  const Cost alone = with_passes(price(top, Transform::zigzag), 1);
  PricedChain with_near = price_order(below, by_row, 1);
  if (with_near.cost < alone) with_near = raise_order(below, by_row, std::move(with_near));
  return cheaper(cheaper(std::move(best), {by_row, alone}), std::move(with_near));
}

// Decimals and then multiples are each kept if a simple prediction is no worse for them. Only what remains is searched.
PricedChain ChainSearch::best(const Column& column, Distances distances, const Column* reference) {
  plan_sample(column, distances, settings_.samples, kStack);
  Sample sample = gather(column);
  if (reference != nullptr) {
    loops_for(*kernel_, sample.width).subtract(sample.data, gather(*reference).data, whole(sample).count, sample.data);
  }
  std::vector<Step> steps;
  Cost corrections = 0;
  PricedChain simple = predict_simply(sample);
  const Sample attempt{take_room(), sample.width};
  const auto keep_if_cheap = [&](Step step, Sample result, Cost tolerance) {
    const Cost misses = price_misses(sample, attempt);
    PricedChain then = predict_simply(result);
    if (then.cost + misses > simple.cost + simple.cost * tolerance / 100) return;
    steps.push_back(step);
    sample = result, corrections += misses, simple = std::move(then);
  };

  if (const auto exponent = fit_decimal(*kernel_, Handful(elements(sample).column()))) {
    const Sample integers{take_room(), sample.width};
    attempt_decimal(*kernel_, whole(sample), *exponent, integers.data, attempt.data);
    keep_if_cheap({StepType::decimal}, integers, kDecimalTolerance);
  }
  Multiple multiple = fit_multiple(Handful(elements(sample).column()));
  const bool shrinks = multiple.shrinks(sample.width);
  const Sample quotients{take_room(), multiple.width};
  attempt_multiple(*kernel_, whole(sample), multiple, quotients.data, attempt.data);
  if (shrinks) keep_if_cheap({StepType::multiple}, quotients, kMultipleTolerance);

  const bool is_dear = simple.cost > settings_.dear_bits * kBit;
  scattered_ = has_scattered_values(elements(multiple.scale.factor != 1 ? quotients : sample), is_dear);
  PricedChain best = predict_further(sample, std::move(simple));
  if (!shrinks && sample.width > 1 && !is_predicted(best.chain)) {
    const Cost centred = with_passes(price(elements(quotients), Transform::zigzag), 2);
    if (centred < best.cost) best = {{{{StepType::multiple, kForBase}}, Transform::zigzag}, centred};
  }
  best.chain.steps.insert(best.chain.steps.begin(), steps.begin(), steps.end());
  best.cost += corrections;
  return best;
}

Cost ChainSearch::plain_cost(const Column& column, Transform transform) {
  const bool delta = transform == Transform::delta;
  plan_sample(column, {}, settings_.samples, delta ? 2 : 1);
  const Sample sample = gather(column);
  if (delta) loops_for(*kernel_, sample.width).difference(sample.data, 2 * count_, count_, sample.data);
  return price(elements(sample), delta ? Transform::zigzag : transform);
}

bool ChainSearch::is_promising(const Column& column) {
  const size_t width = column.field.width();
  if (width == 1) return false;
  constexpr size_t kQuickSamples = 512;
  plan_sample(column, {}, kQuickSamples, 1);
  const Sample sample = gather(column);
  const Handful handful(elements(sample).column());
  const Multiple multiple = fit_multiple(handful);
  const uint64_t factor = multiple.scale.factor;
  if (!std::has_single_bit(factor)) return true;
  // Integers leave some high bits unused, but for one stray value in so many. Floats around zero do not.
  constexpr int kUnusedBits = 4;
  constexpr int kStray = 16;
  const auto is_near = [&](uint64_t value) {
    return signed_bits(signed_value(value - multiple.scale.base, width)) <= 8 * static_cast<int>(width) - kUnusedBits;
  };
  const auto* values = handful.values.data();
  const auto moved =
      std::count_if(values, values + handful.count, [&](uint64_t v) { return v != multiple.scale.base; });
  const auto far = std::count_if(values, values + handful.count, std::not_fn(is_near));
  if (moved != 0 && kStray * far <= moved) return true;
  if (factor == 1) return has_scattered_values(elements(sample), true);
  const Sample quotients{take_room(), multiple.width};
  loops_for(*kernel_, width).narrow[log_of(multiple.width)](sample.data, count_, multiple.scale, quotients.data);
  return has_scattered_values(elements(quotients), true);
}

}  // namespace hfb::filter
