"""What `base=` may be."""

import os
from collections.abc import Callable
from typing import IO, cast

from .. import _core
from .._types import Base, Data
from .dependencies import is_file, status_of
from .files import name_of
from .sources import positioned_reads, start_of

# What an archive calls a base that has no name.
UNNAMED = b"(in memory)"


def open_base(base: Base | None, *, compressing: bool = False) -> _core.Base | None:
    if base is None:
        return None
    if is_file(base):
        file = cast(IO[bytes], base)
        if start_of(file) is None:
            raise ValueError("a file object that is a base must be able to seek")
        file.seek(0)  # the whole file, so that it is the same base each time that it is used
        read_at, size = positioned_reads(file)
        name = os.fsencode(os.path.basename(name_of(file))) or UNNAMED
        return _core.Base.random(while_unchanged(file, read_at) if compressing else read_at, size, name)
    if isinstance(base, str | os.PathLike):
        path = os.fsencode(base)
        if b"\0" in path:
            raise ValueError("the path of the base holds a null byte")
        return _core.Base.path(path)
    return _core.Base.memory(cast(Data, base), UNNAMED)


def while_unchanged(file: IO[bytes], read_at: Callable[[int, int], bytes]) -> Callable[[int, int], bytes]:
    """An archive that was made against parts of two versions could be read with neither.

    The library watches only the files that it opens itself. In decoding, the checksums tell.
    """

    def version() -> tuple[int, int, int] | None:
        found = status_of(file)
        return found and (found.st_size, found.st_mtime_ns, found.st_ctime_ns)

    first = version()

    def read(offset: int, length: int) -> bytes:
        data = read_at(offset, length)
        if version() != first:
            raise _core.BaseError(f"the base {name_of(file) or 'that was given'} has changed since it was opened")
        return data

    return read_at if first is None else read
