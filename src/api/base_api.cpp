// The C functions that open and free a base.
#include "api/guard.hpp"
#include "api/options.hpp"
#include "reference/base.hpp"

using namespace hfb;

hufblock_status hufblock_base_open(const hufblock_source* source, const char* name, hufblock_base** base) {
  return api::guard([&] {
    api::required(base, "base") = nullptr;
    auto opened = reference::open_base(api::required(source, "source"), &api::required(name, "name"));
    *base = new hufblock_base{std::move(opened)};
  });
}

hufblock_status hufblock_base_open_path(const char* path, hufblock_base** base) {
  return api::guard([&] {
    api::required(base, "base") = nullptr;
    auto opened = reference::open_base(&api::required(path, "path"));
    *base = new hufblock_base{std::move(opened)};
  });
}

void hufblock_base_free(hufblock_base* base) { delete base; }
