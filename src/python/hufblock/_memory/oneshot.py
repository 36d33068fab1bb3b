"""Buffer to buffer."""

from typing import overload

from .. import _core
from .._open.bases import open_base
from .._open.dependencies import spare_base_memory
from .._types import Base, Data, Effort, Filter

MAX_WIDTH = 256


def width_hint(element_size: object, filter: Filter, compat: int) -> int:
    """The `width` for an array whose caller gave none. Only the automatic choice knows of records.

    The width of a plain number is not passed on: the library finds it, and would be held to it where another does
    better, as for stereo samples.
    """
    if filter != "auto" or compat == 1 or not isinstance(element_size, int):
        return 0
    return element_size if element_size <= MAX_WIDTH and element_size not in (1, 2, 4, 8) else 0


def compress(
    data: Data,
    level: int = 0,
    *,
    threads: int = 0,
    block_size: int = 0,
    effort: Effort = "default",
    compat: int = 0,
    filter: Filter = "auto",
    width: int = 0,
    base: Base | None = None,
) -> bytes:
    """Compress any buffer. An array is taken as its `tobytes()`, and is copied only if it is not C-contiguous.

    `threads` is 0 for all the cores that the process may use. `block_size`, from 4 KiB to 64 MiB, is the unit of
    threading and seeking; 0 means 1 MiB. `level` goes from 1 (fastest) to 9 (smallest); with 0, `effort` chooses 1, 3
    or 9. `compat=1` writes only what release 1.0 can read, and `compat=2` what 1.1 can. `filter` and `width` override
    the automatic choice.
    With `base`, a path, a buffer or a seekable file, only what differs from it is stored, and decoding needs it too.
    """
    options = _core.Options(
        threads=threads,
        block_size=block_size,
        level=level,
        effort=effort,
        compat=compat,
        filter=filter,
        width=width_hint(getattr(data, "itemsize", 0), filter, compat) if width == 0 else width,
        base=open_base(base, compressing=True),
    )
    return _core.compress(data, options)


@overload
def decompress(
    data: Data, out: None = None, *, threads: int = 0, max_output: int | None = None, base: Base | None = None
) -> bytes: ...
@overload
def decompress(
    data: Data, out: Data, *, threads: int = 0, max_output: int | None = None, base: Base | None = None
) -> int: ...
def decompress(
    data: Data, out: Data | None = None, *, threads: int = 0, max_output: int | None = None, base: Base | None = None
) -> bytes | int:
    """Return the content of `data`; or write it to the start of the buffer `out`, and return its size in bytes.

    Raises `hufblock.Error` for bad data, and for content that is larger than `max_output` or than `out`.
    If the data was compressed against a base and `base` is not that one, the error is a `hufblock.BaseError`.
    """
    options = _core.Options(threads=threads, max_output=max_output, base=open_base(base))
    if out is None:
        return _core.decompress(data, options)
    spare_base_memory(base, out)
    return _core.decompress_into(data, out, options)
