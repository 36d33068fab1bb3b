"""Files against a base. All have "base" in their names, and are read with the files of BASE, from golden/base."""

from against_base import Name, Stretch, alone, base_block, changed, entry, names, same
from array_cases import EXAMPLE as ARRAY
from container import Block, Cases, coded_block, extended_block, frame, metadata, stored_block
from match_cases import EXAMPLE as MATCHES
from originals import drawn, extremes, noise, text, weights
from payload import huffman, little, new_table, of_pieces, old_table, packed, plane, run, segment, sparse, unpacked

B = packed([0x3F80, 0xBF80, 0x8000, 0x4000], 2) + bytes(200)
OLD = weights(1024)
EDGES = b"".join(map(extremes, (1, 2, 4, 8))) + text(300)
# It is longer than the largest difference. So that it takes little room, it is kept as a .hfb file.
LONG = b"a" * 2**17 + b"b" * (2**17 + 8)

BASE = {
    "b": B,
    "weights": OLD,
    "shards/edges": EDGES,
    "long.hfb": frame(coded_block(run(2**17, b"a"), run(2**17 + 8, b"b"))).data,
}

WEIGHTS: list[Name] = [(b"weights", len(OLD))]
LONG_NAME: list[Name] = [(b"long", len(LONG))]
MOST = same(OLD, 0, 4000)
BITS, ONE_BIT = drawn(b"\x00\x01", 200), {0: 1, 1: 1}


