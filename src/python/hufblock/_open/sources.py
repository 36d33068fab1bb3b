"""Reading compressed bytes from other people's file objects, which promise little and sometimes more than they keep."""

import errno
import io
import os
import threading
from collections.abc import Callable
from typing import IO

from .. import _core
from .files import REFUSALS, OwnFile, is_seekable


def start_of(file: IO[bytes]) -> int | None:
    """The position of a file that can really be read at any offset, or else None. The position does not change."""
    # A GzipFile claims to seek even if its `fileobj` is a pipe, and would use that up in looking for the end.
    if not is_seekable(file) or not is_seekable(getattr(file, "fileobj", file)):
        return None
    try:
        start = file.tell()
        file.seek(0, os.SEEK_END)
    except REFUSALS:
        return None
    file.seek(start)
    return start


def positioned_reads(file: IO[bytes]) -> tuple[Callable[[int, int], bytes], int]:
    """A thread-safe read_at(offset, length) over what lies between a file's position and its end, and that size."""
    start = file.tell()
    file.seek(0, os.SEEK_END)
    size = file.tell() - start
    lock = threading.Lock()

    def read_at(offset: int, length: int) -> bytes:
        with lock:
            file.seek(start + offset)
            return file.read(length)

    return read_at, max(size, 0)


def open_archive(file: IO[bytes], options: _core.Options) -> _core.Archive:
    """Read the index of what lies between a seekable file's position and its end."""
    if isinstance(file, OwnFile):
        return _core.Archive(file.fileno(), options)
    return _core.Archive(*positioned_reads(file), options)


def ordered_reads(file: IO[bytes]) -> Callable[[int], bytes]:
    """A read(size) that waits for no more than it must, and gives nothing only at the true end."""

    def read(size: int) -> bytes:
        try:
            data: bytes | None = file.read1(size)  # type: ignore[attr-defined]
        except (AttributeError, NotImplementedError, io.UnsupportedOperation):
            data = file.read(size)
        else:
            # read1() gives b"" both at the end and when nothing is ready. read() tells the two apart.
            data = data or file.read(1)
        if data is None:
            raise BlockingIOError(errno.EAGAIN, "hufblock cannot read a non-blocking file")
        return data

    return read
