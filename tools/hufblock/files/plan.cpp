#include "files/plan.hpp"

#include <algorithm>
#include <unordered_set>

#include "files/name_list.hpp"
#include "files/paths.hpp"
#include "terminal/console.hpp"
#include "terminal/errors.hpp"

namespace hfb::cli {
namespace {

// What a tree is called under --output-dir. As with cp -r, the contents of "." and "/" go straight into it.
std::string mirrored_root(const std::string& directory) {
  const std::string name = split_path(directory.substr(0, directory.find_last_not_of('/') + 1)).name;
  return name.empty() || name == "." || name == ".." ? "" : name + '/';
}

class Planner {
 public:
  Planner(const Settings& settings, const BaseFiles& base) : settings_(settings), base_(base) {
    const bool filters = settings.output.empty() && settings.reads_stdin();
    const bool prints = settings.converts() ? settings.to_stdout || filters : settings.mode != Mode::test;
    if (prints) stdout_ = status_of(STDOUT_FILENO);
    if (stdout_ && base.contains(*stdout_)) throw StdoutError(kPartOfBase);
  }

  void add_operand(const std::string& operand) {
    Item item{operand};
    if (!item.is_stdin()) item.path = with_implied_suffix(operand);
    const std::optional<FileStatus> status = item.is_stdin() ? status_of(STDIN_FILENO) : status_of(item.path);
    const bool is_directory = status && S_ISDIR(status->st_mode);
    if (status && !item.is_stdin() && is_within_base(is_directory ? item.path : split_path(item.path).directory)) {
      return fail(FileError(item.path, "lies in the base, so it would be coded against itself"));
    }
    if (is_directory && settings_.recursive && !item.is_stdin() && may_enter(item.path)) {
      return add_tree(item.path);
    }
    if (status && is_stdout(*status)) throw FileError(item.name(), "is also the standard output; nothing was written");
    if (settings_.mode == Mode::compress && settings_.derives_names() && !settings_.force && status &&
        S_ISREG(status->st_mode) && without_suffix(item.path)) {
      return warn(item.path + ": already has a compressed suffix; skipped (-f compresses it again)");
    }
    add(std::move(item), status, "");
  }

  void add_list(const std::string& path) {
    for (const std::string& name : read_name_list(path, settings_.zero_ends_names)) add_operand(name);
    if (const auto status = path == "-" ? status_of(STDIN_FILENO) : status_of(path)) {
      plan_.inputs.insert(id_of(*status));
    }
  }

  Plan finish() { return std::move(plan_); }

 private:
  // As in gzip, `hufblock -d data` means data.hfb if there is no file named data.
  [[nodiscard]] std::string with_implied_suffix(const std::string& path) const {
    if (!settings_.reads_archives() || path.empty() || link_status_of(path)) return path;
    for (const char* suffix : {".hfb", ".HFB"}) {
      if (link_status_of(path + suffix)) return path + suffix;
    }
    return path;
  }

  [[nodiscard]] bool may_enter(const std::string& path) const {
    const std::optional<FileStatus> status = link_status_of(path);
    return follows_links(settings_) || (status && !S_ISLNK(status->st_mode));
  }

  // Such a file's archive would hold next to nothing, yet look like a copy of it.
  [[nodiscard]] bool is_within_base(const std::string& directory) const {
    return settings_.mode == Mode::compress && base_.encloses(directory);
  }

  // So would the base's own, and with -f it could replace a real copy. A link to the base is a file like any other.
  [[nodiscard]] bool is_only_name_of_base(const FileStatus& entry) const {
    return settings_.mode == Mode::compress && S_ISREG(entry.st_mode) && entry.st_nlink == 1 && base_.contains(entry);
  }

  [[nodiscard]] bool is_stdout(const FileStatus& status) const { return stdout_ && overlaps(status, *stdout_); }

  [[nodiscard]] bool wants_name(const std::string& path) const {
    if (settings_.reads_archives()) return settings_.pass_through || without_suffix(path).has_value();
    return !settings_.derives_names() || !without_suffix(path);
  }

