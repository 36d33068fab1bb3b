// Shows that two machines write the same blocks.
//
//   crosscheck sample                    writes seeded data of many kinds to standard output
//   crosscheck write [quick]             encodes seeded samples with the portable kernel, to standard output
//   crosscheck check KERNEL... [quick]   compares each KERNEL with standard input, both ways
//
// Dispatch must pick the first KERNEL. The name `all` after it stands for the machine's others. `quick` takes fewer
// samples.
#include <algorithm>
#include <cstdio>
#include <exception>
#include <set>
#include <stdexcept>

#include "emulation/cases.hpp"
#include "emulation/memory_base.hpp"
#include "support/float_modes.hpp"

namespace {

using namespace crosscheck;

// A record is: kind, payload size, checksum of the original, payload.
constexpr size_t kRecordHeader = 3 * sizeof(uint64_t);

hfb::block::Kind kind_of(const Data& record) { return static_cast<hfb::block::Kind>(record[0]); }
hfb::Bytes payload_of(const Data& record) { return hfb::Bytes(record).subspan(kRecordHeader); }

// With a base, the seed is the block's offset.
uint64_t seed_of(const Case& test) { return test.base.empty() ? 0x1234'5678'9ABC : 0; }

Data encode(hfb::block::Encoder& encoder, const hfb::kernels::Kernel& kernel, const Case& test) {
  const MemoryBase base(test.base, test.element);
  const auto alignment = test.base.empty() ? nullptr : base.align({.kernel = &kernel});
  Data record(kRecordHeader + test.data.size());
  const auto encoded = encoder.encode(kernel, test.settings, test.data, seed_of(test),
                                      hfb::MutableBytes(record).subspan(kRecordHeader), alignment.get());
  hfb::store_le(&record[0], static_cast<uint64_t>(encoded.kind));
  hfb::store_le<uint64_t>(&record[8], encoded.size);
  hfb::store_le(&record[16], encoded.checksum);
  record.resize(kRecordHeader + encoded.size);
  return record;
}

bool decodes(hfb::block::Decoder& decoder, const hfb::kernels::Kernel& kernel, const Data& record, const Case& test) {
  const MemoryBase base(test.base, test.element);
  const auto checksum = hfb::load_le<uint64_t>(&record[16]);
  Data decoded(test.data.size());
  try {
    decoder.restore(kernel, kind_of(record), payload_of(record), seed_of(test), checksum, &base, decoded);
    return decoded == test.data;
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

int write_records(const Cases& cases) {
  hfb::block::Encoder encoder;
  std::set<std::string> unused(std::begin(kMethods), std::end(kMethods));
  for (const Case& test : cases) {
    const Data record = encode(encoder, hfb::kernels::kPortable, test);
    hfb::block::describe(kind_of(record), payload_of(record), test.data.size(), [&](std::string_view method, size_t) {
      std::erase_if(unused, [&](const std::string& start) { return method.starts_with(start); });
    });
    write_out(record);
  }
  if (!unused.empty()) throw std::runtime_error("no case is coded as " + *unused.begin());
  return 0;
}

int check_records(const Cases& cases, const std::vector<const hfb::kernels::Kernel*>& kernels) {
  hfb::block::Encoder encoder;
  hfb::block::Decoder decoder;
  size_t failures = 0;
  for (const Case& test : cases) {
    const Data record = read_record();
    for (const auto* kernel : kernels) {
      const samples::FloatModes modes(test.rounding, test.flushes_to_zero);
      const bool same = encode(encoder, *kernel, test) == record;
      const bool restored = decodes(decoder, *kernel, record, test);
      if (same && restored) continue;
      ++failures;
      std::printf("%s: %s, %zu bytes, level %d, filter %d, width %u, rounding %d, flush %d:%s%s\n",
                  hfb::kernels::name_of(*kernel), test.name.c_str(), test.data.size(),
                  static_cast<int>(test.settings.level), static_cast<int>(test.settings.filter), test.settings.width,
                  test.rounding, test.flushes_to_zero, same ? "" : " encodes differently",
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
  if (arguments.size() == 1 && arguments[0] == "sample") return write_out(mixture(300'001));
  if (arguments.size() == 1 && arguments[0] == "write") return write_records(make_cases(quick));
  if (arguments.size() < 2 || arguments[0] != "check") {
    throw std::runtime_error("usage: crosscheck sample | write [quick] | check KERNEL... [quick]");
  }
  const hfb::kernels::Kernel& chosen = hfb::kernels::select(nullptr);
  const std::string name = hfb::kernels::name_of(chosen);
  if (name != arguments[1]) throw std::runtime_error("dispatch picked " + name + ", not " + arguments[1]);
  std::vector<const hfb::kernels::Kernel*> named;
  for (size_t at = 1; at < arguments.size(); ++at) named.push_back(&hfb::kernels::select(arguments[at].c_str()));
  return check_records(make_cases(quick), all ? hfb::kernels::available() : named);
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
