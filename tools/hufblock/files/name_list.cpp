#include "files/name_list.hpp"

#include <fcntl.h>
#include <linux/limits.h>

#include <array>

#include "files/status.hpp"
#include "terminal/console.hpp"
#include "terminal/errors.hpp"
#include "terminal/transfer.hpp"

namespace hfb::cli {
namespace {

// A list that was saved on Windows starts with a byte-order mark and ends its lines with a carriage return. A file's
// name can hold both, so a name that exists is taken as it is.
std::string without_windows_marks(const std::string& line) {
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  std::string_view name = line;
  if (name.starts_with(kByteOrderMark)) name.remove_prefix(kByteOrderMark.size());
  if (name.ends_with('\r')) name.remove_suffix(1);
  return name.size() == line.size() || link_status_of(line) ? line : std::string(name);
}

std::vector<std::string> read_names(int fd, char separator) {
  std::vector<std::string> names;
  std::string name;
  const auto finish_name = [&] {
    if (separator == '\n') name = without_windows_marks(name);
    if (!name.empty()) names.push_back(name == "-" ? "./-" : name);
    name.clear();
  };
  std::array<uint8_t, PATH_MAX> buffer{};
  while (const size_t size = read_some(fd, buffer)) {
    for (const char byte : std::string_view(reinterpret_cast<const char*>(buffer.data()), size)) {
      if (byte == separator) {
        finish_name();
      } else if (byte == '\0') {
        throw std::runtime_error("holds a zero byte; use --null for a list from find -print0, and convert UTF-16");
      } else if (name.size() == PATH_MAX) {
        throw std::runtime_error("holds a name that is too long; is it a list of names?");
      } else {
        name += byte;
      }
    }
  }
  finish_name();
  return names;
}

}  // namespace

std::vector<std::string> read_name_list(const std::string& path, bool zero_ends_names) {
  const bool is_stdin = path == "-";
  try {
    if (is_stdin && was_closed(STDIN_FILENO)) throw std::runtime_error("is closed");
    const Descriptor file(is_stdin ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_NOCTTY));
    if (!file) throw std::runtime_error(with_errno("cannot open the list"));
    return read_names(file.get(), zero_ends_names ? '\0' : '\n');
  } catch (const std::runtime_error& error) {
    throw FileError(is_stdin ? "standard input" : path, error.what());
  }
}

}  // namespace hfb::cli
