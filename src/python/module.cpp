// hufblock._core: the library's calls over Python buffers. hufblock/_core.pyi describes them.
#include <nanobind/nanobind.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <string>
#include <utility>

#include "base.hpp"
#include "buffers.hpp"
#include "fetch.hpp"
#include "gil.hpp"
#include "hufblock/hufblock.hpp"
#include "results.hpp"

namespace hfb::python {
namespace {

using hufblock::Bytes;
using hufblock::MutableBytes;
using hufblock::Options;

// ---- Options and errors ----

uint64_t integer(const char* name, nb::handle value, uint64_t least, uint64_t most) {
  if (PyIndex_Check(value.ptr()) == 0) throw nb::type_error((std::string(name) + " must be an integer").c_str());
  const Py_ssize_t number = PyNumber_AsSsize_t(value.ptr(), nullptr);  // saturates
  if (number == -1 && PyErr_Occurred() != nullptr) throw nb::python_error();
  if (std::cmp_less(number, least) || std::cmp_greater(number, most)) {
    throw nb::value_error((std::string(name) + " is out of range: " + nb::str(value).c_str()).c_str());
  }
  return number;
}

// `choices` is in the order of the C constants.
uint32_t choice(const char* name, nb::handle value, std::initializer_list<const char*> choices) {
  std::string listed;
  uint32_t index = 0;
  for (const char* candidate : choices) {
    if (nb::isinstance<nb::str>(value) && PyUnicode_CompareWithASCIIString(value.ptr(), candidate) == 0) return index;
    listed += (index++ == 0 ? "'" : ", '") + std::string(candidate) + "'";
  }
  throw nb::value_error((name + (" must be one of " + listed) + ", not " + nb::repr(value).c_str()).c_str());
}

void make_options(Options* place, const Base* base, const nb::bytes& input_name, nb::handle threads,
                  nb::handle block_size, nb::handle level, nb::handle effort, nb::handle compat, nb::handle filter,
                  nb::handle width, nb::handle max_output) {
  Options options;
  options.threads = integer("threads", threads, 0, HUFBLOCK_THREADS_CALLER_ARENA - 1);
  options.block_size = integer("block_size", block_size, 0, UINT32_MAX);
  options.level = integer("level", level, 0, 9);
  options.compat = integer("compat", compat, 0, 2);
  options.effort = hufblock::Effort{choice("effort", effort, {"default", "fast", "best"})};
  options.filter = hufblock::Filter{choice("filter", filter, {"auto", "none", "planes", "float", "delta"})};
  options.width = integer("width", width, 0, UINT32_MAX);
  options.max_output = max_output.is_none() ? 0 : integer("max_output", max_output, 1, UINT64_MAX);
  options.base = base != nullptr ? base->get() : nullptr;
  options.input_name = input_name.c_str();
  hufblock::resolve(options);  // so that bad options are refused before a file is touched
  new (place) Options(std::move(options));
}

// The references are never given up, because the translator may outlive the module.
struct ErrorTypes {
  nb::handle data;
  nb::handle truncated;
  nb::handle base;
};

void set_python_error(const hufblock::Error& error, const ErrorTypes& types) {
  constexpr std::array kKinds{"", "format", "unsupported", "corrupt", "truncated", "limit", "output_too_small"};
  const auto message = nb::steal(PyUnicode_DecodeFSDefault(error.what()));
  if (!message.is_valid()) return;

  if (error.status() == HUFBLOCK_ERROR_TRUNCATED) {
    PyErr_SetObject(types.truncated.ptr(), message.ptr());
  } else if (error.status() < kKinds.size()) {
    const nb::object instance = types.data(message);
    instance.attr("kind") = kKinds[error.status()];
    PyErr_SetObject(types.data.ptr(), instance.ptr());
  } else if (error.status() == HUFBLOCK_ERROR_BASE) {
    PyErr_SetObject(types.base.ptr(), message.ptr());
  } else if (error.status() == HUFBLOCK_ERROR_IO) {
    PyErr_SetObject(PyExc_OSError, nb::make_tuple(error.system_error(), message).ptr());
  } else if (error.status() == HUFBLOCK_ERROR_ARGUMENT) {
    PyErr_SetObject(PyExc_ValueError, message.ptr());
  } else {
    PyErr_SetObject(error.status() == HUFBLOCK_ERROR_RESOURCES ? PyExc_MemoryError : PyExc_RuntimeError, message.ptr());
  }
}

Options on_one_thread(Options options) {
  options.threads = 1;
  return options;
}

Options interruptible(Options options) {
  options.progress = check_signals;
  return options;
}

// ---- Memory to memory ----

template <auto function>
size_t transform(Bytes src, MutableBytes dst, const Options& options) {
  return unlocked([&] { return function(src, dst, interruptible(options)); });
}

nb::bytes compress(nb::handle data, const Options& options) {
  const Buffer src = Buffer::input(data);
  return make_bytes(hufblock::compress_bound(src.bytes().size()),
                    [&](MutableBytes dst) { return transform<hufblock::compress_into>(src.bytes(), dst, options); });
}

nb::bytes decompress(nb::handle data, const Options& options) {
  const Buffer src = Buffer::input(data);
  const uint64_t size = hufblock::decompressed_size(src.bytes());
  if (options.max_output != 0 && size > options.max_output) {
    throw hufblock::Error(HUFBLOCK_ERROR_LIMIT, "the content of " + std::to_string(size) + " bytes is over max_output");
  }
  return make_bytes(size,
                    [&](MutableBytes dst) { return transform<hufblock::decompress_into>(src.bytes(), dst, options); });
}

size_t decompress_into(nb::handle data, nb::handle out, const Options& options) {
  const Buffer src = Buffer::input(data);
  const Buffer dst = Buffer::output(out);
  if (src.overlaps(dst)) throw nb::value_error("the output buffer overlaps the input");
  return transform<hufblock::decompress_into>(src.bytes(), dst.bytes(), options);
}

// ---- Files ----

// One frame, for a descriptor or a function. Output for a function is gathered and passed on between the library's
// calls, so that only the caller's own thread runs it, even while the interpreter shuts down.
class Writer {
 public:
  Writer(int fd, const Options& options) : writer_(hufblock::Sink::fd(fd), options) {}

