"""Small helpers for the files that hold compressed bytes."""

import contextlib
import io
import os
from collections.abc import Iterator
from typing import IO

from . import _core


class OwnFile(io.FileIO):
    """A file that this package opened and alone will close, so the library may use its descriptor."""

    def __del__(self) -> None:
        """The garbage collector finalises in no set order, and must not close this before its user has finished."""


def is_seekable(file: IO[bytes]) -> bool:
    return hasattr(file, "seekable") and file.seekable()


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
