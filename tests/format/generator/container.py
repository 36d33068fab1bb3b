"""Writes the frames of docs/format.md. Any field can be forged by name; the checks after it then cover the forgery."""

from collections.abc import Iterator
from typing import NamedTuple

from payload import Segment, joined, little
from xxhash import xxh3_64_intdigest as xxh3

END_MARK = b"\xb7END"


class Block(NamedTuple):
    kind: int
    original: bytes
    payload: bytes
    forged: dict[str, int]


class File(NamedTuple):
    data: bytes
    content: bytes


Cases = Iterator[tuple[str, str, File]]  # a name, what the file shows or the rule that it breaks, and the file


def stored_block(original: bytes, **forged: int) -> Block:
    return Block(0, original, original, forged)


def coded_block(*segments: Segment, **forged: int) -> Block:
    return Block(1, *joined(*segments), forged)


def extended_block(*segments: Segment, **forged: int) -> Block:
    return Block(3, *joined(*segments), forged)


def rows_block(*segments: Segment, **forged: int) -> Block:
    return Block(6, *joined(*segments), forged)


def metadata(kind: int, payload: bytes, **forged: int) -> Block:
    return Block(kind, b"", payload, forged)


def record(forged: dict[str, int], check_size: int, **fields: tuple[int, int]) -> bytes:
    """Fields are (size, value), and the record's check follows them."""
    assert set(forged) <= {*fields, "check"}
    data = b"".join(little(forged.get(name, value) % 256**size, size) for name, (size, value) in fields.items())
    return data + little(forged.get("check", xxh3(data)) % 256**check_size, check_size)


def checksum(block: Block, offset: int) -> int:
    return xxh3(block.payload if block.kind >= 0x80 else block.original, block.forged.get("offset", offset))


def frame(
    *blocks: Block,
    tag: int | None = None,
    header: dict[str, int] | None = None,
    end_mark: bytes = END_MARK,
    index_errors: dict[int, tuple[int, int, int]] | None = None,
    footer: dict[str, int] | None = None,
) -> File:
    """`index_errors` has, for a block's number, what is added to the three fields of its entry."""
    if tag is None:
        tag = checksum(blocks[0], 0) if blocks else 0
    data = record(header or {}, 2, magic=(4, 0x424648B7), version=(1, 1), flags=(1, 0))
    index = b""
    index_hash = offset = 0
    for number, block in enumerate(blocks):
        block_header = record(
            block.forged,
            4,
            start=(1, 0xB7),
            second=(1, block.kind),
            tag=(2, tag),
            original_size=(4, len(block.original)),
            payload_size=(4, len(block.payload)),
            offset=(8, offset),
            checksum=(8, checksum(block, offset)),
        )
        data += block_header + block.payload
        repeated = [int.from_bytes(block_header[at : at + 4], "little") for at in (4, 8, 28)]
        errors = (index_errors or {}).get(number, (0, 0, 0))
        entry = b"".join(little(value + error, 4) for value, error in zip(repeated, errors, strict=True))
        index += entry
        index_hash = xxh3(entry, index_hash)
        offset += repeated[0]
    data += end_mark + index
    data += record(
        footer or {},
        4,
        start=(1, 0xB7),
        second=(1, 0x46),
        tag=(2, tag),
        index_check=(4, index_hash),
        block_count=(8, len(blocks)),
        frame_size=(8, len(data) + 36),
        content_size=(8, offset),
    )
    return File(data, b"".join(block.original for block in blocks))


def coded(*segments: Segment) -> File:
    return frame(coded_block(*segments))


def extended(*segments: Segment) -> File:
    return frame(extended_block(*segments))


def concatenate(*files: File) -> File:
    return File(b"".join(file.data for file in files), b"".join(file.content for file in files))
