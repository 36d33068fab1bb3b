"""Outputs that take the place of what a file holds, and only once they are complete."""

import contextlib
import errno
import os
import stat
from collections.abc import Iterator

from .files import PIECE_SIZE, OwnFile, naming, path_of_descriptor
from .outputs import Output


def replacing(path: str, like: os.stat_result | None, *, named: bool = False) -> Output:
    """An output for the regular or missing file `path`. See Replacement for the other arguments."""
    return Overwrite(path) if leads_to_descriptor(path) else Replacement(path, like, named=named)


def leads_to_descriptor(path: str) -> bool:
    """Whether `path` ends in a link of /proc, as /dev/fd/3 and /dev/stdout do.

    Such a link stands for an open file. Its text only describes that file, which may have no name at all.
    """
    with contextlib.suppress(OSError):
        os.stat(path)  # refuses a loop of links
        proc = os.lstat("/proc/self").st_dev
        while stat.S_ISLNK((found := os.lstat(path)).st_mode):
            if found.st_dev == proc:
                return True
            path = os.path.join(os.path.dirname(path), os.readlink(path))
    return False


def temporary_name() -> str:
    return f".hufblock-{os.urandom(8).hex()}"


class Replacement(Output):
    """A temporary file, which takes the place of `path`, with the mode and owner of `like`, once complete.

    Where the file system allows, it has no name until then, so a process that is killed leaves nothing behind.
    `named` asks for a name from the start, for other processes to open.
    """

    def __init__(self, path: str, like: os.stat_result | None, *, named: bool) -> None:
        self._path = os.path.realpath(path)
        self._like = like
        folder = os.path.dirname(self._path)
        mode = 0o666 if like is None else 0o600
        try:
            fd = None if named else open_unnamed(folder, mode)
            if fd is None:
                self.temporary = os.path.join(folder, temporary_name())
                fd = os.open(self.temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
        except OSError as error:
            raise OSError(error.errno, f"cannot create a temporary file beside it: {error.strerror}", path) from None
        super().__init__(OwnFile(fd, "w"), owned=True)
        self.name = path

    def close(self, *, complete: bool) -> None:
        try:
            with self.file:
                if not complete:
                    return
                if self._like is not None:
                    copy_permissions(self._like, self.file.fileno())
                os.fsync(self.file.fileno())
                if self.temporary is None:
                    # A link cannot replace a name, so the finished file passes through a temporary one.
                    self.temporary = os.path.join(os.path.dirname(self._path), temporary_name())
                    link_unnamed(self.file.fileno(), self.temporary)
            os.replace(self.temporary, self._path)
        finally:
            if self.temporary is not None:
                with contextlib.suppress(FileNotFoundError):
                    os.unlink(self.temporary)


def open_unnamed(folder: str, mode: int) -> int | None:
    """None where the file system has no such files, or where /proc is not there to give one a name later."""
    try:
        fd = os.open(folder, os.O_WRONLY | os.O_TMPFILE, mode)
    except OSError:
        return None
    if os.path.exists(path_of_descriptor(fd)):
        return fd
    os.close(fd)
    return None


def link_unnamed(fd: int, path: str) -> None:
    # Python follows the link only if it is given a folder's descriptor. An absolute path makes no use of that.
    os.link(path_of_descriptor(fd), path, src_dir_fd=fd, follow_symlinks=True)


def copy_permissions(like: os.stat_result, fd: int) -> None:
    mode = like.st_mode & 0o777
    try:
        os.fchown(fd, -1, like.st_gid)
    except OSError:
        mode &= ~0o070 | (mode << 3)  # another group gets no more than everyone had
    with contextlib.suppress(OSError):
        os.fchown(fd, like.st_uid, -1)
    with contextlib.suppress(OSError):
        os.fchmod(fd, mode)


class Overwrite(Output):
    """A temporary file, which is copied over the open file that `path` stands for, once complete.

    To rename it would be of no use to whoever holds the descriptor.
    """

    def __init__(self, path: str) -> None:
        import tempfile  # here, because it is slow to load and seldom needed

        with tempfile.TemporaryFile() as staging:
            self._target = OwnFile(os.open(path, os.O_WRONLY), "w")
            super().__init__(OwnFile(os.dup(staging.fileno()), "r+"), owned=True)
        self.name = path

    def close(self, *, complete: bool) -> None:
        with self.file, self._target, naming(self.name):
            if complete:
                size = os.fstat(self.file.fileno()).st_size
                reserve(self._target.fileno(), size)
                self.file.seek(0)
                target = Output(self._target, owned=False)
                while data := self.file.read(PIECE_SIZE):
                    target.write(data)
                self._target.truncate(size)


def reserve(fd: int, size: int) -> None:
    """Find out that the disk is full while the old content is still whole."""
    before = os.fstat(fd).st_size
    try:
        os.posix_fallocate(fd, 0, size)
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            os.ftruncate(fd, before)
            raise


@contextlib.contextmanager
def completing(output: Output) -> Iterator[Output]:
    """Close `output`, as complete unless there is an exception."""
    complete = False
    try:
        yield output
        complete = True
    finally:
        output.close(complete=complete)