  Writer(nb::callable write, const Options& options)
      : write_(std::move(write)), writer_(hufblock::Sink::stream([this](Bytes bytes) { gather(bytes); }), options) {}

  // Ctrl-C takes effect between pieces. To cancel the library's call would leave a frame that cannot be finished.
  size_t write(nb::handle data) {
    constexpr size_t kPieceSize = 32 << 20;
    const Buffer src = Buffer::input(data);
    const size_t size = src.bytes().size();
    for (size_t done = 0; done < size; done += kPieceSize) {
      if (done != 0 && PyErr_CheckSignals() != 0) throw nb::python_error();
      step([&] { writer_.write(src.bytes().subspan(done, std::min(kPieceSize, size - done))); });
    }
    return size;
  }

  void flush() {
    step([&] { writer_.flush(); });
  }

  void finish() {
    if (!finished_) step([&] { writer_.finish(); });
    finished_ = true;
  }

 private:
  void gather(Bytes bytes) { output_.append(reinterpret_cast<const char*>(bytes.data()), bytes.size()); }

  template <class Body>
  void step(const Body& body) {
    if (output_lost_) throw hufblock::Error(HUFBLOCK_ERROR_IO, "an earlier write did not complete", EIO);
    caller_.run(body);
    if (output_.empty()) return;
    output_lost_ = true;  // unless the function returns
    call_back(write_, nb::make_tuple(nb::bytes(output_.data(), output_.size())));
    output_.clear();
    output_lost_ = false;
  }

