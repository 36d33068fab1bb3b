#include "codec/planes/plane_encoder.hpp"

#include <algorithm>
#include <utility>

#include "base/assert.hpp"

namespace hfb::huffman {
namespace {

using kernels::kSlack;

// A plane keeps its table in the slot of its channel, and so do the values of a sparse plane. The bitmaps of the first
// 8 channels go 8 slots further on for each level of nesting, and the other channels share those slots.
constexpr unsigned kBitmapSlots = 8;
static_assert(kBitmapSlots * (kMaxNesting + 2) == kSlots && PlaneEncoder::kChannels == 2 * kBitmapSlots);

unsigned slot_of_channel(unsigned channel) {
  return channel < kBitmapSlots ? channel : channel + kMaxNesting * kBitmapSlots;
}

unsigned slot_of_bitmap(unsigned slot, unsigned nesting) { return slot % kBitmapSlots + (nesting + 1) * kBitmapSlots; }

// What a sparse plane has to save for each symbol, to be worth its extra pass.
constexpr Cost kLeastSparseGain = kBit / 24;

// A glance is worth trying only if it samples no more than one symbol in this many.
constexpr size_t kGlanceStep = 16;

bool is_constant(Bytes symbols) { return std::memcmp(symbols.data(), symbols.data() + 1, symbols.size() - 1) == 0; }

void put_constant_piece(Bytes symbols, PayloadWriter& out) {
  out.put(PieceHeader{PieceMode::constant, 0, symbols.size()}.pack());
  out.put(symbols.first(1));
}

bool has_codes_for(const Counts& sample, const Lengths& lengths) {
  unsigned missing = 0;
  for (unsigned symbol = 0; symbol < kSymbols; ++symbol)
    missing |= unsigned{sample[symbol] != 0} & (lengths[symbol] == 0);
  return missing == 0;
}

// Costs for one symbol.
constexpr Cost kStored = 8 * kBit;

Cost cost_with(const Lengths& lengths, const Run& run) {
  return has_codes_for(run.sample, lengths) ? coded_bits(run.sample, lengths) * kBit / run.sampled : kStored;
}

// Symbols that the sample missed are mostly small exponents, so the window reaches down as far as it can.
void guess_narrow(const Counts& sample, Ranks& ranks) {
  constexpr unsigned kRoomAbove = 4;
  unsigned first = 0;
  unsigned end = kSymbols;
  while (sample[first] == 0) ++first;
  while (sample[end - 1] == 0) --end;
  ranks.narrow = end - first <= kernels::kNarrowSymbols;
  const unsigned top = std::clamp(end + kRoomAbove, kernels::kNarrowSymbols, kSymbols);
  ranks.narrow_start = static_cast<uint8_t>(std::min(first, top - kernels::kNarrowSymbols));
}

// A sample that met some symbols only once or twice has probably missed others. They all get a code, and share the
// weight of those met once (Good and Turing's estimate). Without such a tail, spare codes would cost too much.
Counts with_room_for_unseen(const Counts& sample) {
  uint32_t total = 0;
  uint32_t unseen = 0;
  uint32_t once = 0;
  uint32_t rare = 0;
  for (const uint32_t count : sample) {
    total += count;
    unseen += count == 0 ? 1 : 0;
    once += count == 1 ? 1 : 0;
    rare += count - 1 < 2 ? 1 : 0;
  }
  if (unseen == 0 || (rare == 0 && unseen != kSymbols - 1)) return sample;
  // Counts are scaled up so that an unseen symbol can weigh less than one sighting: at most half.
  constexpr uint32_t kMaxScale = 64;
  const uint32_t scale = std::min((kMaxTotal - kMaxScale / 2 * kSymbols) / total, kMaxScale);
  const uint32_t weight = std::clamp(scale * once / unseen, 1U, std::max(scale / 2, 1U));
  Counts weights;
  for (unsigned symbol = 0; symbol < kSymbols; ++symbol) weights[symbol] = std::max(sample[symbol] * scale, weight);
  return weights;
}

}  // namespace

void PlaneEncoder::start_block(const kernels::Kernel& kernel, const Tuning& tuning, bool allow_sparse) {
  loops_ = &kernel.loops<kernels::HuffmanLoops>();
  upcoming_ = {};
  tuning_ = &tuning;
  allow_sparse_ = allow_sparse;
  even_channels_.reset();
  forget_tables();
}

void PlaneEncoder::encode(Bytes plane, std::span<const Run> runs, unsigned channel, PayloadWriter& out) {
  HFB_ASSERT(plane.size() <= kMaxPlane && channel < kChannels);
  encode_plane(plane, runs, slot_of_channel(channel), 0, out);
}

// The planes of one channel are mostly alike. Once one has been even throughout, a thin sample of the next is enough
// to confirm that it suits the same table, or that it is noise again.
std::span<const Run> PlaneEncoder::survey(Bytes plane, unsigned channel) {
  if (even_channels_[channel] && plane.size() >= tuning_->glance * kGlanceStep && !tuning_->exhaustive) {
    const std::span<const Run> whole = finders_[0].glance(plane, tuning_->glance);
    if (!whole[0].is_compressible() || suits_at_a_glance(tables_[slot_of_channel(channel)], whole[0])) return whole;
  }
  const std::span<const Run> runs = survey(plane);
  even_channels_[channel] = runs.size() == 1;
  return runs;
}

// Whether the table is about as good for the run as a new one would be.
bool PlaneEncoder::suits(const Table& table, const Run& run) const {
  if (table.ranks.count == 0) return false;
  const Cost expected = (run.entropy + run.table_price(*tuning_)) / run.sampled + table.excess;
  return cost_with(table.lengths, run) < std::min(expected, kStored - tuning_->least_gain);
}

// A table made from a glance at many distinct symbols would be a poor one, so matching that is not enough.
bool PlaneEncoder::suits_at_a_glance(const Table& table, const Run& run) const {
  const Cost entropy = run.entropy / run.sampled;
  const Cost tolerated = std::max(entropy, 4 * kBit) / tuning_->error_divisor;
  return suits(table, run) && cost_with(table.lengths, run) <= entropy + table.excess + tolerated;
}

void PlaneEncoder::encode_plane(Bytes plane, std::span<const Run> runs, unsigned slot, unsigned nesting,
                                PayloadWriter& out) {
  if (allow_sparse_ && nesting < kMaxNesting && try_sparse(plane, runs, slot, nesting, out)) return;
  out.put_plane(PlaneForm::pieces, [&] {
    for (const Run& run : runs) encode_run(run, slot, out);
  });
}

// Huffman coding spends a whole bit on telling a dominant symbol from the rest. A bitmap of those bits can be
// coded in turn, which also gains where the others come in clusters.
bool PlaneEncoder::try_sparse(Bytes plane, std::span<const Run> runs, unsigned slot, unsigned nesting,
                              PayloadWriter& out) {
  constexpr size_t kShortest = 1024;
  const size_t n = plane.size();
  if (n < kShortest) return false;
  Counts sample = runs[0].sample;
  for (const Run& run : runs.subspan(1)) add_to(sample, run.sample);
  const std::optional<uint8_t> dominant = dominant_symbol(sample);
  if (!dominant || (runs.size() == 1 && runs[0].distinct == 1 && is_constant(plane))) return false;
  const uint8_t common = *dominant;

  const size_t bitmap_size = (n + 7) / 8;
  uint8_t* bitmap = sparse_parts_[nesting].take(plane_stride(bitmap_size) + plane_stride(n)).data();
  uint8_t* others = bitmap + plane_stride(bitmap_size);
  const Bytes bits{bitmap, bitmap_size};
  const Bytes values{others, loops_->split_sparse(plane.data(), n, common, bitmap, others)};

  RunFinder& finder = finders_[nesting + 1];
  const std::span<const Run> bitmap_runs = finder.find(bits, *tuning_);
  Cost saving = -8 * kBit * 64;  // for the headers and a table
  for (const Run& run : bitmap_runs) {
    saving += (8 * kBit - run.entropy / run.sampled) * static_cast<Cost>(run.symbols.size());
  }
  if (saving < static_cast<Cost>(n) * kLeastSparseGain) return false;

  out.put_plane(PlaneForm::sparse, [&] {
    out.put(Bytes{&common, 1});
    encode_plane(bits, bitmap_runs, slot_of_bitmap(slot, nesting), nesting + 1, out);
    encode_plane(values, finder.find(values, *tuning_), slot, kMaxNesting, out);
  });
  return true;
}

void PlaneEncoder::encode_run(const Run& run, unsigned slot, PayloadWriter& out) {
  if (run.distinct == 1 && is_constant(run.symbols)) return put_constant_piece(run.symbols, out);
  if (!run.is_compressible() || !choose_table(run, tables_[slot])) return out.put_stored_piece(run.symbols);
  const size_t usual = tuning_->piece;
  for (Bytes rest = run.symbols; !rest.empty() && !out.full();) {
    const Bytes piece =
        rest.first(rest.size() <= std::min(usual + usual / 4, kernels::kMaxPiece) ? rest.size() : usual);
    if (is_constant(piece)) {
      put_constant_piece(piece, out);
    } else {
      encode_piece(piece, slot, out);
    }
    rest = rest.subspan(piece.size());
  }
}

// Keeps the table or replaces it. Returns false if the run is better stored.
bool PlaneEncoder::choose_table(const Run& surveyed, Table& table) const {
  if (!tuning_->exhaustive && suits(table, surveyed)) return true;
  const Cost worth_coding = kStored - tuning_->least_gain;
  const bool has_table = table.ranks.count != 0;

  const std::optional<Run> enlarged = surveyed.enlarged(*tuning_);
  const Run& run = enlarged ? *enlarged : surveyed;
  // Exact counts have a lone symbol only if another thread changed the input, but a code still needs two.
  const Lengths lengths = fit_lengths(run.sample, run.symbols.size(), !run.is_exact() || run.distinct == 1);
  const StoredTable stored = StoredTable::of(lengths);
  const Cost coded = coded_bits(run.sample, lengths) * kBit / run.sampled;
  const Cost fresh = coded + static_cast<Cost>(stored.size * kStored / run.symbols.size());
  const Cost reused = has_table ? cost_with(table.lengths, run) : kStored;
  if (std::min(fresh, reused) >= worth_coding) return false;
  if (fresh < reused) {
    install(lengths, stored, table);
    guess_narrow(run.sample, table.ranks);
    table.excess = coded - (run.entropy - run.distinct * kFittingLoss) / run.sampled;
  }
  return true;
}

Lengths PlaneEncoder::fit_lengths(const Counts& sample, size_t symbols, bool more_may_come) const {
  if (more_may_come) return fit_lengths(with_room_for_unseen(sample), symbols, false);
  return tuning_->exhaustive ? optimal_lengths(sample) : priced_lengths(sample, tuning_->prices(symbols));
}

void PlaneEncoder::install(const Lengths& lengths, const StoredTable& stored, Table& table) const {
  table.stored = stored;
  table.lengths = lengths;
  invert(table.tree, build_tree(*loops_, lengths, table.tree), table.ranks);
  table.sent = false;
}

void PlaneEncoder::encode_piece(Bytes symbols, unsigned slot, PayloadWriter& out) {
  kernels::Encoding result = try_piece(symbols, slot, out);
  if (!result.has_codes && std::exchange(tables_[slot].ranks.narrow, false)) result = try_piece(symbols, slot, out);
  if (!result.has_codes) {
    const Counts counts = kernels::count_all(symbols);
    const Lengths lengths = fit_lengths(counts, symbols.size(), true);
    if (coded_bits(counts, lengths) < 8 * symbols.size()) {
      install(lengths, StoredTable::of(lengths), tables_[slot]);
      result = try_piece(symbols, slot, out);
    }
  }
  if (!result.has_codes || result.end == nullptr) out.put_stored_piece(symbols);
}

// Writes nothing unless it succeeds. The kernel overshoots, so a block has to shrink by the slack to be coded at all.
kernels::Encoding PlaneEncoder::try_piece(Bytes symbols, unsigned slot, PayloadWriter& out) {
  const size_t n = symbols.size();
  Table& table = tables_[slot];
  const MutableBytes room = out.rest();
  const size_t table_size = table.sent ? 0 : table.stored.size;
  const size_t start = kHeaderSize + table_size;
  if (start + kSlack >= room.size()) return {true, nullptr};
  const uint8_t* limit = &room[std::min(start + n, room.size() - kSlack)];
  const kernels::Encoding result =
      loops_->encode(table.tree, table.ranks, symbols.data(), n, &room[start], limit, take_lists(lists_), upcoming_);
  if (result.has_codes && result.end != nullptr) {
    out.put(PieceHeader{table.sent ? PieceMode::old_table : PieceMode::new_table, slot, n}.pack());
    out.put(Bytes{table.stored.bytes.data(), table_size});
    out.commit(static_cast<size_t>(result.end - &room[start]));
    table.sent = true;
  }
  return result;
}

}  // namespace hfb::huffman
