"""Files with array segments. Those whose names have "huge" claim far more than they hold."""

from arrays import BIG, Array, decimal, dictionary, difference, multiple, one_field, planes, records, reference
from container import Cases, File, coded, extended, extended_block, frame
from originals import extremes, noise
from payload import DELTA, FLOAT, NONE, SIGNED, Segment, header, run, sparse, unpacked

WIDTHS = 1, 2, 4, 8
EXAMPLE = one_field(decimal(1, multiple(4, 15, 1, planes([0, 1, -15])), {2: 0x80000000}))

# -0, both infinities, NaNs with payloads, and the smallest and the largest subnormal.
SPECIALS = {
    4: [1 << 31, 0xFF << 23, 0x1FF << 23, 0x7FC12345, 0xFF800001, 1, 2**23 - 1],
    8: [1 << 63, 0x7FF << 52, 0xFFF << 52, 0x7FF8 << 48 | 0x12345, 0xFFF << 52 | 1, 1, 2**52 - 1],
}


def block_of(*segments: Segment) -> File:
    """A run comes first, and keeps the payload smaller than its original."""
    return extended(run(sum(len(each.coded) for each in segments) + 13), *segments)


def of_arrays(*arrays: Array) -> File:
    return block_of(*map(one_field, arrays))


def small(count: int, width: int = 1) -> Array:
    return planes((byte % 5 - 2 for byte in noise(count, f"small {count}")), width, SIGNED)


def wild(count: int, width: int, transform: int = NONE) -> Array:
    return planes(unpacked(extremes(width) + noise(count * width, "wild"), width)[:count], width, transform)


def indexes(count: int, below: int) -> Array:
    """The first two are the last index and 0."""
    numbers = [below - 1, 0, *(x % below for x in unpacked(noise(2 * count - 4, "indexes"), 2))]
    return planes(numbers, 1 if below <= 256 else 2)


def count_up(count: int, width: int) -> Array:
    return difference(1, 1, planes([0x1F3] * count, width))


def good_records() -> Cases:
    yield "example-array", "the document's example of an array segment", extended(EXAMPLE, run(99))
    yield (
        "array-planes",
        "every transform at every width, and an array of one element",
        of_arrays(*(wild(19, w, t) for w in WIDTHS for t in (NONE, FLOAT, DELTA, SIGNED)), wild(1, 8)),
    )
    fields = [(size + order, wild(67, 4 if size == 3 else size)) for size in (1, 2, 3, 4, 8) for order in (0, BIG)]
    yield "array-fields", "every size and byte order of field, each alone", block_of(*map(records, fields))
    yield "array-record", "every size and byte order of field in one record", block_of(records(*fields))
    alike = ([(w, count_up(70 + k, w))] + [(w + BIG, small(70 + k, w))] * (k - 1) for w in WIDTHS for k in (2, 3, 4))
    yield "array-channels", "records of 2 to 4 fields of one size", block_of(*(records(*each) for each in alike))
    yield (
        "array-largest-record",
        "records of 256 bytes, in 256 fields and in 32",
        block_of(
            records(*((1, planes([n] * 3)) for n in range(256))),
            records(*((8, multiple(8, 3**n, 7**n, small(3))) for n in range(32))),
        ),
    )
    yield (
        "array-largest",
        "2^18 bytes as single bytes, as 8-byte elements, and in fields of 3 and 1",
        extended(
            one_field(count_up(2**18, 1)),
            one_field(count_up(2**15, 8)),
            records((3, count_up(2**16, 4)), (1, count_up(2**16, 1))),
        ),
    )


def good_references() -> Cases:
    segments = []
    for w in WIDTHS:
        first = wild(35, w)
        second = reference(0, first, small(35, w))
        segments.append(records((w, first), (1, small(35)), (w + BIG, second), (w, reference(2, second, small(35, w)))))
    yield "reference", "references at every width, also to a big-endian field and to a reference", block_of(*segments)
    hidden = wild(35, 4)
    four = reference(0, hidden, small(35, 4))
    yield (
        "reference-low-byte",
        "references between fields of 3 and 4 bytes, which use the byte that is not written",
        block_of(records((3, hidden), (4, four), (3 + BIG, reference(1, four, small(35, 4))))),
    )


