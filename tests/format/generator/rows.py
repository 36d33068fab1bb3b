"""Writes the row segments of docs/format.md. It checks no rule, so that it can also write bad ones."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from payload import Segment, bitmap, header, little, segment

PLAIN, DELTA, SLOPE, BESIDE = range(4)  # the rules of numbers
RECENT, REPEAT, FOLLOW, LINKED = range(2, 6)  # and those that choices have beside the first two


class Parts(NamedTuple):
    """What an item adds to the description, to stream 1, to stream 2 and to the raw bits."""

    description: bytes = b""
    tokens: bytes = b""
    text: bytes = b""
    raw: bytes = b""


def together(*items: Parts | bytes) -> Parts:
    """Bytes alone belong to the description."""
    each = [item if isinstance(item, Parts) else Parts(item) for item in items]
    return Parts(*(b"".join(part[k] for part in each) for k in range(4)))


class Array(NamedTuple):
    values: Sequence[int]
    parts: Parts


class Column(NamedTuple):
    values: Sequence[bytes]
    parts: Parts


def count(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([128 + number % 128]) + count(number // 128)


def integer(number: int) -> bytes:
    return count(2 * number if number >= 0 else 2 * ~number + 1)


def string(text: bytes) -> bytes:
    return count(len(text)) + text


def start(rule: int, residuals: Sequence[int], precision: int, signed: bool, kept: bool) -> Parts:
    first = rule | precision << 3 | kept << 7
    if not any(residuals):
        return Parts(bytes([rule | 0x40 | kept << 7]))
    tokens = bytearray()
    bits: list[bool] = []
    for r in residuals:
        magnitude = r if r >= 0 else ~r
        width = max(magnitude.bit_length() - precision - 1, 0)
        code = (width << precision) + (magnitude >> width)
        tokens.append(2 * code + (r < 0) if signed else code)
        bits += [bool(r >> place & 1) for place in range(width)]
    return Parts(bytes([first, 1]), bytes(tokens), raw=bitmap(bits))


def numbers(
    x: Sequence[int],
    rule: int = PLAIN,
    precision: int = 1,
    base: int = 0,
    factor: int = 1,
    kept: bool = False,
    beside: tuple[int, Sequence[int]] = (0, ()),
) -> Array:
    """The rules delta and slope start from x[-1] = 5 and z[-1] = -3."""
    steps = [b - a for a, b in zip([5, *x], x, strict=False)]
    y, further = {
        DELTA: (steps, integer(5)),
        SLOPE: ([b - a for a, b in zip([-3, *steps], steps, strict=False)], integer(5) + integer(-3)),
        BESIDE: ([a - b for a, b in zip(x, beside[1], strict=False)], count(beside[0])),
    }.get(rule, (list(x), b""))
    residuals = [(each - base) // factor for each in y]
    return Array(x, together(start(rule, residuals, precision, True, kept), integer(base), count(factor), further))


def choices(
    x: Sequence[int],
    rule: int = PLAIN,
    precision: int = 7,
    kept: bool = False,
    keys: tuple[int, Sequence[int]] = (0, ()),
) -> Array:
    residuals = []
    latest: dict[int, int] = {}
    fresh = 0
    for i, choice in enumerate(x):
        before = x[i - 1] if i else 0
        if rule == RECENT:
            residuals.append(i - latest.get(choice, i))
            latest[choice] = i
        elif REPEAT <= rule <= LINKED:
            key = 0 if rule == REPEAT else before if rule == FOLLOW else keys[1][i]
            residuals.append(0 if choice == latest.get(key, fresh) else 1 if choice == fresh else choice + 2)
            latest[key] = choice
        else:
            residuals.append(choice - before * (rule == DELTA))
        fresh = max(fresh, choice + 1)
    further = count(keys[0]) if rule == LINKED else b""
    return Array(x, together(start(rule, residuals, precision, rule == DELTA, kept), further))


def sized(values: Sequence[bytes], sizes: Array | None = None) -> Column:
    sizes = sizes or numbers([len(value) for value in values], base=len(values[0]))
    return Column(values, together(b"\0", sizes.parts, Parts(b"\2", text=b"".join(values))))


def marked(values: Sequence[bytes], mark: bytes, text: bytes | None = None) -> Column:
    text = text or b"".join(value[:-1] + mark for value in values)
    return Column(values, together(b"\1", mark, values[0][-1:], count(len(text)), Parts(b"\2", text=text)))


def words(picks: Array, listed: Column) -> Column:
    values = [listed.values[pick % len(listed.values)] for pick in picks.values]
    return Column(values, together(b"\2", count(len(listed.values)), picks.parts, listed.parts))


def decimals(
    x: Array,
    places: int = 0,
    least: int = 0,
    point: bytes = b".",
    prefix: bytes = b"",
    suffix: bytes = b"",
    others: tuple[Sequence[int], Column] | None = None,
) -> Column:
    """`others` has the gaps, and the values that they lead to."""

    def spelled(number: int) -> bytes:
        whole, rest = divmod(abs(number), 10**places)
        fraction = (b"%d" % rest).zfill(places)[:places].rstrip(b"0").ljust(least, b"0")
        return prefix + b"-" * (number < 0) + b"%d" % whole + (point + fraction if fraction else b"") + suffix

    values = [spelled(number) for number in x.values]
    parts = together(bytes([3, places, least]), point, string(prefix), string(suffix), x.parts)
    if others is None:
        return Column(values, together(parts, count(0)))
    gaps, column = others
    for k, value in enumerate(column.values):
        values[(sum(gaps[: k + 1]) + k) % len(values)] = value
    return Column(values, together(parts, count(len(gaps)), numbers(gaps).parts, column.parts))


def patterns(picks: Array, x: Array, listed: Column) -> Column:
    def filled(word: bytes, number: int) -> bytes:
        digits = list(b"%016d" % abs(number))
        window = [digits.pop() if byte == ord("0") else byte for byte in reversed(word[-16:])]
        return word[:-16] + bytes(reversed(window))

    values = [filled(listed.values[pick], number) for pick, number in zip(picks.values, x.values, strict=True)]
    return Column(values, together(b"\4", count(len(listed.values)), picks.parts, x.parts, listed.parts))


Shape = Sequence[bytes | int]  # constants, with the number of a column between each two


def table(shapes: Sequence[Shape], picks: Array, *columns: Column) -> Column:
    described = count(len(shapes))
    known = 0
    for shape in shapes:
        described += count(len(shape) // 2)
        for item in shape:
            described += string(item) if isinstance(item, bytes) else count(0 if item == known else item + 1)
            known += item == known
    rest = [iter(column.values) for column in columns]

    def row(shape: Shape) -> bytes:
        return b"".join(item if isinstance(item, bytes) else next(rest[item % len(rest)], b"") for item in shape)

    values = [row(shapes[pick % len(shapes)] if shapes else []) for pick in picks.values]
    return Column(values, together(b"\5", described, picks.parts, *(column.parts for column in columns)))


def lines(*columns: Column, end: bytes = b"\n") -> Column:
    """A table of one shape, with commas between its columns."""
    shape: list[bytes | int] = [item for k in range(len(columns)) for item in (b"," * (k > 0), k)]
    return table([[*shape, end]], choices([0] * len(columns[0].values)), *columns)


def rows(
    whole: Column, code: Callable[[bytes], Segment] = segment, size: int | None = None, empty_streams: int = 0
) -> Segment:
    """With `size`, that is what the segment claims to hold. The empty streams come before that of the text."""
    original = b"".join(whole.values)
    description, tokens, text, raw = whole.parts
    streams = count(len(whole.values)) + description[1:], tokens, *[b""] * empty_streams, text
    coded = header(len(streams) - 1, len(original) if size is None else size)
    coded += b"".join(little(len(stream), 3) + (code(stream).coded if stream else b"") for stream in streams) + raw
    return Segment(original, header(0x20, len(coded)) + coded)
