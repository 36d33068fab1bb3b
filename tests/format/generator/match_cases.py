"""Files with match segments. Those whose names have "huge" claim far more than they hold."""

from arrays import dictionary, difference, one_field, planes
from container import Cases, File, coded, extended, extended_block, frame
from matches import REPEAT, Matches, Sequence, matches
from originals import drawn, noise, scattered, text, walk
from payload import (
    DELTA,
    Segment,
    dense,
    huffman,
    joined,
    of_pieces,
    old_table,
    optimal_lengths,
    plane,
    run,
    segment,
    sparse,
    unpacked,
)

EXAMPLE = matches(Sequence(b"ab", 10, 2), last=b"!")
ROOM = run(500)


def good_lengths() -> Cases:
    yield "example-matches", "the document's example of a match segment", extended(EXAMPLE.segment(), run(99))
    yield "extended-filtered", "an extended block with only filtered segments", extended(segment(text(600)), ROOM)
    edges = [0, 1, 2, 3, 4, 15, 16, 17, 30, 31, 32, 33, 64, 254, 255, 256, 255 + 127, 255 + 128]
    pairs = zip(edges * 2, [*edges, *edges[::-1]], strict=True)
    sequences = [Sequence(drawn(b"ab", size, str(value)), 4 + value, 9) for size, value in pairs]
    yield (
        "match-lengths",
        "runs and lengths on both sides of each change of form",
        extended(matches(Sequence(b"123456789", 4, 1), *sequences).segment()),
    )
    long = [Sequence(b"x" * (255 + number), 259 + number, 300 + number) for number in (2**14 - 1, 2**14)]
    yield (
        "match-long-overflow",
        "runs and lengths that both overflow, by numbers of two and three bytes",
        extended(matches(Sequence(text(99), 4, 1), *long).segment(literals=lambda s: segment(s, sparse(ord("x"))))),
    )
    small_values = matches(Sequence(b"abc", 35, 3), Sequence(b"def", 35, 5), Sequence(b"", 259, 7))
    longhand = small_values._replace(
        original=matches(Sequence(b"ab", 4, 2), Sequence(b"", 34, 5), Sequence(b"", 259, 7), last=b"cdef").original,
        runs=bytes([2, 0]),
        lengths=bytes([0, 30, 255]),
        codes=bytes([17]) + small_values.codes[1:],
        overflow=b"\x80\x80\x00",
    )
    yield (
        "match-longhand",
        "runs, lengths and an overflow number that had a shorter form",
        extended(longhand.segment()),
    )
    whole = matches(Sequence(b"", 2**18, 3), before=b"abc")
    densest = matches(*[Sequence(b"", 4, 1, REPEAT)] * 2**16, before=whole.original)
    yield (
        "match-largest",
        "segments of 2^18 bytes with no literals: one match, and 65,536 matches",
        extended(segment(b"abc"), whole.segment(), densest.segment()),
    )


def good_distances() -> Cases:
    start = text(70)
    overlaps = (Sequence(bytes([128 + d]), 4 + 2 * d + d % 5, d) for d in range(1, 70))
    yield (
        "match-overlaps",
        "matches that overlap themselves, at each distance up to 69, and one that ends the block",
        extended(matches(Sequence(start, 4, 70), *overlaps).segment()),
    )
    distances = [1] * 16
    recent = []
    for number, code in enumerate([REPEAT, 0, 15, *[None] * 16, *range(16), REPEAT, REPEAT, *range(15, -1, -1)]):
        distances.append(5 + 2 * number if code is None else distances[-1 if code == REPEAT else code - 16])
        recent.append(Sequence(noise(2, str(number)), 9, distances[-1], code))
    first = matches(*recent)
    second = matches(Sequence(b"q", 9, 1, REPEAT), Sequence(b"r", 9, 1, 3), before=first.original)
    yield (
        "match-recent",
        "every code for an earlier distance, and the distances 1 with which each segment starts",
        extended(first.segment(), second.segment()),
    )

    # Each match lands in the text at the block's start, so a wrong distance gives wrong bytes.
    segments, out = [segment(text(200))], bytearray(text(200))
    for code in range(40, 112):
        k = (code - 16) // 4
        distance = ((4 + code % 4) << k) + int.from_bytes(noise(3, str(code)), "little") % 2**k - 3
        if code > 84 and code not in (96, 111):
            continue
        gap = max(0, distance + code - len(out))
        fill = [run(min(2**18, gap - done)) for done in range(0, gap, 2**18)]
        out += b"." * gap
        far = matches(Sequence(b"", 8, distance), before=bytes(out), pad=True)
        out += far.original
        segments += [*fill, far.segment()]
        if code == 84:
            yield "match-far", "distance codes up to 84, with ones in the padding of their bits", extended(*segments)
    yield "match-farthest", "distance codes up to the last, in a block of over 56 MiB", extended(*segments)


