#include "parallel/cpu_count.hpp"

#include <fcntl.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <charconv>
#include <climits>
#include <cstdint>
#include <string_view>
#include <vector>

namespace hfb::parallel {
namespace {

using Words = std::vector<std::string_view>;

// Empty if it cannot be read.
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

Words split(std::string_view text, char separator) {
  Words words;
  for (size_t end = 0; (end = text.find(separator)) != std::string_view::npos; text.remove_prefix(end + 1)) {
    words.push_back(text.substr(0, end));
  }
  words.push_back(text);
  return words;
}

bool lists_cpu(std::string_view list) {
  const Words names = split(list, ',');
  return std::find(names.begin(), names.end(), "cpu") != names.end();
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

// From lines of "id:controllers:path".
std::optional<std::string> own_group(std::string_view memberships, bool version2) {
  for (const std::string_view line : split(memberships, '\n')) {
    const Words fields = split(line, ':');
    if (fields.size() >= 3 && (version2 ? fields[1].empty() : lists_cpu(fields[1]))) {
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

unsigned affinity_count() {
  std::array<cpu_set_t, 8> mask;  // 8,192 CPUs, the kernel's own limit
  if (sched_getaffinity(0, sizeof mask, mask.data()) == 0) return CPU_COUNT_S(sizeof mask, mask.data());
  return std::max(1L, sysconf(_SC_NPROCESSORS_ONLN));
}

}  // namespace

std::optional<unsigned> cgroup_cpu_quota(const std::string& root) {
  const std::string memberships = read_text(root + "/proc/self/cgroup");
  const std::string mounts = read_text(root + "/proc/self/mountinfo");
  unsigned quota = UINT_MAX;
  for (const std::string_view line : split(mounts, '\n')) {
    // id parent device group folder options ... - type source super-options
    if (line.find(" - cgroup") == std::string_view::npos) continue;
    const Words fields = split(line, ' ');
    if (fields.size() < 10) continue;
    const bool version2 = fields[fields.size() - 3] == "cgroup2";
    const auto group = own_group(memberships, version2);
    if (!group || !(version2 || lists_cpu(fields.back()))) continue;
    const std::string folder = root + unescape(fields[4]);
    for (std::string path = path_below(unescape(fields[3]), *group);; path.resize(path.rfind('/'))) {
      quota = std::min(quota, quota_in(folder + path, version2));
      if (path.empty()) break;
    }
  }
  return quota == UINT_MAX ? std::nullopt : std::optional(quota);
}

unsigned usable_cpus() {
  // Read once: it takes longer than compressing a block. No lock, so a fork cannot leave one held.
  static constinit std::atomic<unsigned> quota = 0;
  if (quota == 0) quota = cgroup_cpu_quota("").value_or(UINT_MAX);
  return std::min<unsigned>(affinity_count(), quota);
}

}  // namespace hfb::parallel
