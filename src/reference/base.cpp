#include "reference/base.hpp"

#include <filesystem>
#include <map>

#include "reference/alignment.hpp"

namespace hfb::reference {
namespace {

namespace fs = std::filesystem;

std::string in_quotes(const std::string& name) { return "'" + name + "'"; }

std::string last_part(std::string_view path) { return std::string(path.substr(path.rfind('/') + 1)); }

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

  [[nodiscard]] std::unique_ptr<block::Alignment> align(std::string_view input_name) const override {
    std::string name = without_archive_suffix(std::string(input_name));
    Member* twin = members_.size() == 1 ? &members_.front() : most_alike(name, std::nullopt);
    if (twin != nullptr) twin->open();
    return make_alignment(twin, std::move(name), [this]() -> const TensorIndex& { return index(); });
  }

  // A lone file may have been renamed. If it is another of the same size, the block's checksum will tell.
  [[nodiscard]] const block::BaseFile& find(const block::BaseName& wanted) const override {
    Member* member = members_.size() == 1 ? &members_.front() : most_alike(wanted.name, wanted.size);
    if (member == nullptr) member = most_alike(wanted.name, std::nullopt);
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
    // By the name of the content, so that neither the order of the listing nor a file's form changes an archive.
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
      by_last_part_.emplace(last_part(content_name), &members_.back());
    }
  }

  // The member whose path ends most like `path`, among those of that size if one is given.
  [[nodiscard]] Member* most_alike(const std::string& path, std::optional<uint64_t> size) const {
    Member* best = nullptr;
    int highest = 0;
    for (auto [entry, end] = by_last_part_.equal_range(last_part(path)); entry != end; ++entry) {
      Member& member = *entry->second;
      const int score = likeness(member.path(), path);
      if (score <= highest) continue;
      if (size && !(is_usable(member) && member.name().size == *size)) continue;
      best = &member;
      highest = score;
    }
    return best;
  }

  // A file of a folder that is not known to be needed may be unreadable, or need a base itself.
  static bool is_usable(Member& member) {
    try {
      member.open();
      return true;
    } catch (const Failure& failure) {
      if (failure.status() != HUFBLOCK_ERROR_BASE) throw;
      return false;
    }
  }

  [[nodiscard]] const TensorIndex& index() const {
    const std::lock_guard lock(indexing_);
    if (index_) return *index_;
    TensorIndex index;
    for (Member& member : members_) {
      if (is_usable(member)) index.add(member, member.tensors());
    }
    index.sort();
    return index_.emplace(std::move(index));
  }

  DescriptorPool descriptors_;
  BlockCache cache_;
  std::string folder_label_;
  mutable std::deque<Member> members_;  // each is opened on first use, under a lock of its own
  std::multimap<std::string, Member*> by_last_part_;
  mutable std::mutex indexing_;
  mutable std::optional<TensorIndex> index_;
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