def good_literals() -> Cases:
    words = text(400)
    lengths = optimal_lengths(words)
    sharing = matches(Sequence(words[:300], 50, 700), last=words[300:], before=words)
    yield (
        "match-slots",
        "literals that use a table of the block around them, and a match to the block's first byte",
        extended(huffman(words, lengths), sharing.segment(literals=lambda s: of_pieces(s, old_table(s, lengths)))),
    )
    streams = matches(*(Sequence(b"run" * (n % 9 == 0), 4 + 300 * (n % 50 == 0), 3) for n in range(200)))
    yield (
        "match-sparse",
        "streams and literals in sparse planes",
        extended(streams.segment(sparse(0), lambda symbols: segment(symbols, sparse(ord("r"))))),
    )
    values, own = planes([1000, 2000, 3000], 2), planes([7, 8], 2)
    outer = one_field(dictionary(values, planes(drawn(b"\0\1\2", 50))))
    literals = joined(
        segment(walk(40, 4), dense, 4, DELTA),
        one_field(difference(2, 3, planes(unpacked(walk(40, 2), 2), 2))),
        one_field(dictionary(own, planes(drawn(b"\0\1", 30)))),
        one_field(dictionary(own, planes(drawn(b"\1\0", 30)), latest=True)),
    )
    mixed = matches(Sequence(literals.original[:99], 900, 150), last=literals.original[99:], before=outer.original)
    again = one_field(dictionary(values, planes(drawn(b"\2\1\0", 50)), latest=True))
    yield (
        "match-array-literals",
        "literals in filtered and array segments, whose dictionary is not the block's",
        extended(outer, mixed.segment(literals=lambda _: literals), again),
    )
    few = matches(Sequence(scattered(300, 9), 4, 300), Sequence(b"", 4, 2), last=b"z")
    yield "match-blocks", "matches in two blocks", frame(*[extended_block(few.segment(), ROOM)] * 2)


def good() -> Cases:
    for group in good_lengths, good_distances, good_literals:
        yield from group()


def first(forged: Matches, **counts: int) -> File:
    return extended(forged.segment(dense, segment, **counts), ROOM)


def corrupt_counts() -> Cases:
    unknown = "unknown transform"
    yield "match-in-coded", unknown, coded(EXAMPLE.segment(), ROOM)
    for type_byte in 0x0D, 0x0F, 0x11, 0x8C:
        forged = Segment(EXAMPLE.original, bytes([type_byte]) + EXAMPLE.segment().coded[1:])
        yield f"extended-type-{type_byte:02x}", unknown, extended(forged, ROOM)
    yield "match-empty", "a segment has no elements", first(matches())
    too_large = "a segment has more than 2^18 bytes"
    yield "match-too-large", too_large, first(matches(Sequence(b"a", 2**18, 1)))
    overrun = Segment(EXAMPLE.original[:-1], EXAMPLE.segment().coded)
    yield "match-overrun", "a segment has more bytes than its block lacks", extended(ROOM, overrun)
    yield "match-no-sequences", "a match segment has no sequences", first(matches(last=b"abcdef"))

    no_fit = "the literals and sequences cannot fit in their segment"
    overflow, bits = "too many overflow bytes are claimed", "too many distance bits are claimed"
    yield "match-counts", no_fit, first(matches(Sequence(b"ab", 4, 2))._replace(original=b"ababa"))
    yield "match-overflow-count", overflow, first(EXAMPLE._replace(overflow=b"\0"))
    yield "match-bits-size", bits, first(EXAMPLE._replace(bits=bytes(4)))
    for name, letter, rule in (
        ("size", "n", too_large),
        ("sequences", "s", no_fit),
        ("literals", "l", no_fit),
        ("overflow", "v", overflow),
        ("bits", "b", bits),
    ):
        yield f"huge-match-{name}", rule, first(EXAMPLE, **{letter: 2**24 - 1})


