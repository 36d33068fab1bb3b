"""Files with row segments. Those whose names have "huge" claim far more than they hold."""

from collections.abc import Iterator

from against_base import alone, base_block, same
from base_cases import OLD
from container import Cases, File, extended, extended_block, frame, rows_block
from matches import Sequence, matches
from originals import noise, text
from payload import Segment, header, joined, little, of_pieces, old_table, optimal_lengths, run, segment, stored
from payload import huffman as huffman_segment
from rows import (
    BESIDE,
    DELTA,
    FOLLOW,
    LINKED,
    PLAIN,
    RECENT,
    REPEAT,
    SLOPE,
    Array,
    Column,
    Parts,
    choices,
    count,
    decimals,
    lines,
    marked,
    numbers,
    patterns,
    rows,
    sized,
    table,
    words,
)

ROOM = run(4000)
LONG_END = b" " * 40 + b"\n"  # gives a small table the size that its description needs
LARGEST = 10**16 - 1
EXAMPLE = lines(
    words(choices([0, 1, 0]), sized([b"cat", b"dog"])), decimals(numbers([175, 200, -25], factor=25), places=2)
)
THREE = sized([b"one", b"two", b"three"])


def alone_in_a_block(*segments: Segment) -> File:
    return frame(rows_block(*segments, ROOM))


def of_columns(*columns: Column) -> File:
    return alone_in_a_block(rows(lines(*columns, end=LONG_END)))


def nested(depth: int) -> Column:
    return THREE if depth == 1 else words(choices([2, 0, 1]), nested(depth - 1))


def against_base(kind: int, inner_kind: int) -> File:
    inner = rows_block(rows(EXAMPLE), ROOM) if inner_kind == 6 else extended_block(ROOM)
    block = base_block([(b"weights", len(OLD))], same(OLD, 8, 900), alone(inner.original), inner=inner)
    return frame(block._replace(kind=kind))


def good_forms() -> Cases:
    stored_streams = rows(EXAMPLE, lambda stream: of_pieces(stream, stored(stream)))
    yield "example-rows", "the document's example of a row segment", alone_in_a_block(stored_streams)
    values = [text(size) for size in (0, 1, 15, 16, 17, 31, 32, 33, 254, 255, 256, 700, 0)]
    yield (
        "rows-texts",
        "sized and marked text on both sides of each length that a decoder may treat apart",
        of_columns(
            sized(values),
            marked([value.replace(b"\n", b",") + b";" for value in values], b"\n"),
            marked([value + b"\xff" for value in values], b"\xff"),
        ),
    )
    x = numbers([0, 1, -1, 10, 1500, -20500, 99999999, 10**8, -(10**13), 10**15, LARGEST, -LARGEST])
    styles = (0, 0), (1, 0), (3, 1), (3, 3), (8, 0), (9, 9), (15, 0), (15, 15)
    yield (
        "rows-decimals",
        "decimals of every size, with fixed and trimmed fractions and the longest affixes",
        of_columns(
            *(decimals(x, *style) for style in styles),
            *(decimals(x, *style, b",", b"US$ 0-", b"0 -,.0\0\n") for style in styles),
            decimals(x, 2, others=([0, 3, 0, 5], words(choices([0, 1, 0, 0]), sized([b"NA", b""])))),
        ),
    )
    listed = sized([b"00:00:00", b"", b"2000-00-00T00:00:00.000Z", b"0" * 17, b"no digits", b"1090 " * 60])
    yield (
        "rows-patterns",
        "patterns that are empty, longer than their window, and short of places",
        of_columns(
            patterns(
                choices([0, 1, 2, 3, 4, 5, 0, 3]), numbers([90507, 1, 10**15 + 7, LARGEST, 3, 42, 10**9, 0]), listed
            )
        ),
    )
    inner = table([[b"<", 0, b">"], [b""], [b"", 0, b"+", 0, b"=" * 300]], choices([0, 1, 2]), THREE)
    outer = table(
        [[b"a", 0, b"b", 1, LONG_END], [b"unused", 1, b""], [b"", 1, b"", 1, LONG_END * 9], [b"\n"]],
        choices([0, 3, 2, 0, 0]),
        inner,
        decimals(numbers([1, 2, 3, 4, 5])),
    )
    yield (
        "rows-shapes",
        "a nested table, shared columns, and shapes with no hole or no row",
        alone_in_a_block(rows(outer)),
    )
    yield "rows-deepest", "columns nested as deeply as they may be", of_columns(nested(8))


