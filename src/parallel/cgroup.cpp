#include "parallel/cgroup.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <climits>
#include <limits>
#include <string_view>
#include <vector>

namespace hfb::parallel {
namespace {

using Words = std::vector<std::string_view>;

Words split(std::string_view text, char separator) {
  Words words;
  for (size_t end = 0; (end = text.find(separator)) != std::string_view::npos; text.remove_prefix(end + 1)) {
    words.push_back(text.substr(0, end));
  }
  words.push_back(text);
  return words;
}

bool lists(std::string_view list, std::string_view controller) {
  const Words names = split(list, ',');
  return std::find(names.begin(), names.end(), controller) != names.end();
}

// mountinfo writes a space as \040.
std::string unescape(std::string_view field) {
  std::string path;
  for (size_t i = 0; i < field.size(); ++i) {
    unsigned char byte = field[i];
    if (byte == '\\' && i + 3 < field.size()) {
      std::from_chars(&field[i + 1], &field[i + 1] + 3, byte, 8);
      i += 3;
    }
    path += static_cast<char>(byte);
  }
  return path;
}

// 0 for "max", "-1" and anything else that is not a count.
uint64_t number(std::string_view text) {
  uint64_t value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

unsigned quota_in(const std::string& folder, bool version2) {
  const std::string first = read_text(folder + (version2 ? "/cpu.max" : "/cpu.cfs_quota_us"));
  const uint64_t quota = number(first);
  if (quota == 0) return UINT_MAX;
  const uint64_t period =
      version2 ? number(split(first, ' ').back()) : number(read_text(folder + "/cpu.cfs_period_us"));
  return period == 0 ? UINT_MAX : std::min<uint64_t>((quota - 1) / period + 1, UINT_MAX);
}

// The number after `name` in lines of "name number".
uint64_t statistic(std::string_view text, std::string_view name) {
  for (const std::string_view line : split(text, '\n')) {
    const Words fields = split(line, ' ');
    if (fields.front() == name) return number(fields.back());
  }
  return 0;
}

uint64_t memory_room_in(const std::string& folder, bool version2) {
  // Version 1 writes "no limit" as a number near 2^63.
  constexpr uint64_t kUnlimited = uint64_t{1} << 62;
  const auto limit_in = [&](const char* file) {
    const uint64_t bytes = number(read_text(folder + file));
    return bytes == 0 ? kUnlimited : bytes;
  };
  // Above memory.high a group is not killed, but it is slowed almost to a halt.
  const uint64_t limit =
      version2 ? std::min(limit_in("/memory.max"), limit_in("/memory.high")) : limit_in("/memory.limit_in_bytes");
  if (limit >= kUnlimited) return UINT64_MAX;

  const uint64_t usage = number(read_text(folder + (version2 ? "/memory.current" : "/memory.usage_in_bytes")));
  const std::string statistics = read_text(folder + "/memory.stat");
  const std::string prefix = version2 ? "" : "total_";
  const uint64_t cached =
      statistic(statistics, prefix + "active_file") + statistic(statistics, prefix + "inactive_file");
  return limit - std::min(limit, usage - std::min(usage, cached));
}

// The path of this process's group for a controller. `memberships` has lines of "id:controllers:path".
std::optional<std::string> own_group(std::string_view memberships, std::string_view controller, bool version2) {
  for (const std::string_view line : split(memberships, '\n')) {
    const Words fields = split(line, ':');
    if (fields.size() >= 3 && (version2 ? fields[1].empty() : lists(fields[1], controller))) {
      return std::string(line.substr(fields[0].size() + fields[1].size() + 2));
    }
  }
  return std::nullopt;
}

// A mount shows the groups below `mounted_group`. In a container that is often the process's own group.
std::string path_below(const std::string& mounted_group, const std::string& group) {
  const std::string prefix = mounted_group == "/" ? "" : mounted_group;
  if (!group.starts_with(prefix + "/") || group == "/" || group.starts_with("/..")) return "";
  return group.substr(prefix.size());
}

// The least value of `measure(folder, version2)` over the groups of `controller`, or nothing if all are the maximum.
template <class Value>
std::optional<Value> tightest(const std::string& root, std::string_view controller,
                              Value (*measure)(const std::string&, bool)) {
  const std::string memberships = read_text(root + "/proc/self/cgroup");
  const std::string mounts = read_text(root + "/proc/self/mountinfo");
  Value least = std::numeric_limits<Value>::max();
  for (const std::string_view line : split(mounts, '\n')) {
    // id parent device group folder options ... - type source super-options
    if (line.find(" - cgroup") == std::string_view::npos) continue;
    const Words fields = split(line, ' ');
    if (fields.size() < 10) continue;
    const bool version2 = fields[fields.size() - 3] == "cgroup2";
    if (!version2 && !lists(fields.back(), controller)) continue;
    const auto group = own_group(memberships, controller, version2);
    if (!group) continue;
    const std::string folder = root + unescape(fields[4]);
    for (std::string path = path_below(unescape(fields[3]), *group);; path.resize(path.rfind('/'))) {
      least = std::min(least, measure(folder + path, version2));
      if (path.empty()) break;
    }
  }
  return least == std::numeric_limits<Value>::max() ? std::nullopt : std::optional(least);
}

}  // namespace

std::string read_text(const std::string& path) {
  struct File {
    int fd;
    ~File() {
      if (fd >= 0) close(fd);
    }
  } const file{open(path.c_str(), O_RDONLY | O_CLOEXEC)};
  std::string text;
  std::array<char, 4096> piece;
  for (ssize_t got = 0; file.fd >= 0 && (got = read(file.fd, piece.data(), piece.size())) > 0;) {
    text.append(piece.data(), got);
  }
  return text;
}

std::optional<unsigned> cgroup_cpu_quota(const std::string& root) { return tightest(root, "cpu", quota_in); }

std::optional<uint64_t> cgroup_memory_room(const std::string& root) { return tightest(root, "memory", memory_room_in); }

}  // namespace hfb::parallel
