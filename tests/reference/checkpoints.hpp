// Weights, safetensors files and folders for the tests of coding against a base.
#pragma once

#include <bit>
#include <string>

#include "api/harness.hpp"
#include "container/frames.hpp"
#include "support/samples.hpp"

namespace checkpoints {

using harness::Data;

// Floats of 2, 4 or 8 bytes, spread around zero as weights are. Those of 2 bytes are bfloat16.
inline Data weights(size_t count, size_t width, uint64_t seed) {
  samples::Random random(seed);
  Data data;
  for (size_t i = 0; i < count; ++i) {
    const auto sum = static_cast<int64_t>(random.below(1ULL << 52) - random.below(1ULL << 52));
    const double value = static_cast<double>(sum) / 1e17;
    const uint64_t narrow = std::bit_cast<uint32_t>(static_cast<float>(value));
    frames::append(data, width == 8 ? std::bit_cast<uint64_t>(value) : narrow >> (width == 2 ? 16 : 0), width);
  }
  return data;
}

// Moves `percent` of the elements up or down by 1 to `reach` units.
inline Data nudged(Data data, size_t width, uint64_t reach, unsigned percent = 100) {
  samples::Random random(reach);
  for (size_t at = 0; at + width <= data.size(); at += width) {
    if (random.below(100) >= percent) continue;
    const uint64_t step = 1 + random.below(reach);
    frames::put(data, at, frames::get(data, at, width) + (random.below(2) == 0 ? step : -step), width);
  }
  return data;
}

inline Data with_header(const std::string& json, const Data& data = {}) {
  Data file;
  frames::append(file, json.size(), 8);
  return frames::join({file, Data(json.begin(), json.end()), data});
}

struct Tensor {
  std::string name;
  Data data;
  std::string type = "BF16";
  size_t width = 2;
  size_t rows = 1;
};

// `padding` spaces end the header, and shift all the data.
inline Data safetensors(const std::vector<Tensor>& tensors, size_t padding = 0) {
  std::string json = R"({"__metadata__":{"format":"pt"})";
  Data data;
  for (const auto& [name, bytes, type, width, rows] : tensors) {
    json.append(",\"").append(name).append(R"(":{"dtype":")").append(type);
    json += R"(","shape":[)" + std::to_string(rows) + "," + std::to_string(bytes.size() / width / rows) +
            R"(],"data_offsets":[)" + std::to_string(data.size()) + "," + std::to_string(data.size() + bytes.size()) +
            "]}";
    frames::append(data, bytes);
  }
  return with_header(json + "}" + std::string(padding, ' '), data);
}

// Adds up the bytes that are read, which has to be on one thread at a time.
inline hufblock::Source counting(const Data& data, size_t& read) {
  const auto read_at = [&](uint64_t offset, hufblock::MutableBytes into) {
    const size_t size = std::min<uint64_t>(into.size(), data.size() - offset);
    std::copy_n(data.data() + offset, size, into.begin());
    read += size;
    return size;
  };
  return hufblock::Source::random(read_at, data.size());
}

class Folder {
 public:
  Folder() {
    std::string name = std::filesystem::temp_directory_path() / "hufblock-test-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("mkdtemp");
    path = name;
  }
  Folder(const Folder&) = delete;
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::string put(const std::string& name, const Data& data) const {
    const std::filesystem::path file = std::filesystem::path(path) / name;
    std::filesystem::create_directories(file.parent_path());
    std::ofstream(file, std::ios::binary).write(reinterpret_cast<const char*>(data.data()), std::ssize(data));
    return file;
  }

  std::string path;
};

}  // namespace checkpoints
