"""What `base=` may be, and keeping it from being written over."""

import contextlib
import mmap
import os
import stat
from collections.abc import Callable, Iterator
from typing import IO, Any, cast

from .. import _core
from .._types import Base
from .files import REFUSALS, name_of
from .sources import positioned_reads, start_of

# What an archive calls a base that has no name.
UNNAMED = b"(in memory)"


def open_base(base: Base | None, *, compressing: bool = False) -> _core.Base | None:
    if base is None:
        return None
    if hasattr(base, "read") and not isinstance(base, mmap.mmap):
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
    return _core.Base.memory(base, UNNAMED)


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


def spare_base(base: Base | None, output: str | IO[bytes]) -> None:
    """Refuse to write to the base, by any path or link. The result could never be read."""
    written = status_of(output) if base is not None else None
    if written is None or not stat.S_ISREG(written.st_mode) or written.st_size == 0:
        return
    for file in files_of(base):
        if (found := status_of(file)) is not None and os.path.samestat(found, written):
            name = output if isinstance(output, str) else name_of(output) or "the output"
            raise ValueError(f"{name} is the base or a part of it, and will not be written to")


def files_of(base: Any) -> Iterator[Any]:
    yield base
    if isinstance(base, str | os.PathLike):
        for folder, _, names in os.walk(os.fsdecode(base)):
            yield from (os.path.join(folder, name) for name in names)
    elif getattr(base, "filename", None):  # a numpy.memmap
        yield base.filename


def status_of(file: Any) -> os.stat_result | None:
    with contextlib.suppress(*REFUSALS):
        return os.stat(file if isinstance(file, str | os.PathLike) else file.fileno())
    return None
