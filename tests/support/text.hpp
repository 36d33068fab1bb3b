// Seeded data that repeats itself.
#pragma once

#include <string>

#include "support/samples.hpp"

namespace samples {

// Lines like those of a server's log: a few templates, with a rising time and numbers that vary.
inline Data log_lines(size_t size, uint64_t seed) {
  constexpr const char* kMessages[] = {"accepted a connection from worker-", "wrote the checkpoint of shard ",
                                       "evicted the oldest entry of cache ", "retrying the request to replica ",
                                       "the queue of pending uploads has length "};
  Random random(seed);
  std::string text;
  for (uint64_t time = 1700000000000; text.size() < size; time += random.below(900)) {
    // One draw to a statement, because compilers evaluate operands in different orders.
    const std::string number = std::to_string(random.below(300));
    const char* message = kMessages[random.below(5)];
    text += std::to_string(time) + (random.below(9) == 0 ? " WARN  " : " INFO  ") + message + number + "\n";
  }
  return {text.begin(), text.begin() + static_cast<ptrdiff_t>(size)};
}

// Made-up words, of which a few are common and most are rare. Its matches are short, like those of a book.
inline Data prose(size_t size, uint64_t seed) {
  Random random(seed);
  Data text;
  while (text.size() < size) {
    Random word(random.below(uint64_t{32} << random.below(9)));
    for (size_t letters = 2 + word.below(8); letters != 0; --letters) {
      text.push_back(static_cast<uint8_t>('a' + word.below(1 + word.below(26))));
    }
    text.push_back(random.below(12) == 0 ? '\n' : ' ');
  }
  text.resize(size);
  return text;
}

// Literals and copies of every scale: lengths up to 2^length_bits and distances up to 2^distance_bits, with each
// power of two equally likely, and half of the distances used again.
inline Data copies(size_t size, uint64_t seed, unsigned length_bits, unsigned distance_bits) {
  Random random(seed);
  const auto scaled = [&](unsigned bits) { return 1 + random.below(uint64_t{1} << random.below(bits + 1)); };
  Data data;
  size_t distances[4] = {1, 1, 1, 1};
  while (data.size() < size) {
    for (size_t run = scaled(length_bits - 2) - (data.empty() ? 0 : 1); run != 0; --run) {
      data.push_back(static_cast<uint8_t>(32 + random.below(64)));
    }
    size_t& distance = distances[random.below(4)];
    if (random.below(2) == 0) distance = 1 + (scaled(distance_bits) - 1) % data.size();
    for (size_t length = 3 + scaled(length_bits); length != 0; --length) data.push_back(data[data.size() - distance]);
  }
  data.resize(size);
  return data;
}

}  // namespace samples
