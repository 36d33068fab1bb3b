#include "files/input.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <memory>

#include "files/holes.hpp"
#include "terminal/console.hpp"
#include "terminal/errors.hpp"
#include "terminal/progress.hpp"
#include "terminal/transfer.hpp"

namespace hfb::cli {
namespace {

Descriptor open_file(const Item& item, const Settings& settings) {
  // A FIFO that the user named is waited for. One that took the place of a walked file must not hold up the run.
  const int flags = O_RDONLY | O_NOCTTY | (follows_links(settings) ? 0 : O_NOFOLLOW) | (item.walked ? O_NONBLOCK : 0);
  Descriptor file(open(item.path.c_str(), flags));
  if (file) return file;
  if (errno == ELOOP && !follows_links(settings)) {
    throw FileError(item.path, "is a symbolic link; use -f to follow it, or -c");
  }
  throw FileError(item.path, std::strerror(errno));
}

}  // namespace

Input::Input(const Item& item, const Settings& settings) : item_(item) {
  if (!item.is_stdin()) file_ = open_file(item, settings);
  if (item.is_stdin() && was_closed(STDIN_FILENO)) throw FileError(name(), "is closed");
  if (fstat(fd(), &status_) != 0) throw FileError(name(), std::strerror(errno));
  if (S_ISDIR(status_.st_mode)) throw FileError(name(), item.is_stdin() ? "is a directory" : "is a directory; use -r");
  if (item.walked && !is_regular()) throw FileError(name(), "is no longer a regular file");
  if (settings.reads_archives() && !settings.force && S_ISCHR(status_.st_mode) && isatty(fd()) != 0) {
    throw FileError(name(), "is a terminal; compressed data is read from one only with -f");
  }
  if (item.is_stdin() && is_regular()) start_ = lseek(fd(), 0, SEEK_CUR);
  if (S_ISFIFO(status_.st_mode)) enlarge_pipe(fd());
  // Standard input is left to the library, which leaves its position at the end for whoever reads it next.
  skips_holes_ = settings.sparse && !settings.reads_archives() && !item.is_stdin() && has_holes(fd(), status_);
  // A listing reads too little to gain, and --bench times the disk in a file of its own.
  evicts_ = settings.direct && is_regular() && settings.mode != Mode::list && settings.mode != Mode::bench;
  // Files that misreport their size, as those of /proc do, are among those that refuse.
  if (evicts_ && expected_size() && open_direct(fd(), O_RDONLY)) {
    direct_ = std::make_unique<DirectReader>(fd(), status_.st_size, hufblock::resolve(settings.codec).threads);
  }
}

Input::~Input() {
  if (evicts_) evict(fd());
}

hufblock::Source Input::source() const {
  if (!direct_ && !skips_holes_) return hufblock::Source::fd(fd());
  const hufblock::Source::ReadAt read_at = [this](uint64_t offset, hufblock::MutableBytes buffer) {
    return direct_ ? direct_->read_at(start_ + offset, buffer) : read_some(fd(), buffer, offset);
  };
  if (item_.is_stdin()) lseek(fd(), status_.st_size, SEEK_SET);  // for whoever reads it next
  return hufblock::Source::random(skips_holes_ ? skipping_holes(fd(), read_at) : read_at, status_.st_size - start_);
}

void Input::report_fallback(const Settings& settings) const {
  if (evicts_ && settings.verbosity == Verbosity::verbose &&
      (direct_ ? direct_->used_the_cache() : expected_size().has_value())) {
    say(name() + ": " + kDirectRefused);
  }
}

std::optional<uint64_t> Input::expected_size() const {
  if (!is_regular() || start_ < 0 || status_.st_size <= start_) return std::nullopt;
  return status_.st_size - start_;
}

bool Input::rewind() const { return is_regular() && start_ >= 0 && lseek(fd(), start_, SEEK_SET) == start_; }

bool Input::changed() const {
  if (!is_regular()) return false;
  const std::optional<FileStatus> now = status_of(fd());
  return !now || !same_version(status_, *now);
}

uint64_t Input::end_of_zeros(uint64_t offset) const {
  std::array<uint8_t, BUFSIZ> buffer{};
  while (const size_t size = read_some(fd(), buffer, offset)) {
    const std::span bytes = std::span(buffer).first(size);
    const size_t zeros = std::ranges::find_if(bytes, [](uint8_t byte) { return byte != 0; }) - bytes.begin();
    offset += zeros;
    if (zeros < size) break;
  }
  return offset;
}

void Input::remove(uint64_t bytes_read) const {
  const std::optional<FileStatus> named = status_of(item_.path);
  if (!named || !same_version(status_, *named) || changed()) {
    throw FileError(name(), "changed while it was read; not removed");
  }
  if (bytes_read != static_cast<uint64_t>(status_.st_size)) {
    throw FileError(name(), "gave more or fewer bytes than its size; not removed");
  }
  const std::optional<FileStatus> removed = link_status_of(item_.path);
  if (unlink(item_.path.c_str()) != 0) throw FileError(name(), with_errno("cannot remove"));
  if (removed && S_ISREG(removed->st_mode) && removed->st_nlink > 1) {
    const nlink_t others = removed->st_nlink - 1;
    warn(fmt::format("{}: removed, but its data stays under {} other hard link{}", name(), others,
                     others > 1 ? "s" : ""));
  }
}

hufblock::Options options_for(const Input& input, const Settings& settings) {
  hufblock::Options options = settings.codec;
  if (!input.item().is_stdin()) options.input_name = input.item().path;
  return options;
}

hufblock::Options with_progress(const Input& input, const Settings& settings, int output_fd,
                                hufblock::BaseReport* base_report) {
  hufblock::Options options = options_for(input, settings);
  options.base_report = base_report;
  if (!settings.shows_progress || isatty(output_fd) != 0) return options;
  const auto bar = std::make_shared<ProgressBar>(input.name(), settings.range ? std::nullopt : input.expected_size(),
                                                 settings.reads_archives());
  options.progress = [bar, base_report](uint64_t bytes_in, uint64_t bytes_out) {
    if (base_report != nullptr && base_report->indexed < base_report->to_index) {
      bar->update_indexing(base_report->indexed, base_report->to_index);
    } else {
      bar->update(bytes_in, bytes_out);
    }
  };
  return options;
}

std::optional<hufblock::Archive> open_archive(const Input& input, const hufblock::Options& options) {
  try {
    return hufblock::Archive(input.source(), options);
  } catch (const hufblock::Error& error) {
    if (error.status() != HUFBLOCK_ERROR_ARGUMENT) throw;
    return std::nullopt;
  }
}

}  // namespace hfb::cli
