"""Files that every decoder must refuse: (name, the rule that it breaks, file).

Each is whole and passes its checks but for that one rule, which is worded as the plain decoder words it.
"""

from container import Cases, File, coded, coded_block, extended_block, frame, metadata, stored_block
from originals import drawn, scattered
from payload import (
    Lengths,
    Segment,
    body,
    constant,
    dense,
    header,
    huffman,
    new_table,
    of_pieces,
    of_plane,
    old_table,
    plane,
    row,
    run,
    segment,
    sparse,
    stored,
    table,
)

HELLO, WORLD = stored_block(b"hello, "), stored_block(b"world")
WHOLE = frame(HELLO, WORLD).data
BITS = drawn(b"\x00\x01", 200)
ONE_BIT: Lengths = {0: 1, 1: 1}


def raw(data: bytes) -> File:
    return File(data, b"")


def then(*segments: Segment) -> File:
    """The segments come last, and a run before them keeps the payload smaller than its original."""
    return coded(run(500), *segments)


def not_this_format() -> Cases:
    yield "text", "no magic", raw(b"Plain text, long enough to have been a frame with no blocks.\n")
    yield "magic", "no magic", frame(HELLO, header={"magic": 0x434648B7})
    yield "leading-byte", "no magic", raw(b"\0" + WHOLE)


def truncated() -> Cases:
    cuts = {
        "empty": 0,
        "in-magic": 3,
        "in-frame-header": 7,
        "after-frame-header": 8,
        "in-block-header": 39,
        "in-payload": 46,
        "after-block": 47,
        "in-end-mark": -62,
        "in-index": -40,
        "before-footer": -36,
        "in-footer": -1,
    }
    for name, size in cuts.items():
        yield name, "the input ends too early", raw(WHOLE[:size])
    yield "in-second-magic", "the input ends too early", raw(WHOLE + WHOLE[:2])
    yield "in-second-frame", "the input ends too early", raw(WHOLE + WHOLE[:-1])


def unsupported() -> Cases:
    for version in 0, 2:
        yield f"version-{version}", "unknown version", frame(HELLO, header={"version": version})
    for flags in 0x01, 0x80:
        yield f"flags-{flags:02x}", "unknown flag", frame(HELLO, header={"flags": flags})
    yield "second-frame", "unknown version", raw(WHOLE + frame(HELLO, header={"version": 2}).data)
    for kind in 0x02, 0x3F:
        yield f"kind-{kind:02x}", "unknown kind", frame(HELLO, stored_block(b"world", second=kind))


def corrupt_types() -> Cases:
    for transform in 3, 32:
        yield f"transform-{transform}", "unknown transform", then(segment(b"abc", transform=transform))
    for form in 0x02, 0x80:
        yield f"form-{form:02x}", "unknown form", then(of_plane(b"abc", plane(stored(b"abc"), form=form)))
    known = {0x01: stored(BITS), 0x1F: stored(BITS), 0x21: constant(bytes(200)), 0xC0: new_table(BITS, ONE_BIT)}
    for kind, piece in known.items():
        original = bytes(200) if kind == 0x21 else BITS
        yield f"piece-{kind:02x}", "unknown piece", then(of_pieces(original, bytes([kind]), piece[1:]))


def corrupt_frames() -> Cases:
    yield "frame-header-check", "wrong frame header check", frame(HELLO, header={"check": 0})
    yield "version-unchecked", "wrong frame header check", raw(WHOLE[:4] + b"\x02" + WHOLE[5:])
    yield "trailing-byte", "what follows a frame is not a frame", raw(WHOLE + b"\0")
    yield "between-frames", "what follows a frame is not a frame", raw(WHOLE + bytes(8) + WHOLE)
    yield "end-mark", "neither a block nor the end mark", frame(HELLO, end_mark=b"\xb7ENd")
    for name, rule, errors in (
        ("original-size", "wrong original size in the index", {0: (1, 0, 0), 1: (-1, 0, 0)}),
        ("payload-size", "wrong payload size in the index", {0: (0, 1, 0), 1: (0, -1, 0)}),
        ("header-check", "wrong header check in the index", {1: (0, 0, 1)}),
    ):
        yield f"index-{name}", rule, frame(coded_block(run(50)), coded_block(run(60)), index_errors=errors)
    for field, value, rule in (
        ("start", 0xB6, "no footer follows the index"),
        ("second", 0x47, "no footer follows the index"),
        ("tag", 0, "wrong tag"),
        ("index_check", 0, "wrong index check"),
        ("block_count", 2 + 2**62, "wrong block count"),  # 12 times this wraps around to the index's true size
        ("frame_size", len(WHOLE) + 2**32, "wrong frame size"),
        ("content_size", 12 + 2**32, "wrong content size"),
        ("check", 0, "wrong footer check"),
    ):
        yield f"footer-{field.replace('_', '-')}", rule, frame(HELLO, WORLD, footer={field: value})


