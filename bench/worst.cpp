// hufblock_worst [--levels | --release LIBRARY] [--level N] [--peer N] [--each N] [--show N] [--compat N]
//                [FILE or FOLDER...]
//
// Lists the files on which the encoder chooses worst. Folders are searched for files of 16 KiB or more, of which it
// takes the first 8 MiB. With no paths it uses made-up data on which a glance points to the wrong method.
//
//   (no mode)   the size without framing, over that of zstd on pieces of 1 MiB
//   --levels    how much larger any level is than a lower one, and how much longer the last takes than the default
//   --release   the size and the speeds over those of another release's libhufblock.so
//   --level N   our level (3)        --each N   at most N files of each type, spread over the folders (all)
//   --peer N    zstd's level (1)     --show N   how many files to list (20)
//   --compat N  only the methods that an earlier release reads, as in the library's options (0)
//
// An element's width may follow a file's name, as in weights.bin:2. Then --levels also shows what that hint costs.
#include <cmath>
#include <cstdio>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <map>

#include "contestants.hpp"
#include "support/hard_cases.hpp"

namespace {

namespace fs = std::filesystem;
using samples::Data;

constexpr size_t kShortest = 16 << 10;
constexpr size_t kLongest = 8 << 20;

struct Input {
  std::string name;
  std::function<Data()> load;
  unsigned width = 0;
};

Input file_input(const fs::path& path, unsigned width = 0) {
  const auto load = [path] {
    Data data(std::min<size_t>(fs::file_size(path), kLongest));
    std::ifstream file(path, std::ios::binary);
    file.read(reinterpret_cast<char*>(data.data()), static_cast<std::streamsize>(data.size()));
    if (!file || data.empty()) throw std::runtime_error("empty or unreadable");
    return data;
  };
  return {path, load, width};
}

std::vector<Input> made_up_inputs() {
  using namespace samples;
  return {{"counting", [] { return counting(6'888'888); }},
          {"counting with words", [] { return counting(4'688'895, ",0,OK"); }},
          {"genomes", [] { return genomes(9'000'000, 1, 30'000, 0); }},
          {"wrapped genomes", [] { return genomes(9'000'000, 1, 30'000, 60); }},
          {"offsets, 30% recurring", [] { return recurring_offsets(2 << 20, 1, 30); }, 4},
          {"offsets, 80% recurring", [] { return recurring_offsets(2 << 20, 1, 80); }, 4},
          {"mesh", [] { return mesh(2 << 20, 1); }, 4},
          {"instructions", [] { return instructions(2 << 20, 1); }}};
}

// A type is an extension, with the versions of a shared library left off.
std::string type_of(fs::path path) {
  while (path.has_extension() && path.extension().string().find_first_not_of(".0123456789") == std::string::npos) {
    path = path.stem();
  }
  return path.extension();
}

std::vector<Input> find_inputs(const std::vector<std::string>& paths, size_t each) {
  std::vector<Input> inputs;
  std::map<std::string, std::vector<fs::path>> types;
  for (const std::string& path : paths) {
    if (fs::is_directory(path)) {
      for (const auto& entry : fs::recursive_directory_iterator(path, fs::directory_options::skip_permission_denied)) {
        if (entry.is_symlink() || !entry.is_regular_file() || entry.file_size() < kShortest) continue;
        types[type_of(entry.path())].push_back(entry.path());
      }
    } else if (const size_t colon = path.rfind(':'); colon != std::string::npos && !fs::exists(path)) {
      inputs.push_back(file_input(path.substr(0, colon), std::stoul(path.substr(colon + 1))));
    } else {
      inputs.push_back(file_input(path));
    }
  }
  for (auto& [type, files] : types) {
    std::sort(files.begin(), files.end());
    const size_t count = std::min(each, files.size());
    for (size_t i = 0; i < count; ++i) inputs.push_back(file_input(files[i * files.size() / count]));
  }
  return inputs;
}

// What each of our calls starts from.
hufblock_options common_options = HUFBLOCK_OPTIONS_INIT;

bench::Contestant ours(size_t size, unsigned level, unsigned width = 0, const bench::Library& library = {}) {
  hufblock_options options = common_options;
  // Another release is taken as it is.
  if (library.compress != hufblock_compress) options.compat = 0;
  options.threads = 1;
  options.level = level;
  options.width = width;
  return bench::hufblock_contestant("hufblock", library, options, size, size);
}

// Also checks that the data comes back.
double packed_size(const bench::Contestant& coder, const Data& data) {
  const size_t size = coder.compress(data);
  Data restored(data.size());
  coder.decompress(restored);
  if (restored != data) throw std::logic_error("the data did not come back");
  return static_cast<double>(size);
}

// Noise is stored, so all that it grows by is framing.
double framing(size_t size) {
  static const Data noise = samples::uniform(bench::kPeerPiece + 1, 1);
  const auto growth = [](size_t n) { return ours(n, 1).compress(bench::In(noise).first(n)) - n; };
  static const size_t first = growth(bench::kPeerPiece);
  static const size_t further = growth(bench::kPeerPiece + 1) - first;
  const size_t later_blocks = (size - 1) / bench::kPeerPiece;
  return static_cast<double>(first + later_blocks * further);
}

// By the best of several turns each, in CPU time, so that a busy machine matters little.
template <class First, class Second>
double times_as_long(const First& first, const Second& second, int turns) {
  const auto now = [] {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) * 1e9 + static_cast<double>(time.tv_nsec);
  };
  std::array<double, 2> least{HUGE_VAL, HUGE_VAL};
  for (int turn = 0; turn < 2 * turns; ++turn) {
    const double start = now();
    turn % 2 == 0 ? static_cast<void>(first()) : static_cast<void>(second());
    least[turn % 2] = std::min(least[turn % 2], now() - start);
  }
  return least[0] / least[1];
}

// The first ratio is the one that ranks the files.
struct Row {
  std::vector<double> ratios;
  std::string note;
  double excess = 0;  // bytes
};

std::string whole(double number) { return std::to_string(std::llround(number)); }

Row beside_zstd(const Data& data, unsigned level, int peer_level) {
  const double size = packed_size(ours(data.size(), level), data) - framing(data.size());
  const auto peer = static_cast<double>(bench::zstd_contestant(data.size(), peer_level).compress(data));
  return {{size / peer}, whole(size) + " against " + whole(peer), size - peer};
}

Row beside_release(const Data& data, unsigned level, const bench::Library& release) {
  constexpr int kTurns = 15;
  const bench::Contestant now = ours(data.size(), level);
  const bench::Contestant then = ours(data.size(), level, 0, release);
  const double size = packed_size(now, data);
  Data out(data.size());
  return {{size / packed_size(then, data),
           times_as_long([&] { return then.compress(data); }, [&] { return now.compress(data); }, kTurns),
           times_as_long([&] { then.decompress(out); }, [&] { now.decompress(out); }, kTurns)},
          whole(size)};
}

Row across_levels(const Data& data, unsigned width) {
  constexpr unsigned kDefault = 3;
  constexpr unsigned kLast = 9;
  Row row{{0, 1, 0}, ""};
  double least = HUGE_VAL;
  for (unsigned level = 1; level <= kLast; ++level) {
    const double size = packed_size(ours(data.size(), level), data);
    row.ratios[0] = std::max(row.ratios[0], size / least);
    least = std::min(least, size);
    row.note += whole(size) + (level == kLast ? "" : " ");
    if (level == kDefault && width != 0) row.ratios[1] = packed_size(ours(data.size(), level, width), data) / size;
  }
  const bench::Contestant last = ours(data.size(), kLast);
  const bench::Contestant usual = ours(data.size(), kDefault);
  row.ratios[2] = times_as_long([&] { return last.compress(data); }, [&] { return usual.compress(data); }, 2);
  return row;
}

void report(std::vector<Row> rows, const char* heading, size_t shown) {
  std::stable_sort(rows.begin(), rows.end(), [](const Row& a, const Row& b) { return a.ratios[0] > b.ratios[0]; });
  std::puts(heading);
  for (const Row& row : std::span(rows).first(std::min(shown, rows.size()))) {
    for (const double ratio : row.ratios) std::printf("%8.3f ", ratio);
    std::printf(" %s\n", row.note.c_str());
  }
  for (size_t k = 0; k < rows[0].ratios.size(); ++k) {
    double logs = 0;
    for (const Row& row : rows) logs += std::log(row.ratios[k]);
    std::printf("%8.3f ", std::exp(logs / static_cast<double>(rows.size())));
  }
  std::printf(" geometric mean of %zu\n", rows.size());
}

void count_the_bad(const std::vector<Row>& rows) {
  const auto count = [&](double ratio, double excess) {
    return std::ranges::count_if(rows, [&](const Row& row) { return row.ratios[0] > ratio && row.excess >= excess; });
  };
  std::printf("Above 1.15: %td (%.1f%%). Above 1.25 by 200 bytes or more: %td.\n", count(1.15, 0),
              100.0 * static_cast<double>(count(1.15, 0)) / static_cast<double>(rows.size()), count(1.25, 200));
}

int run(std::span<char* const> arguments) {
  std::map<std::string, std::string> values{{"--release", ""},        {"--level", "3"}, {"--peer", "1"},
                                            {"--each", "1000000000"}, {"--show", "20"}, {"--compat", "0"}};
  bool levels = false;
  std::vector<std::string> paths;
  for (size_t i = 0; i < arguments.size(); ++i) {
    const std::string word = arguments[i];
    if (word == "--levels") {
      levels = true;
    } else if (values.contains(word) && i + 1 < arguments.size()) {
      values[word] = arguments[++i];
    } else if (word.starts_with("--")) {
      throw std::runtime_error(word + ": unknown, or without its value");
    } else {
      paths.push_back(word);
    }
  }
  const auto number = [&](const char* option) { return static_cast<unsigned>(std::stoul(values[option])); };
  common_options.compat = number("--compat");
  const bool has_release = !values["--release"].empty();
  const bench::Library release = has_release ? bench::Library::load(values["--release"].c_str()) : bench::Library{};

  std::vector<Row> rows;
  int status = 0;
  for (const Input& input : paths.empty() ? made_up_inputs() : find_inputs(paths, number("--each"))) {
    try {
      const Data data = input.load();
      rows.push_back(levels        ? across_levels(data, input.width)
                     : has_release ? beside_release(data, number("--level"), release)
                                   : beside_zstd(data, number("--level"), static_cast<int>(number("--peer"))));
      rows.back().note += "  " + input.name;
    } catch (const std::exception& error) {
      std::fprintf(stderr, "%s: %s\n", input.name.c_str(), error.what());
      status = 1;
    }
  }
  if (rows.empty()) throw std::runtime_error("no file of 16 KiB or more");
  report(rows,
         levels        ? "    rise     hint   9 to 3  sizes"
         : has_release ? "    size compress   decomp  bytes"
                       : "    size  bytes",
         number("--show"));
  if (!levels && !has_release) count_the_bad(rows);
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    return run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "hufblock_worst: %s\n", error.what());
    return 1;
  }
}
