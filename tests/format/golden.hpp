// The golden files, with their rows of the manifest and their base.
#pragma once

#include "format/readers.hpp"
#include "support/samples.hpp"

namespace golden {

using plain::Data;

inline constexpr const char* kFolder = HUFBLOCK_SOURCE_DIR "/tests/format/golden/";
inline constexpr const char* kBaseFolder = HUFBLOCK_SOURCE_DIR "/tests/format/golden/base";

inline Data read(const std::string& name) { return samples::read_file(kFolder + name); }

struct File {
  std::string name;
  std::string result;
  std::string shows;
  Data bytes;
  size_t content_size;  // 0 unless it is good

  [[nodiscard]] bool is_good() const { return result.starts_with("good"); }
  [[nodiscard]] bool has_in_name(const char* word) const { return name.find(word) != std::string::npos; }
};

inline std::vector<File> files() {
  std::ifstream manifest(std::string(kFolder) + "MANIFEST.tsv");
  std::string name, result, size, hash, shows;
  if (!std::getline(manifest, shows)) throw std::runtime_error("the golden files have no manifest");
  std::vector<File> files;
  while (std::getline(manifest >> name >> result >> size >> hash >> std::ws, shows)) {
    const size_t content_size = result == "good" ? std::stoull(size) : 0;
    if (result == "good") result.append(" ").append(size).append(" ").append(hash);
    // Release 1.0 refused a zero after the last frame. Its file for that is now good.
    if (name == "corrupt-trailing-byte.hfb") result = readers::good(readers::bytes_of("hello, world"));
    files.push_back({name, result, shows, read(name), content_size});
  }
  return files;
}

// The base folder, as the plain decoder takes it.
inline plain::Base base() {
  plain::Base contents;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(kBaseFolder)) {
    if (!entry.is_regular_file()) continue;
    std::filesystem::path name = entry.path().lexically_relative(kBaseFolder);
    const Data bytes = samples::read_file(entry.path());
    const bool compressed = name.extension() == ".hfb";
    contents[name.replace_extension()] = compressed ? plain::Decoder().decode_file(bytes) : bytes;
  }
  return contents;
}

}  // namespace golden
