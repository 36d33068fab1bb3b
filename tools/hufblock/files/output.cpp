#include "files/output.hpp"

#include <fcntl.h>
#include <linux/limits.h>
#include <linux/magic.h>
#include <sys/vfs.h>

#include "files/attributes.hpp"
#include "terminal/console.hpp"
#include "terminal/errors.hpp"
#include "terminal/text.hpp"

namespace hfb::cli {
namespace {

// Lets the library say what a file is, if that is a format of another program.
void reject_foreign_format(const Input& input) {
  try {
    uint8_t first = 0;
    hufblock::Reader(input.source(), {.threads = 1}).read({&first, 1});
  } catch (const hufblock::Error& error) {
    if (error.status() == HUFBLOCK_ERROR_FORMAT) throw;
  }
}

// Empty for standard output.
std::string output_path(const Input& input, const Settings& settings) {
  if (!settings.output.empty()) return settings.output == "/dev/stdout" ? "" : settings.output;
  if (settings.to_stdout || input.item().is_stdin()) return "";
  const std::string& path = input.item().path;
  if (!input.is_regular() && !S_ISFIFO(input.status().st_mode)) throw FileError(path, "is a device; use -c or -o");
  if (settings.mode == Mode::compress) {
    return path + std::string(settings.format == Format::hfmn ? kHfmnSuffix : kSuffix);
  }
  if (std::optional<std::string> stem = without_suffix(path)) return *stem;
  if (input.is_regular()) reject_foreign_format(input);
  throw FileError(path, "has no .hfb or .hfmn suffix to remove; use -c or -o");
}

// The last part of the link in /proc that `path` leads through, as /dev/stderr and /dev/fd/3 do. Such a link stands
// for an open file, and is not ours to replace.
std::optional<std::string> proc_link_name(std::string path) {
  constexpr int kMaxLinks = 40;
  std::string target(PATH_MAX, '\0');
  for (int hop = 0; hop < kMaxLinks; ++hop) {
    const ssize_t size = readlink(path.c_str(), target.data(), target.size());
    if (size <= 0) break;
    const SplitPath parts = split_path(path);
    struct statfs system {};
    if (statfs(parts.directory.c_str(), &system) == 0 && system.f_type == PROC_SUPER_MAGIC) return parts.name;
    path = (target[0] == '/' ? "" : parts.directory) + target.substr(0, size);
  }
  return std::nullopt;
}

// Shares our own descriptor where the link is one, so that its position and its append mode hold.
Descriptor open_proc_link(const std::string& path, const std::string& link_name, const FileStatus& target) {
  const int fd = static_cast<int>(parse_size(link_name).value_or(-1));
  const std::optional<FileStatus> ours = status_of(fd);
  if (ours && id_of(*ours) == id_of(target)) return Descriptor(dup(fd));
  return Descriptor(open(path.c_str(), O_WRONLY | O_APPEND | O_NOCTTY));
}

}  // namespace

Output::Output(const Input& input, const Settings& settings, FileIds& guarded)
    : input_(input), settings_(settings), guarded_(guarded), path_(output_path(input, settings)) {
  if (!is_stdout()) open_path();
  if (staged_) return;
  if (was_closed(fd())) fail("is closed");
  const std::optional<FileStatus> status = status_of(fd());
  if (status && overlaps(input.status(), *status)) fail("is the same file as " + input.name());
  if (settings.mode == Mode::compress && !settings.force && isatty(fd()) != 0) {
    fail("is a terminal; compressed data goes to one only with -f (-h prints the help)");
  }
}

void Output::open_path() {
  const std::optional<FileStatus> existing = link_status_of(path_);
  if (!existing && errno != ENOENT) fail(with_errno("cannot create"));
  const std::optional<FileStatus> target = existing ? status_of(path_) : std::nullopt;
  if (!target) return stage(existing);
  if (overlaps(input_.status(), *target)) fail("is the same file as " + input_.name());

  // Only a name that the user gave is written through. Beside an input, anyone could have planted it.
  if (!settings_.output.empty()) {
    if (const std::optional<std::string> link_name = proc_link_name(path_)) {
      in_place_ = open_proc_link(path_, *link_name, *target);
      if (!in_place_) fail(with_errno("cannot open"));
      return;
    }
    if (!S_ISREG(target->st_mode)) return open_special(*target);
  }
  stage(existing);
}

void Output::open_special(const FileStatus& target) {
  if (S_ISDIR(target.st_mode)) fail("is a directory");
  if (S_ISBLK(target.st_mode) && !settings_.force) fail("is a block device; use -f to write over it");
  in_place_ = Descriptor(open(path_.c_str(), O_WRONLY | O_NOCTTY));
  if (!in_place_) fail(with_errno("cannot open"));
  const std::optional<FileStatus> opened = status_of(in_place_.get());
  if (!opened || S_ISREG(opened->st_mode)) fail("changed while it was opened");
}

// As in gzip, -f replaces a symbolic link itself, and leaves its target alone.
void Output::stage(const std::optional<FileStatus>& existing) {
  if (existing) {
    if (S_ISDIR(existing->st_mode)) fail("is a directory");
    if (!S_ISREG(existing->st_mode) && !S_ISLNK(existing->st_mode)) {
      fail("is not a regular file; name it with -o to write into it");
    }
    if (!settings_.force) fail(kAlreadyExists);
    if (guarded_.contains(id_of(*existing))) fail("is an input or an output of this same run; not replaced");
  }
  staged_.emplace(path_, creation_mode(input_, existing));
}

int Output::fd() const {
  if (staged_) return staged_->fd();
  return in_place_ ? in_place_.get() : STDOUT_FILENO;
}

void Output::commit(bool durable) {
  if (in_place_ && !in_place_.close()) fail(with_errno("cannot close"));
  if (!staged_) return;
  copy_attributes(input_, fd(), path_);
  if (const std::optional<FileStatus> status = status_of(fd())) guarded_.insert(id_of(*status));
  staged_->publish(settings_.force, durable);
}

void Output::fail(const std::string& cause) const {
  if (is_stdout()) throw StdoutError(cause);
  throw FileError(path_, cause);
}

}  // namespace hfb::cli
