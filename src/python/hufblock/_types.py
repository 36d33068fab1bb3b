"""Types that the modules share."""

import io
import os
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, Protocol, TypeAlias, TypedDict

Effort: TypeAlias = Literal["default", "fast", "best"]
Filter: TypeAlias = Literal["auto", "none", "planes", "float", "delta"]


class Buffer(Protocol):
    def __buffer__(self, flags: int, /) -> memoryview: ...


class Array(Protocol):
    """NumPy's arrays are buffers, but its stubs do not say so for every Python."""

    @property
    def __array_interface__(self) -> dict[str, Any]: ...


Data: TypeAlias = Buffer | Array


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


Base: TypeAlias = str | os.PathLike[str] | Data | Readable

if TYPE_CHECKING:

    class BinaryFile(io.BufferedIOBase, BinaryIO):
        """What `open` gives in a binary mode."""

        def write(self, data: Data, /) -> int: ...
        def readinto(self, out: Data, /) -> int: ...
        def readinto1(self, out: Data, /) -> int: ...
        def peek(self, size: int = 0, /) -> bytes: ...
        def rewind(self) -> None: ...

else:
    BinaryFile = BinaryIO


class CompressOptions(TypedDict, total=False):
    threads: int
    block_size: int
    level: int
    effort: Effort
    compat: int
    filter: Filter
    width: int


class Options(CompressOptions, total=False):
    max_output: int | None


class FileOptions(Options, total=False):
    base: Base | None
