"""Files that every decoder must read: (name, what it shows, file)."""

from container import Cases, File, coded, coded_block, concatenate, frame, metadata, stored_block
from originals import drawn, every_symbol, extremes, lengths_with, noise, scattered, shuffled, text, walk
from payload import (
    DELTA,
    FLOAT,
    NONE,
    body,
    constant,
    dense,
    header,
    huffman,
    new_table,
    of_pieces,
    old_table,
    optimal_lengths,
    plane,
    row,
    run,
    segment,
    sparse,
    stored,
)

ABRACADABRA = dict(zip(b"abcdr", (1, 3, 3, 3, 3), strict=True))


def frames() -> Cases:
    hi = frame(stored_block(b"hi"))
    yield "example-hi", "the document's example of a file", hi
    yield "empty", "a frame with no blocks", frame()
    yield "empty-any-tag", "a frame with no blocks, whose tag is not 0", frame(tag=0xBEEF)
    blocks = stored_block(b"x"), coded_block(segment(text(900))), stored_block(noise(300, "a")), coded_block(run(5000))
    yield "blocks", "stored and coded blocks of several sizes", frame(*blocks)
    yield "any-tag", "a tag that is not the encoder's", frame(*blocks[:2], tag=0xFFFF)
    yield (
        "metadata",
        "metadata first, last, empty and between data blocks",
        frame(metadata(0x80, b"first"), blocks[0], metadata(0xC1, b""), blocks[1], metadata(0xFF, b"last")),
    )
    notes = frame(metadata(0x80, text(300)))
    yield "metadata-only", "a frame with metadata and no content", notes
    yield (
        "concatenated",
        "several frames, with empty ones first, last and between",
        concatenate(frame(), hi, frame(), notes, frame(*blocks), hi, frame()),
    )
    yield "nested", "a stored block that holds a .hfb file", frame(stored_block(hi.data), blocks[0])
    yield "payload-as-large", "a coded payload as large as its original", coded(run(13))
    yield "largest-block", "a block of 2^26 bytes", coded(*(run(2**18, bytes([n])) for n in range(256)))


def segments() -> Cases:
    for name, transform in ("none", NONE), ("float", FLOAT), ("delta", DELTA):
        for width in 1, 2, 4, 8:
            arrays = walk(333, width), extremes(width), noise(67 * width, "any"), noise(width, "one")
            yield (
                f"{name}-{width}",
                f"transform {name} at width {width}: small steps, extremes, noise and one element",
                coded(*(segment(array, dense, width, transform) for array in arrays), run(400)),
            )
    yield (
        "odd-phase",
        "an array between bytes that are not whole elements",
        coded(segment(b"abc"), segment(walk(200, 8), dense, 8, DELTA), segment(b"vwxyz")),
    )
    count_up = b"".join(n.to_bytes(8, "little") for n in range(1, 2**15 + 1))
    yield "largest-segment", "segments of 2^18 bytes", coded(segment(count_up, dense, 8, DELTA), run(2**18))