def good_dictionaries() -> Cases:
    for w in 2, 4, 8:
        yield (
            f"dictionary-{w}",
            f"dictionaries of width {w}: unsorted values that repeat, and counts around the change of index width",
            of_arrays(
                dictionary(wild(12, w), indexes(67, 12)),
                *(dictionary(count_up(c, w), indexes(67, c)) for c in (2, 16, 17, 64, 65, 256, 257)),
                dictionary(wild(1, w), indexes(67, 1)),
            ),
        )
    few, many = wild(9, 4), count_up(300, 4)
    yield (
        "dictionary-latest",
        "the latest dictionary in another field and in later segments, and after it was replaced",
        block_of(
            records((4, dictionary(few, indexes(40, 9))), (3, dictionary(few, indexes(40, 8), latest=True))),
            run(5),
            one_field(small(9, 2)),
            one_field(dictionary(few, indexes(20, 9), latest=True)),
            one_field(dictionary(many, indexes(20, 300))),
            one_field(dictionary(many, indexes(30, 300), latest=True)),
        ),
    )
    largest = one_field(dictionary(count_up(2**16, 8), indexes(50, 2**16)))
    yield "dictionary-largest", "65,536 values, in a block of as many bytes", extended(largest, run(2**16 - 400))


def good_decimals() -> Cases:
    ties = [2**24 + 1, 2**24 + 3, -(2**24) - 1, 2**31 - 1, -(2**31), 2**25 + 2, 2**25 + 6]
    wide = [2**51 - 1, -(2**51), 2**52, 0xABC << 52 | 12345, 2**52 - 1, 2**31, -(2**32) - 1]
    for w, edges, largest in (4, ties, 10), (8, wide, 22):
        spread = multiple(w, 3**19, 7**17 if w == 8 else 7**8, count_up(37, 1))
        yield (
            f"decimal-{w}",
            f"every power of ten at width {w}, the first and last of two, and integers at the edges of their range",
            of_arrays(
                *(decimal(e, spread) for e in (*range(largest + 1), 32, 33, 63)),
                *(decimal(e, planes([0, 1, -1, *edges], w)) for e in (0, 1, largest, 63)),
            ),
        )
    arrays = []
    for w, specials in SPECIALS.items():
        arrays += [
            decimal(2, small(67, w), {11 * n: special for n, special in enumerate(specials)}, pad=True),
            decimal(2, small(7, w), dict(enumerate(specials))),
            decimal(2, small(9, w), {}),
            decimal(0, planes([0] * 999, w), {500: 0, 998: 1}, sparse(0)),
        ]
    yield (
        "corrections",
        "corrections to special floats: some, all, none, of zero, in sparse planes and with ones in the padding",
        of_arrays(*arrays),
    )


def good_steps() -> Cases:
    yield (
        "multiple",
        "every inner width at every width, with products that wrap, corrections, and the factor 0",
        of_arrays(
            *(multiple(w, -(5**25), 3**39, wild(35, v)) for w in WIDTHS for v in WIDTHS if v <= w),
            *(multiple(w, 7, 60, small(35), {0: 0, 34: -1}) for w in WIDTHS),
            multiple(4, 9, 0, small(5)),
        ),
    )
    for w in WIDTHS:
        distances = 1, 2, 3, 4, 5, 7, 8, 12, 16, 31, 32, 33, 64, 65, 149
        inner = small(150, w)
        yield (
            f"difference-{w}",
            f"differences of width {w}: each order, at distances from 1 to the last",
            of_arrays(
                *(difference(order, 1, wild(35, w)) for order in (1, 2, 3)),
                *(difference(1 + n % 3, d, inner) for n, d in enumerate(distances)),
            ),
        )
    yield (
        "difference-twice",
        "two differences, with the second of a lower, the same and a higher order",
        of_arrays(*(difference(2, 13, difference(order, 1, small(99, 2))) for order in (1, 2, 3))),
    )
    twice = difference(1, 5, difference(3, 1, small(70, 2)))
    values = decimal(3, multiple(8, 10**6, 25, twice, {3: 1}), {0: SPECIALS[8][3]})
    places = multiple(1, 30, 1, difference(1, 7, difference(1, 1, planes([1, -1] * 20, 1, SIGNED))))
    first = decimal(2, multiple(8, 0, 5, difference(1, 3, difference(2, 1, small(40, 4)))))
    yield (
        "array-chains",
        "the longest chains of steps, also for a dictionary's values and indexes",
        block_of(records((8, first), (8, reference(0, first, dictionary(values, places))))),
    )


