/* Preloaded into the command, to make system calls fail as disks and file systems do.
 * FAULTS holds names between commas, such as ",no-tmpfile,close,". */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <execinfo.h>
#include <fcntl.h>
#include <linux/aio_abi.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

enum { kFirstBadByte = 20000, kFirstLateBadByte = 2 << 20 };

static int active(const char* fault) {
  char key[64];
  snprintf(key, sizeof key, ",%s,", fault);
  return strstr(getenv("FAULTS"), key) != NULL;
}

static int refuse(int error) {
  errno = error;
  return -1;
}

static struct stat status_of(int fd) {
  struct stat status = {0};
  fstat(fd, &status);
  return status;
}

static int is_output(int fd) { return S_ISREG(status_of(fd).st_mode) && (fcntl(fd, F_GETFL) & O_ACCMODE) != O_RDONLY; }

/* With "trace", the order of calls shows among the command's messages. */
static void trace(const char* call) {
  if (active("trace")) dprintf(STDERR_FILENO, "hufblock: trace %s\n", call);
}

/* Stops the process before its first read of a file, so that a test can change that file. */
static void pause_once(int fd) {
  static _Atomic int reads;
  if (active("pause-in-read") && status_of(fd).st_size > kFirstBadByte && reads++ == 0) raise(SIGSTOP);
}

/* Reading a large file never ends, while small files and other threads go on. */
static void hang_if_large(int fd) {
  while (active("hang-in-read") && status_of(fd).st_size > kFirstBadByte) pause();
}

/* With "callers", each read of a block tells whether oneTBB's library is on its stack. */
static void tell_callers(size_t size) {
  if (!active("callers") || size < kFirstBadByte) return;
  void* frames[128];
  const char* caller = "others";
  Dl_info found;
  for (int frame = backtrace(frames, 128); frame-- > 0;) {
    if (dladdr(frames[frame], &found) != 0 && strstr(found.dli_fname, "/libtbb") != NULL) caller = "oneTBB";
  }
  dprintf(STDERR_FILENO, "hufblock: read by %s\n", caller);
}

static int is_bad(int fd, off_t offset, size_t size) {
  if (active("late-read") && offset + (off_t)size > kFirstLateBadByte) return 1;
  return active("read") && status_of(fd).st_size > kFirstBadByte && offset + (off_t)size > kFirstBadByte;
}

ssize_t read(int fd, void* buffer, size_t size) {
  pause_once(fd);
  return is_bad(fd, lseek(fd, 0, SEEK_CUR), size) ? refuse(EIO) : REAL(read)(fd, buffer, size);
}

ssize_t pread(int fd, void* buffer, size_t size, off_t offset) {
  pause_once(fd);
  hang_if_large(fd);
  tell_callers(size);
  if (active("trace-reads")) dprintf(STDERR_FILENO, "hufblock: read %zu\n", size);
  if (active("early-end") && offset + (off_t)size > kFirstBadByte) {
    size = offset < kFirstBadByte ? kFirstBadByte - offset : 0;
  }
  return is_bad(fd, offset, size) ? refuse(EIO) : REAL(pread)(fd, buffer, size, offset);
}

/* Stands for a fault in the encoder or in memory: every long write to a file has one wrong bit. */
ssize_t pwrite(int fd, const void* data, size_t size, off_t offset) {
  static _Atomic int writes;
  if (active("pause-in-write") && writes++ == 0) raise(SIGSTOP);
  if (!active("wrong-bit") || size < 1000 || !is_output(fd)) return REAL(pwrite)(fd, data, size, offset);
  char* copy = memcpy(malloc(size), data, size);
  copy[size / 2] ^= 1;
  const ssize_t result = REAL(pwrite)(fd, copy, size, offset);
  free(copy);
  return result;
}

int openat(int directory, const char* path, int flags, ...) {
  const int unnamed = (flags & O_TMPFILE) == O_TMPFILE;
  va_list rest;
  va_start(rest, flags);
  const mode_t mode = unnamed || (flags & O_CREAT) ? va_arg(rest, mode_t) : 0;
  va_end(rest);
  return unnamed && active("no-tmpfile") ? refuse(EOPNOTSUPP) : REAL(openat)(directory, path, flags, mode);
}

int open(const char* path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const mode_t mode = (flags & O_TMPFILE) == O_TMPFILE || (flags & O_CREAT) ? va_arg(rest, mode_t) : 0;
  va_end(rest);
  return (flags & O_DIRECT) && active("no-direct") ? refuse(EINVAL) : REAL(open)(path, flags, mode);
}

/* With "no-aio" there is no asynchronous I/O. With "direct-fails", each such request moves nothing. */
long syscall(long number, ...) {
  long words[6];
  va_list rest;
  va_start(rest, number);
  for (int i = 0; i < 6; ++i) words[i] = va_arg(rest, long);
  va_end(rest);
  if (number == SYS_io_setup && active("no-aio")) return refuse(ENOSYS);
  if (number == SYS_io_submit && active("direct-fails")) (*(struct iocb**)words[2])->aio_nbytes = 0;
  return REAL(syscall)(number, words[0], words[1], words[2], words[3], words[4], words[5]);
}

int close(int fd) {
  const int output = is_output(fd);
  if (output) trace("close");
  const int result = REAL(close)(fd);
  return output && active("close") ? refuse(EDQUOT) : result;
}

int fsync(int fd) {
  const char* call = S_ISDIR(status_of(fd).st_mode) ? "sync-directory" : "sync-file";
  trace(call);
  if (active("pause-in-sync") && strcmp(call, "sync-directory") == 0) raise(SIGSTOP);
  return active(call) ? refuse(EIO) : REAL(fsync)(fd);
}

int linkat(int from_directory, const char* from, int to_directory, const char* to, int flags) {
  trace("name");
  if (active("pause-in-link")) raise(SIGSTOP);
  return active("no-link") ? refuse(EPERM) : REAL(linkat)(from_directory, from, to_directory, to, flags);
}

int renameat(int from_directory, const char* from, int to_directory, const char* to) {
  trace("name");
  return REAL(renameat)(from_directory, from, to_directory, to);
}

int renameat2(int from_directory, const char* from, int to_directory, const char* to, unsigned flags) {
  trace("name");
  if (active("pause-in-link")) raise(SIGSTOP);
  return active("no-rename-flags") ? refuse(EINVAL) : REAL(renameat2)(from_directory, from, to_directory, to, flags);
}

int unlink(const char* path) {
  trace("remove");
  return REAL(unlink)(path);
}

int fchown(int fd, uid_t owner, gid_t group) {
  return active("no-chown") ? refuse(EPERM) : REAL(fchown)(fd, owner, group);
}
