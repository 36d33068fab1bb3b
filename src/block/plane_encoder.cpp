#include "block/plane_encoder.hpp"

#include <algorithm>

#include "kernels/histogram.hpp"

namespace hfb::block {
namespace {

using code::Cost;
using code::Counts;
using code::kBit;
using code::kSymbols;
using kernels::kSlack;

// The lists of a piece this long about fill the first-level cache.
constexpr size_t kPiece = 32 << 10;

// A plane uses the slot of its index. The values of a sparse plane take that over, and its bitmap uses one further on.
constexpr unsigned kBitmapSlots = kernels::kMaxWidth;
static_assert(kernels::kMaxWidth + kMaxNesting * kBitmapSlots <= kSlots);

// What the encoder gives up in size for time.
constexpr Cost kBranchPrice = kBit / 64;  // for each symbol and branch: about 0.1% in all
constexpr Cost kFastBranchPrice = kBit / 16;
constexpr Cost kLeastSparseGain = kBit / 24;  // for each symbol
constexpr Cost kLeastCodingGain = kBit / 32;  // for each symbol, over storing it

bool is_constant(Bytes symbols) { return std::memcmp(symbols.data(), symbols.data() + 1, symbols.size() - 1) == 0; }

void put_constant_piece(Bytes symbols, PayloadWriter& out) {
  out.put(PieceHeader{PieceMode::constant, 0, symbols.size()}.pack());
  out.put(symbols.first(1));
}

bool has_codes_for(const Counts& sample, const code::Lengths& lengths) {
  unsigned missing = 0;
  for (unsigned symbol = 0; symbol < kSymbols; ++symbol)
    missing |= unsigned{sample[symbol] != 0} & (lengths[symbol] == 0);
  return missing == 0;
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
  const uint32_t scale = std::min((code::kMaxTotal - kMaxScale / 2 * kSymbols) / total, kMaxScale);
  const uint32_t weight = std::clamp(scale * once / unseen, 1U, std::max(scale / 2, 1U));
  Counts weights;
  for (unsigned symbol = 0; symbol < kSymbols; ++symbol) weights[symbol] = std::max(sample[symbol] * scale, weight);
  return weights;
}

code::Prices prices_for(Effort effort, size_t symbols) {
  // On a short run, the search takes longer than it saves.
  if (symbols < kPiece) return {0, 0};
  const Cost branch = effort == Effort::fast ? kFastBranchPrice : kBranchPrice;
  // A leaf and its branch take as long to set up as one branch takes over about 1300 symbols.
  return {branch, branch * 1300 / static_cast<Cost>(kPiece)};
}

}  // namespace

void PlaneEncoder::start_block(const kernels::Kernel& kernel, const Settings& settings) {
  kernel_ = &kernel;
  upcoming_ = {};
  effort_ = settings.effort;
  allow_sparse_ = settings.filter != FilterChoice::none;
  for (Table& table : tables_) table.ranks.count = 0;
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
  for (const Run& run : runs.subspan(1)) code::add_to(sample, run.sample);
  const std::optional<uint8_t> dominant = dominant_symbol(sample);
  if (!dominant || (runs.size() == 1 && runs[0].distinct == 1 && is_constant(plane))) return false;
  const uint8_t common = *dominant;

  const size_t bitmap_size = (n + 7) / 8;
  uint8_t* bitmap = sparse_parts_[nesting].take(plane_stride(bitmap_size) + plane_stride(n)).data();
  uint8_t* others = bitmap + plane_stride(bitmap_size);
  const Bytes bits{bitmap, bitmap_size};
  const Bytes values{others, kernel_->split_sparse(plane.data(), n, common, bitmap, others)};

  RunFinder& finder = finders_[nesting + 1];
  const std::span<const Run> bitmap_runs = finder.find(bits, effort_);
  Cost saving = -8 * kBit * 64;  // for the headers and a table
  for (const Run& run : bitmap_runs) {
    saving += (8 * kBit - run.entropy / run.sampled) * static_cast<Cost>(run.symbols.size());
  }
  if (saving < static_cast<Cost>(n) * kLeastSparseGain) return false;

  out.put_plane(PlaneForm::sparse, [&] {
    out.put(Bytes{&common, 1});
    encode_plane(bits, bitmap_runs, slot + kBitmapSlots, nesting + 1, out);
    encode_plane(values, finder.find(values, effort_), slot, kMaxNesting, out);
  });
  return true;
}

void PlaneEncoder::encode_run(const Run& run, unsigned slot, PayloadWriter& out) {
  if (run.distinct == 1 && is_constant(run.symbols)) return put_constant_piece(run.symbols, out);
  if (!run.is_compressible() || !choose_table(run, tables_[slot])) return out.put_stored_piece(run.symbols);
  const size_t usual = effort_ == Effort::best ? kernels::kMaxPiece : kPiece;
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
  // Costs for one symbol.
  constexpr Cost kStored = 8 * kBit;
  const Cost worth_coding = effort_ == Effort::best ? kStored : kStored - kLeastCodingGain;
  const auto cost_with = [](const code::Lengths& lengths, const Run& run) {
    return has_codes_for(run.sample, lengths) ? code::coded_bits(run.sample, lengths) * kBit / run.sampled : kStored;
  };
  const bool has_table = table.ranks.count != 0;
  if (has_table && effort_ != Effort::best) {
    const Cost expected = (surveyed.entropy + surveyed.table_price(effort_)) / surveyed.sampled + table.excess;
    if (cost_with(table.lengths, surveyed) < std::min(expected, worth_coding)) return true;
  }

  const Run run = surveyed.sampled_enough(effort_);
  // Exact counts have a lone symbol only if another thread changed the input, but a code still needs two.
  const code::Lengths lengths = fit_lengths(run.sample, run.symbols.size(), !run.is_exact() || run.distinct == 1);
  std::array<uint8_t, code::kMaxTableSize> bytes;
  const Cost coded = cost_with(lengths, run);
  const Cost fresh = coded + static_cast<Cost>(code::write_table(lengths, bytes) * kStored / run.symbols.size());
  const Cost reused = has_table ? cost_with(table.lengths, run) : kStored;
  if (std::min(fresh, reused) >= worth_coding) return false;
  if (fresh < reused) {
    install(lengths, table);
    table.excess = coded - (run.entropy - run.distinct * kFittingLoss) / run.sampled;
  }
  return true;
}

code::Lengths PlaneEncoder::fit_lengths(const Counts& sample, size_t symbols, bool more_may_come) const {
  Counts counts = more_may_come ? with_room_for_unseen(sample) : sample;
  if (effort_ == Effort::best) return code::optimal_lengths(counts);
  return code::priced_lengths(counts, prices_for(effort_, symbols));
}

void PlaneEncoder::install(const code::Lengths& lengths, Table& table) {
  table.lengths = lengths;
  code::invert(table.tree, code::build_tree(lengths, table.tree), table.ranks);
  table.sent = false;
}

void PlaneEncoder::encode_piece(Bytes symbols, unsigned slot, PayloadWriter& out) {
  kernels::Encoding result = try_piece(symbols, slot, out);
  if (!result.has_codes) {
    const Counts counts = kernels::count_all(symbols);
    const code::Lengths lengths = fit_lengths(counts, symbols.size(), true);
    if (code::coded_bits(counts, lengths) < 8 * symbols.size()) {
      install(lengths, tables_[slot]);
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
  std::array<uint8_t, code::kMaxTableSize> table_bytes;
  const size_t table_size = table.sent ? 0 : code::write_table(table.lengths, table_bytes);
  const size_t start = kHeaderSize + table_size;
  if (start + kSlack >= room.size()) return {true, nullptr};
  const uint8_t* limit = &room[std::min(start + n, room.size() - kSlack)];
  const kernels::Encoding result =
      kernel_->encode(table.tree, table.ranks, symbols.data(), n, &room[start], limit, take_lists(lists_), upcoming_);
  if (result.has_codes && result.end != nullptr) {
    out.put(PieceHeader{table.sent ? PieceMode::old_table : PieceMode::new_table, slot, n}.pack());
    out.put(Bytes{table_bytes.data(), table_size});
    out.commit(static_cast<size_t>(result.end - &room[start]));
    table.sent = true;
  }
  return result;
}

}  // namespace hfb::block
