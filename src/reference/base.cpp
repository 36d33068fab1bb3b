#include "reference/base.hpp"

#include <filesystem>
#include <map>

#include "reference/alignment.hpp"
#include "reference/name_index.hpp"

namespace hfb::reference {
namespace {

namespace fs = std::filesystem;

std::string in_quotes(const std::string& name) { return "'" + name + "'"; }

class OpenBase final : public block::Base {
 public:
  void open_source(const hufblock_source& source, std::string name) {
    std::string label = name.empty() ? "that was given" : in_quotes(name);
    members_.emplace_back(std::move(label), std::move(name), source, cache_).open();
  }

  void open_path(const fs::path& path) {
    std::error_code error;
    // The caller may change its working folder later.
    const fs::path absolute = fs::absolute(path, error);
    if (fs::is_directory(absolute, error)) return list_folder(path, absolute);
    members_.emplace_back(in_quotes(path), path.filename(), DiskFile(absolute, descriptors_), cache_).open();
  }

  [[nodiscard]] std::unique_ptr<block::Alignment> align(block::Occasion occasion) const override {
    occasion.input_name = without_archive_suffix(std::move(occasion.input_name));
    Member* twin = members_.size() == 1 ? &members_.front() : names_.most_alike(occasion.input_name);
    if (twin != nullptr) twin->open();
    const auto tensors = [this, kernel = occasion.kernel]() -> const TensorIndex& { return index(*kernel); };
    return make_alignment(std::move(occasion), {*this, twin, tensors, content_});
  }

  // If the base is one file, its name is ignored, since it may have been renamed. A wrong file of the right size then
  // fails the block's checksum.
  [[nodiscard]] const block::BaseFile& find(const block::BaseName& wanted) const override {
    Member* member = members_.size() == 1 ? &members_.front() : names_.most_alike(wanted.name, wanted.size);
    if (member == nullptr) member = names_.most_alike(wanted.name);
    const auto fail = [&](const std::string& cause) {
      block::fail_base("it needs the base " + wanted.to_string() + cause);
    };
    if (member == nullptr) fail(", which is not in the folder " + folder_label_);
    member->open();
    if (member->name().size != wanted.size) {
      fail(", but the base " + member->label() + " has " + std::to_string(member->name().size) + " bytes");
    }
    return *member;
  }

 private:
  void list_folder(const fs::path& given, const fs::path& root) {
    folder_label_ = in_quotes(given);
    // The files are sorted by their names without ".hfb", so that an archive depends neither on the order of the
    // listing nor on which files of the base are compressed.
    std::map<std::string, std::string> files;
    std::error_code error;
    for (fs::recursive_directory_iterator entry(root, fs::directory_options::skip_permission_denied, error), end;
         !error && entry != end; entry.increment(error)) {
      std::error_code ignored;
      if (entry->path().filename().native().starts_with('.')) {
        entry.disable_recursion_pending();
      } else if (entry->is_regular_file(ignored)) {
        const std::string name = entry->path().lexically_relative(root);
        std::string& chosen = files[without_archive_suffix(name)];
        // A plain file is quicker to read than its .hfb.
        if (chosen.empty() || name.size() < chosen.size()) chosen = name;
      }
    }
    if (error) block::fail_base("the base " + folder_label_ + " cannot be read: " + error.message());
    if (files.empty()) block::fail_base("the base " + folder_label_ + " is a folder with no files");
    for (const auto& [content_name, name] : files) {
      members_.emplace_back(in_quotes(given / name), name, DiskFile(root / name, descriptors_), cache_);
      names_.add(members_.back());
    }
  }

  [[nodiscard]] const TensorIndex& index(const kernels::Kernel& kernel) const {
    const std::lock_guard lock(indexing_);
    if (index_) return *index_;
    TensorIndex index;
    for (Member& member : members_) {
      if (member.try_open()) index.add(member, member.tensors(kernel));
    }
    index.sort();
    return index_.emplace(std::move(index));
  }

  DescriptorPool descriptors_;
  BlockCache cache_;
  std::string folder_label_;
  mutable std::deque<Member> members_;  // each is opened on first use, under a lock of its own
  NameIndex names_;
  mutable std::mutex indexing_;
  mutable std::optional<TensorIndex> index_;
  mutable ContentIndex content_{members_};
};

}  // namespace

std::unique_ptr<block::Base> open_base(const hufblock_source& source, std::string name) {
  auto base = std::make_unique<OpenBase>();
  base->open_source(source, std::move(name));
  return base;
}

std::unique_ptr<block::Base> open_base(const std::string& path) {
  auto base = std::make_unique<OpenBase>();
  base->open_path(path);
  return base;
}

}  // namespace hfb::reference