  Caller caller_;
  nb::callable write_;
  std::string output_;
  bool output_lost_ = false;
  bool finished_ = false;
  hufblock::Writer writer_;
};

class Reader {
 public:
  Reader(nb::callable read, const Options& options)
      : read_(std::move(read)), reader_(caller_.run([&] {
          const auto source = hufblock::Source::stream([this](MutableBytes buffer) { return fetch(read_, buffer); });
          return hufblock::Reader(source, options);
        })) {}

  size_t readinto(nb::handle out) {
    const Buffer dst = Buffer::output(out);
    return caller_.run([&] { return reader_.read(dst.bytes()); });
  }

 private:
  Caller caller_;
  nb::callable read_;
  hufblock::Reader reader_;
};

class Decoder {
 public:
  explicit Decoder(const Options& options) : decoder_(options) {}

  nb::tuple decode(nb::handle data, size_t offset, size_t capacity) {
    const Buffer src = Buffer::input(data);
    if (offset > src.bytes().size()) throw nb::value_error("the offset is beyond the data");
    hufblock::Decoded result{};
    const nb::bytes content = make_bytes(capacity, [&](MutableBytes dst) {
      result = caller_.run([&] { return decoder_.decode(src.bytes().subspan(offset), dst); });
      return result.dst_size;
    });
    return nb::make_tuple(content, offset + result.src_used, static_cast<int>(result.state));
  }

 private:
  Caller caller_;
  hufblock::Decoder decoder_;
};

// Several threads may read at once.
class Archive {
 public:
  Archive(int fd, const Options& options) : source_(hufblock::Source::fd(fd)), archive_(open(source_, options)) {}

  Archive(nb::callable read_at, uint64_t size, const Options& options)
      : read_at_(std::move(read_at)), source_(random_source(read_at_, size)), archive_(open(source_, options)) {}

  [[nodiscard]] uint64_t size() const { return archive_.size(); }

  [[nodiscard]] uint64_t compressed_size() const { return archive_.totals().compressed_size; }

  [[nodiscard]] bool needs_base() const {
    return unlocked([&] { return !hufblock::inspect(source_).bases.empty(); });
  }

  void verify(Options options) const {
    options.max_output = 0;
    const hufblock::Archive archive = open(source_, options);
    unlocked([&] { archive.extract(0, archive.size(), hufblock::Sink::discard()); });
  }

  [[nodiscard]] nb::tuple block(uint64_t offset) const {
    const auto [begin, end] = archive_.block(offset);
    return nb::make_tuple(begin, end);
  }

  nb::bytes read(uint64_t offset, uint64_t length) {
    return make_bytes(length, [&](MutableBytes dst) { return fill(offset, dst); });
  }

  size_t readinto(uint64_t offset, nb::handle out) { return fill(offset, Buffer::output(out).bytes()); }

 private:
  static hufblock::Archive open(const hufblock::Source& source, const Options& options) {
    hufblock::Archive archive = unlocked([&] { return hufblock::Archive(source, interruptible(options)); });
    // The library caps each read, but a file is read in many.
    if (options.max_output != 0 && archive.size() > options.max_output) {
      throw hufblock::Error(HUFBLOCK_ERROR_LIMIT,
                            "the content is over the output limit of " + std::to_string(options.max_output) + " bytes");
    }
    return archive;
  }

  size_t fill(uint64_t offset, MutableBytes dst) {
    return unlocked([&] { return archive_.read(offset, dst); });
  }

  nb::callable read_at_;
  hufblock::Source source_;
  hufblock::Archive archive_;
};

nb::handle define_error(nb::module_& module, const char* name, nb::handle parent, const char* kind, const char* doc) {
  nb::dict members;
  members["kind"] = kind;
  PyObject* type =
      PyErr_NewExceptionWithDoc((std::string("hufblock.") + name).c_str(), doc, parent.ptr(), members.ptr());
  if (type == nullptr) throw nb::python_error();
  module.attr(name) = nb::handle(type);
  return type;
}

void define_errors(nb::module_& module) {
  static ErrorTypes types;
  types.data =
      define_error(module, "Error", PyExc_Exception, "corrupt", "The data cannot be decoded; `kind` says why.");
  types.truncated = define_error(module, "TruncatedError", nb::make_tuple(types.data, nb::handle(PyExc_EOFError)),
                                 "truncated", "The data ends too early.");
  types.base =
      define_error(module, "BaseError", types.data, "base", "The base is missing, is another, or has changed.");
  nb::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    try {
      std::rethrow_exception(thrown);
    } catch (const hufblock::Error& error) {
      set_python_error(error, types);
    }
  });
}

