"""Writes the match segments of docs/format.md. It checks no rule, and any stream or count can be forged."""

from collections.abc import Callable
from typing import NamedTuple

from payload import Coder, Segment, bitmap, dense, header, little, segment

REPEAT = -1  # in place of a code: bit 7 of the token


class Sequence(NamedTuple):
    run: bytes
    length: int
    distance: int
    code: int | None = None  # REPEAT, a code below 16, or None to spell the distance out


class Matches(NamedTuple):
    original: bytes
    tokens: bytes
    runs: bytes
    lengths: bytes
    codes: bytes
    overflow: bytes
    bits: bytes
    literals: bytes

    def segment(self, code: Coder = dense, literals: Callable[[bytes], Segment] = segment, **forged: int) -> Segment:
        """`forged` has counts by their letters in the document."""
        counts = {"s": len(self.tokens), "l": len(self.literals), "v": len(self.overflow), "b": len(self.bits)}
        coded = header(0x0C, forged.get("n", len(self.original)))
        coded += b"".join(little(forged.get(letter, count), 3) for letter, count in counts.items())
        coded += b"".join(map(code, (self.tokens, self.runs, self.lengths, self.codes, self.overflow)))
        return Segment(self.original, coded + self.bits + (literals(self.literals).coded if self.literals else b""))


def overflow_number(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([128 + number % 128]) + overflow_number(number // 128)


def spelled_out(distance: int) -> tuple[int, list[bool]]:
    """The code and the distance bits."""
    k = (distance + 3).bit_length() - 3
    top, x = divmod(distance + 3, 2**k)
    return 16 + 4 * k + top - 4, [bool(x >> place & 1) for place in range(k)]


def copy(out: bytearray, length: int, distance: int) -> None:
    """Bytes from before the block are taken to be zeros."""
    start = len(out) - distance
    period = bytes(min(length, max(0, -start))) + out[max(0, start) : max(0, start + length)]
    out += (period * (length // len(period) + 1))[:length]


def matches(*sequences: Sequence, last: bytes = b"", before: bytes = b"", pad: bool = False) -> Matches:
    """`before` is what the block holds already, and `last` the literals that end the segment."""
    out = bytearray(before)
    tokens, runs, lengths, codes, overflow = (bytearray() for _ in range(5))
    bits: list[bool] = []
    for run, length, distance, code in sequences:
        tokens.append(min(len(run), 3) | min(length - 4, 31) << 2 | (code == REPEAT) << 7)
        for value, escape, stream in (len(run), 3, runs), (length - 4, 31, lengths):
            if value >= escape:
                stream.append(min(value, 255))
            if value >= 255:
                overflow += overflow_number(value - 255)
        if code is None:
            code, more = spelled_out(distance)
            bits += more
        if code != REPEAT:
            codes.append(code)
        out += run
        copy(out, length, distance)
    streams = bytes(tokens), bytes(runs), bytes(lengths), bytes(codes), bytes(overflow)
    literals = b"".join(each.run for each in sequences) + last
    return Matches(bytes(out[len(before) :]) + last, *streams, bitmap(bits, pad), literals)
