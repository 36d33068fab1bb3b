"""Files with row segments. Those whose names have "huge" claim far more than they hold."""

from collections.abc import Iterator

from against_base import alone, base_block, same
from arrays import dictionary, one_field, planes
from base_cases import OLD
from container import Cases, File, extended, extended_block, frame, rows_block
from matches import Sequence, matches
from originals import noise, text
from payload import (
    Segment,
    header,
    joined,
    little,
    of_pieces,
    old_table,
    optimal_lengths,
    run,
    segment,
    stored,
    unpacked,
)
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
    integer,
    lines,
    marked,
    numbers,
    patterns,
    rows,
    sized,
    table,
    together,
    words,
)

ROOM = run(4000)
LONG_END = b" " * 40 + b"\n"  # gives a small table the size that its description needs
LARGEST = 10**16 - 1
BAD_COUNT = "a count of shapes, words or patterns is out of range"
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


def forged(column: Column, **parts: bytes) -> Column:
    return column._replace(parts=column.parts._replace(**parts))


def pairs(listed: bytes, latest: bool = False) -> Segment:
    """Eight bytes from a dictionary of the two pairs of bytes in `listed`."""
    return one_field(dictionary(planes(unpacked(listed, 2), 2), planes([0, 1, 1, 0]), latest))


def with_text(stream: Segment) -> Segment:
    """A row segment whose stream of text is coded as given."""
    whole = lines(sized([stream.original]), end=LONG_END)
    return rows(whole, lambda each: stream if each == stream.original else segment(each))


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


def good_corners() -> Cases:
    """What the rules allow although the encoder has no use for it."""
    zeros = [0] * 6
    ramp = list(range(6))
    six = sized([b"%d" % n for n in ramp])
    yield (
        "rows-no-tokens",
        "every rule with residuals that are all 0",
        of_columns(
            decimals(numbers([7] * 6, base=7, kept=True)),
            decimals(numbers([5 + 2 * n for n in range(1, 7)], DELTA, base=2)),
            decimals(numbers([5 - 3 * n + n * (n + 1) for n in range(1, 7)], SLOPE, base=2)),
            decimals(numbers([9] * 6, BESIDE, base=2, beside=(0, [7] * 6))),
            words(choices(ramp, RECENT, kept=True), six),
            words(choices(ramp, LINKED, keys=(0, ramp)), six),
            *(words(choices(zeros, rule), six) for rule in (PLAIN, DELTA, REPEAT, FOLLOW)),
        ),
    )
    # At precision 0 the signed token 255 has e = 126 and the lead -2, and takes 56 raw bits.
    widest = Array(
        [0, 1, 2],
        together(
            Parts(b"\0\1", bytes([255] * 3), raw=little(0, 7) + little(1, 7) + little(2, 7)), integer(2**57), count(1)
        ),
    )
    # The unsigned token 41 has the lead 1 and 40 raw bits, of which only 32 count.
    wrapped = Array(
        [0, 1, 0], Parts(bytes([REPEAT, 1]), bytes([41] * 3), raw=b"".join(little(r + 2**35, 5) for r in (0, 1, 2)))
    )
    yield (
        "rows-wrapping",
        "tokens with the most raw bits, sums and counts that wrap, a factor of 0, and raw bits that pad",
        of_columns(
            decimals(widest),
            words(wrapped, THREE),
            decimals(Array([4, 4, 4], together(Parts(b"\x38\1", b"\1\2\xff"), integer(4), count(0)))),
            decimals(Array([1, -1, 0], together(Parts(b"\x38\1", b"\1\2\0"), integer(0), count(2**64 - 1)))),
            decimals(Array([3, 3, 3], together(b"\x68", b"\x86" + b"\x80" * 8 + b"\x7e", b"\x81\0"))),
            decimals(Array([2, 0, 0], together(Parts(b"\0\1", b"\4\0\0", raw=b"\xfe"), integer(0), count(1)))),
        ),
    )
    last = forged(THREE, description=THREE.parts.description[:-1] + b"\xff")
    yield (
        "rows-most-streams",
        "256 streams, most of them empty",
        alone_in_a_block(rows(lines(last, end=LONG_END), empty_streams=253)),
    )
    yield "rows-none", "a block of kind 06 with no row segment", alone_in_a_block(pairs(b"abcd"))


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
    mixed = joined(pairs(b"wxyz"), segment(text(64), width=4, transform=2), pairs(b"wxyz", latest=True))
    yield (
        "rows-dictionaries",
        "a stream of array and filtered segments, whose dictionary is not the block's",
        alone_in_a_block(pairs(b"abcd"), with_text(mixed), pairs(b"abcd", latest=True)),
    )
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
    yield from good_corners()
    yield from good_blocks()
    for name, _, at_limit in near_limits(0):
        yield f"rows-most-{name}", "a segment that is exactly at one of its limits", alone_in_a_block(at_limit)