def nudged(old: bytes, width: int) -> bytes:
    steps = noise(len(old) // width, "nudged")
    return packed((x + step % 5 - 2 for x, step in zip(unpacked(old, width), steps, strict=True)), width)


def by_bits(old: bytes, table_is_new: bool) -> Stretch:
    """A difference whose plane is BITS, in slot 0."""
    piece = (new_table if table_is_new else old_table)(BITS, ONE_BIT)
    new = packed((x - bit for x, bit in zip(old, BITS, strict=False)), 1)
    return changed(old, 0, new, 1, code=lambda _: plane(piece))


def example() -> Block:
    new = packed([0x3F81, 0xBF81, 0x0000], 2)
    return base_block([(b"b", len(B))], alone(b"!"), changed(B, 0, new, 2, floats=True), same(B, 6, 202))


def good() -> Cases:
    yield "example-base", "the document's example of a block against a base", frame(example())
    both = [*WEIGHTS, (b"shards/edges", len(EDGES))]
    for width in 1, 2, 4, 8:
        edges = extremes(width)
        stretches = [
            stretch
            for floats in (False, True)
            for stretch in (
                changed(OLD, 3, nudged(OLD[3 : 3 + 67 * width], width), width, floats),
                changed(EDGES, EDGES.index(edges), edges[width:] + edges[:width], width, floats, file=1),
                changed(OLD, len(OLD) - 35 * width, noise(35 * width, "any"), width, floats),
                changed(OLD, 0, noise(width, "one"), width, floats),
            )
        ]
        yield (
            f"base-difference-{width}",
            f"integers and floats of width {width}: small steps, extremes, noise and one element, from two files",
            frame(base_block(both, *stretches, MOST)),
        )
    yield (
        "base-same",
        "stretches that go back, overlap, and reach both ends of their file, with no body",
        frame(base_block(WEIGHTS, same(OLD, 4095, 1), same(OLD, 0, 4096), same(OLD, 7, 99), same(OLD, 0, 1))),
    )
    inners = (
        stored_block(b"stored"),
        coded_block(segment(text(300))),
        extended_block(MATCHES.segment(), ARRAY, run(200)),
    )
    blocks: list[Block] = [stored_block(b"first")]
    for inner in inners:
        stretches = [alone(inner.original[:2]), MOST, alone(inner.original[2:3]), alone(inner.original[3:])]
        blocks.append(base_block(WEIGHTS, *stretches, inner=inner, at=sum(len(each.original) for each in blocks)))
    yield (
        "base-inner-kinds",
        "each inner kind, in blocks after the first, and the list of the frame's bases",
        frame(*blocks, metadata(0xBA, names(WEIGHTS))),
    )
    dots = coded_block(run(500))
    yield "base-all-alone", "no stretch uses the base", frame(base_block(WEIGHTS, alone(dots.original), inner=dots))
    larger = base_block(WEIGHTS, alone(b"..."), MOST, inner=coded_block(run(3)))
    yield "base-inner-larger", "an inner payload that is larger than what it holds", frame(larger)
    other = coded_block(huffman(drawn(b"xy", 200), dict.fromkeys(b"xy", 1)))
    yield (
        "base-slots",
        "a table that two differences share, while the inner payload has another in that slot",
        frame(base_block(WEIGHTS, by_bits(OLD, True), alone(other.original), by_bits(OLD, False), inner=other)),
    )
    largest = changed(LONG, 8, LONG[8:-1] + b"c", 8, code=sparse(0, sparse(0)))
    yield (
        "base-largest",
        "a difference of 2^18 bytes and a longer same stretch, from a file that is kept as .hfb",
        frame(base_block(LONG_NAME, largest, same(LONG, 0, len(LONG)))),
    )
    yield (
        "base-body-unchecked",
        "a wrong body check, which counts only when something else fails",
        frame(base_block(WEIGHTS, alone(b"!"), MOST, body_check=0)),
    )
    yield (
        "base-list-unread",
        "a list of the frame's bases that is malformed, and that decoding does not read",
        frame(base_block(WEIGHTS, MOST), metadata(0xBA, b"\xff")),
    )


def wrong_base() -> Cases:
    absent, size = "a named file is absent", "a named file has another size"
    other = bytes([OLD[0] ^ 1]) + OLD[1:]
    for name, rule, block in (
        ("absent", absent, base_block([(b"no such file", 5000)], MOST)),
        ("absent-unused", absent, base_block([*WEIGHTS, (b"no such file", 5000)], MOST)),
        ("name-as-path", absent, base_block([(b"../MANIFEST.tsv", 5000)], MOST)),
        ("shorter", size, base_block([(b"weights", len(OLD) + 1)], MOST)),
        ("longer", size, base_block([(b"weights", len(OLD) - 1)], MOST)),
        ("huge-size", size, base_block([(b"weights", 2**64 - 1)], Stretch(OLD, entry(1, len(OLD), 0, 2**63)))),
        ("other-same", "the base has other bytes", base_block(WEIGHTS, same(other, 0, 4000))),
        ("other-difference", "the base has other bytes", base_block(WEIGHTS, changed(other, 0, other, 4))),
    ):
        yield name, rule, frame(block)


def corrupt_tails() -> Cases:
    def with_inner(inner: Block, **forged: int) -> Block:
        return base_block(WEIGHTS, alone(inner.original), MOST, inner=inner, at=0, **forged)

    dots, into_tail = coded_block(run(500)), "the body reaches into the tail"
    intact = with_inner(stored_block(b"abc"))
    adds_up = "the alone stretches do not add up to the alone size"
    for name, rule, block in (
        ("base-no-tail", "the payload is shorter than its tail", intact._replace(payload=intact.payload[-20:])),
        ("base-list-check", "wrong list check", with_inner(dots, list_check=0)),
        ("base-body-damaged", "wrong body check", intact._replace(payload=b"x" + intact.payload[1:])),
        ("base-checksum", "wrong body check", intact._replace(forged={"checksum": 0})),
        ("base-absent-damaged", "wrong body check", base_block([(b"no such file", 5000)], MOST, body_check=0)),
        ("base-body-size", into_tail, with_inner(dots, planes_size=40)),
        ("huge-base-planes", into_tail, with_inner(dots, planes_size=2**32 - 1, inner_size=14)),
        ("huge-base-inner", into_tail, with_inner(dots, inner_size=2**32 - 1)),
        ("huge-base-alone", adds_up, with_inner(dots, alone_size=2**32 - 1)),
        ("base-alone-spare", adds_up, base_block(WEIGHTS, alone(b"ab"), MOST, inner=stored_block(b"abc"))),
        ("base-alone-short", adds_up, base_block(WEIGHTS, alone(b"ab\0"), MOST, inner=stored_block(b"ab"))),
        ("base-inner-kind-02", "unknown inner kind", with_inner(dots, inner_kind=2)),
        ("base-inner-kind-04", "unknown inner kind", with_inner(base_block(WEIGHTS, MOST))),
        ("base-inner-empty", "a coded inner payload holds nothing", base_block(WEIGHTS, MOST, inner_kind=1)),
        ("base-inner-stored", "the sizes of a stored block differ", with_inner(dots, inner_kind=0)),
        ("base-inner-matches", "unknown transform", with_inner(coded_block(MATCHES.segment(), run(99)))),
        ("base-payload-larger", "a payload is larger than its original", base_block(WEIGHTS, same(OLD, 0, 54))),
    ):
        yield name, rule, frame(block)


def corrupt_lists() -> Cases:
    ends = "the list ends too early"
    for name, rule, files in (
        ("base-no-names", "there are no names", names([])),
        ("base-name-zero", "a name has a zero byte", names([(b"weights\0", len(OLD))])),
        ("huge-base-names", ends, b"\xff\xff" + names(WEIGHTS)[2:]),
        ("huge-base-name", ends, little(1, 2) + little(len(OLD), 8) + b"\xff\xffweights"),
    ):
        dots = coded_block(run(500))
        yield name, rule, frame(base_block(files, alone(dots.original), inner=dots))

    step = changed(OLD, 0, nudged(OLD[:40], 4), 4)
    outside, overrun = "a stretch is outside its file", "a stretch has more bytes than its block lacks"
    for name, rule, stretch in (
        *((f"base-type-{t:02x}", "unknown stretch", Stretch(OLD[:9], entry(t, 9, 0, 0))) for t in (2, 7, 0x10, 0x81)),
        ("base-stretch-empty", "a stretch is empty", Stretch(OLD[:9], entry(1, 0, 0, 0) + entry(1, 9, 0, 0))),
        ("base-stretch-overrun", overrun, Stretch(OLD[:9], entry(1, 10, 0, 0))),
        ("huge-base-stretch", overrun, Stretch(OLD[:9], entry(1, 2**32 - 1, 0, 0))),
        ("base-list-short", ends, Stretch(OLD[:9], entry(1, 9, 0, 0)[:-1])),
        ("base-list-spare", "the list has bytes to spare", Stretch(OLD[:9], entry(1, 9, 0, 0) + b"\0")),
        ("base-file-number", "a stretch's file is not among the names", same(OLD, 0, 9, file=1)),
        ("base-past-file", outside, Stretch(OLD[-8:] + b"\0", entry(1, 9, 0, len(OLD) - 8))),
        ("huge-base-offset", outside, Stretch(OLD[:9], entry(1, 9, 0, 2**64 - 1))),
        (
            "base-part-element",
            "a difference has part of an element",
            Stretch(step.original + OLD[40:41], entry(0x0A, 41, 0, 0), step.planes),
        ),
        ("base-planes-short", "the planes end too early", step._replace(planes=step.planes[:-1])),
        ("base-planes-spare", "the planes have bytes to spare", step._replace(planes=step.planes + b"\0")),
    ):
        yield name, rule, frame(base_block(WEIGHTS, MOST, stretch))
    over = changed(LONG, 0, LONG, 8)
    yield "base-difference-too-large", "a difference has more than 2^18 bytes", frame(base_block(LONG_NAME, over))

    new, old = coded_block(huffman(BITS, ONE_BIT)), coded_block(of_pieces(BITS, old_table(BITS, ONE_BIT)))
    for name, inner in ("of-inner", new), ("of-planes", old):
        block = base_block(WEIGHTS, by_bits(OLD, inner is old), alone(BITS), MOST, inner=inner)
        yield f"base-slot-{name}", "the slot is empty", frame(block)


def corrupt() -> Cases:
    yield from corrupt_tails()
    yield from corrupt_lists()
