#include "terminal/progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "terminal/console.hpp"
#include "terminal/text.hpp"

namespace hfb::cli {
namespace {

// A short run shows no bar, and ten drawings a second look smooth.
constexpr std::chrono::milliseconds kFirstDrawing(500);
constexpr std::chrono::milliseconds kBetweenDrawings(100);
constexpr size_t kBarCells = 20;
constexpr size_t kLeastNameColumns = 12;  // on a narrow terminal the bar gives way to this much of the name

// One less than the terminal has, since writing in the last column may wrap the line.
size_t usable_columns() {
  winsize size{};
  return (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80) - 1;
}

bool in_background() {
  const pid_t foreground = tcgetpgrp(STDERR_FILENO);
  return foreground > 0 && foreground != getpgrp();
}

std::string clock_time(double seconds) {
  const auto whole = static_cast<uint64_t>(std::min(std::ceil(seconds), 99.0 * 3600));
  if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace

ProgressBar::ProgressBar(std::string_view name, std::optional<uint64_t> total_in, bool decoding)
    : name_(printable(name)), total_in_(total_in), decoding_(decoding), next_drawing_(start_ + kFirstDrawing) {}

ProgressBar::~ProgressBar() { clear_status(); }

// The amount and the rate count original bytes in both directions. The share done can only come from the input.
void ProgressBar::update(uint64_t bytes_in, uint64_t bytes_out) {
  const Clock::time_point now = Clock::now();
  if (!is_due(now)) return;

  const double seconds = std::chrono::duration<double>(now - start_).count();
  const auto original = static_cast<double>(decoding_ ? bytes_out : bytes_in);
  const size_t columns = usable_columns();
  std::string figures = fmt::format(" {:>8} {:>8}/s", human_size(original), human_size(original / seconds));
  if (total_in_ && bytes_in > 0 && bytes_in <= *total_in_) {
    const double done = static_cast<double>(bytes_in) / static_cast<double>(*total_in_);
    figures =
        fmt::format(" {:3.0f}%{} {:>5} left", std::floor(100 * done), figures, clock_time(seconds / done - seconds));
    const std::string bar = fmt::format(" [{:{}}]", std::string(static_cast<size_t>(done * kBarCells), '='), kBarCells);
    if (kLeastNameColumns + bar.size() + figures.size() <= columns) figures = bar + figures;
  } else {
    figures += fmt::format(" {:>5} so far", clock_time(seconds));
  }
  draw(std::move(figures), columns);
}

void ProgressBar::update_indexing(uint64_t done, uint64_t total) {
  if (!is_due(Clock::now())) return;
  draw(fmt::format(" indexing the base: {:3}% of {}", 100 * done / total, human_size(static_cast<double>(total))),
       usable_columns());
}

bool ProgressBar::is_due(Clock::time_point now) {
  if (now < next_drawing_) return false;
  next_drawing_ = now + kBetweenDrawings;
  return !in_background();
}

void ProgressBar::draw(std::string figures, size_t columns) const {
  figures.resize(std::min(figures.size(), columns));
  const Fitted name = fit_columns(name_, columns - figures.size());
  show_status(name.text + figures, name.columns + figures.size());
}

}  // namespace hfb::cli
