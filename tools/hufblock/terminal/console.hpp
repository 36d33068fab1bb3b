// Standard output and standard error. Reports go to the first, and all messages to the second.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace hfb::cli {

// Occupies any of descriptors 0 to 2 that is closed, with one that can be neither read nor written. Otherwise a file
// opened later would take its number, and messages or data would land in it.
void reserve_standard_descriptors();

// Whether `fd` is such a placeholder.
bool was_closed(int fd);

// Writes to standard output, unbuffered. Throws StdoutError.
void print(std::string_view text);

// Reports write errors that the file system kept for the close. Throws StdoutError.
void close_stdout();

// Writes "hufblock: `message`" as one line of printable text. Any thread may call it.
void say(std::string_view message);

// The same, unless silence_warnings was called.
void warn(std::string_view message);
void silence_warnings();

// While it exists, this thread's messages are added to `lines`, for say_lines to write when their turn comes.
class HeldMessages {
 public:
  explicit HeldMessages(std::string& lines);
  HeldMessages(const HeldMessages&) = delete;
  HeldMessages& operator=(const HeldMessages&) = delete;
  ~HeldMessages();
};
void say_lines(std::string_view lines);

// Draws the status line, which `say` erases before it writes. `line` is printable, and `columns` wide.
void show_status(std::string_view line, size_t columns);

// Erases the status line, if there is one. Safe in a signal handler.
void clear_status();

}  // namespace hfb::cli