def corrupt_blocks() -> Cases:
    for name, rule, block in (
        ("block-start", "a record does not start with B7", stored_block(b"world", start=0xB6)),
        ("kind-40", "neither a block nor the end mark", stored_block(b"world", second=0x40)),
        ("kind-46", "neither a block nor the end mark", stored_block(b"world", second=0x46)),
        ("kind-48", "neither a block nor the end mark", stored_block(b"world", second=0x48)),
        ("kind-7f", "neither a block nor the end mark", stored_block(b"world", second=0x7F)),
        ("block-check", "wrong block header check", stored_block(b"world", check=0)),
        ("kind-unchecked", "wrong block header check", stored_block(b"world", second=2, check=0)),
        ("block-tag", "wrong tag", stored_block(b"world", tag=0)),
        ("block-offset", "wrong offset", stored_block(b"world", offset=7 + 2**32)),
        ("stored-checksum", "wrong checksum", stored_block(b"world", checksum=0)),
        ("coded-checksum", "wrong checksum", coded_block(run(50), checksum=0)),
        ("stored-empty", "a data block is empty", stored_block(b"")),
        ("coded-empty", "a data block is empty", coded_block()),
        ("stored-sizes", "the sizes of a stored block differ", stored_block(b"world", original_size=6)),
        ("payload-larger", "a payload is larger than its original", coded_block(run(12))),
        ("block-too-large", "a block has more than 2^26 bytes", coded_block(*[run(2**18)] * 256, run(1))),
        ("metadata-checksum", "wrong checksum", metadata(0x80, b"note", checksum=0)),
        ("metadata-tag", "wrong tag", metadata(0x80, b"note", tag=0)),
        ("metadata-offset", "wrong offset", metadata(0x80, b"note", offset=0)),
        ("metadata-original", "metadata has an original size", metadata(0x80, b"note", original_size=4)),
        # The one file that is not whole: its payload would take 64 MiB.
        ("metadata-too-large", "metadata has more than 2^26 bytes", metadata(0x80, b"", payload_size=2**26 + 1)),
    ):
        yield name, rule, frame(HELLO, block)


def corrupt_segments() -> Cases:
    dots = run(100)
    yield "payload-empty", "the payload ends too early", coded(Segment(dots.original, b""))
    yield "payload-short", "the payload ends too early", then(Segment(b".", b""))
    yield "payload-spare", "the payload has bytes to spare", then(Segment(b"", b"\0"))
    yield "segment-empty", "a segment has no elements", then(of_pieces(b""), dots)
    yield "segment-too-large", "a segment has more than 2^18 bytes", coded(run(2**18 + 1))
    yield "segment-too-wide", "a segment has more than 2^18 bytes", coded(segment(bytes(2**18 + 8), dense, 8))
    overrun = "a segment has more bytes than its block lacks"
    yield "segment-overrun", overrun, then(Segment(dots.original[1:], dots.coded))
    yield "segment-part-element", overrun, then(Segment(bytes(99), segment(bytes(100), dense, 4).coded))


def corrupt_planes() -> Cases:
    abc = stored(b"abc")
    yield "plane-past-payload", "the payload ends too early", then(of_plane(b"abc", header(0, len(abc) + 1) + abc))
    yield "plane-size-short", "a plane ends too early", then(of_plane(b"abc", header(0, len(abc) - 1) + abc))
    yield "plane-lacks-piece", "a plane ends too early", then(of_pieces(b"abcd", abc))
    yield "plane-spare", "a plane has bytes to spare", then(of_pieces(b"abc", abc, b"\0"))

    few = scattered(400, 30)
    spare = plane(sparse(0)(few)[4:], b"\0", form=1)
    yield "sparse-spare", "a plane has bytes to spare", then(of_plane(few, spare))
    yield "sparse-no-contents", "a plane ends too early", then(of_plane(few, plane(form=1)))
    no_plane = sparse(0, dense, lambda _: b"")
    yield "sparse-no-value-plane", "a plane ends too early", then(segment(bytes(99), no_plane))
    unwanted = sparse(0, dense, lambda _: plane(abc))
    yield "sparse-unwanted-values", "a plane has bytes to spare", then(segment(bytes(99), unwanted))
    for name, coder in (
        ("values", sparse(0, dense, sparse(32))),
        ("bitmap-values", sparse(0, sparse(0, dense, sparse(1)))),
        ("three-deep", sparse(0, sparse(0, sparse(0)))),
    ):
        yield f"sparse-{name}", "this plane may not be sparse", then(segment(few, coder))


