// This is the only file that sees nlohmann-json.
#include "reports/json.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "reports/codes.hpp"

namespace hfb::cli {
namespace {

using Json = nlohmann::ordered_json;

std::string dump(const Json& value, Json::error_handler_t on_bad_utf8 = Json::error_handler_t::replace) {
  return value.dump(-1, ' ', /*ensure_ascii=*/true, on_bad_utf8);
}

// JSON cannot hold a name that is not UTF-8, so such a name gets replacement characters and its exact bytes beside it.
Json object_for(const std::string& name) {
  Json object{{"name", name}};
  if (dump(name) != dump(name, Json::error_handler_t::ignore)) {
    std::string hex;
    for (const unsigned char byte : name) hex += fmt::format("{:02x}", byte);
    object["name_hex"] = hex;
  }
  return object;
}

Json describe(const CodeTree& tree) {
  Json node{{"count", tree.count()}};
  if (tree.is_leaf()) node["symbol"] = tree.leaf().symbol;
  for (const CodeTree& branch : tree.branches())
    node[branch.bits().substr(branch.bits().size() - 1)] = describe(branch);
  return node;
}

Json describe(const Measurement& measurement) {
  return {{"kernel", measurement.kernel},
          {"threads", measurement.threads},
          {"block_size", measurement.block_size},
          {"level", measurement.level},
          {"methods", measurement.methods},
          {"compressed_size", measurement.compressed_size},
          {"compress_bytes_per_second", static_cast<uint64_t>(measurement.compress_speed)},
          {"decompress_bytes_per_second", static_cast<uint64_t>(measurement.decompress_speed)}};
}

Json describe(const DiskReport& disk) {
  const auto speeds = [](const DiskSpeeds& mode) -> Json {
    return {{"read_bytes_per_second", static_cast<uint64_t>(mode.read)},
            {"write_bytes_per_second", static_cast<uint64_t>(mode.write)}};
  };
  const auto limit = [](const Limit& job) -> Json {
    return {{"limit", job.is_disk ? "disk" : "cpu"},
            {"disk_bytes_per_second", static_cast<uint64_t>(job.disk_speed)},
            {"threads", job.threads}};
  };
  return {{"buffered", speeds(disk.buffered)},
          {"direct", disk.direct ? speeds(*disk.direct) : Json()},
          {"compress", limit(disk.compress)},
          {"decompress", limit(disk.decompress)}};
}

}  // namespace

std::string json_line(const std::vector<ListReport>& reports) {
  Json files = Json::array();
  for (const ListReport& report : reports) {
    Json file = object_for(report.name);
    file["compressed_size"] = report.totals.compressed_size;
    file["original_size"] = report.totals.original_size;
    file["frames"] = report.totals.frames;
    file["blocks"] = report.totals.blocks;
    for (const hufblock::BaseName& base : report.bases) {
      file["bases"].push_back(object_for(base.name));
      file["bases"].back()["size"] = base.size;
    }
    if (report.methods) file["methods"] = *report.methods;
    files.push_back(std::move(file));
  }
  return dump(files) + '\n';
}

std::string json_line(const AnalysisReport& report, bool with_codes, bool with_tree) {
  Json object = object_for(report.name);
  object["bytes"] = report.analysis.bytes;
  object["distinct_symbols"] = report.codes.size();
  object["entropy_bits_per_byte"] = report.analysis.entropy_bits_per_byte;
  object["huffman_bits"] = report.analysis.huffman_bits;
  object["huffman_bits_per_byte"] = report.huffman_bits_per_byte();
  object["efficiency"] = report.codes.empty() ? Json() : Json(report.efficiency());
  object["compressed_size"] = report.analysis.compressed_size;
  object["methods"] = report.methods;
  object["profile"] = Json::array();
  for (const Stretch& stretch : report.profile) {
    object["profile"].push_back({{"bytes", stretch.bytes}, {"compressed_size", stretch.compressed_size}});
  }
  if (with_codes) {
    object["codes"] = Json::array();
    for (const Code& code : report.codes) {
      object["codes"].push_back(
          {{"symbol", code.symbol}, {"count", code.count}, {"length", code.bits.size()}, {"code", code.bits}});
    }
  }
  if (with_tree) object["tree"] = report.codes.empty() ? Json() : describe(CodeTree(report.codes));
  return dump(object) + '\n';
}

std::string json_line(const BenchReport& report) {
  Json object = object_for(report.name);
  object["bytes"] = report.bytes;
  object["memcpy_bytes_per_second"] = static_cast<uint64_t>(report.memcpy_speed);
  for (const Measurement& measurement : report.measurements) object["results"].push_back(describe(measurement));
  object["recommended"] = describe(report.recommended);
  object["recommended"]["flags"] = report.recommended_flags;
  if (report.disk) object["disk"] = describe(*report.disk);
  return dump(object) + '\n';
}

}  // namespace hfb::cli
