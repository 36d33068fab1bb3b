"""Where compressed bytes go, and how what was there before is kept safe."""

import contextlib
import errno
import fcntl
import functools
import io
import os
import stat
from collections.abc import Callable
from typing import IO, TypeVar

from .. import _core
from .files import OwnFile, descriptor_of, is_seekable, name_of, naming
from .sources import open_archive

T = TypeVar("T")


class Output:
    """A file object, from its position on. If `owned`, it is closed at the end."""

    def __init__(self, file: IO[bytes], *, owned: bool) -> None:
        self.file = file
        self.name = name_of(file)
        self._owned = owned
        self._intact_size: int | None = None
        self._lent_at: int | None = None  # where our bytes end, once others have the descriptor
        self.continues = False  # whether there is content before ours

    def lend_descriptor(self) -> int:
        if self._lent_at is None and isinstance(self.file, OwnFile) and self.file.seekable():
            self._lent_at = self.file.tell()
        return descriptor_of(self.file)

    def alone(self, step: Callable[..., T], *arguments: object) -> T:
        """Run a step that writes. Some libraries write to a file's fileno() behind its back, which would ruin it."""
        if self._lent_at is None:
            return step(*arguments)
        if self.file.tell() != self._lent_at:
            raise OSError(errno.EIO, "something wrote to the descriptor of this compressed file, or moved it")
        try:
            return step(*arguments)
        finally:
            self._lent_at = self.file.tell()

    def new_frame(self, options: _core.Options) -> _core.Writer:
        # A write to a pipe can block, and stays open to Ctrl-C only if Python makes it.
        if isinstance(self.file, OwnFile) and self.file.seekable():
            return _core.Writer(self.file.fileno(), options)
        return _core.Writer(self.write, options)

    def write(self, data: bytes) -> None:
        while data:
            count: int | None = self.file.write(data)
            if count is None and isinstance(self.file, io.RawIOBase):
                raise BlockingIOError(errno.EAGAIN, "hufblock cannot write to a non-blocking file")
            data = b"" if count is None else data[count:]

    def guard_end(self) -> None:
        """Move to the end of the file, and from now on cut off any frame that a failure leaves unfinished."""
        self.file.seek(0, os.SEEK_END)
        self._intact_size = self.file.tell()

    def frame_ended(self) -> None:
        if hasattr(self.file, "flush"):
            self.file.flush()
        if self._intact_size is not None:
            self._intact_size = self.file.tell()

    def cut_unfinished_frame(self) -> None:
        if self._intact_size is not None:
            with contextlib.suppress(OSError):  # the failure that led here is the one to report
                self.file.truncate(self._intact_size)

    def close(self, *, complete: bool) -> None:
        if self._owned:
            self.file.close()


class Replacement(Output):
    """A temporary file, which takes the place of `path`, with the mode and owner of `like`, once complete."""

    def __init__(self, path: str, like: os.stat_result | None) -> None:
        self._path = os.path.realpath(path)
        self._like = like
        self._temporary = os.path.join(os.path.dirname(self._path), temporary_name())
        mode = 0o666 if like is None else 0o600
        try:
            file = OwnFile(self._temporary, "x", opener=functools.partial(os.open, mode=mode))
        except OSError as error:
            raise OSError(error.errno, f"cannot create a temporary file beside it: {error.strerror}", path) from None
        super().__init__(file, owned=True)
        self.name = path

    def close(self, *, complete: bool) -> None:
        try:
            with self.file:
                if not complete:
                    return
                if self._like is not None:
                    copy_permissions(self._like, self.file.fileno())
                os.fsync(self.file.fileno())
            os.replace(self._temporary, self._path)
        finally:
            with contextlib.suppress(FileNotFoundError):
                os.unlink(self._temporary)


class Appendage(Output):
    """The end of a file that is ours alone until closed: frames from two writers at once would be interleaved."""

    def __init__(self, file: OwnFile) -> None:
        super().__init__(file, owned=True)
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BlockingIOError(errno.EAGAIN, "another writer is appending to this file", self.name) from None
        except OSError:
            pass  # the file system has no locks

    def close(self, *, complete: bool) -> None:
        # Closing is not enough while a forked child holds a copy of the descriptor.
        with contextlib.suppress(OSError):
            fcntl.flock(self.file, fcntl.LOCK_UN)
        super().close(complete=complete)


def temporary_name() -> str:
    return f".hufblock-{os.urandom(8).hex()}"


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


def check_appendable(file: IO[bytes]) -> int:
    """Return the size of the content. Frames after a damaged one could be neither found nor read, so refuse those."""
    file.seek(0, os.SEEK_END)
    size = file.tell()
    if size == 0:
        return 0
    file.seek(0)
    with naming(f"cannot append to {name_of(file) or 'the file'}"):
        archive = open_archive(file, _core.Options())
        check_unpadded(archive, size)
    return archive.size


def check_unpadded(archive: _core.Archive, file_size: int) -> None:
    """Readers accept zeros after the last frame, but not between frames."""
    if archive.compressed_size < file_size:
        raise _core.Error(f"zeros follow its last frame; first truncate it to {archive.compressed_size} bytes")


def file_output(file: IO[bytes], mode: str) -> Output:
    output = Output(file, owned=False)
    if mode == "a" and is_seekable(file):
        try:
            output.continues = check_appendable(file) > 0
        except io.UnsupportedOperation:  # a file that is open only for writing cannot be checked
            output.continues = True
        output.guard_end()
    return output


def path_output(path: str, mode: str) -> Output:
    with contextlib.ExitStack() as stack:
        # Fails just as the built-in open() would, but leaves the content alone.
        file = OwnFile(path, mode, opener=lambda name, flags: os.open(name, flags & ~os.O_TRUNC, 0o666))
        stack.enter_context(file)
        found = os.fstat(file.fileno())
        regular = stat.S_ISREG(found.st_mode)

        output: Output
        if regular and mode == "a":
            output = Appendage(file)
            with OwnFile(path) as existing:
                output.continues = check_appendable(existing) > 0
        elif regular and found.st_size > 0:
            return Replacement(path, found)
        else:
            output = Output(file, owned=True)
        if regular:
            output.guard_end()
        stack.pop_all()
        return output


def whole_output(path: str) -> Output:
    """As path_output for "w", but a file that is new or empty also gets its content whole or not at all."""
    try:
        found = os.stat(path)
    except FileNotFoundError:
        return Replacement(path, None)
    return Replacement(path, found) if stat.S_ISREG(found.st_mode) and found.st_size == 0 else path_output(path, "w")
