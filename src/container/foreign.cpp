#include "container/foreign.hpp"

#include <string_view>

#include "base/failure.hpp"

namespace hfb::container {

void fail_foreign(Bytes start) {
  using namespace std::string_view_literals;
  struct Known {
    std::string_view magic;
    const char* name;
  };
  static constexpr Known kKnown[] = {
      {"\x1F\x8B"sv, "gzip"},        {"\x28\xB5\x2F\xFD"sv, "zstd"}, {"\xFD\x37zXZ\0"sv, "xz"}, {"BZh"sv, "bzip2"},
      {"\x04\x22\x4D\x18"sv, "lz4"}, {"\x02\x21\x4C\x18"sv, "lz4"},  {"PK\x03\x04"sv, "zip"}};

  const std::string_view text(reinterpret_cast<const char*>(start.data()), start.size());
  if (text.starts_with("HFMN")) {
    throw Failure(HUFBLOCK_ERROR_UNSUPPORTED,
                  "this is HFMN data, which has no blocks or index: it can only be decompressed or tested whole");
  }
  std::string message = "not in hufblock format";
  for (const Known& known : kKnown) {
    if (text.starts_with(known.magic)) message += std::string(": this is ") + known.name + " data";
  }
  throw Failure(HUFBLOCK_ERROR_FORMAT, message);
}

}  // namespace hfb::container