def corrupt_streams() -> Cases:
    long = matches(Sequence(b"abcdefgh", 600, 8), last=b"!")
    many, few = "the sequences make too many bytes", "the sequences make too few bytes"
    before = "a match starts before the block"
    for name, rule, forged in (
        ("match-before-block", before, matches(Sequence(b"ab", 10, 3))),
        ("match-first-byte", before, matches(Sequence(b"", 10, 1, REPEAT))),
        ("huge-match-distance", before, matches(Sequence(b"ab", 10, 2**26 - 4))),
        ("match-code-112", "unknown distance code", EXAMPLE._replace(codes=b"\x70", bits=bytes(3))),
        ("match-code-255", "unknown distance code", EXAMPLE._replace(codes=b"\xff")),
        ("match-bits-short", "the distance bits run out", matches(Sequence(b"abcde", 9, 5))._replace(bits=b"")),
        ("match-bits-spare", "a byte of distance bits is left over", long._replace(bits=long.bits + b"\0")),
        ("match-overflow-short", "the overflow bytes run out", long._replace(overflow=long.overflow[:1])),
        ("match-overflow-spare", "an overflow byte is left over", long._replace(overflow=long.overflow + b"\0")),
        (
            "match-overflow-long",
            "an overflow number has more than three bytes",
            long._replace(overflow=bytes([long.overflow[0], long.overflow[1] | 128, 128, 0])),
        ),
        ("huge-match-length", many, long._replace(overflow=b"\xff\xff\x7f")),
        (
            "huge-match-run",
            "the literals run out",
            long._replace(runs=b"\xff", overflow=b"\xff\xff\x7f" + long.overflow),
        ),
        ("match-literals-short", "the literals run out", EXAMPLE._replace(literals=b"a")),
        ("match-past-end", many, EXAMPLE._replace(original=EXAMPLE.original[:11], literals=b"ab")),
        ("match-literals-spare", many, EXAMPLE._replace(literals=b"ab!?")),
        ("match-too-few", few, EXAMPLE._replace(original=EXAMPLE.original + b"\0")),
        ("match-runs-spare", "a plane has bytes to spare", EXAMPLE._replace(runs=b"\3")),
        ("match-lengths-short", "a plane ends too early", long._replace(lengths=b"")),
        ("match-codes-short", "a plane ends too early", EXAMPLE._replace(codes=b"")),
    ):
        yield name, rule, first(forged)
    second = extended_block(matches(Sequence(b"", 500, 1), before=b".").segment())
    yield "match-into-earlier-block", before, frame(extended_block(ROOM), second)
    no_headers = EXAMPLE.segment(lambda symbols: dense(symbols) if symbols else b"")
    yield "match-no-empty-planes", "a plane has bytes to spare", extended(no_headers, ROOM)
    form = EXAMPLE.segment(lambda symbols: dense(symbols) if symbols else plane(form=2))
    yield "match-empty-plane-form", "unknown form", extended(form, ROOM)


def corrupt_literals() -> Cases:
    def with_literals(literals: Segment) -> Segment:
        return matches(Sequence(literals.original, 40, 1)).segment(literals=lambda _: literals)

    yield "match-in-literals", "unknown transform", extended(with_literals(EXAMPLE.segment()), ROOM)
    overrun = with_literals(Segment(b"ab", segment(b"abc").coded))
    yield "match-literals-overrun", "a segment has more bytes than its block lacks", extended(overrun, ROOM)
    values, indexes = planes([1000, 2000], 2), planes([0, 1, 1, 0])
    new, latest = one_field(dictionary(values, indexes)), one_field(dictionary(values, indexes, latest=True))
    none = "there is no latest dictionary"
    yield "dictionary-into-literals", none, extended(new, with_literals(latest), ROOM)
    yield "dictionary-out-of-literals", none, extended(with_literals(new), latest, ROOM)
    yield "dictionary-across-literals", none, extended(with_literals(new), with_literals(latest), ROOM)
    nine = one_field(dictionary(planes(range(9), 2), indexes))
    yield (
        "dictionary-over-literals",
        "a block has more dictionary values than bytes",
        extended(with_literals(nine), ROOM),
    )


def corrupt() -> Cases:
    for group in corrupt_counts, corrupt_streams, corrupt_literals:
        yield from group()
