"""A safetensors file that is not compressed, behind the methods of an archive, so that one reader serves both."""

import errno
import os
from collections.abc import Callable
from typing import IO, TypeAlias

from .. import _core
from .._open.files import MAGIC, PIECE_SIZE, OwnFile
from .._open.sources import positioned_reads
from .._types import Data


def is_plain(start: bytes) -> bool:
    """Whether a file's first 8 bytes could be the length of a header, and are not a frame's."""
    return start[4:8] == bytes(4) and not start.startswith(MAGIC)


class PlainContent:
    """What lies between a seekable file's position and its end. Several threads may read at once."""

    def __init__(self, file: IO[bytes]) -> None:
        start = file.tell()
        self._read_at: Callable[[int, int], bytes]
        self._read_at, self.size = positioned_reads(file)
        self._fd = file.fileno() if isinstance(file, OwnFile) else None
        file.seek(start)

    def block(self, offset: int, /) -> tuple[int, int]:
        """Any byte can be read alone, so a block is only a size that is worth a read."""
        begin = offset - offset % PIECE_SIZE
        return (begin, min(begin + PIECE_SIZE, self.size)) if offset < self.size else (self.size, self.size)

    def read(self, offset: int, length: int, /) -> bytes:
        data = bytearray(max(min(length, self.size - offset), 0))
        self.readinto(offset, data)
        return bytes(data)

    def readinto(self, offset: int, out: Data, /) -> int:
        view = memoryview(out)  # type: ignore[arg-type]
        rest = view.cast("B")[: max(self.size - offset, 0)] if view.nbytes else memoryview(b"")
        size = len(rest)
        while rest:
            count = self._read_some(offset + size - len(rest), rest)
            if count == 0:
                raise OSError(errno.EIO, "the file has shrunk since it was opened")
            rest = rest[count:]
        return size

    def _read_some(self, offset: int, out: memoryview) -> int:
        if self._fd is not None:
            return os.preadv(self._fd, [out], offset)
        data = self._read_at(offset, min(len(out), PIECE_SIZE))
        out[: len(data)] = data
        return len(data)


Content: TypeAlias = _core.Archive | PlainContent