def planes() -> Cases:
    yield (
        "sparse",
        "sparse planes whose last bitmap symbol has 1 to 8 bits",
        coded(*(segment(scattered(size, 6, 0xEE), sparse(0xEE)) for size in (1, *range(201, 209)))),
    )
    twice = sparse(0, sparse(0))
    yield "sparse-nested", "a sparse bitmap, in a plane of 2^18 symbols", coded(segment(scattered(2**18, 900), twice))
    yield (
        "sparse-no-values",
        "empty planes of values, at both levels",
        coded(segment(bytes(999), sparse(0)), segment(bytes(999), twice)),
    )
    yield (
        "sparse-all-values",
        "no common symbol occurs, and a bitmap's common symbol is FF",
        coded(segment(text(800), sparse(0)), segment(text(803), sparse(0, sparse(0xFF)))),
    )
    yield "sparse-delta", "sparse planes under a transform", coded(segment(walk(500, 4), twice, 4, DELTA))

    def in_thirds(symbols: bytes) -> bytes:
        cuts = [len(symbols) * n // 3 for n in range(4)]
        a, b, c = (symbols[cuts[n] : cuts[n + 1]] for n in range(3))
        lengths = optimal_lengths(symbols)
        return plane(new_table(a, lengths, 3), stored(b), old_table(c, lengths, 3))

    yield (
        "sparse-pieces",
        "a bitmap and values that have several pieces each",
        coded(segment(scattered(9001, 9), sparse(0, in_thirds, in_thirds))),
    )


def pieces() -> Cases:
    words, bases = text(400), drawn(b"AAAACCGT", 400)
    for_words, for_bases = optimal_lengths(words), optimal_lengths(bases)
    yield (
        "piece-modes",
        "stored, constant, new-table and old-table pieces in one plane, also of one symbol",
        coded(
            of_pieces(
                b"xyz" + b"-" * 700 + bases + b"12" + bases[::-1] + b"A",
                stored(b"xyz"),
                constant(b"-" * 700),
                new_table(bases, for_bases),
                stored(b"1"),
                constant(b"2"),
                old_table(bases[::-1], for_bases),
                old_table(b"A", for_bases),
            )
        ),
    )

    def reuse(symbols: bytes) -> bytes:
        return plane(old_table(symbols, for_bases, 31))

    yield (
        "slot-reuse",
        "a table used by other planes, segments and sparse values, and then replaced",
        coded(
            of_pieces(bases + words, new_table(bases, for_bases, 31), new_table(words, for_words, 4)),
            segment(bases, reuse, 4),
            segment(bases, sparse(ord("A"), dense, reuse)),
            of_pieces(words + words, new_table(words, for_words, 31), old_table(words, for_words, 31)),
            of_pieces(words, old_table(words, for_words, 4)),
        ),
    )
    pairs = [(drawn(bytes([slot, 200]), 40, str(slot)), {slot: 1, 200: 1}, slot) for slot in range(32)]
    yield (
        "all-slots",
        "32 different tables held at once",
        coded(
            of_pieces(
                b"".join(symbols for symbols, _, _ in pairs + pairs[::-1]),
                *(new_table(*pair) for pair in pairs),
                *(old_table(*pair) for pair in pairs[::-1]),
            )
        ),
    )
    longest = scattered(65536, 50)
    yield "largest-piece", "a Huffman piece of 65,536 symbols", coded(huffman(longest, optimal_lengths(longest)))
    yield (
        "largest-body",
        "a body of as many bytes as symbols",
        coded(huffman(b"exactly", dict.fromkeys(range(128), 7)), huffman(b"1", {48: 1, 49: 1}), run(100)),
    )


def tables() -> Cases:
    yield (
        "example-abracadabra",
        "the document's example of a payload",
        coded(huffman(b"abracadabra", ABRACADABRA), run(99)),
    )
    symbols = drawn(b"\x00\x01", 300)
    rows = row(0, 5, [1, 1] + [0] * 14) + b"".join(row(0, r % 6, [0] * 16) for r in range(15))
    yield (
        "table-longhand",
        "a table with rows and words that are all zeros",
        coded(of_pieces(symbols, header(0x40, 300), b"\xff\xff", rows, body(symbols, {0: 1, 1: 1}))),
    )
    nearly_flat = dict.fromkeys(range(254), 8) | {254: 7}
    yield (
        "table-nearly-flat",
        "254 lengths of 8 and one of 7, most of whose symbols do not occur",
        coded(huffman(drawn(b"\xfe" * 30 + b"\x00\x80\xfd", 1500), nearly_flat)),
    )


def trees() -> Cases:
    for width in range(1, 8):
        lengths = lengths_with({width: 2**width})
        runs = [drawn(bytes(lengths), count, str(count)) for count in (7, 8, 16, 63, 505, 512, 513, 1024 + 267)]
        yield (
            f"root-leaf-{width}",
            f"a root that is a leaf of width {width}, with whole and partial tiles",
            coded(of_pieces(b"".join(runs), new_table(runs[0], lengths), *(old_table(r, lengths) for r in runs[1:]))),
        )
    all_widths = lengths_with({3 + width: 2**width for width in range(8)})
    evenly = b"".join(drawn(bytes(s for s in all_widths if all_widths[s] == 3 + w), 600 + w) for w in range(8))
    yield (
        "all-widths",
        "leaves of widths 0 to 7 at one depth, each with two tiles",
        coded(huffman(shuffled(evenly), all_widths)),
    )

    deepest = lengths_with(dict.fromkeys(range(1, 31), 1) | {31: 2})
    yield (
        "deepest",
        "31-bit codes in leaves at depth 30, the most there is",
        coded(huffman(every_symbol(deepest, 9, 900), deepest)),
    )
    rarest = bytes(symbol for symbol in deepest if deepest[symbol] == 31)
    yield (
        "deepest-one-path",
        "a deep tree in which every branch but the root gives all its symbols to one child",
        coded(huffman(every_symbol(deepest, 0, 2500) + drawn(rarest, 600), deepest)),
    )
    wide_and_long = lengths_with(dict.fromkeys(range(1, 25), 1) | {31: 128})
    yield (
        "deep-wide-leaf",
        "31-bit codes in a leaf of width 7",
        coded(huffman(every_symbol(wide_and_long, 2, 1500), wide_and_long)),
    )

    # A search over all complete codes for the most ones in the counts of their lengths gives these.
    counts = [1, 3, 7, *[15] * 5, 23, *[7] * 19, 14]
    bushiest = lengths_with(dict(enumerate(counts, 3)))
    yield (
        "bushiest",
        "90 leaves, the most that a tree can have",
        coded(huffman(every_symbol(bushiest, 2, 2000), bushiest)),
    )

    yield (
        "padding",
        "ones in all the padding of branches, tiles and sparse bitmaps",
        coded(
            huffman(every_symbol(all_widths, 3, 602), all_widths, pad=True),
            huffman(b"abracadabra", ABRACADABRA, pad=True),
            segment(scattered(1001, 40), sparse(0, sparse(0, pad=True), pad=True)),
        ),
    )


def trailing_zeros() -> Cases:
    hi = frame(stored_block(b"hi"))
    yield (
        "trailing-zeros",
        "zeros after the last frame, up to a whole tar record",
        File(hi.data.ljust(512, b"\0"), b"hi"),
    )
    # The footer's check ends in a zero here, so a reader from the end cannot just drop all the zeros.
    tagged = (frame(stored_block(b"hi"), tag=tag) for tag in range(2**16))
    ends_in_zero = next(file for file in tagged if file.data[-1] == 0)
    yield "footer-ends-in-zero", "a footer whose last byte is zero", ends_in_zero
    yield "footer-and-zeros", "such a footer, and zeros after it", File(ends_in_zero.data + bytes(3), b"hi")


def cases() -> Cases:
    for group in frames, segments, planes, pieces, tables, trees:
        yield from group()
