"""The header of a safetensors file: its length in 8 bytes, then JSON that gives each tensor's type, shape and place."""

import itertools
import json
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, NamedTuple, NoReturn, TypeGuard

from .._core import Error

LENGTH_SIZE = 8
METADATA = "__metadata__"
# The limits of the safetensors package, of its JSON parser, and of NumPy.
MAX_HEADER_SIZE = 100_000_000
MAX_DEPTH = 128
MAX_DIMENSIONS = 64


class Type(NamedTuple):
    bits: int
    name: str | None  # in PyTorch, and in NumPy or ml_dtypes


# The safetensors package writes tensors in the reverse of this order, which keeps each aligned to its type.
TYPES = {
    "BOOL": Type(8, "bool"),
    "F4": Type(4, "float4_e2m1fn_x2"),
    "F6_E2M3": Type(6, None),
    "F6_E3M2": Type(6, None),
    "U8": Type(8, "uint8"),
    "I8": Type(8, "int8"),
    "F8_E5M2": Type(8, "float8_e5m2"),
    "F8_E4M3": Type(8, "float8_e4m3fn"),
    "F8_E8M0": Type(8, "float8_e8m0fnu"),
    "F8_E4M3FNUZ": Type(8, "float8_e4m3fnuz"),
    "F8_E5M2FNUZ": Type(8, "float8_e5m2fnuz"),
    "I16": Type(16, "int16"),
    "U16": Type(16, "uint16"),
    "F16": Type(16, "float16"),
    "BF16": Type(16, "bfloat16"),
    "I32": Type(32, "int32"),
    "U32": Type(32, "uint32"),
    "F32": Type(32, "float32"),
    "C64": Type(64, "complex64"),
    "F64": Type(64, "float64"),
    "I64": Type(64, "int64"),
    "U64": Type(64, "uint64"),
}


class Entry(NamedTuple):
    """`begin` and `end` count from the start of the file."""

    begin: int
    end: int
    dtype: str
    shape: tuple[int, ...]


class Header(NamedTuple):
    entries: dict[str, Entry]  # in the order of their data, which has no gaps
    metadata: dict[str, str] | None


def refuse(reason: str, kind: Literal["format", "limit", "unsupported"] = "format") -> NoReturn:
    error = Error(reason)
    error.kind = kind
    raise error


def malformed(reason: str) -> NoReturn:
    refuse(f"the content is not a valid safetensors file: {reason}")


def read_header(read: Callable[[int, int], bytes], size: int) -> Header:
    """`read(offset, length)` gives bytes of a file of `size` bytes, which need not be trusted."""
    if size < LENGTH_SIZE:
        malformed(f"it has only {size} bytes")
    length = int.from_bytes(read(0, LENGTH_SIZE), "little")
    start = LENGTH_SIZE + length
    if start > size:
        malformed(f"a header of {length} bytes does not fit in its {size} bytes")
    if length > MAX_HEADER_SIZE:
        refuse(f"the safetensors header of {length} bytes is over the limit of 100 MB", "limit")

    fields = parse_json(read(LENGTH_SIZE, length))
    if not isinstance(fields, dict):
        malformed("the header is not a JSON object")
    metadata = fields.pop(METADATA, None)
    if metadata is not None and not is_metadata(metadata):
        malformed("the metadata does not map text to text")

    entries = sorted((parse_entry(name, value, start), name) for name, value in fields.items())
    covered = start
    for entry, name in entries:
        if entry.end > size:
            malformed(f"tensor {name[:200]!r} reaches past the end")
        if entry.begin != covered:
            malformed(f"tensor {name[:200]!r} {'overlaps another' if entry.begin < covered else 'follows a gap'}")
        covered = entry.end
    if covered != size:
        malformed(f"its last {size - covered} bytes belong to no tensor")
    return Header({name: entry for entry, name in entries}, metadata)