def bad_columns() -> Iterator[tuple[str, str, Column]]:
    picks = choices([0, 1, 2])
    small = numbers([1, 2, 3])
    ends = [b"a,", b"b,", b"c,"]
    yield "form", "unknown form of column", forged(THREE, description=b"\6" + THREE.parts.description[1:])
    yield "description-short", "the description runs out", forged(THREE, description=THREE.parts.description[:-1])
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
    yield "raw-spare", "a byte of raw bits is left over", forged(wide, raw=wide.parts.raw + b"\0")
    yield "long-count", "a count has more than ten bytes", forged(THREE, description=b"\2" + b"\x80" * 10 + b"\0")
    yield "few-marks", "marked text has the wrong number of marks", marked(ends, b",", b"a,b;c,")
    yield "many-marks", "marked text has the wrong number of marks", marked(ends, b",", b"a,,,c,")
    yield "after-last-mark", "marked text does not end with its mark", marked(ends, b",", b"a,b,,c")
    yield "no-words", BAD_COUNT, forged(THREE, description=b"\2\0\x40")
    yield "many-words", BAD_COUNT, words(picks, sized([b"a", b"b", b"c", b"d"]))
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
    keys = [0, 1, 2]
    linked = words(choices([0, 1, 2], LINKED, keys=(0, keys)), sized([b"a", b"b"]))
    yield "linked-choice", "a choice is not below its bound", words(choices(keys, kept=True), linked)
    beside_choices = decimals(numbers([1, 2, 3], BESIDE, beside=(0, keys)))
    yield "beside-choices", "no such kept array", words(choices(keys, kept=True), beside_choices)
    shorter = decimals(numbers([1], BESIDE, beside=(0, [0])))
    yield "beside-length", "a kept array has another length", decimals(numbers(keys, kept=True), others=([0], shorter))
    pair = words(choices([0, 1], LINKED, keys=(0, [0, 0])), sized([b"a", b"b"]))
    yield "link-length", "a kept array has another length", words(choices([0, 1, 0], kept=True), pair)
    yield "places-16", "a style has more than 15 places", decimals(small, 16)
    yield "least-places", "a style's least places are more than its places", decimals(small, 1, 2)
    yield "long-prefix", "a prefix has more than 6 bytes", decimals(small, prefix=b"1234567")
    yield "long-suffix", "a suffix has more than 8 bytes", decimals(small, suffix=b"123456789")
    for name, number in ("large", 10**16), ("small", -(10**16)):
        yield f"decimal-{name}", "a decimal has more than 16 digits", decimals(numbers([0, number, 0]))
    for name, number in ("large", 10**16), ("negative", -1):
        yield f"pattern-{name}", "a pattern's number is out of range", patterns(picks, numbers([0, number, 0]), THREE)
    yield (
        "many-others",
        "there are more other values than decimals",
        decimals(small, others=([0] * 4, sized([b"a"] * 4))),
    )
    for name, gaps in ("long", [1, 1]), ("negative", [1, -1]):
        yield f"gap-{name}", "a gap leads past the end of its column", decimals(small, others=(gaps, sized([b"a"] * 2)))
    yield "no-shapes", BAD_COUNT, table([], choices([0, 0, 0]))
    yield "many-shapes", BAD_COUNT, table([[b"a"]] * 4, picks)
    yield (
        "unknown-column",
        "a hole names a column that no earlier hole brought in",
        table([[b"", 1, b""]], choices([0] * 3), THREE),
    )
    yield "unused-column", "a column has no values", table([[b"a"], [b"", 0, b""]], choices([0] * 3), THREE)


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


def by_runs(stream: bytes) -> Segment:
    """A long description repeats itself, and this keeps its file small."""
    parts = [stream[at : at + 2**18] for at in range(0, len(stream), 2**18)]
    return joined(*(matches_with_period(part) for part in parts))


