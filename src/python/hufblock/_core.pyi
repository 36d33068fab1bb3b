from collections.abc import Callable
from typing import Literal, overload

from ._types import Data, Effort, Filter

version: str

class Error(Exception):
    """The data cannot be decoded; `kind` says why."""

    kind: Literal["format", "unsupported", "corrupt", "truncated", "limit", "output_too_small", "base"]

class TruncatedError(Error, EOFError):
    """The data ends too early."""

class BaseError(Error):
    """The base is missing, is another, or has changed."""

class Base:
    @staticmethod
    def path(path: bytes, /) -> Base: ...
    @staticmethod
    def memory(data: Data, name: bytes, /) -> Base: ...
    @staticmethod
    def random(read_at: Callable[[int, int], bytes], size: int, name: bytes, /) -> Base: ...

class Options:
    def __init__(
        self,
        *,
        base: Base | None = None,
        input_name: bytes = b"",
        threads: int = 0,
        block_size: int = 0,
        level: int = 0,
        effort: Effort = "default",
        compat: int = 0,
        filter: Filter = "auto",
        width: int = 0,
        max_output: int | None = None,
    ) -> None: ...
    @property
    def threads(self) -> int:
        """How many threads these options come to on this machine."""
    @property
    def has_base(self) -> bool: ...
    def on_one_thread(self) -> Options: ...

def address_of(data: Data, /) -> int:
    """Where the first element is in memory."""

def overlaps(data: Data, out: Data, /) -> bool: ...
def compress(data: Data, options: Options) -> bytes: ...
def decompress(data: Data, options: Options) -> bytes: ...
def decompress_into(data: Data, out: Data, options: Options) -> int: ...

class Writer:
    """One frame. `write` is called on the caller's own thread, and must take all that it is given."""

    @overload
    def __init__(self, fd: int, options: Options, /) -> None: ...
    @overload
    def __init__(self, write: Callable[[bytes], None], options: Options, /) -> None: ...
    def write(self, data: Data) -> int: ...
    def flush(self) -> None: ...
    def finish(self) -> None: ...

class Reader:
    def __init__(self, read: Callable[[int], bytes], options: Options, /) -> None: ...
    def readinto(self, out: Data, /) -> int: ...

class Decoder:
    NEEDS_INPUT: int
    AGAIN: int
    FRAME_END: int

    def __init__(self, options: Options, /) -> None: ...
    def decode(self, data: Data, offset: int, capacity: int, /) -> tuple[bytes, int, int]:
        """Take input from `offset` on. Returns some content, the offset to go on from, and the state."""

class Archive:
    """Several threads may read at once, and `read_at(offset, size)` may be called from several at once."""

    @overload
    def __init__(self, fd: int, options: Options, /) -> None: ...
    @overload
    def __init__(self, read_at: Callable[[int, int], bytes], size: int, options: Options, /) -> None: ...
    @property
    def size(self) -> int: ...
    @property
    def compressed_size(self) -> int:
        """Where the last frame ends. Zeros may follow it."""
    def needs_base(self) -> bool: ...
    def verify(self, options: Options, /) -> None:
        """Decode all with the base and threads of `options`, and keep nothing."""
    def block(self, offset: int, /) -> tuple[int, int]: ...
    def read(self, offset: int, length: int, /) -> bytes: ...
    def readinto(self, offset: int, out: Data, /) -> int: ...
