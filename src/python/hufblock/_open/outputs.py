"""Where compressed bytes go, and how a file is kept whole when a write fails."""

import contextlib
import errno
import io
import os
from collections.abc import Callable
from typing import IO, TypeVar

from .. import _core
from .files import OwnFile, descriptor_of, name_of

T = TypeVar("T")


class Output:
    """A file object, from its position on. If `owned`, it is closed at the end."""

    temporary: str | None = None  # the path of the file, if it has one that is not its final one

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
