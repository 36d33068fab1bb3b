"""Writes the array segments of docs/format.md. It checks no rule, so that it can also write bad ones.

An array is built from its planes outwards, and each step works out its elements as a decoder would.
"""

import struct
from collections.abc import Iterable
from typing import NamedTuple

from payload import NONE, SIGNED, Coder, Segment, bitmap, dense, folded, header, little, packed, split

BIG = 0x80


class Array(NamedTuple):
    width: int
    elements: list[int]
    coded: bytes


def array(width: int, elements: Iterable[int], coded: bytes) -> Array:
    return Array(width, [element % 256**width for element in elements], coded)


def signed(number: int, bits: int) -> int:
    half = 1 << bits - 1
    return (number + half) % (2 * half) - half


def planes_of(numbers: Iterable[int], width: int, transform: int, code: Coder = dense) -> bytes:
    if transform == SIGNED:
        numbers, transform = [folded(number, width) for number in numbers], NONE
    return b"".join(map(code, split(packed(numbers, width), width, transform)))


def planes(numbers: Iterable[int], width: int = 1, transform: int = NONE, code: Coder = dense) -> Array:
    elements = list(numbers)
    return array(width, elements, header(transform, 0) + planes_of(elements, width, transform, code))


def reference(number: int, field: Array, inner: Array) -> Array:
    sums = (y + other for y, other in zip(inner.elements, field.elements, strict=True))
    return array(inner.width, sums, header(0x10, number) + inner.coded)


def dictionary(values: Array, inner: Array, latest: bool = False) -> Array:
    """An index past the values gives 0."""
    table = dict(enumerate(values.elements))
    start = header(0x11, 0) if latest else header(0x11, len(values.elements)) + values.coded
    return array(values.width, (table.get(y, 0) for y in inner.elements), start + inner.coded)


def corrected(start: bytes, guesses: Array, wanted: dict[int, int] | None, code: Coder, pad: bool) -> Array:
    """`wanted` has the elements that are to be corrected, by their places."""
    if wanted is None:
        return guesses._replace(coded=start + b"\0" + guesses.coded)
    marks = code(bitmap([i in wanted for i in range(len(guesses.elements))], pad))
    listed = planes_of((wanted[i] - guesses.elements[i] for i in sorted(wanted)), guesses.width, SIGNED, code)
    elements = (wanted.get(i, guess) for i, guess in enumerate(guesses.elements))
    return array(guesses.width, elements, start + b"\1" + marks + listed + guesses.coded)


def quotient_bits(y: int, exponent: int, width: int) -> int:
    divisor = float(10**exponent if exponent < 32 else 2 ** (exponent - 32))
    if width == 8:
        return int.from_bytes(struct.pack("<d", signed(y, 52) / divisor), "little")
    # A binary64 has over twice the digits of a binary32, so rounding a quotient to both in turn does no harm.
    (rounded,) = struct.unpack("<f", struct.pack("<f", signed(y, 32)))
    return int.from_bytes(struct.pack("<f", rounded / divisor), "little")


def decimal(
    exponent: int, inner: Array, wanted: dict[int, int] | None = None, code: Coder = dense, pad: bool = False
) -> Array:
    guesses = array(inner.width, (quotient_bits(y, exponent, inner.width) for y in inner.elements), inner.coded)
    return corrected(header(0x12, exponent), guesses, wanted, code, pad)


def multiple(width: int, base: int, factor: int, inner: Array, wanted: dict[int, int] | None = None) -> Array:
    guesses = array(width, (base + factor * signed(y, 8 * inner.width) for y in inner.elements), inner.coded)
    return corrected(header(0x13, inner.width) + packed((base, factor), width), guesses, wanted, dense, False)


def difference(order: int, distance: int, inner: Array) -> Array:
    x = list(inner.elements)
    for _ in range(order):
        for i in range(distance, len(x)):
            x[i] += x[i - distance]
    return array(inner.width, x, header(0x13 + order, distance) + inner.coded)


def field_bytes(byte: int, element: int) -> bytes:
    size = byte % BIG
    data = little((element >> 8 if size == 3 else element) % 256**size, size)
    return data[::-1] if byte >= BIG else data


def records(*fields: tuple[int, Array], count: int | None = None) -> Segment:
    """Each field is its byte in the segment, and its array."""
    n = len(fields[0][1].elements)
    original = b"".join(field_bytes(byte, each.elements[i]) for i in range(n) for byte, each in fields)
    contents = header(len(fields) - 1, n if count is None else count) + bytes(byte for byte, _ in fields)
    contents += b"".join(each.coded for _, each in fields)
    return Segment(original, header(0x10, len(contents)) + contents)


def one_field(only: Array) -> Segment:
    return records((only.width, only))