def good() -> Cases:
    for group in good_records, good_references, good_dictionaries, good_decimals, good_steps:
        yield from group()


def resized(segment: Segment, change: int, more: bytes = b"") -> Segment:
    return Segment(segment.original, header(0x10, len(segment.coded) - 4 + change) + segment.coded[4:] + more)


def renumbered(array: Array, type_byte: int, number: int) -> Array:
    return array._replace(coded=header(type_byte, number) + array.coded[4:])


def corrupt_records() -> Cases:
    yield "array-in-coded", "unknown transform", coded(EXAMPLE, run(500))
    too_large, ends = "a segment has more than 2^18 bytes", "an array segment ends too early"
    for name, rule, segment in (
        ("array-size-short", ends, resized(EXAMPLE, -1)),
        ("array-no-contents", ends, Segment(b"abc", header(0x10, 0))),
        ("array-spare", "an array segment has bytes to spare", resized(EXAMPLE, 1, b"\0")),
        ("array-past-payload", "the payload ends too early", resized(EXAMPLE, 1)),
        ("huge-array-size", "the payload ends too early", resized(EXAMPLE, 2**24 - 99)),
        ("huge-array-fields", ends, Segment(b"abc", header(0x10, 5) + header(255, 1) + b"\1")),
        ("huge-array-count", too_large, records(*[(8, small(1, 8))] * 2, count=2**24 - 1)),
        ("array-too-large", too_large, records((3, count_up(2**18 // 3 + 1, 4)))),
        ("array-overrun", "a segment has more bytes than its block lacks", EXAMPLE._replace(original=bytes(11))),
        ("record-too-large", "a record has more than 256 bytes", records(*[(8, small(1, 8))] * 32, (1, small(1)))),
    ):
        yield name, rule, block_of(segment)
    yield "array-empty", "a segment has no elements", block_of(one_field(planes([])), run(5))
    for byte, width in (0x00, 1), (0x05, 8), (0x10, 8), (0x41, 1), (0x80, 1):
        yield f"field-{byte:02x}", "unknown size of field", block_of(records((1, small(3)), (byte, small(3, width))))


def corrupt_chains() -> Cases:
    four, order = small(9, 4), "the steps are out of order"
    values = count_up(9, 4)
    endless = four._replace(coded=header(0x14, 1) * 500 + four.coded)
    for name, rule, array in (
        ("step-04", "unknown step", renumbered(four, 0x04, 0)),
        ("step-0f", "unknown step", renumbered(four, 0x0F, 0)),
        ("step-17", "unknown step", difference(4, 1, four)),
        ("planes-number", "the header of planes has a number", renumbered(four, SIGNED, 1)),
        ("step-twice", order, multiple(4, 1, 2, multiple(4, 3, 4, four))),
        ("step-order", order, multiple(4, 1, 2, decimal(1, four))),
        ("step-after-difference", order, difference(1, 1, multiple(4, 1, 2, four))),
        ("dictionary-in-values", order, dictionary(dictionary(values, indexes(9, 9)), indexes(9, 9))),
        ("dictionary-in-indexes", order, dictionary(count_up(257, 4), dictionary(planes([1, 2], 2), indexes(99, 2)))),
        ("three-differences", "a chain has more than two differences", difference(1, 1, difference(2, 1, values))),
        ("huge-chain", "a chain has more than two differences", endless),
    ):
        yield name, rule, of_arrays(array)
    in_values = dictionary(reference(0, four, four), indexes(9, 9))
    yield "reference-in-values", order, block_of(records((4, four), (4, in_values)))
    twice = reference(0, four, reference(0, four, four))
    yield "reference-twice", order, block_of(records((4, four), (4, twice)))


def corrupt_numbers() -> Cases:
    four, eight = small(9, 4), small(9, 8)
    earlier = "a reference is not to an earlier field"
    for name, rule, fields in (
        ("reference-to-itself", earlier, [four, reference(1, four, four)]),
        ("reference-to-later", earlier, [reference(1, four, four), four]),
        ("huge-reference", earlier, [four, reference(2**24 - 256, four, four)]),
        ("reference-width", "a reference is to a field of another width", [eight, reference(0, eight, four)]),
    ):
        yield name, rule, block_of(records(*((each.width, each) for each in fields)))

    exponent, inner = "an exponent is out of range", "an inner width is out of range"
    distance, past = "a difference's distance is out of range", "an index is past its dictionary"
    plain = decimal(1, four)
    for name, rule, array in (
        ("dictionary-width-1", "a dictionary has width 1", dictionary(small(5), indexes(9, 5))),
        ("index-past", past, dictionary(small(5, 4), indexes(99, 6))),
        ("index-past-last", past, dictionary(small(5, 8), planes([0] * 98 + [255]))),
        ("index-past-wide", past, dictionary(count_up(257, 2), indexes(99, 258))),
        ("dictionary-none", "there is no latest dictionary", dictionary(four, indexes(9, 9), latest=True)),
        ("decimal-width-2", "a decimal is neither 4 nor 8 bytes wide", decimal(0, planes([0] * 9, 2))),
        *((f"exponent-4-{e}", exponent, decimal(e, four)) for e in (11, 31, 64)),
        *((f"exponent-8-{e}", exponent, decimal(e, eight)) for e in (23, 64)),
        ("huge-exponent", exponent, renumbered(plain, 0x12, 2**24 - 255)),
        ("corrections-form", "unknown form of corrections", plain._replace(coded=header(0x12, 1) + b"\2" + four.coded)),
        ("inner-width-0", inner, renumbered(multiple(4, 1, 2, small(9)), 0x13, 0)),
        ("inner-width-3", inner, multiple(4, 1, 2, small(9, 3))),
        ("inner-width-wider", inner, multiple(4, 1, 2, eight)),
        ("huge-inner-width", inner, renumbered(multiple(4, 1, 2, small(9)), 0x13, 2**23)),
        ("distance-0", distance, difference(1, 0, planes([0] * 9, 4))),
        ("distance-n", distance, difference(1, 9, four)),
        ("distance-in-values", distance, dictionary(difference(1, 5, small(5, 4)), indexes(9, 5))),
        ("huge-distance", distance, difference(3, 2**24 - 1, four)),
    ):
        yield name, rule, of_arrays(array)


def corrupt_dictionaries() -> Cases:
    values, places = small(9, 4), indexes(9, 9)
    new, latest = one_field(dictionary(values, places)), one_field(dictionary(values, places, latest=True))
    blocks = extended_block(new, run(500)), extended_block(latest, run(500))
    yield "dictionary-of-earlier-block", "there is no latest dictionary", frame(*blocks)
    narrow = one_field(dictionary(small(9, 2), places, latest=True))
    yield "dictionary-other-width", "the latest dictionary has another width", block_of(new, narrow)
    too_many = "a dictionary has more than 65,536 values"
    over = one_field(dictionary(count_up(2**16 + 1, 2), indexes(9, 300)))
    yield "dictionary-too-large", too_many, extended(over, run(2**17))
    yield "huge-dictionary", too_many, of_arrays(renumbered(dictionary(values, places), 0x11, 2**24 - 1))
    budget = "a block has more dictionary values than bytes"
    half = one_field(dictionary(count_up(500, 2), indexes(9, 500)))
    yield "dictionary-sum", budget, extended(half, half, run(999 - 36))
    yield "huge-dictionaries", budget, of_arrays(*[dictionary(count_up(2**16, 8), indexes(2, 300))] * 4)


def corrupt() -> Cases:
    for group in corrupt_records, corrupt_chains, corrupt_numbers, corrupt_dictionaries:
        yield from group()
