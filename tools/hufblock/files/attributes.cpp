#include "files/attributes.hpp"

#include <fcntl.h>
#include <linux/limits.h>
#include <sys/xattr.h>

#include <array>

#include "terminal/console.hpp"
#include "terminal/errors.hpp"

namespace hfb::cli {
namespace {

constexpr const char* kAccessList = "system.posix_acl_access";
constexpr mode_t kPrivate = S_IRUSR | S_IWUSR;

// For a file in another group: both the group and the others get only what both had.
mode_t without_group_privilege(mode_t mode) {
  const mode_t common = mode & (mode >> 3) & S_IRWXO;
  return (mode & S_IRWXU) | common << 3 | common;
}

bool means_no_list(int error) { return error == ENODATA || error == ENOTSUP; }

// Empty if the file has no access list, and nothing if that cannot be told.
std::optional<std::string> access_list(int fd) {
  if (fgetxattr(fd, kAccessList, nullptr, 0) < 0 && means_no_list(errno)) return "";
  std::string list(XATTR_SIZE_MAX, '\0');
  const ssize_t size = fgetxattr(fd, kAccessList, list.data(), list.size());
  if (size < 0) return std::nullopt;
  list.resize(size);
  return list;
}

// Settles the output's access list, and returns the widest mode that is safe with it. With a list, the mode's group
// bits are the list's mask: they would wake entries inherited from the directory, or pass to the whole group.
mode_t copy_access_list(int source, mode_t source_mode, int output, bool same_group) {
  const mode_t mode = source_mode & ACCESSPERMS;
  const std::optional<std::string> list = access_list(source);
  if (list && list->empty()) {
    if (fremovexattr(output, kAccessList) == 0 || means_no_list(errno)) {
      return same_group ? mode : without_group_privilege(mode);
    }
  } else if (list && same_group && fsetxattr(output, kAccessList, list->data(), list->size(), 0) == 0) {
    return mode;
  }
  return mode & S_IRWXU;
}

}  // namespace

mode_t creation_mode(const Input& input, const std::optional<FileStatus>& replaced) {
  if (input.is_regular()) return kPrivate;
  mode_t mode = DEFFILEMODE;
  // A pipe or terminal on standard input says nothing about its data. A named FIFO or a disk does.
  if (!input.item().is_stdin() || S_ISBLK(input.status().st_mode)) {
    mode &= kPrivate | without_group_privilege(input.status().st_mode);
  }
  if (replaced && S_ISREG(replaced->st_mode)) mode &= kPrivate | without_group_privilege(replaced->st_mode);
  return mode;
}

// The group comes first, since the mode depends on it, and the owner last, since that gives the file away.
void copy_attributes(const Input& input, int output, const std::string& output_name) {
  if (!input.is_regular()) return;
  const FileStatus& source = input.status();
  const bool same_group = fchown(output, static_cast<uid_t>(-1), source.st_gid) == 0;
  const mode_t mode = copy_access_list(input.fd(), source.st_mode, output, same_group);
  if (fchmod(output, mode) != 0) warn(output_name + ": " + with_errno("cannot set the mode"));
  if ((source.st_mode & (S_ISUID | S_ISGID)) != 0) {
    warn(output_name + ": does not get the set-user-ID or set-group-ID bit of " + input.name());
  }
  const std::array<timespec, 2> times{source.st_atim, source.st_mtim};
  if (futimens(output, times.data()) != 0) warn(output_name + ": " + with_errno("cannot set the times"));
  [[maybe_unused]] const int only_where_permitted = fchown(output, source.st_uid, static_cast<gid_t>(-1));
}

// The owner keeps every right, since more outputs are to go in. After a failure the directory stays private.
void copy_directory_access(const std::string& original, const std::string& created) {
  const Descriptor source(open(original.c_str(), O_RDONLY | O_DIRECTORY));
  const Descriptor output(open(created.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW));
  const std::optional<FileStatus> status = status_of(source.get());
  if (!status || !output) return;
  const bool same_group = fchown(output.get(), static_cast<uid_t>(-1), status->st_gid) == 0;
  const mode_t mode = copy_access_list(source.get(), status->st_mode, output.get(), same_group);
  fchmod(output.get(), mode | S_IRWXU | (status->st_mode & S_ISVTX));
  [[maybe_unused]] const int only_where_permitted = fchown(output.get(), status->st_uid, static_cast<gid_t>(-1));
}

}  // namespace hfb::cli
