// Shows that two machines write the same blocks.
//
//   crosscheck sample                       writes seeded data of many kinds to standard output
//   crosscheck write [quick]                encodes seeded samples with the portable kernel, to standard output
//   crosscheck check KERNEL [quick] [all]   compares KERNEL with standard input, both ways; dispatch must pick it
//
// `quick` takes fewer samples, and `all` checks the machine's other kernels too.
#include <algorithm>
#include <cstdio>
#include <exception>
#include <stdexcept>
#include <string>
#include <vector>

#include "block/block.hpp"
#include "support/arrays.hpp"

namespace {

using hfb::block::FilterChoice;
using hfb::block::kBestLevel;
using hfb::block::kDefaultLevel;
using hfb::block::kFastestLevel;
using samples::Data;
using samples::operator+;  // NOLINT(misc-unused-using-decls): the check misses operators

struct Case {
  std::string name;
  Data data;
  hfb::block::Settings settings;
};

Data walk(size_t size, unsigned width) { return samples::walk(size, width, 60, size); }

// They start at an offset that is no multiple of their width.
Data weights(size_t size, unsigned width) { return Data(width / 2) + samples::weights(size, width, size); }

Data sparse(size_t size, unsigned one_in) { return samples::scattered(size, one_in, size); }

// A few values are common, so the many others get long codes.
Data long_tailed(size_t size) {
  samples::Random random(size);
  Data data(size);
  for (uint8_t& byte : data) byte = static_cast<uint8_t>(random.below(uint64_t{2} << random.below(8)) * 37);
  return data;
}

Data mixture(size_t size) {
  return samples::skewed(size, 1) + weights(size, 2) + sparse(size, 50) + long_tailed(size) + walk(size, 4) +
         samples::uniform(size, 2);
}

void add_automatic_cases(std::vector<Case>& cases, size_t size, unsigned level) {
  const auto add = [&](const char* name, Data data) { cases.push_back({name, std::move(data), {.level = level}}); };
  add("text", samples::skewed(size, size));
  add("long tail", long_tailed(size));
  for (const unsigned symbols : {1, 2, 4, 16, 64, 100, 200, 256}) add("uniform", samples::uniform(size, size, symbols));
  for (const unsigned one_in : {8, 100}) add("sparse", sparse(size, one_in));
  for (const unsigned width : {1, 2, 4, 8}) add("walk", walk(size, width));
  for (const unsigned width : {2, 4, 8}) add("weights", weights(size, width));
}

void add_forced_cases(std::vector<Case>& cases, size_t size, unsigned level) {
  for (const auto filter : {FilterChoice::none, FilterChoice::planes, FilterChoice::floats, FilterChoice::delta}) {
    for (const unsigned width : {1, 2, 4, 8}) {
      cases.push_back({"walk", walk(size + width, width), {level, filter, width}});
    }
  }
}

// The sizes run from less than a vector to many segments, with ragged ends.
std::vector<Case> make_cases(bool quick) {
  std::vector<Case> cases;
  for (const unsigned level : {kDefaultLevel, kFastestLevel, kBestLevel}) {
    const bool thorough = !quick && level == kDefaultLevel;
    if (quick && level != kDefaultLevel) continue;
    for (const size_t size : {1, 63, 700, 4096, 9001, 20011, 70001, 140003}) {
      if (!thorough && size != 700 && size != 20011) continue;
      add_automatic_cases(cases, size, level);
      add_forced_cases(cases, size, level);
    }
  }
  const size_t part = quick ? 50'001 : 170'001;
  const Data mixed = mixture(part);
  for (const unsigned level : {kDefaultLevel, kFastestLevel, kBestLevel}) {
    cases.push_back({"mixed", mixed, {.level = level}});
  }
  cases.push_back({"text", samples::skewed(6 * part, 3), {}});
  return cases;
}

// A record is: kind, payload size, checksum of the original, payload.
constexpr size_t kRecordHeader = 3 * sizeof(uint64_t);
constexpr uint64_t kSeed = 0x1234'5678'9ABC;

Data encode(hfb::block::Encoder& encoder, const hfb::kernels::Kernel& kernel, const Case& test) {
  Data record(kRecordHeader + test.data.size());
  const auto encoded =
      encoder.encode(kernel, test.settings, test.data, kSeed, hfb::MutableBytes(record).subspan(kRecordHeader));
  hfb::store_le(&record[0], static_cast<uint64_t>(encoded.kind));
  hfb::store_le<uint64_t>(&record[8], encoded.size);
  hfb::store_le(&record[16], encoded.checksum);
  record.resize(kRecordHeader + encoded.size);
  return record;
}

bool decodes(hfb::block::Decoder& decoder, const hfb::kernels::Kernel& kernel, const Data& record, const Data& data) {
  Data decoded(data.size());
  const auto kind = static_cast<hfb::block::Kind>(record[0]);
  try {
    const uint64_t checksum = decoder.decode(kernel, kind, hfb::Bytes(record).subspan(kRecordHeader), kSeed, decoded);
    return decoded == data && checksum == hfb::load_le<uint64_t>(&record[16]);
  } catch (const std::exception& error) {
    std::printf("%s\n", error.what());
    return false;
  }
}

Data read_record() {
  Data record;
  const auto append = [&record](size_t size) {
    record.resize(record.size() + size);
    if (std::fread(&record[record.size() - size], 1, size, stdin) != size) throw std::runtime_error("too few records");
  };
  append(kRecordHeader);
  append(hfb::load_le<uint64_t>(&record[8]));
  return record;
}

int write_out(const Data& data) {
  if (std::fwrite(data.data(), 1, data.size(), stdout) == data.size() && std::fflush(stdout) == 0) return 0;
  throw std::runtime_error("cannot write");
}

int write_records(const std::vector<Case>& cases) {
  hfb::block::Encoder encoder;
  for (const Case& test : cases) write_out(encode(encoder, hfb::kernels::select("portable"), test));
  return 0;
}

int check_records(const std::vector<Case>& cases, const std::vector<const hfb::kernels::Kernel*>& kernels) {
  hfb::block::Encoder encoder;
  hfb::block::Decoder decoder;
  size_t failures = 0;
  for (const Case& test : cases) {
    const Data record = read_record();
    for (const auto* kernel : kernels) {
      const bool same = encode(encoder, *kernel, test) == record;
      const bool restored = decodes(decoder, *kernel, record, test.data);
      if (same && restored) continue;
      ++failures;
      std::printf("%s: %s, %zu bytes, level %d, filter %d, width %u:%s%s\n", hfb::kernels::name_of(*kernel),
                  test.name.c_str(), test.data.size(), static_cast<int>(test.settings.level),
                  static_cast<int>(test.settings.filter), test.settings.width, same ? "" : " encodes differently",
                  restored ? "" : " decodes wrongly");
    }
  }
  for (const auto* kernel : kernels) std::printf("%s ", hfb::kernels::name_of(*kernel));
  std::printf("on %zu blocks: %zu mismatches\n", cases.size(), failures);
  return failures == 0 ? 0 : 1;
}

int run(std::vector<std::string> arguments) {
  const bool quick = std::erase(arguments, "quick") != 0;
  const bool all = std::erase(arguments, "all") != 0;
  if (arguments.size() == 1 && arguments[0] == "sample") return write_out(mixture(400'001));
  if (arguments.size() == 1 && arguments[0] == "write") return write_records(make_cases(quick));
  if (arguments.size() != 2 || arguments[0] != "check") {
    throw std::runtime_error("usage: crosscheck sample | write [quick] | check KERNEL [quick] [all]");
  }
  const hfb::kernels::Kernel& chosen = hfb::kernels::select(nullptr);
  const std::string name = hfb::kernels::name_of(chosen);
  if (name != arguments[1]) throw std::runtime_error("dispatch picked " + name + ", not " + arguments[1]);
  return check_records(make_cases(quick), all ? hfb::kernels::available() : std::vector{&chosen});
}

}  // namespace

int main(int argc, char** argv) {
  try {
    return run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "crosscheck: %s\n", error.what());
    return 1;
  }
}
