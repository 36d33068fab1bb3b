#include "terminal/console.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <mutex>
#include <string>

#include "terminal/errors.hpp"
#include "terminal/text.hpp"
#include "terminal/transfer.hpp"

namespace hfb::cli {
namespace {

// The state of the process's one standard error.
std::mutex stderr_mutex;
std::atomic<size_t> status_columns = 0;
bool warnings_silenced = false;  // set before any thread starts
thread_local std::string* held_lines = nullptr;

}  // namespace

void reserve_standard_descriptors() {
  for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; ++fd) {
    // A directory, so that opening it anew as /dev/stdout fails too.
    if (fcntl(fd, F_GETFD) < 0 && open("/", O_PATH) != fd) {
      throw std::runtime_error(with_errno("cannot reserve the standard descriptors"));
    }
  }
}

bool was_closed(int fd) { return (fcntl(fd, F_GETFL) & O_PATH) != 0; }

void print(std::string_view text) {
  if (!write_all(STDOUT_FILENO, text)) throw StdoutError(with_errno("cannot write"));
}

void close_stdout() {
  if (close(STDOUT_FILENO) != 0) throw StdoutError(with_errno("cannot close"));
}

void say(std::string_view message) {
  const std::string line = "hufblock: " + printable(message) + "\n";
  if (held_lines == nullptr) return say_lines(line);
  *held_lines += line;
}

HeldMessages::HeldMessages(std::string& lines) { held_lines = &lines; }
HeldMessages::~HeldMessages() { held_lines = nullptr; }

void say_lines(std::string_view lines) {
  if (lines.empty()) return;
  const std::lock_guard lock(stderr_mutex);
  clear_status();
  write_all(STDERR_FILENO, lines);
}

void warn(std::string_view message) {
  if (!warnings_silenced) say(message);
}

void silence_warnings() { warnings_silenced = true; }

// Only carriage returns and spaces are used, which every terminal understands. The cursor waits at the line's start,
// so that the echo of a ^C is erased with the rest.
void show_status(std::string_view line, size_t columns) {
  const std::lock_guard lock(stderr_mutex);
  const size_t previous = status_columns.exchange(columns);
  const std::string padding(std::max(previous, columns) - columns, ' ');
  write_all(STDERR_FILENO, '\r' + std::string(line) + padding + '\r');
}

void clear_status() {
  size_t columns = status_columns.exchange(0);
  if (columns == 0) return;
  std::array<char, 128> spaces{};
  spaces.fill(' ');
  write_all(STDERR_FILENO, "\r");
  while (columns > 0) {
    const size_t count = std::min(columns, spaces.size());
    write_all(STDERR_FILENO, {spaces.data(), count});
    columns -= count;
  }
  write_all(STDERR_FILENO, "\r");
}

}  // namespace hfb::cli