void define(nb::module_& module) {
  using namespace nb::literals;
  nb::set_leak_warnings(false);  // a file that is still open at exit is no reason to print
  define_errors(module);
  module.attr("version") = hufblock::version();

  nb::class_<Base>(module, "Base")
      .def_static("path", &Base::path)
      .def_static("memory", &Base::memory)
      .def_static("random", &Base::random);
  // Options point to their base. So they keep it alive, and each object below keeps its options alive.
  nb::class_<Options>(module, "Options")
      .def("__init__", make_options, nb::keep_alive<1, 2>(), nb::kw_only(), "base"_a.none() = nb::none(),
           "input_name"_a = nb::bytes(""), "threads"_a.none() = 0, "block_size"_a.none() = 0, "level"_a.none() = 0,
           "effort"_a.none() = "default", "compat"_a.none() = 0, "filter"_a.none() = "auto", "width"_a.none() = 0,
           "max_output"_a.none() = nb::none())
      .def_prop_ro("threads", [](const Options& options) { return hufblock::resolve(options).threads; })
      .def_prop_ro("has_base", [](const Options& options) { return options.base != nullptr; })
      .def("on_one_thread", on_one_thread, nb::keep_alive<0, 1>());

  module.def("address_of", &Buffer::address_of);
  module.def("overlaps",
             [](nb::handle data, nb::handle out) { return Buffer::input(data).overlaps(Buffer::output(out)); });
  module.def("compress", compress, "data"_a.none(), "options"_a);
  module.def("decompress", decompress, "data"_a.none(), "options"_a);
  module.def("decompress_into", decompress_into, "data"_a.none(), "out"_a, "options"_a);

  nb::class_<Writer>(module, "Writer")
      .def(nb::init<int, const Options&>(), nb::keep_alive<1, 3>())
      .def(nb::init<nb::callable, const Options&>(), nb::keep_alive<1, 3>())
      .def("write", &Writer::write, "data"_a.none())
      .def("flush", &Writer::flush)
      .def("finish", &Writer::finish);
  nb::class_<Reader>(module, "Reader")
      .def(nb::init<nb::callable, const Options&>(), nb::keep_alive<1, 3>())
      .def("readinto", &Reader::readinto);
  nb::class_<Decoder> decoder(module, "Decoder");
  decoder.def(nb::init<const Options&>(), nb::keep_alive<1, 2>()).def("decode", &Decoder::decode);
  decoder.attr("NEEDS_INPUT") = static_cast<int>(HUFBLOCK_DECODER_NEEDS_INPUT);
  decoder.attr("AGAIN") = static_cast<int>(HUFBLOCK_DECODER_AGAIN);
  decoder.attr("FRAME_END") = static_cast<int>(HUFBLOCK_DECODER_FRAME_END);
  nb::class_<Archive>(module, "Archive")
      .def(nb::init<int, const Options&>(), nb::keep_alive<1, 3>())
      .def(nb::init<nb::callable, uint64_t, const Options&>(), nb::keep_alive<1, 4>())
      .def_prop_ro("size", &Archive::size)
      .def_prop_ro("compressed_size", &Archive::compressed_size)
      .def("needs_base", &Archive::needs_base)
      .def("verify", &Archive::verify)
      .def("block", &Archive::block)
      .def("read", &Archive::read)
      .def("readinto", &Archive::readinto);
}

}  // namespace
}  // namespace hfb::python

NB_MODULE(_core, module) { hfb::python::define(module); }
