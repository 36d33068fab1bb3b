"""All that a base depends on, and keeping it from being written over. What was coded against it could never be read."""

import contextlib
import mmap
import os
import stat
from collections.abc import Iterator
from typing import IO, Any, TypeGuard

from .. import _core
from .._types import Base, Data
from .files import REFUSALS, name_of

# Where the wrappers of io, gzip, bz2, lzma, tarfile, zipfile, tempfile and fsspec keep the file that they read.
INNER_FILES = ("raw", "buffer", "fileobj", "_fp", "_fileobj", "_file", "file", "f")


def pinned(base: Base | None) -> list[object]:
    """A base in forms that stay true when the working folder changes, or when its file is renamed."""
    return [os.path.abspath(base), status_of(base)] if is_path(base) else [base]


def parts_of(base: object, seen: dict[int, object]) -> Iterator[Any]:
    """The base, what it wraps, and so on. Our own readers list their source and their base in `depends_on`."""
    if base is None or id(base) in seen:
        return
    seen[id(base)] = base
    yield base
    if is_path(base):
        for folder, _, names in os.walk(os.fsdecode(base)):
            yield from (os.path.join(folder, name) for name in names)
    elif is_file(base):
        for name in INNER_FILES:
            with contextlib.suppress(*REFUSALS):
                if is_file(inner := getattr(base, name)):
                    yield from parts_of(inner, seen)
        for part in getattr(base, "depends_on", ()):
            yield from parts_of(part, seen)
    elif is_buffer(base):
        yield from files_mapped_by(base)


def is_path(part: object) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(part, str | os.PathLike) and not hasattr(part, "read")


def is_file(part: object) -> bool:
    return hasattr(part, "read") and not isinstance(part, mmap.mmap)


def is_buffer(part: object) -> TypeGuard[Data]:
    return not (part is None or is_path(part) or is_file(part) or isinstance(part, os.stat_result))


def files_mapped_by(buffer: Any) -> Iterator[str]:
    """An mmap does not know its file, nor does an array that is a view of one. The kernel does."""
    if getattr(buffer, "filename", None):  # a numpy.memmap, which needs no /proc
        yield buffer.filename
    with contextlib.suppress(*REFUSALS), open("/proc/self/maps", "rb") as maps:
        address = _core.address_of(buffer)
        for line in maps:
            span, *_, path = line.removesuffix(b"\n").split(maxsplit=5)
            begin, end = (int(number, 16) for number in span.split(b"-"))
            if begin <= address < end and path.startswith(b"/"):
                yield os.fsdecode(path)


def status_of(part: Any) -> os.stat_result | None:
    if isinstance(part, os.stat_result):
        return part
    with contextlib.suppress(*REFUSALS):
        return os.stat(part if is_path(part) else part.fileno())
    return None


def spare_base(base: Base | None, output: str | IO[bytes]) -> None:
    """Refuse to write to the base or to a file that it depends on, by any path or link."""
    if base is None:
        return
    written = status_of(output)
    if written is not None and not (stat.S_ISREG(written.st_mode) and written.st_size > 0):
        return
    if written is None and isinstance(output, str):
        return
    for part in parts_of(base, {}):
        if part is output or (written and (found := status_of(part)) and os.path.samestat(found, written)):
            name = output if isinstance(output, str) else name_of(output) or "the output"
            raise ValueError(f"{name} is the base or a file that the base depends on, and will not be written to")


def spare_base_memory(base: Base | None, out: Data) -> None:
    """The same for a buffer that is to be decoded into."""
    for part in parts_of(base, {}) if is_file(base) else [base]:
        if is_buffer(part) and _core.overlaps(part, out):
            raise ValueError("the output buffer overlaps the base")
