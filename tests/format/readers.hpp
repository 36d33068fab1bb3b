// Every way to read a file, with outcomes that can be compared.
#pragma once

#include <hufblock/hufblock.hpp>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <iomanip>
#include <map>
#include <sstream>
#include <string>

#include "format/plain_decoder.hpp"

namespace readers {

using hufblock::Options;
using hufblock::Source;
using plain::Bytes;
using plain::Data;

inline Data bytes_of(std::string_view text) { return {text.begin(), text.end()}; }

// ---- Outcomes, as text in the manifest's words: "good SIZE XXH3", or a fault ----

inline std::string good(Bytes content) {
  std::ostringstream text;
  text << "good " << content.size() << ' ' << std::hex << std::setfill('0') << std::setw(16)
       << XXH3_64bits(content.data(), content.size());
  return text.str();
}

struct Outcome {
  std::string result;
  std::string message;
};

template <class Decode>
Outcome outcome_of(const Decode& decode) {
  static const std::array<std::string, 5> faults = {"foreign", "truncated", "unsupported", "corrupt", "base"};
  static const std::map<hufblock::Status, std::string> statuses = {{HUFBLOCK_ERROR_FORMAT, "foreign"},
                                                                   {HUFBLOCK_ERROR_TRUNCATED, "truncated"},
                                                                   {HUFBLOCK_ERROR_UNSUPPORTED, "unsupported"},
                                                                   {HUFBLOCK_ERROR_CORRUPT, "corrupt"},
                                                                   {HUFBLOCK_ERROR_BASE, "base"},
                                                                   {HUFBLOCK_ERROR_LIMIT, "limit"}};
  try {
    return {good(decode()), ""};
  } catch (const plain::Refusal& refusal) {
    return {faults.at(static_cast<size_t>(refusal.fault)), refusal.what()};
  } catch (const hufblock::Error& error) {
    if (!statuses.contains(error.status())) throw;
    return {statuses.at(error.status()), error.what()};
  }
}

inline Outcome plainly(Bytes file, plain::Decoder& decoder) {
  return outcome_of([&] { return decoder.decode_file(file); });
}

// ---- The library's ways to read ----

inline Data in_one_shot(Bytes file, const Options& options) { return hufblock::decompress(file, options); }

inline Data as_stream(Bytes file, const Options& options) {
  const auto read = [&](hufblock::MutableBytes buffer) {
    const size_t size = std::min({buffer.size(), file.size(), size_t{61}});
    std::copy_n(file.begin(), size, buffer.begin());
    file = file.subspan(size);
    return size;
  };
  Data content;
  const auto write = [&](hufblock::Bytes bytes) { content.insert(content.end(), bytes.begin(), bytes.end()); };
  hufblock::decompress_stream(Source::stream(read), hufblock::Sink::stream(write), options);
  return content;
}

inline Data by_random_access(Bytes file, const Options& options) {
  const hufblock::Archive archive(Source::memory(file), options);
  Data content(archive.size());
  const size_t cut = content.size() / 3;
  const size_t tail = archive.read(cut, std::span(content).subspan(cut));
  content.resize(tail + archive.read(0, std::span(content).first(cut)));
  return content;
}

inline const std::map<std::string, Data (*)(Bytes, const Options&)> kWays = {
    {"one shot", in_one_shot}, {"stream", as_stream}, {"random access", by_random_access}};

}  // namespace readers
