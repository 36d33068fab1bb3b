// The command's one write loop and one read loop. Both retry after a signal, and wait on a non-blocking descriptor.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

namespace hfb::cli {

// Writes at `offset`, or else at the descriptor's position. Sets errno on failure. Safe in a signal handler.
bool write_all(int fd, std::span<const uint8_t> bytes, std::optional<uint64_t> offset = std::nullopt);
bool write_all(int fd, std::string_view text);

// Reads at least one byte from `offset`, or else from the descriptor's position. Gives 0 at the end, and throws on
// failure. `buffer` is not empty.
size_t read_some(int fd, std::span<uint8_t> buffer, std::optional<uint64_t> offset = std::nullopt);

// Waits for input on a pipe or a socket, and gives up to `size` bytes of it without taking them. Gives none for
// anything else, or on failure.
std::vector<uint8_t> peek(int fd, size_t size);

// Whether a read would return at once, before `deadline`.
bool wait_for_input(int fd, std::chrono::steady_clock::time_point deadline);

// Lets a pipe hold a whole block, so that its two ends need not take turns. Anything else is left as it is.
void enlarge_pipe(int fd);

}  // namespace hfb::cli
