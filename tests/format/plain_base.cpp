// "Blocks against a base" of docs/format.md.
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "plain_planes.hpp"

namespace plain {
namespace {

constexpr size_t kTailSize = 21;
constexpr uint64_t kAlone = 0;
constexpr uint64_t kSame = 1;

// A payload, cut up as its tail says.
struct Parts {
  Bytes body, planes, inner, list;
  size_t alone_size;
  uint8_t inner_kind;
  uint64_t body_check;
};

Parts parts_of(Bytes payload) {
  require(payload.size() >= kTailSize, "the payload is shorter than its tail");
  Input tail(payload.last(kTailSize), "the tail ends too early");
  Input front(payload.first(payload.size() - kTailSize), "the body reaches into the tail");
  Parts parts{};
  parts.planes = front.take(tail.number(4));
  parts.inner = front.take(tail.number(4));
  parts.body = payload.first(parts.planes.size() + parts.inner.size());
  parts.list = front.rest();
  parts.alone_size = tail.number(4);
  parts.inner_kind = tail.number(1);
  parts.body_check = tail.number(4);
  const uint64_t hash = XXH3_64bits(payload.data() + parts.body.size(), parts.list.size() + kTailSize - 4);
  require(tail.number(4) == low_bytes(hash, 4), "wrong list check");
  require(is_known(parts.inner_kind) && !needs_base(parts.inner_kind), "unknown inner kind");
  require(parts.alone_size >= 1 || parts.inner_kind == kStored, "a coded inner payload holds nothing");
  return parts;
}

struct Name {
  uint64_t size;
  std::string text;
};

std::vector<Name> read_names(Input& list) {
  const size_t count = list.number(2);
  require(count >= 1, "there are no names");
  std::vector<Name> names;
  while (names.size() < count) {
    const uint64_t size = list.number(8);
    const Bytes text = list.take(list.number(2));
    names.push_back({size, {text.begin(), text.end()}});
    require(names.back().text.find('\0') == std::string::npos, "a name has a zero byte");
  }
  return names;
}

struct Stretch {
  uint64_t type = 0;
  size_t size = 0;
  size_t file = 0;
  uint64_t offset = 0;

  [[nodiscard]] size_t width() const { return size_t{1} << (type & 3); }
};

Stretch read_stretch(Input& list, const std::vector<Name>& names, size_t lacking) {
  Stretch stretch;
  stretch.type = list.number(1);
  require(stretch.type <= kSame || (stretch.type >= 0x08 && stretch.type <= 0x0F), "unknown stretch");
  stretch.size = list.number(4);
  require(stretch.size >= 1, "a stretch is empty");
  require(stretch.size <= lacking, "a stretch has more bytes than its block lacks");
  if (stretch.type == kAlone) return stretch;

  stretch.file = list.number(2);
  stretch.offset = list.number(8);
  require(stretch.file < names.size(), "a stretch's file is not among the names");
  const uint64_t file_size = names[stretch.file].size;
  require(stretch.offset <= file_size && stretch.size <= file_size - stretch.offset, "a stretch is outside its file");
  if (stretch.type == kSame) return stretch;

  require(stretch.size % stretch.width() == 0, "a difference has part of an element");
  require(stretch.size <= 1 << 18, "a difference has more than 2^18 bytes");
  return stretch;
}

std::vector<Stretch> read_stretches(Input& list, const std::vector<Name>& names, size_t size, size_t alone_size) {
  std::vector<Stretch> stretches;
  size_t alone = 0;
  for (size_t lacking = size; lacking != 0; lacking -= stretches.back().size) {
    stretches.push_back(read_stretch(list, names, lacking));
    if (stretches.back().type == kAlone) alone += stretches.back().size;
  }
  require(list.rest().empty(), "the list has bytes to spare");
  require(alone == alone_size, "the alone stretches do not add up to the alone size");
  return stretches;
}

Bytes find_file(const Base& base, const Name& name) {
  const auto found = base.size() == 1 ? base.begin() : base.find(name.text);
  require(found != base.end(), "a named file is absent", Fault::base);
  require(found->second.size() == name.size, "a named file has another size", Fault::base);
  return found->second;
}

void append_difference(Data& out, const Stretch& stretch, Bytes old, Input& planes, Slots& slots) {
  const size_t w = stretch.width();
  const uint64_t top = uint64_t{1} << (8 * w - 1);
  const bool floats = (stretch.type & 4) != 0;
  const auto m = [&](uint64_t x) { return floats && (x & top) != 0 ? x ^ (top - 1) : x; };
  const Numbers d = read_numbers(planes, slots, stretch.size / w, w, kSigned);
  for (size_t i = 0; i < d.size(); ++i) append_number(out, m(m(little_endian(old.subspan(i * w, w))) + d[i]), w);
}

}  // namespace

bool passes_body_check(Bytes payload, uint64_t checksum) {
  const Parts parts = parts_of(payload);
  return parts.body_check == low_bytes(XXH3_64bits_withSeed(parts.body.data(), parts.body.size(), checksum), 4);
}

Data Decoder::decode_against_base(uint8_t kind, Bytes payload, size_t original_size) {
  const Parts parts = parts_of(payload);
  require((kind == kRowsAgainstBase) == (parts.inner_kind == kRows), "the inner kind does not go with the block's");
  Input list(parts.list, "the list ends too early");
  const std::vector<Name> names = read_names(list);
  std::vector<Bytes> files;
  files.reserve(names.size());
  for (const Name& name : names) files.push_back(find_file(base_, name));
  const std::vector<Stretch> stretches = read_stretches(list, names, original_size, parts.alone_size);

  const Data inner = decode_payload(parts.inner_kind, parts.inner, parts.alone_size);
  Input alone(inner, "the inner payload runs out");
  Input planes(parts.planes, "the planes end too early");
  Slots slots;
  Data original;
  for (const Stretch& stretch : stretches) {
    if (stretch.type == kAlone) {
      features_.insert(Feature::alone_stretch);
      append(original, alone.take(stretch.size));
      continue;
    }
    const Bytes old = files[stretch.file].subspan(stretch.offset, stretch.size);
    if (stretch.type == kSame) {
      features_.insert(Feature::same_stretch);
      append(original, old);
    } else {
      features_.insert(Feature::difference_stretch);
      append_difference(original, stretch, old, planes, slots);
    }
  }
  require(planes.rest().empty(), "the planes have bytes to spare");
  return original;
}

}  // namespace plain
