#include "codec/arrays/dictionary.hpp"

#include <algorithm>
#include <utility>

namespace hfb::filter {
namespace {

// Elements are taken in batches, between which the table grows and the search may end.
constexpr size_t kBatch = 2048;

// One dictionary covers at most this much of a block.
constexpr size_t kMostCoveredBytes = 1 << 20;
constexpr size_t kMostCovered = 1 << 18;

constexpr size_t kFewestSlots = 4 * kBatch;
constexpr size_t kMostSlots = 2 * kMaxDictionary;

template <class T>
T* take_array(Buffer& buffer, size_t count) {
  return reinterpret_cast<T*>(buffer.take(count * sizeof(T)).data());
}

template <class T>
T* array_in(const Buffer& buffer) {
  return reinterpret_cast<T*>(buffer.data());
}

// Floats order by sign and magnitude. Their negatives are told from those of integers, which are mostly small, by a top
// byte that is not all ones.
bool order_as_floats(std::span<const uint64_t> values, size_t width) {
  ptrdiff_t votes = 0;
  for (const uint64_t value : values) {
    const uint64_t top = value >> (8 * width - 8);
    votes += top == 0xFF ? -1 : static_cast<ptrdiff_t>(top >> 7);
  }
  return width >= 4 && votes > 0;
}

// Orders places by their keys, which are distinct, and returns them in the low 16 bits of `entries` or of `spare`.
// Three rounds of a radix sort on the highest bits that differ leave few ties for a comparison sort.
template <class Key>
uint64_t* sort_places(size_t count, Key key, uint64_t* entries, uint64_t* spare) {
  constexpr int kDigit = 11;
  constexpr int kRounds = 3;
  uint64_t least = ~uint64_t{0};
  uint64_t greatest = 0;
  for (size_t i = 0; i < count; ++i) least = std::min(least, key(i)), greatest = std::max(greatest, key(i));
  const int dropped = std::max(static_cast<int>(std::bit_width(greatest - least)) - kDigit * kRounds, 0);
  for (size_t i = 0; i < count; ++i) entries[i] = (key(i) - least) >> dropped << 16 | i;

  for (int shift = 16; shift < 16 + kDigit * kRounds; shift += kDigit) {
    const auto digit = [shift](uint64_t entry) { return entry >> shift & ((1U << kDigit) - 1); };
    std::array<uint32_t, 1 << kDigit> next{};
    for (size_t i = 0; i < count; ++i) ++next[digit(entries[i])];
    uint32_t sum = 0;
    for (uint32_t& start : next) sum += std::exchange(start, sum);
    for (size_t i = 0; i < count; ++i) spare[next[digit(entries[i])]++] = entries[i];
    std::swap(entries, spare);
  }
  for (size_t first = 0, end = 1; first < count; first = end++) {
    while (end < count && entries[end] >> 16 == entries[first] >> 16) ++end;
    if (end - first == 1) continue;
    std::sort(entries + first, entries + end,
              [&](uint64_t a, uint64_t b) { return key(a & 0xFFFF) < key(b & 0xFFFF); });
  }
  return entries;
}

}  // namespace

void Dictionary::start_block(size_t block_size) {
  covered_ = {};
  allowance_ = block_size;
}

std::optional<Array> Dictionary::index(const Column& column, size_t count) {
  std::optional<size_t> place = place_of(column, count);
  if (!place) {
    covered_ = {};
    sent_ = false;
    if (!collect(column, count)) return std::nullopt;
    sort();
    place = 0;
  }
  const size_t width = index_width(size_);
  return Array{indexes_.data() + *place * width, count, width};
}

std::optional<size_t> Dictionary::place_of(const Column& column, size_t count) const {
  if (column.stride != covered_.stride || column.field != covered_.field || column.first < covered_.first) return {};
  const auto offset = static_cast<size_t>(column.first - covered_.first);
  if (offset % column.stride != 0 || offset / column.stride + count > covered_.count) return {};
  return offset / column.stride;
}

bool Dictionary::collect(const Column& column, size_t count) {
  const size_t reach = std::max(count, std::min({column.count, kMostCovered, kMostCoveredBytes / column.stride}));
  const size_t most = std::min(kMaxDictionary, allowance_);
  found_.take((kMaxDictionary + kBatch) * sizeof(uint64_t));
  places_.take(reach * sizeof(uint16_t));
  size_ = 0;
  // Values that were made to collide must not take quadratic time.
  probes_left_ = 8 * reach + kBatch;
  grow_table(kFewestSlots);

  size_t done = 0;
  size_t most_new = 0;  // in a batch of the elements that were asked for
  column.read([&](auto element) {
    while (done < reach) {
      const size_t end = std::min(done + kBatch, done < count ? count : reach);
      const size_t before = size_;
      // The table stays under two thirds full.
      if (3 * (size_ + kBatch) > 2 * slots_) grow_table(std::min(4 * slots_, kMostSlots));
      const bool fits = add(element, done, end) && size_ <= most;
      // It is hopeless if most values are still new after the first few batches. And another kind of data begins where
      // they are suddenly new more often than they were at the very start.
      const size_t added = size_ - before;
      const bool hopeless = done >= 3 * kBatch && 4 * added > 3 * kBatch;
      if (!fits || hopeless || (done >= count && added > most_new + kBatch / 4)) {
        size_ = before;
        return;
      }
      if (done < count) most_new = std::max(most_new, added);
      done = end;
    }
  });
  if (done >= count) covered_ = column.first_of(done);
  return done >= count;
}

template <class Element>
bool Dictionary::add(Element element, size_t first, size_t end) {
  auto* found = array_in<uint64_t>(found_);
  auto* places = array_in<uint16_t>(places_);
  auto* table = array_in<uint32_t>(table_);
  const int bits = std::countr_zero(slots_);
  const size_t mask = slots_ - 1;
  size_t size = size_;
  size_t probes_left = probes_left_;
  for (size_t i = first; i < end; ++i) {
    const uint64_t value = element(i);
    size_t slot = hash_of(value, bits);
    for (; table[slot] != 0 && found[table[slot] - 1] != value; slot = (slot + 1) & mask) {
      if (probes_left-- == 0) return false;
    }
    if (table[slot] == 0) {
      found[size++] = value;
      table[slot] = static_cast<uint32_t>(size);
    }
    places[i] = static_cast<uint16_t>(table[slot] - 1);
  }
  size_ = size;
  probes_left_ = probes_left;
  return true;
}

void Dictionary::grow_table(size_t slots) {
  slots_ = slots;
  auto* table = take_array<uint32_t>(table_, slots);
  std::fill_n(table, slots, 0);
  const int bits = std::countr_zero(slots);
  const auto* found = array_in<uint64_t>(found_);
  for (size_t place = 0; place < size_; ++place) {
    size_t slot = hash_of(found[place], bits);
    while (table[slot] != 0) slot = (slot + 1) & (slots - 1);
    table[slot] = static_cast<uint32_t>(place + 1);
  }
}

void Dictionary::sort() {
  const size_t size = size_;
  const size_t width = covered_.field.width();
  const auto* found = array_in<uint64_t>(found_);
  const uint64_t sign = uint64_t{1} << (8 * width - 1);
  const uint64_t magnitude = order_as_floats({found, size}, width) ? sign - 1 : 0;
  const auto key = [=](size_t place) { return found[place] ^ sign ^ ((found[place] & sign) != 0 ? magnitude : 0); };
  auto* room = take_array<uint64_t>(sorting_, 2 * size);
  const uint64_t* order = sort_places(size, key, room, room + size);

  // Each value is stored as 8 bytes, whose excess the next one overwrites. The table is not needed any more.
  uint8_t* values = values_.take(size * width + sizeof(uint64_t)).data();
  auto* index_of = take_array<uint32_t>(table_, size);
  for (size_t index = 0; index < size; ++index) {
    store_le(values + index * width, found[order[index] & 0xFFFF]);
    index_of[order[index] & 0xFFFF] = static_cast<uint32_t>(index);
  }
  const auto* places = array_in<uint16_t>(places_);
  const auto renumber = [&, count = covered_.count]<class Index>(Index) {
    auto* indexes = take_array<Index>(indexes_, count);
    for (size_t i = 0; i < count; ++i) indexes[i] = static_cast<Index>(index_of[places[i]]);
  };
  index_width(size) == 1 ? renumber(uint8_t{}) : renumber(uint16_t{});
}

}  // namespace hfb::filter