def parse_json(text: bytes) -> Any:
    # The parser recurses, and overflows the stack in a program that has raised Python's recursion limit.
    if depth_of(text) > MAX_DEPTH:
        malformed("the header is nested too deeply")
    try:
        return json.loads(text.decode(), object_pairs_hook=make_object, parse_constant=refuse_constant)
    except ValueError as error:
        malformed(f"the header is not JSON ({error})")


def depth_of(text: bytes) -> int:
    """How deep the brackets outside strings go."""
    unescaped = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = unescaped.translate(None, bytes(set(range(256)) - set(b'"[]{}'))).replace(b'""', b"")
    brackets = b"".join(marks.split(b'"')[::2])
    steps = memoryview(brackets.translate(bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff"))).cast("b")
    return max(itertools.accumulate(steps), default=0)


def make_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name, value in pairs:
        if name in fields:
            malformed(f"the header has the name {name[:200]!r} twice")
        fields[name] = value
        for text in (name, value) if isinstance(value, str) else (name,):
            text.encode()  # refuses half of a surrogate pair
    return fields


def refuse_constant(name: str) -> NoReturn:
    raise ValueError(f"it holds {name}")


def is_metadata(value: object) -> bool:
    return isinstance(value, Mapping) and all(isinstance(text, str) for pair in value.items() for text in pair)


def is_sizes(value: object) -> TypeGuard[list[int]]:
    return isinstance(value, list) and all(type(number) is int and 0 <= number < 1 << 63 for number in value)


def parse_entry(name: str, fields: Any, start: int) -> Entry:
    tensor = f"tensor {name[:200]!r}"
    if not isinstance(fields, dict):
        malformed(f"{tensor} is not described by an object")
    dtype, shape, offsets = fields.get("dtype"), fields.get("shape"), fields.get("data_offsets")
    if not isinstance(dtype, str) or dtype not in TYPES:
        malformed(f"{tensor} has no known dtype")
    # Even an empty array cannot have sides whose product overflows.
    if not is_sizes(shape) or len(shape) > MAX_DIMENSIONS or math.prod(filter(None, shape)) * TYPES[dtype].bits >> 63:
        malformed(f"{tensor} has no valid shape")
    if not is_sizes(offsets) or len(offsets) != 2:
        malformed(f"{tensor} has no valid data_offsets")
    if (offsets[1] - offsets[0]) * 8 != math.prod(shape) * TYPES[dtype].bits:
        malformed(f"the data_offsets of {tensor} do not fit its shape and dtype")
    return Entry(start + offsets[0], start + offsets[1], dtype, tuple(shape))


def write_header(
    tensors: Iterable[tuple[str, str, tuple[int, ...]]], metadata: Mapping[str, str] | None
) -> tuple[bytes, list[str]]:
    """From each tensor's name, dtype and shape: the header, and the order in which their data must follow it."""
    if metadata is not None and not is_metadata(metadata):
        raise TypeError("metadata must map str to str")
    fields: dict[str, object] = {} if metadata is None else {METADATA: dict(metadata)}
    ranks = {dtype: -rank for rank, dtype in enumerate(TYPES)}
    end = 0
    for name, dtype, shape in sorted(tensors, key=lambda tensor: (ranks[tensor[1]], tensor[0])):
        if name == METADATA:
            raise ValueError(f"a tensor cannot be called {METADATA}")
        begin, end = end, end + math.prod(shape) * TYPES[dtype].bits // 8
        fields[name] = {"dtype": dtype, "shape": shape, "data_offsets": (begin, end)}

    text = json.dumps(fields, ensure_ascii=False, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 8)  # aligns the data for the widest type
    if len(text) > MAX_HEADER_SIZE:
        raise ValueError(f"a safetensors header of {len(text)} bytes would be over the limit of 100 MB")
    return len(text).to_bytes(LENGTH_SIZE, "little") + text, [name for name in fields if name != METADATA]
