// The C functions that describe the library, contexts, sources and sinks.
#include "api/guard.hpp"
#include "api/options.hpp"

using hfb::api::guard;

const char* hufblock_version() { return HUFBLOCK_VERSION; }

hufblock_status hufblock_resolve_options(const hufblock_options* options, const char** kernel, uint32_t* threads) {
  return guard([&] {
    const hfb::frame::Config config = hfb::api::make_config(options);
    if (kernel != nullptr) *kernel = hfb::kernels::name_of(*config.kernel);
    if (threads != nullptr) *threads = hfb::frame::threads_in_use(config, config.block_size);
  });
}

hufblock_status hufblock_context_create(hufblock_context** context) {
  return guard([&] {
    hfb::api::required(context, "context") = nullptr;
    *context = new hufblock_context;
  });
}

void hufblock_context_free(hufblock_context* context) { delete context; }

hufblock_source hufblock_source_fd(int fd) { return {fd, nullptr, 0, nullptr, nullptr, nullptr}; }

hufblock_source hufblock_source_memory(const void* data, size_t size) {
  // Never null when it is valid, which tells empty memory from hufblock_source_fd(-1).
  return {-1, size == 0 ? "" : data, size, nullptr, nullptr, nullptr};
}

hufblock_source hufblock_source_stream(int (*read)(void*, void*, size_t, size_t*), void* user) {
  return {-1, nullptr, 0, read, nullptr, user};
}

hufblock_source hufblock_source_random(int (*read_at)(void*, uint64_t, void*, size_t, size_t*), uint64_t size,
                                       void* user) {
  return {-1, nullptr, size, nullptr, read_at, user};
}

hufblock_sink hufblock_sink_fd(int fd) { return {fd, nullptr, nullptr}; }

hufblock_sink hufblock_sink_stream(int (*write)(void*, const void*, size_t), void* user) { return {-1, write, user}; }

hufblock_sink hufblock_sink_random(int (*write_at)(void*, uint64_t, const void*, size_t), void* user) {
  return hfb::io::make_positioned_sink(write_at, user);
}
