"""Files that give the content of compressed ones. Over a raw one, io.BufferedReader adds lines, peeking and a lock."""

import errno
import io
import operator
import os
import sys
from collections.abc import Callable
from typing import IO

from .. import _core
from .._types import Buffer
from .callers import DescriptorGuard
from .files import PIECE_SIZE, descriptor_of, name_of, naming
from .sources import open_archive, ordered_reads, start_of

# Enough to keep the cores busy, and little enough to hold for each open file.
MAX_READ_AHEAD = 16 << 20


def open_content(file: IO[bytes], options: _core.Options, on_close: Callable[[], object]) -> "RawContent":
    name = name_of(file)
    start = start_of(file)
    if start is None:
        return StreamContent(file, options, name, on_close)

    try:
        with naming(name):
            return IndexedContent(open_archive(file, options), name, on_close)
    except _core.Error as error:
        if error.kind in ("format", "limit"):
            raise
        # The blocks that come before the damage can be read without the index.
        file.seek(start)
        return DamagedContent(file, options, name, on_close, error.with_traceback(None))


class DecompressingFile(io.BufferedIOBase):
    """Hides an io.BufferedReader. NumPy would take one that has a descriptor for a plain file, and read that."""

    mode = "rb"

    def __init__(self, raw: "RawContent", source: object) -> None:
        self.raw = raw
        self.name = raw.name
        self.depends_on = [source]  # what must not be written over while this file is a base
        self._source = source
        self._guard = DescriptorGuard()
        self._seekable = raw.seeks_back
        self._buffered = io.BufferedReader(raw)
        # These run once a line or a record, so they go to the reader's own methods with no Python call between.
        for method in ("detach", "peek", "read", "read1", "readinto", "readinto1", "readline", "seek", "tell"):
            setattr(self, method, getattr(self._buffered, method))

    def as_text(self, encoding: str | None, errors: str | None, newline: str | None) -> io.TextIOWrapper:
        # The wrapper asks once whether it may tell() and seek(), and both work going forward on a pipe.
        seekable, self._seekable = self._seekable, True
        try:
            return io.TextIOWrapper(self, encoding, errors, newline)
        finally:
            self._seekable = seekable

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._seekable

    def rewind(self) -> None:
        self.seek(0)

    def flush(self) -> None:
        self._guard.note_flush()
        super().flush()

    def fileno(self) -> int:
        """The descriptor of the compressed file."""
        self.raw.tell()  # refuses a closed file
        self._guard.check_caller()
        return descriptor_of(self._source)

    def close(self) -> None:
        try:
            self._buffered.close()
        finally:
            self.depends_on = []  # the base's owner may now want to close it
            super().close()

    def __del__(self) -> None:
        """The reader closes itself. It outlives this object in a call such as open(path).read()."""


class RawContent(io.RawIOBase):
    mode = "rb"
    seeks_back = True

    def __init__(self, name: str, on_close: Callable[[], object]) -> None:
        self.name = name
        self._on_close = on_close
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True  # or io.BufferedReader would not pass on a forward seek

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        origins = {os.SEEK_SET: 0, os.SEEK_CUR: self.tell()}
        if whence not in (*origins, os.SEEK_END):
            raise ValueError(f"invalid whence: {whence}")
        position = operator.index(offset) + (origins[whence] if whence in origins else self._end())
        if position < 0:
            raise OSError(errno.EINVAL, "cannot seek before the start", self.name)
        if position != self._position:
            self._move_to(position)
        return self._position

    def _end(self) -> int:
        raise NotImplementedError

    def _move_to(self, position: int) -> None:
        raise NotImplementedError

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

    def _end(self) -> int:
        return self.size

    def _move_to(self, position: int) -> None:
        self._position = self._last_seek = position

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
    """Reads front to back, and seeks forward by skipping."""

    seeks_back = False

    def __init__(self, file: IO[bytes], options: _core.Options, name: str, on_close: Callable[[], object]) -> None:
        super().__init__(name, on_close)
        self._reader = _core.Reader(ordered_reads(file), options)

    def _end(self) -> int:
        self._move_to(sys.maxsize)
        return self._position

    def _move_to(self, position: int) -> None:
        if position < self._position:
            raise io.UnsupportedOperation("cannot seek back, because the underlying file is not seekable")
        skipped = memoryview(bytearray(min(position - self._position, PIECE_SIZE)))
        while self.readinto(skipped[: position - self._position]):
            pass

    def readall(self) -> bytes:
        content = io.BytesIO()
        piece = memoryview(bytearray(PIECE_SIZE))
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


class DamagedContent(StreamContent):
    """A seekable file whose index could not be read because of `index_error`. It seeks back by starting again."""

    seeks_back = True

    def __init__(
        self,
        file: IO[bytes],
        options: _core.Options,
        name: str,
        on_close: Callable[[], object],
        index_error: _core.Error,
    ) -> None:
        self._file = file
        self._start = file.tell()
        self._options = options
        self._index_error = index_error
        super().__init__(file, options, name, on_close)

    def _end(self) -> int:
        raise self._index_error

    def _move_to(self, position: int) -> None:
        if position < self._position:
            self._file.seek(self._start)
            self._reader = _core.Reader(ordered_reads(self._file), self._options)
            self._position = 0
        super()._move_to(position)

    def close(self) -> None:
        vars(self).pop("_options", None)
        super().close()