def good_arrays() -> Cases:
    chances = noise(150, "rules")
    walk = [sum(chances[:n]) - 128 * n for n in range(150)]
    yield (
        "rows-numbers",
        "every rule for numbers, and signed tokens at every precision",
        of_columns(
            decimals(numbers([7 * n for n in walk], PLAIN, 2, -14, 7, kept=True)),
            decimals(numbers(walk, DELTA, 3, 9, kept=True)),
            decimals(numbers([n * n for n in walk], SLOPE)),
            decimals(numbers([n + c % 3 for n, c in zip(walk, chances, strict=True)], BESIDE, beside=(1, walk))),
            decimals(numbers([5 + 4 * n for n in range(1, 151)], DELTA, base=4)),
            *(decimals(numbers([c // 2 - 64 for c in chances], precision=q)) for q in range(8)),
        ),
    )
    order = list(dict.fromkeys(c % 11 for c in chances))
    picks = [order.index(c % 11) for c in chances]
    steady = [pick // 3 if n % 50 else 3 - pick // 3 for n, pick in enumerate(picks)]
    listed = sized([b"%d" % n for n in range(11)])
    yield (
        "rows-choices",
        "every rule for choices, and unsigned tokens at every precision",
        of_columns(
            *(words(choices(picks, rule, 2, kept=True), listed) for rule in (DELTA, RECENT, REPEAT, FOLLOW)),
            words(choices(steady, LINKED, keys=(3, picks)), listed),
            words(choices([n // 20 for n in range(150)], REPEAT), listed),
            words(choices([n % 11 for n in range(150)], FOLLOW), listed),
            *(words(choices(picks, precision=q), listed) for q in range(8)),
        ),
    )


def good_blocks() -> Cases:
    first = text(600)
    lengths = optimal_lengths(first)
    shared = rows(
        lines(sized([first[:300], first[300:]])),
        lambda stream: of_pieces(stream, old_table(stream, lengths)) if stream == first else segment(stream),
    )
    copied = matches(Sequence(b"", 500, 550), before=shared.original).segment()
    yield (
        "rows-among-segments",
        "a stream that uses the block's table, and a match that copies rows",
        frame(rows_block(huffman_segment(first, lengths), shared, copied, ROOM)),
    )
    twice = [b"abcdefgh" * 20] * 2
    by_matches = rows(
        lines(sized(twice)),
        lambda stream: matches(Sequence(b"abcdefgh", 312, 8)).segment() if stream[:2] == b"ab" else segment(stream),
    )
    yield "rows-matched-stream", "a stream that is a match segment", alone_in_a_block(by_matches)
    counted = lines(decimals(numbers([100] * 2**18, base=100)))
    yield (
        "rows-largest",
        "the largest segment, with the most decimals, at the end of its block",
        frame(rows_block(rows(counted))),
    )
    yield "rows-base", "rows in a block against a base", against_base(7, 6)


def good() -> Cases:
    yield from good_forms()
    yield from good_arrays()
    yield from good_blocks()


def forged(column: Column, **parts: bytes) -> Column:
    return column._replace(parts=column.parts._replace(**parts))


def bad_columns() -> Iterator[tuple[str, str, Column]]:
    picks = choices([0, 1, 2])
    small = numbers([1, 2, 3])
    ends = [b"a,", b"b,", b"c,"]
    yield "form", "unknown form", forged(THREE, description=b"\6" + THREE.parts.description[1:])
    yield "description-short", "a stream runs out", forged(THREE, description=THREE.parts.description[:-1])
    yield "description-spare", "a stream has bytes to spare", forged(THREE, description=THREE.parts.description + b"\0")
    for number in 0, 3:
        described = THREE.parts.description[:-1] + bytes([number])
        yield f"stream-{number}", "no such stream", forged(THREE, description=described)
    yield "text-short", "a stream runs out", forged(THREE, text=b"onetwothre")
    yield "text-spare", "a stream has bytes to spare", forged(THREE, text=b"onetwothree!")
    yield "tokens-short", "a stream runs out", forged(THREE, tokens=THREE.parts.tokens[:-1])
    yield "negative-size", "a stream runs out", sized(THREE.values, numbers([7, -1, 5]))
    wide = decimals(numbers([1000, 2000, 3000]))
    yield "raw-short", "the raw bits run out", forged(wide, raw=wide.parts.raw[:-1])
    yield "raw-spare", "the raw bits have bytes to spare", forged(wide, raw=wide.parts.raw + b"\0")
    yield "long-count", "a count has more than ten bytes", forged(THREE, description=b"\2" + b"\x80" * 10 + b"\0")
    yield "few-marks", "a text has another count of marks", marked(ends, b",", b"a,b;c,")
    yield "many-marks", "a text has another count of marks", marked(ends, b",", b"a,,,c,")
    yield "after-last-mark", "a text does not end with its mark", marked(ends, b",", b"a,b,,c")
    yield "no-words", "impossible count of words", forged(THREE, description=b"\2\0\x40")
    yield "many-words", "impossible count of words", words(picks, sized([b"a", b"b", b"c", b"d"]))
    yield "too-deep", "columns are nested too deeply", nested(9)
    yield "choices-rule", "unknown rule", words(choices([0, 1, 2], 6), THREE)
    yield "numbers-rule", "unknown rule", decimals(numbers([1, 2, 3], 4))
    for name, rule in ("plain", PLAIN), ("delta", DELTA), ("recent", RECENT), ("repeat", REPEAT), ("follow", FOLLOW):
        listed = sized([b"a", b"b"])
        yield f"{name}-choice", "a choice is not below its bound", words(choices([0, 1, 2], rule, 6), listed)
    early = Array([0, 0, 0], Parts(b"\x3a\1", b"\0\2\1"))
    yield "recent-too-far", "a recent choice lies before the first", words(early, THREE)
    yield "link-missing", "no such kept array", words(choices([0, 1, 2], LINKED, keys=(0, [0, 0, 0])), THREE)
    yield "beside-missing", "no such kept array", decimals(numbers([1, 2, 3], BESIDE, beside=(0, [0, 0, 0])))
    pair = words(choices([0, 1], LINKED, keys=(0, [0, 0])), sized([b"a", b"b"]))
    yield "link-length", "a kept array has another length", words(choices([0, 1, 0], kept=True), pair)
    yield "places-16", "impossible places", decimals(small, 16)
    yield "least-places", "impossible places", decimals(small, 1, 2)
    yield "long-prefix", "a prefix or a suffix is too long", decimals(small, prefix=b"1234567")
    yield "long-suffix", "a prefix or a suffix is too long", decimals(small, suffix=b"123456789")
    for name, number in ("large", 10**16), ("small", -(10**16)):
        yield f"decimal-{name}", "a decimal has too many digits", decimals(numbers([0, number, 0]))
    for name, number in ("large", 10**16), ("negative", -1):
        yield f"pattern-{name}", "a pattern's number is out of range", patterns(picks, numbers([0, number, 0]), THREE)
    yield "many-others", "more other values than decimals", decimals(small, others=([0] * 4, sized([b"a"] * 4)))
    for name, gaps in ("long", [1, 1]), ("negative", [1, -1]):
        yield f"gap-{name}", "a gap leads past the end of its column", decimals(small, others=(gaps, sized([b"a"] * 2)))
    yield "no-shapes", "impossible count of shapes", table([], choices([0, 0, 0]))
    yield "many-shapes", "impossible count of shapes", table([[b"a"]] * 4, picks)
    yield (
        "unknown-column",
        "a hole names a column that no hole has brought in",
        table([[b"", 1, b""]], choices([0] * 3), THREE),
    )
    yield "unused-column", "a table or a column is empty", table([[b"a"], [b"", 0, b""]], choices([0] * 3), THREE)


def matches_with_period(data: bytes) -> Segment:
    """Codes the long stretches of `data` that repeat every 15 bytes, or every 2, as matches."""
    sequences = []
    start = at = 0
    while at < len(data):
        for period in 15, 2:
            end = at
            while at >= period and end < len(data) and data[end] == data[end - period]:
                end += 1
            if end - at >= 64:
                sequences.append(Sequence(data[start:at], end - at, period))
                start = at = end
        at += 1
    return matches(*sequences, last=data[start:]).segment() if sequences else segment(data)


def over_limits() -> Iterator[tuple[str, str, Segment]]:
    def by_runs(stream: bytes) -> Segment:
        """A long description repeats itself, and this keeps its file small."""
        parts = [stream[at : at + 2**18] for at in range(0, len(stream), 2**18)]
        return joined(*(matches_with_period(part) for part in parts))

    empty = sized([b""] * 100)
    picks = choices([0] * 100)
    yield "stream-bytes", "the streams have too many bytes", rows(table([[b"", 0, b""]], choices([0]), sized([b"a"])))
    yield "values", "too many values", rows(table([[b"", 0, b"", 1, b"."]], picks, empty, empty))
    description = count(2**48) + b"\1\0\0\x40"
    coded = header(0, 2**18) + little(len(description), 3) + segment(description).coded
    yield "huge-count", "too many values", Segment(b"", header(0x20, len(coded)) + coded)
    yield "decimals", "too many decimals", rows(lines(decimals(numbers([0] * (2**18 + 1)))))
    made = "patterns and nested tables make too many bytes"
    unused = choices([0] + [1] * 99, REPEAT)
    long_patterns = patterns(unused, numbers([0] * 100), sized([b"abcd", b"-" * 17]))
    yield "pattern-bytes", made, rows(lines(words(picks, long_patterns), end=b""))
    yield "table-bytes", made, rows(lines(words(picks, table([[b"abcd"], [b"-" * 17]], unused)), end=b""))
    columns = [sized([b""] * 8)] * (2**13 + 1)
    yield "columns", "too many columns", rows(lines(*columns), by_runs)
    hole: list[bytes | int] = [b"", 0]
    shape = [*hole * 2**17, b""]
    letters = words(choices([0] * 2**17), sized([b"ab"]))
    yield "constants", "too many constants", rows(table([shape], choices([0]), letters), by_runs)


def corrupt() -> Cases:
    for name, rule, column in bad_columns():
        yield f"rows-{name}", rule, of_columns(column)
    for name, rule, bad in over_limits():
        yield f"rows-{name}", rule, frame(rows_block(bad, run(2**18)))
    good_rows = lines(THREE, end=LONG_END)
    size = len(b"".join(good_rows.values))
    for name, rule, claimed in (
        ("size-0", "a row segment has an impossible size", 0),
        ("size-long", "the rows have fewer bytes than their segment", size + 1),
        ("size-short", "the rows have more bytes than their segment", size - 1),
        ("past-block", "a segment has more bytes than its block lacks", size + len(ROOM.original) + 1),
    ):
        yield f"rows-{name}", rule, alone_in_a_block(rows(good_rows, size=claimed))
    too_large = rows(good_rows, size=2**20 + 1)
    yield "rows-too-large", "a row segment has an impossible size", frame(rows_block(too_large, *[run(2**18)] * 5))
    whole = rows(good_rows)
    cut = whole._replace(coded=header(0x20, 20) + whole.coded[4:])
    yield "rows-header-short", "a row segment ends too early", alone_in_a_block(cut)
    yield "rows-in-extended", "unknown transform", extended(whole, ROOM)
    in_stream = rows(
        lines(sized(good_rows.values)), lambda stream: whole if stream == whole.original else segment(stream)
    )
    yield "rows-in-stream", "unknown transform", alone_in_a_block(in_stream)
    for name, file in ("rows-base-kind-04", against_base(4, 6)), ("rows-base-without-rows", against_base(7, 3)):
        yield name, "the inner kind does not go with the block's", file
