"""Writes the blocks against a base of docs/format.md. It checks no rule, and any field of the tail can be forged."""

from collections.abc import Sequence
from typing import NamedTuple

from arrays import planes_of
from container import Block, stored_block
from payload import SIGNED, Coder, dense, little, packed, unpacked
from xxhash import xxh3_64_intdigest as xxh3

Name = tuple[bytes, int]  # and the size of the file's content


class Stretch(NamedTuple):
    original: bytes
    listed: bytes
    planes: bytes = b""


def names(files: Sequence[Name]) -> bytes:
    return little(len(files), 2) + b"".join(little(size, 8) + little(len(name), 2) + name for name, size in files)


def entry(type_byte: int, size: int, file: int, offset: int) -> bytes:
    return bytes([type_byte]) + little(size, 4) + little(file, 2) + little(offset, 8)


def alone(original: bytes) -> Stretch:
    return Stretch(original, b"\0" + little(len(original), 4))


def same(old: bytes, offset: int, size: int, file: int = 0) -> Stretch:
    return Stretch(old[offset : offset + size], entry(0x01, size, file, offset))


def changed(
    old: bytes, offset: int, new: bytes, width: int, floats: bool = False, file: int = 0, code: Coder = dense
) -> Stretch:
    top = 1 << 8 * width - 1

    def ordered(data: bytes) -> list[int]:
        return [x ^ top - 1 if floats and x & top else x for x in unpacked(data, width)]

    steps = (x - b for x, b in zip(ordered(new), ordered(old[offset : offset + len(new)]), strict=True))
    type_byte = 0x08 | floats << 2 | width.bit_length() - 1
    return Stretch(new, entry(type_byte, len(new), file, offset), planes_of(steps, width, SIGNED, code))


def base_block(
    files: Sequence[Name] | bytes, *stretches: Stretch, inner: Block | None = None, at: int = 0, **forged: int
) -> Block:
    """`at` is the block's offset in its frame. Without `inner`, the alone stretches are stored."""
    original = b"".join(each.original for each in stretches)
    planes = b"".join(each.planes for each in stretches)
    inner = inner or stored_block(b"".join(each.original for each in stretches if each.listed[:1] == b"\0"))
    body = planes + inner.payload
    tail = {
        "planes_size": (4, len(planes)),
        "inner_size": (4, len(inner.payload)),
        "alone_size": (4, len(inner.original)),
        "inner_kind": (1, inner.kind),
        "body_check": (4, xxh3(body, xxh3(original, at))),
    }
    assert set(forged) <= {*tail, "list_check"}
    rest = (files if isinstance(files, bytes) else names(files)) + b"".join(each.listed for each in stretches)
    rest += b"".join(packed([forged.get(name, value)], size) for name, (size, value) in tail.items())
    return Block(4, original, body + rest + packed([forged.get("list_check", xxh3(rest))], 4), {})
