#include "files/output.hpp"

#include <fcntl.h>
#include <linux/limits.h>
#include <linux/magic.h>
#include <sys/vfs.h>

#include "files/appending.hpp"
#include "files/attributes.hpp"
#include "files/paths.hpp"
#include "terminal/console.hpp"
#include "terminal/errors.hpp"
#include "terminal/text.hpp"
#include "terminal/transfer.hpp"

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
  if (!input.item().output.empty()) return input.item().output;
  if (input.is_regular()) reject_foreign_format(input);
  throw FileError(path, "has no .hfb or .hfmn suffix to remove; use -c or -o");
}

// The last part of the link in /proc that `path` leads through, as /dev/stderr and /dev/fd/3 do. Such a link stands
// for an open file, and is not ours to replace.
std::optional<std::string> proc_link_name(std::string path) {
  constexpr int kMaxLinks = 40;  // Linux follows no more than this.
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
  const int fd = static_cast<int>(parse_number(link_name).value_or(-1));
  const std::optional<FileStatus> ours = status_of(fd);
  if (ours && id_of(*ours) == id_of(target)) return Descriptor(dup(fd));
  return Descriptor(open(path.c_str(), O_WRONLY | O_APPEND | O_NOCTTY));
}

}  // namespace

Output::Output(const Input& input, const Settings& settings, Guard& guard)
    : input_(input), settings_(settings), guard_(guard), path_(output_path(input, settings)) {
  if (!is_stdout()) open_path();
  if (!staged_) prepare_in_place();
  writer_.emplace(fd(), is_new_file(), settings.sparse && settings.mode == Mode::decompress,
                  settings.direct ? hufblock::resolve(settings.codec).threads : 0);
}

// What is written in place stays after a failure, so it must include any zeros at its end.
Output::~Output() {
  if (committed_ || staged_) return;
  [[maybe_unused]] const bool a_failure_is_reported_already = writer_->finish();
  if (is_stdout() && settings_.mode == Mode::compress && writer_->has_begun()) guard_.stdout_is_torn = true;
}

void Output::prepare_in_place() {
  const std::optional<FileStatus> status = status_of(fd());
  if (!status || was_closed(fd())) fail("is closed");
  if (overlaps(input_.status(), *status)) fail("is the same file as " + input_.name());
  if (guard_.base().contains(*status)) fail(kPartOfBase);
  if (settings_.mode == Mode::compress && !settings_.force && isatty(fd()) != 0) {
    fail("is a terminal; compressed data goes to one only with -f (-h prints the help)");
  }
  if (is_stdout() && guard_.stdout_is_torn) {
    fail("ends in an unfinished frame, so " + input_.name() + " and all later inputs are left out; " + kHowToRepair);
  }
  // Refusing would lose the new data altogether, and a salvage reaches it.
  if (settings_.mode == Mode::compress && appends_to_cut_archive(fd())) {
    warn(name() + ": does not end with a whole frame, so -d will stop before what is appended; " + kHowToRepair);
  }
  if (S_ISFIFO(status->st_mode)) enlarge_pipe(fd());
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

void Output::stage(const std::optional<FileStatus>& existing) {
  if (existing) check_replaceable(*existing);
  if (!settings_.output_directory.empty()) missing_directories_ = missing_directories(input_.item());
  const std::string& outermost = missing_directories_.empty() ? path_ : missing_directories_.front().path;
  const std::string staging = split_path(outermost).directory;
  if (settings_.mode == Mode::compress && guard_.base().encloses(staging)) {
    fail("would lie in the base, which must stay as it is");
  }
  staged_.emplace(path_, staging, creation_mode(input_, existing));
}

// As in gzip, -f replaces a symbolic link itself, and leaves its target alone.
void Output::check_replaceable(const FileStatus& existing) const {
  if (S_ISDIR(existing.st_mode)) fail("is a directory");
  if (!S_ISREG(existing.st_mode) && !S_ISLNK(existing.st_mode)) {
    fail("is not a regular file; name it with -o to write into it");
  }
  if (guard_.base().depends_on(path_)) fail(kPartOfBase);
  if (guard_.is_in_use(existing)) {
    fail("is an input or an output of this same run; not replaced by the output for " + input_.name());
  }
  if (!settings_.force) fail(kAlreadyExists);
}

int Output::fd() const {
  if (staged_) return staged_->fd();
  return in_place_ ? in_place_.get() : STDOUT_FILENO;
}

void Output::write(hufblock::Bytes bytes) {
  if (!writer_->append(bytes)) fail(with_errno("write error"));
}

// Nobody can see a new file yet, so each thread may write its block without waiting for those before it.
hufblock::Sink Output::sink() {
  if (!is_new_file()) return hufblock::Sink::stream([this](hufblock::Bytes bytes) { write(bytes); });
  return hufblock::Sink::random([this](uint64_t offset, hufblock::Bytes bytes) {
    if (!writer_->write_at(offset, bytes)) fail(with_errno("write error"));
  });
}

hufblock::Source Output::written() {
  if (!writer_->finish()) fail(with_errno("write error"));
  const std::optional<FileStatus> status = status_of(fd());
  if (!status || lseek(fd(), 0, SEEK_SET) != 0) fail(with_errno("cannot read it back"));
  if (!settings_.direct) return hufblock::Source::fd(fd());
  DirectReader& reader = reader_.emplace(fd(), status->st_size, hufblock::resolve(settings_.codec).threads);
  return hufblock::Source::random(std::bind_front(&DirectReader::read_at, &reader), status->st_size);
}

// A file that we have not made may have other writers, whose bytes a direct write could cover.
void Output::leave_cache() const {
  const std::optional<FileStatus> status = status_of(fd());
  if (!status || !S_ISREG(status->st_mode)) return;
  if (!write_back_and_evict(fd())) fail(with_errno("write error"));
  if (settings_.verbosity != Verbosity::verbose || !writer_->used_the_cache()) return;
  say(name() + ": " + (is_new_file() ? kDirectRefused : "is not a new file, so it went through the page cache"));
}

void Output::commit(bool durable) {
  reader_.reset();
  if (!writer_->finish()) fail(with_errno("write error"));
  if (settings_.direct) leave_cache();
  committed_ = true;
  if (in_place_ && !in_place_.close()) fail(with_errno("cannot close"));
  if (staged_) publish(durable);
}

void Output::publish(bool durable) {
  copy_attributes(input_, fd(), path_);
  const std::optional<FileStatus> status = status_of(fd());
  if (!status) fail(with_errno("cannot create"));
  staged_->close(durable);
  {
    const std::unique_lock lock = guard_.lock_names();
    // Under --rm a later item relies on these directories too, even if this one keeps its source.
    for (const MissingDirectory& directory : missing_directories_) create_directory(directory, settings_.remove_source);
    if (const std::optional<FileStatus> existing = link_status_of(path_)) check_replaceable(*existing);
    guard_.add_output(*status);
    staged_->take_name(settings_.force);
  }
  if (durable) staged_->sync_name();
}

void Output::fail(const std::string& cause) const {
  if (is_stdout()) throw StdoutError(cause);
  throw FileError(path_, cause);
}

}  // namespace hfb::cli