def corrupt_pieces() -> Cases:
    for name, empty in (
        ("stored", stored(b"")),
        ("constant", header(0x20, 0) + b"x"),
        ("huffman", new_table(b"", ONE_BIT)),
    ):
        yield f"{name}-piece-empty", "a piece has no symbols", then(of_pieces(b"abc", empty, stored(b"abc")))
    for name, piece in (
        ("stored", stored(bytes(9))),
        ("constant", constant(bytes(9))),
        ("huffman", new_table(bytes(9), ONE_BIT)),
    ):
        yield f"{name}-piece-overrun", "a piece has more symbols than its plane lacks", then(of_pieces(bytes(8), piece))
    yield "piece-too-large", "a Huffman piece has more than 65,536 symbols", coded(huffman(bytes(65537), ONE_BIT))
    yield "body-too-large", "a body has more bytes than symbols", then(huffman(b"sixsix", dict.fromkeys(range(128), 7)))
    yield "body-short", "a plane ends too early", then(of_pieces(BITS, new_table(BITS, ONE_BIT)[:-1]))
    yield "table-short", "a plane ends too early", then(of_pieces(BITS, new_table(BITS, ONE_BIT)[:8]))

    first, again = huffman(BITS, ONE_BIT), of_pieces(BITS, old_table(BITS, ONE_BIT))
    yield "slot-empty", "the slot is empty", then(first, of_pieces(BITS, old_table(BITS, ONE_BIT, 16)))
    yield "slot-of-earlier-block", "the slot is empty", frame(coded_block(first), coded_block(again))


def corrupt_tables() -> Cases:
    def with_table(written: bytes, symbols: bytes, lengths: Lengths) -> File:
        return then(of_pieces(symbols, header(0x40, len(symbols)), written, body(symbols, lengths)))

    for words in 6, 7:
        written = b"\x01\x00" + row(0, words, [1, 1] + [0] * 14)
        yield f"row-of-{words}-words", "a row has more than 5 words", with_table(written, BITS, ONE_BIT)

    # The code is complete, with the lengths 1 to 31, 32 and 32. The last 16 fill a row, so that its base is not 0.
    too_deep = dict(enumerate([*range(1, 32), 32, 32], 15))
    yield "length-32", "a code is longer than 31 bits", then(huffman(b"\x0f" * 200, too_deep))

    incomplete = "the code is not complete"
    yield "table-empty", incomplete, with_table(table({}), BITS, ONE_BIT)
    yield "table-lone-symbol", incomplete, with_table(table({0: 1}), bytes(200), ONE_BIT)
    yield "table-barely-incomplete", incomplete, then(huffman(bytes(200), dict(enumerate(range(1, 32)))))
    yield "table-barely-overfull", incomplete, with_table(table(ONE_BIT | {2: 31}), BITS, ONE_BIT)
    yield "table-sum-wraps", incomplete, with_table(table(dict.fromkeys(range(6), 1)), BITS, ONE_BIT)
    yield "table-flat", "all 256 lengths are 8", then(huffman(BITS, dict.fromkeys(range(256), 8)))


def later_kinds() -> Cases:
    yield "kind-05", "unknown kind", frame(HELLO, stored_block(b"world", second=0x05))
    yield "huge-kind-05", "unknown kind", frame(stored_block(b"world", second=0x05, original_size=2**26))


def corrupt_endings() -> Cases:
    not_a_frame = "what follows a frame is not a frame"
    yield "trailing-one", not_a_frame, raw(WHOLE + b"\1")
    yield "zeros-then-byte", not_a_frame, raw(WHOLE + bytes(99) + b"x")
    yield "zeros-then-magic", not_a_frame, raw(WHOLE + b"\0" + WHOLE[:2])
    yield "huge-block", "a block has more than 2^26 bytes", frame(extended_block(run(50), original_size=2**32 - 1))
    yield "huge-unfilled", "the payload ends too early", frame(extended_block(run(50), original_size=2**26))
    yield "huge-block-count", "wrong block count", frame(HELLO, footer={"block_count": 2**40})


def cases() -> dict[str, list[tuple[str, str, File]]]:
    """By the fault that a decoder must report."""
    container = corrupt_frames, corrupt_blocks
    payload = corrupt_types, corrupt_segments, corrupt_planes, corrupt_pieces, corrupt_tables
    return {
        "foreign": [*not_this_format()],
        "truncated": [*truncated()],
        "unsupported": [*unsupported()],
        "corrupt": [case for group in (*container, *payload) for case in group()],
    }
