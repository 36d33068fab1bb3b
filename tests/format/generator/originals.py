"""Original data. All chance comes from SHAKE-128, so it is the same in every version of Python."""

import hashlib
import struct
from itertools import accumulate

from payload import Lengths, little


def noise(size: int, seed: str) -> bytes:
    return hashlib.shake_128(seed.encode()).digest(size)


def drawn(alphabet: bytes, size: int, seed: str = "drawn") -> bytes:
    return bytes(alphabet[byte % len(alphabet)] for byte in noise(size, seed))


def shuffled(symbols: bytes) -> bytes:
    keys = struct.unpack(f"<{len(symbols)}I", noise(4 * len(symbols), "shuffled"))
    return bytes(symbol for _, symbol in sorted(zip(keys, symbols, strict=True)))


def text(size: int) -> bytes:
    return drawn(b"     eeeeetttaaooiinnsshrdlucmfw,.\nT", size)


def scattered(size: int, one_in: int, common: int = 0) -> bytes:
    chances = struct.unpack(f"<{size}I", noise(4 * size, "scattered"))
    return bytes(
        common if chance % one_in else text_byte for chance, text_byte in zip(chances, text(size), strict=True)
    )


def walk(count: int, width: int) -> bytes:
    """Integers that move in small steps, starting near zero."""
    steps = (byte % 7 - 3 for byte in noise(count, "walk"))
    return b"".join(little(x % 256**width, width) for x in accumulate(steps))


def extremes(width: int) -> bytes:
    """Integers whose differences wrap around, and reach the largest of both signs."""
    half = 256**width // 2
    return b"".join(little(x, width) for x in (half, 0, half - 1, 0, 2 * half - 1, 0, half + 1, 1, half, half))


def weights(count: int) -> bytes:
    """32-bit floats of both signs with few exponents."""
    return struct.pack(f"<{count}f", *(x / 1000 for x in struct.unpack(f"<{count}h", noise(2 * count, "weights"))))


def lengths_with(counts: dict[int, int]) -> Lengths:
    """A code with so many symbols of each length, spread over all byte values."""
    lengths = [length for length, count in counts.items() for _ in range(count)]
    return dict(zip(shuffled(bytes(range(256))), lengths, strict=False))


def every_symbol(lengths: Lengths, times: int, filler: int) -> bytes:
    """Each symbol so many times, among enough with the shortest code to keep the body within its limit."""
    return shuffled(bytes(lengths) * times + bytes([min(lengths, key=lengths.__getitem__)]) * filler)
