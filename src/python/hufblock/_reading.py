"""Raw files that give the content of compressed ones. io.BufferedReader adds lines, peeking and a lock."""

import errno
import io
import operator
import os
import threading
from collections.abc import Callable
from typing import IO

from . import _core
from ._files import OwnFile, is_seekable, name_of, naming
from ._types import Buffer

# Enough to keep the cores busy, and little enough to hold for each open file.
MAX_READ_AHEAD = 16 << 20


def open_archive(file: IO[bytes], options: _core.Options) -> _core.Archive:
    """Read the index of what lies between a seekable file's position and its end."""
    if isinstance(file, OwnFile):
        return _core.Archive(file.fileno(), options)

    start = file.tell()
    file.seek(0, os.SEEK_END)
    size = file.tell() - start
    lock = threading.Lock()

    def read_at(offset: int, length: int) -> bytes:
        with lock:
            file.seek(start + offset)
            return file.read(length)

    return _core.Archive(read_at, max(size, 0), options)


def open_content(file: IO[bytes], options: _core.Options, on_close: Callable[[], object]) -> "RawContent":
    name = name_of(file)
    if not is_seekable(file):
        return StreamContent(file, options, name, on_close)

    start = file.tell()
    try:
        with naming(name):
            return IndexedContent(open_archive(file, options), name, on_close)
    except _core.Error as error:
        if error.kind in ("format", "limit"):
            raise
        # The blocks that come before the damage can be read without the index.
        file.seek(start)
        return StreamContent(file, options, name, on_close, error.with_traceback(None))


class RawContent(io.RawIOBase):
    mode = "rb"

    def __init__(self, name: str, on_close: Callable[[], object]) -> None:
        self.name = name
        self._on_close = on_close
        self._position = 0

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        if self.closed:
            raise ValueError("I/O operation on closed file")
        return self._position

    def close(self) -> None:
        if not self.closed:
            super().close()
            self._on_close()


class IndexedContent(RawContent):
    """Decodes whole blocks: only the needed ones after a seek, and more at once the longer reading goes straight on."""

    def __init__(self, archive: _core.Archive, name: str, on_close: Callable[[], object]) -> None:
        super().__init__(name, on_close)
        self.size = archive.size
        self._archive = archive
        self._last_seek = 0
        self._cache_start = 0
        self._cache = memoryview(b"")

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        origins = {os.SEEK_SET: 0, os.SEEK_CUR: self.tell(), os.SEEK_END: self.size}
        if whence not in origins:
            raise ValueError(f"invalid whence: {whence}")
        position = origins[whence] + operator.index(offset)
        if position < 0:
            raise OSError(errno.EINVAL, "cannot seek before the start", self.name)
        if position != self._position:
            self._position = self._last_seek = position
        return position

    def readall(self) -> bytes:
        if self.tell() >= self.size:
            return b""
        with naming(self.name):
            data = self._archive.read(self._position, self.size - self._position)
        self._position = self.size
        return data

    def readinto(self, buffer: Buffer, /) -> int:
        out = memoryview(buffer).cast("B")
        if self.tell() >= self.size or not out:
            return 0

        count = 0
        if not 0 <= self._position - self._cache_start < len(self._cache):
            with naming(self.name):
                try:
                    count = self._decode(out, min(self._position - self._last_seek, MAX_READ_AHEAD))
                except _core.Error:
                    count = self._decode(out[:1], 0)  # damage further on must not cost this block
        if count == 0:
            cached = self._cache[self._position - self._cache_start :][: len(out)]
            count = len(cached)
            out[:count] = cached
        self._position += count
        return count

    def _decode(self, out: memoryview, read_ahead: int) -> int:
        """Decode whole blocks straight into `out` and return their size, or else fill the cache and return 0."""
        start, end = self._archive.block(self._position)
        if start == self._position and len(out) >= max(end - start, read_ahead):
            stop, _ = self._archive.block(start + len(out))
            return self._archive.readinto(start, out[: stop - start])
        _, stop = self._archive.block(self._position + read_ahead)
        self._cache_start, self._cache = start, memoryview(self._archive.read(start, stop - start))
        return 0

    def close(self) -> None:
        self._cache = memoryview(b"")
        vars(self).pop("_archive", None)
        super().close()


class StreamContent(RawContent):
    """Reads front to back: a file that cannot seek, or one whose index could not be read because of `index_error`."""

    def __init__(
        self,
        file: IO[bytes],
        options: _core.Options,
        name: str,
        on_close: Callable[[], object],
        index_error: _core.Error | None = None,
    ) -> None:
        super().__init__(name, on_close)
        self._index_error = index_error
        read_some: Callable[[int], bytes | None] = getattr(file, "read1", file.read)

        def read(size: int) -> bytes:
            data = read_some(size)
            if data is None:
                raise BlockingIOError(errno.EAGAIN, "hufblock cannot read a non-blocking file")
            return data

        self._reader = _core.Reader(read, options)

    def seekable(self) -> bool:
        return self._index_error is not None  # so that a seek reports the damage

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        if (offset, whence) in ((0, os.SEEK_CUR), (self.tell(), os.SEEK_SET)):
            return self._position
        raise self._index_error or io.UnsupportedOperation("the underlying file is not seekable")

    def readall(self) -> bytes:
        content = io.BytesIO()
        piece = memoryview(bytearray(1 << 20))
        while count := self.readinto(piece):
            content.write(piece[:count])
        return content.getvalue()

    def readinto(self, buffer: Buffer, /) -> int:
        out = memoryview(buffer).cast("B")[:MAX_READ_AHEAD]  # Python looks for Ctrl-C between calls
        position = self.tell()
        with naming(self.name):
            count = self._reader.readinto(out) if out else 0
        self._position = position + count
        return count

    def close(self) -> None:
        vars(self).pop("_reader", None)
        super().close()