  // Silence would read as "all is well" after -t, and as "all is restored" after -d.
  void add_tree(const std::string& directory) {
    const size_t before = plan_.items.size();
    walk(directory, mirrored_root(directory));
    if (plan_.items.size() == before && settings_.reads_archives()) warn(directory + ": no archive was found in it");
  }

  // `mirror` is the directory's place under --output-dir: empty, or a path with a slash at its end.
  void walk(const std::string& directory, const std::string& mirror) {
    try {
      for (const std::string& name : sorted_entries(directory)) add_entry(as_prefix(directory) + name, mirror);
    } catch (const FileError& error) {
      fail(error);
    }
  }

  // Links to directories are never followed here, so a walk cannot loop or leave its tree.
  void add_entry(const std::string& path, const std::string& mirror) {
    std::optional<FileStatus> status = link_status_of(path);
    if (!status) return fail(FileError(path, std::strerror(errno)));
    if (S_ISDIR(status->st_mode)) {
      if (is_within_base(path)) return warn(path + ": is the base; skipped");
      return walk(path, mirror + split_path(path).name + '/');
    }
    if (!wants_name(path)) return;
    if (is_only_name_of_base(*status)) return warn(path + ": is the base; skipped");
    if (S_ISLNK(status->st_mode)) {
      if (!follows_links(settings_)) return warn(path + ": is a symbolic link; skipped");
      status = status_of(path);
    }
    if (!status || !S_ISREG(status->st_mode)) return warn(path + ": is not a regular file; skipped");
    if (is_stdout(*status)) return warn(path + ": is the standard output; skipped");
    add({path, true}, status, mirror);
  }

  void add(Item item, const std::optional<FileStatus>& status, const std::string& mirror) {
    const bool needs_name = settings_.derives_names() && !item.is_stdin();
    if (needs_name) name_output(item, mirror);
    // `hufblock -df *` names old outputs too. Their names rule them out as inputs, so they may be replaced.
    const bool is_read = status && !(needs_name && item.output.empty());
    const bool new_file = is_read && plan_.inputs.insert(id_of(*status)).second;

    // An item that shares a file or a name with an earlier one must see what that one did.
    const bool new_name = paths_.insert(item.path).second;
    const bool new_output = item.output.empty() || paths_.insert(item.output).second;
    const bool has_own_result = needs_name || (settings_.mode == Mode::test && !item.is_stdin());
    item.concurrent = has_own_result && new_file && new_name && new_output && S_ISREG(status->st_mode) &&
                      status->st_size <= kLargestConcurrentFile;
    plan_.items.push_back(std::move(item));
  }

  void name_output(Item& item, const std::string& mirror) const {
    const std::string_view suffix = settings_.format == Format::hfmn ? kHfmnSuffix : kSuffix;
    item.output =
        settings_.mode == Mode::compress ? item.path + std::string(suffix) : without_suffix(item.path).value_or("");
    if (item.output.empty() || settings_.output_directory.empty()) return;
    item.output = as_prefix(settings_.output_directory) + mirror + split_path(item.output).name;
    item.mirrored = std::ranges::count(mirror, '/');
  }

  void fail(const FileError& error) {
    say(error.what());
    plan_.complete = false;
  }

  const Settings& settings_;
  const BaseFiles& base_;
  std::optional<FileStatus> stdout_;       // set if this run writes there
  std::unordered_set<std::string> paths_;  // of the inputs and outputs so far
  Plan plan_;
};

}  // namespace

Plan make_plan(const Settings& settings, const BaseFiles& base) {
  if (const std::string& directory = settings.output_directory; !directory.empty()) {
    const std::optional<FileStatus> status = status_of(directory);
    if (status && !S_ISDIR(status->st_mode)) throw FileError(directory, "is not a directory");
  }
  Planner planner(settings, base);
  for (const std::string& operand : settings.operands) planner.add_operand(operand);
  for (const std::string& list : settings.name_lists) planner.add_list(list);
  return planner.finish();
}

bool follows_links(const Settings& settings) {
  return settings.force || !(settings.derives_names() || (settings.remove_source && !settings.output.empty()));
}

}  // namespace hfb::cli