def one_column(holes: int, end: bytes, column: Column) -> Column:
    """A table of one shape, whose holes all name the same column."""
    hole: list[bytes | int] = [b"", 0]
    return table([[*hole * holes, end]], choices([0] * (len(column.values) // holes)), column)


def near_limits(excess: int) -> Iterator[tuple[str, str, Segment]]:
    """For each limit, a segment that reaches it if `excess` is 0, and passes it by one if that is 1."""

    def empty(size: int) -> Column:
        return words(choices([0] * size), sized([b""])) if excess else sized([b""] * size)

    # The description has 12 bytes.
    yield (
        "stream-bytes",
        "the streams and raw bits have too many bytes",
        rows(one_column(1, b"", sized([b"a" * (12 - excess)]))),
    )
    yield "values-for-size", "too many rows and values", rows(one_column(1, b".", empty(100)))
    yield "values", "too many rows and values", rows(one_column(1023, b"." * 513, empty(1023 * 1024)), by_runs)
    digits = decimals(numbers([0] * 100), others=([0], sized([b"x" * (1 - excess)])))
    yield "decimals-for-size", "too many decimals", rows(one_column(10, b"", digits))
    unused = table([[b"abcd"], [b"-" * 16], [b"-" * (28 + excess)]], choices([0, *[1] * 98, 2]))
    yield (
        "inner-bytes",
        "patterns and nested tables make too many bytes",
        rows(one_column(1, b"", words(choices([0] * 100), unused))),
    )
    yield "columns", "too many columns", rows(lines(*[sized([b""] * 8)] * (2**13 + excess)), by_runs)
    holes = 2**17 - 1 + excess
    yield (
        "constants",
        "too many constants",
        rows(one_column(holes, b"", words(choices([0] * holes), sized([b"ab"]))), by_runs),
    )


def over_limits() -> Iterator[tuple[str, str, Segment]]:
    yield from near_limits(1)
    picks = choices([0] * 100)
    description = count(2**48) + b"\1\0\0\x40"
    coded = header(0, 2**18) + little(len(description), 3) + segment(description).coded
    yield "huge-count", "too many rows and values", Segment(b"", header(0x20, len(coded)) + coded)
    yield "decimals", "too many decimals", rows(lines(decimals(numbers([0] * (2**18 + 1)))))
    made = "patterns and nested tables make too many bytes"
    unused = choices([0] + [1] * 99, REPEAT)
    long_patterns = patterns(unused, numbers([0] * 100), sized([b"abcd", b"-" * 17]))
    yield "pattern-bytes", made, rows(lines(words(picks, long_patterns), end=b""))


def corrupt() -> Cases:
    for name, rule, column in bad_columns():
        yield f"rows-{name}", rule, of_columns(column)
    for name, rule, bad in over_limits():
        yield f"rows-{name}", rule, frame(rows_block(bad, run(2**18)))
    good_rows = lines(THREE, end=LONG_END)
    size = len(b"".join(good_rows.values))
    for name, rule, claimed in (
        ("size-0", "a segment has no elements", 0),
        ("size-long", "the rows make too few bytes", size + 1),
        ("size-short", "the rows make too many bytes", size - 1),
        ("past-block", "a segment has more bytes than its block lacks", size + len(ROOM.original) + 1),
    ):
        yield f"rows-{name}", rule, alone_in_a_block(rows(good_rows, size=claimed))
    too_large = rows(good_rows, size=2**20 + 1)
    yield "rows-too-large", "a row segment has more than 2^20 bytes", frame(rows_block(too_large, *[run(2**18)] * 5))
    whole = rows(good_rows)
    cut = whole._replace(coded=header(0x20, 20) + whole.coded[4:])
    yield "rows-header-short", "a row segment ends too early", alone_in_a_block(cut)
    yield "rows-in-extended", "unknown transform", extended(whole, ROOM)
    in_stream = rows(
        lines(sized(good_rows.values)), lambda stream: whole if stream == whole.original else segment(stream)
    )
    yield "rows-in-stream", "unknown transform", alone_in_a_block(in_stream)
    in_literals = matches(Sequence(whole.original, 4, 1)).segment(literals=lambda _: whole)
    yield "rows-in-literals", "unknown transform", alone_in_a_block(in_literals)
    yield "rows-no-rows", "a table has no rows", alone_in_a_block(rows(good_rows._replace(values=[]), size=size))
    outward = matches(Sequence(b"ab", 9, 3), before=ROOM.original).segment()
    yield "rows-match-out-of-stream", "a match starts before the block", alone_in_a_block(ROOM, with_text(outward))
    new, latest = pairs(b"abcd"), pairs(b"abcd", latest=True)
    yield "rows-dictionary-into-stream", "there is no latest dictionary", alone_in_a_block(new, with_text(latest))
    yield "rows-dictionary-out-of-stream", "there is no latest dictionary", alone_in_a_block(with_text(new), latest)
    keeping = rows(lines(decimals(numbers([1, 2], kept=True)), end=LONG_END))
    referring = rows(lines(decimals(numbers([1, 2], BESIDE, beside=(0, [1, 2]))), end=LONG_END))
    yield "rows-kept-of-earlier-segment", "no such kept array", alone_in_a_block(keeping, referring)
    for name, file in ("rows-base-kind-04", against_base(4, 6)), ("rows-base-without-rows", against_base(7, 3)):
        yield name, "the inner kind does not go with the block's", file
