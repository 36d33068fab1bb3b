"""Small helpers for the files that hold compressed bytes."""

import contextlib
import io
import os
from collections.abc import Iterator
from typing import Any

from .. import _core

SUFFIX = ".hfb"
MAGIC = b"\xb7HFB"  # the start of every frame

# For copying and skipping: a default block, which the library codes in place.
PIECE_SIZE = 1 << 20

# The ways in which file objects say that they cannot do something. io.UnsupportedOperation is an OSError.
REFUSALS = (AttributeError, NotImplementedError, OSError, TypeError, ValueError)


class OwnFile(io.FileIO):
    """A file that this package opened and alone will close, so the library may use its descriptor."""

    def __del__(self) -> None:
        """The garbage collector finalises in no set order, and must not close this before its user has finished."""


def is_seekable(file: Any) -> bool:
    """What the file says of itself. Some, such as mmap, can seek but have no way to say so."""
    try:
        if hasattr(file, "seekable"):
            return bool(file.seekable())
        file.seek(0, os.SEEK_CUR)
        file.tell()
    except REFUSALS:
        return False
    return True


def descriptor_of(file: Any) -> int:
    if not hasattr(file, "fileno"):
        raise io.UnsupportedOperation("the underlying file has no descriptor")
    return int(file.fileno())


def existing_form(path: str) -> str:
    """`path`, unless only the archive that `hufblock --rm` has made of it is there."""
    return path + SUFFIX if not os.path.exists(path) and os.path.exists(path + SUFFIX) else path


def path_of_descriptor(fd: int) -> str:
    return f"/proc/self/fd/{fd}"


def name_of(file: object) -> str:
    name = getattr(file, "name", None)
    return os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else ""


def add_name(error: BaseException, name: str) -> None:
    if not name:
        return
    if isinstance(error, _core.Error):
        error.args = (f"{name}: {error}",)
    elif isinstance(error, OSError) and error.errno is not None and error.filename is None:
        error.filename = name


@contextlib.contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the file's name into errors from the library."""
    try:
        yield
    except (_core.Error, OSError) as error:
        add_name(error, name)
        raise
