// One file of a base, plain or .hfb, read by ranges.
#pragma once

#include <variant>

#include "reference/block_cache.hpp"
#include "reference/disk_file.hpp"
#include "reference/safetensors.hpp"

namespace hfb::reference {

// Many threads may use one at once. Whatever is wrong with the file is thrown as Failure (base), with its label.
class Member final : public block::BaseFile {
 public:
  // `label` is for messages, and `name` for archives.
  Member(std::string label, std::string name, std::variant<hufblock_source, DiskFile> origin, BlockCache& cache);

  // Must have succeeded before any method below is used. Only the first success does anything.
  void open();
  // Like open(), but returns false if the file is unreadable or needs a base itself. It is for the files of a folder
  // that may turn out not to be needed.
  bool try_open();

  [[nodiscard]] const block::BaseName& name() const override { return name_; }
  Bytes read(const kernels::Kernel& kernel, uint64_t offset, size_t size, Buffer& scratch) const override;
  // None unless it is a safetensors file.
  [[nodiscard]] std::vector<Tensor> tensors(const kernels::Kernel& kernel) const;
  void check_unchanged() const;

  // These two need no opening.
  [[nodiscard]] const std::string& label() const { return label_; }
  [[nodiscard]] const std::string& path() const { return name_.name; }

 private:
  void open_archive();
  void read_archive(const kernels::Kernel& kernel, uint64_t offset, MutableBytes into) const;
  [[noreturn]] void fail_unreadable(const Failure& failure) const;

  std::string label_;
  block::BaseName name_;
  std::variant<hufblock_source, DiskFile> origin_;
  BlockCache& cache_;

  std::mutex opening_;
  bool opened_ = false;
  std::optional<FileStamp> descriptor_stamp_;
  std::optional<io::Source> source_;
  bool is_archive_ = false;
  std::vector<frame::Place> places_;
};

// The name without ".hfb", so that a file and its archive go by the same name.
std::string without_archive_suffix(std::string name);

}  // namespace hfb::reference
