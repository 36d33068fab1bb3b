"""Types that the modules share."""

from typing import Any, Literal, Protocol, TypeAlias, TypedDict

Effort: TypeAlias = Literal["default", "fast", "best"]
Filter: TypeAlias = Literal["auto", "none", "planes", "float", "delta"]


class Buffer(Protocol):
    def __buffer__(self, flags: int, /) -> memoryview: ...


class Array(Protocol):
    """NumPy's arrays are buffers, but its stubs do not say so for every Python."""

    @property
    def __array_interface__(self) -> dict[str, Any]: ...


Data: TypeAlias = Buffer | Array


class CompressOptions(TypedDict, total=False):
    threads: int
    block_size: int
    effort: Effort
    filter: Filter
    width: int


class Options(CompressOptions, total=False):
    max_output: int | None
