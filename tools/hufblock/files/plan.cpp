#include "files/plan.hpp"

#include <dirent.h>

#include <algorithm>
#include <memory>

#include "terminal/console.hpp"
#include "terminal/errors.hpp"

namespace hfb::cli {
namespace {

std::vector<std::string> sorted_entries(const std::string& path) {
  const std::unique_ptr<DIR, int (*)(DIR*)> directory(opendir(path.c_str()), closedir);
  if (!directory) throw FileError(path, with_errno("cannot open the directory"));
  std::vector<std::string> names;
  for (;;) {
    errno = 0;
    const dirent* entry = readdir(directory.get());
    if (entry == nullptr) break;
    const std::string_view name = entry->d_name;
    if (name != "." && name != "..") names.emplace_back(name);
  }
  if (errno != 0) throw FileError(path, with_errno("cannot read the directory"));
  std::sort(names.begin(), names.end());
  return names;
}

class Planner {
 public:
  explicit Planner(const Settings& settings) : settings_(settings) {
    const bool filters =
        settings.output.empty() && std::count(settings.operands.begin(), settings.operands.end(), "-") > 0;
    const bool prints = settings.converts() ? settings.to_stdout || filters : settings.mode != Mode::test;
    if (prints) stdout_ = status_of(STDOUT_FILENO);
  }

  void add_operand(const std::string& operand) {
    Item item{operand};
    if (!item.is_stdin()) item.path = with_implied_suffix(operand);
    const std::optional<FileStatus> status = item.is_stdin() ? status_of(STDIN_FILENO) : status_of(item.path);
    if (status && S_ISDIR(status->st_mode) && settings_.recursive && !item.is_stdin() && may_enter(item.path)) {
      return walk(item.path);
    }
    if (status && is_stdout(*status)) throw FileError(item.name(), "is also the standard output; nothing was written");
    if (settings_.mode == Mode::compress && settings_.derives_names() && !settings_.force && status &&
        S_ISREG(status->st_mode) && without_suffix(item.path)) {
      return warn(item.path + ": already has a compressed suffix; skipped (-f compresses it again)");
    }
    // `hufblock -df *` names old outputs too. Their names rule them out as inputs, so they may be replaced.
    const bool unreadable_name = settings_.mode == Mode::decompress && settings_.derives_names() && !item.is_stdin() &&
                                 !without_suffix(item.path);
    if (status && !unreadable_name) plan_.inputs.insert(id_of(*status));
    plan_.items.push_back(std::move(item));
  }

  Plan finish() { return std::move(plan_); }

 private:
  // As in gzip, `hufblock -d data` means data.hfb if there is no file named data.
  [[nodiscard]] std::string with_implied_suffix(const std::string& path) const {
    if (!settings_.reads_archives() || path.empty() || link_status_of(path)) return path;
    const std::string suffixed = path + std::string(kSuffix);
    return link_status_of(suffixed) ? suffixed : path;
  }

  [[nodiscard]] bool may_enter(const std::string& path) const {
    const std::optional<FileStatus> status = link_status_of(path);
    return follows_links(settings_) || (status && !S_ISLNK(status->st_mode));
  }

  [[nodiscard]] bool is_stdout(const FileStatus& status) const { return stdout_ && overlaps(status, *stdout_); }

  [[nodiscard]] bool wants_name(const std::string& path) const {
    if (settings_.reads_archives()) return without_suffix(path).has_value();
    return !settings_.derives_names() || !without_suffix(path);
  }

  void walk(const std::string& directory) {
    const std::string prefix = directory.ends_with('/') ? directory : directory + '/';
    try {
      for (const std::string& name : sorted_entries(directory)) add_entry(prefix + name);
    } catch (const FileError& error) {
      fail(error);
    }
  }

  // Links to directories are never followed here, so a walk cannot loop or leave its tree.
  void add_entry(const std::string& path) {
    std::optional<FileStatus> status = link_status_of(path);
    if (!status) return fail(FileError(path, std::strerror(errno)));
    if (S_ISDIR(status->st_mode)) return walk(path);
    if (!wants_name(path)) return;
    if (S_ISLNK(status->st_mode)) {
      if (!follows_links(settings_)) return warn(path + ": is a symbolic link; skipped");
      status = status_of(path);
    }
    if (!status || !S_ISREG(status->st_mode)) return warn(path + ": is not a regular file; skipped");
    if (is_stdout(*status)) return warn(path + ": is the standard output; skipped");
    plan_.inputs.insert(id_of(*status));
    plan_.items.push_back({path, true});
  }

  void fail(const FileError& error) {
    say(error.what());
    plan_.complete = false;
  }

  const Settings& settings_;
  std::optional<FileStatus> stdout_;  // set if this run writes there
  Plan plan_;
};

}  // namespace

Plan make_plan(const Settings& settings) {
  Planner planner(settings);
  for (const std::string& operand : settings.operands) planner.add_operand(operand);
  return planner.finish();
}

bool follows_links(const Settings& settings) {
  return settings.force || !(settings.derives_names() || (settings.remove_source && !settings.output.empty()));
}

}  // namespace hfb::cli
