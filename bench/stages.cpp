// Each stage of the codec alone, on data that is in the cache: a piece from the middle of each input in turn.
#include "choose/levels.hpp"
#include "codec/planes/table.hpp"
#include "codec/planes/tuning.hpp"
#include "kernels/dispatch.hpp"
#include "search/arrays/filter_search.hpp"
#include "search/survey.hpp"
#include "suite.hpp"

namespace bench {
namespace {

using namespace hfb;
using kernels::Kernel;

constexpr size_t kPiece = 32 << 10;
constexpr size_t kRoom = 4 * kPiece;
constexpr huffman::Prices kPrices = huffman::kUsual.prices(kPiece);

struct Piece {
  Bytes bytes;
  huffman::Counts counts;
  huffman::Lengths lengths;
  huffman::Tree tree;
  huffman::Ranks ranks;
  samples::Data body = samples::Data(kRoom + kernels::kSlack);
};

struct Memory {
  Buffer list_buffer;
  Buffer output_buffer;
  uint8_t* lists = huffman::take_lists(list_buffer);
  uint8_t* output = output_buffer.take(2 * kRoom).data();
  std::array<uint8_t*, kernels::kMaxWidth> planes{};
  kernels::Upcoming nothing;

  Memory() {
    std::fill_n(output, 2 * kRoom, 0);
    std::fill_n(lists, kRoom, 0);
  }

  uint8_t* const* planes_of(size_t elements) {
    for (size_t k = 0; k * elements < kPiece; ++k) planes[k] = lists + k * huffman::plane_stride(elements);
    return planes.data();
  }
};

uint8_t* encode(const Kernel& kernel, const Piece& piece, uint8_t* out, Memory& memory) {
  return kernel.loops<kernels::HuffmanLoops>()
      .encode(piece.tree, piece.ranks, piece.bytes.data(), kPiece, out, out + kRoom, memory.lists, memory.nothing)
      .end;
}

std::vector<Piece> prepare(const std::vector<Input>& inputs) {
  std::vector<Piece> pieces(inputs.size());
  Memory memory;
  for (size_t i = 0; i < inputs.size(); ++i) {
    Piece& piece = pieces[i];
    piece.bytes = Bytes(inputs[i].data).subspan(inputs[i].data.size() / 16 * 8, kPiece);
    piece.counts = kernels::count_all(piece.bytes);
    // So that even constant or random data has a legal code.
    huffman::Counts weights = piece.counts;
    weights[0] += kPiece / 64, weights[1] += 1;
    piece.lengths = huffman::priced_lengths(weights, kPrices);
    huffman::invert(piece.tree,
                    huffman::build_tree(kernels::kPortable.loops<kernels::HuffmanLoops>(), piece.lengths, piece.tree),
                    piece.ranks);
    piece.counts = weights;
    encode(kernels::kPortable, piece, piece.body.data(), memory);
  }
  return pieces;
}

class Registrar {
 public:
  explicit Registrar(const std::vector<Input>& inputs) : inputs_(inputs) {}

  // An iteration is one piece, so for a stage that makes a table the time is that of one table.
  template <class Stage>
  void add(const std::string& name, Stage stage) const {
    benchmark::RegisterBenchmark(("stages/" + name).c_str(), [&inputs = inputs_, stage](benchmark::State& state) {
      constexpr size_t kRepeats = 64;
      std::vector<Piece> pieces = prepare(inputs);
      Memory memory;
      size_t turn = 0;
      for ([[maybe_unused]] auto iteration : state) {
        benchmark::DoNotOptimize(stage(pieces[turn++ / kRepeats % pieces.size()], memory));
      }
      state.SetBytesProcessed(state.iterations() * int64_t{kPiece});
    })->Unit(benchmark::kMicrosecond);
  }

 private:
  const std::vector<Input>& inputs_;
};

void add_kernel_stages(const Registrar& stages, const Kernel& k) {
  const std::string name = std::string(k.name) + "/";
  stages.add(name + "checksum", [&k](Piece& p, Memory&) { return kernels::checksum(k, p.bytes, 0); });
  stages.add(name + "encode", [&k](Piece& p, Memory& m) { return encode(k, p, m.output, m); });
  stages.add(name + "decode", [&k](Piece& p, Memory& m) {
    return k.loops<kernels::HuffmanLoops>().decode(p.tree, p.body.data(), p.body.data() + kRoom, kPiece, m.output,
                                                   m.lists, m.nothing);
  });
  stages.add(name + "sparse_split", [&k](Piece& p, Memory& m) {
    return k.loops<kernels::HuffmanLoops>().split_sparse(p.bytes.data(), kPiece, 0, m.lists, m.output);
  });
  stages.add(name + "sparse_merge", [&k](Piece& p, Memory& m) {
    k.loops<kernels::HuffmanLoops>().merge_sparse(p.body.data(), kPiece, 0, m.lists, m.output, m.nothing);
    return m.output;
  });
  constexpr const char* kFilters[] = {"planes", "float", "delta"};
  for (size_t transform = 0; transform < kernels::kTransforms; ++transform) {
    for (size_t log_width = transform == 2 ? 0 : 1; log_width < kernels::kWidths; ++log_width) {
      const std::string filter = name + kFilters[transform] + std::to_string(1 << log_width);
      const size_t n = kPiece >> log_width;
      stages.add(filter + "_apply", [=, &k](Piece& p, Memory& m) {
        k.loops<kernels::PlaneLoops>().to_planes[transform][log_width](p.bytes.data(), n, m.planes_of(n));
        return m.lists;
      });
      stages.add(filter + "_undo", [=, &k](Piece&, Memory& m) {
        k.loops<kernels::PlaneLoops>().from_planes[transform][log_width](m.planes_of(n), n, m.output);
        return m.output;
      });
    }
  }
}

}  // namespace

void register_stages(const std::vector<Input>& inputs) {
  const Registrar stages(inputs);
  stages.add("count_all", [](Piece& p, Memory&) { return kernels::count_all(p.bytes); });
  stages.add("count_sample", [](Piece& p, Memory&) { return kernels::count_sample(p.bytes, 16, 0); });
  stages.add("choose_filter", [](Piece& p, Memory&) {
    const block::Level& level = block::level_of({});
    const search::Stretch stretch = search::survey(p.bytes, {}, kPiece);
    return filter::find_filter({p.bytes, 0, stretch.end}, stretch.roughness, {}, level.rate, level.arrays.runs);
  });
  stages.add("entropy", [](Piece& p, Memory&) { return huffman::source_entropy(p.counts); });
  stages.add("optimal_lengths", [](Piece& p, Memory&) { return huffman::optimal_lengths(p.counts); });
  stages.add("priced_lengths", [](Piece& p, Memory&) { return huffman::priced_lengths(p.counts, kPrices); });
  stages.add("build_tree", [](Piece& p, Memory&) {
    return huffman::build_tree(kernels::kPortable.loops<kernels::HuffmanLoops>(), p.lengths, p.tree);
  });
  for (const Kernel* kernel : kernels::available()) add_kernel_stages(stages, *kernel);
}

}  // namespace bench
