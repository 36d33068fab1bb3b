"""Writes the coded payload of docs/format.md. It checks no rule, so that it can also write bad payloads."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

NONE, FLOAT, DELTA, SIGNED = 0, 1, 2, 3

Lengths = dict[int, int]  # symbol: code length
Coder = Callable[[bytes], bytes]  # from symbols to a whole plane


def little(number: int, size: int) -> bytes:
    return number.to_bytes(size, "little")


def packed(numbers: Iterable[int], width: int) -> bytes:
    return b"".join(little(number % 256**width, width) for number in numbers)


def unpacked(data: bytes, width: int) -> list[int]:
    return [int.from_bytes(data[i : i + width], "little") for i in range(0, len(data), width)]


def header(type_byte: int, number: int) -> bytes:
    return bytes([type_byte]) + little(number, 3)


def bitmap(bits: list[bool], pad: bool = False) -> bytes:
    bits = bits + [pad] * (-len(bits) % 8)
    return bytes(sum(bits[i + k] << k for k in range(8)) for i in range(0, len(bits), 8))


def optimal_lengths(symbols: bytes) -> Lengths:
    heap = [(count, [symbol]) for symbol, count in sorted(Counter(symbols).items())]
    heapq.heapify(heap)
    lengths = dict.fromkeys(symbols, 0)
    while len(heap) > 1:
        first, second = heapq.heappop(heap), heapq.heappop(heap)
        for symbol in first[1] + second[1]:
            lengths[symbol] += 1
        heapq.heappush(heap, (first[0] + second[0], first[1] + second[1]))
    return lengths


def row(base: int, words: int, lengths: list[int]) -> bytes:
    planes = (bitmap([bool((length - base) >> k & 1) for length in lengths]) for k in range(words))
    return bytes([base | words << 5]) + b"".join(planes)


def table(lengths: Lengths) -> bytes:
    rows = [[lengths.get(16 * r + j, 0) for j in range(16)] for r in range(16)]
    listed = (row(min(each), (max(each) - min(each)).bit_length(), each) for each in rows if any(each))
    return bitmap([any(each) for each in rows]) + b"".join(listed)


def leaves(lengths: Lengths) -> dict[str, bytes]:
    """The symbols of each leaf, by its path from the root."""
    at_depth = defaultdict(list)
    for length in set(lengths.values()):
        symbols = bytes(sorted(symbol for symbol in lengths if lengths[symbol] == length))
        while symbols:
            width = len(symbols).bit_length() - 1
            at_depth[length - width].append(symbols[: 2**width])
            symbols = symbols[2**width :]
    found: dict[str, bytes] = {}
    nodes = [""]
    for depth in range(max(at_depth) + 1):
        found.update(zip(nodes, sorted(at_depth[depth], key=len), strict=False))
        nodes = [branch + child for branch in nodes[len(at_depth[depth]) :] for child in "01"]
    return found


def tile(fields: list[int], width: int, pad: bool) -> bytes:
    s = (len(fields) + 7) // 8
    fields = fields + [pad * (2**width - 1)] * (8 * s - len(fields))
    columns = [little(sum(fields[r * s + j] << r * width for r in range(8)), width) for j in range(s)]
    return bytes(column[k] for k in range(width) for column in columns)


def body(symbols: bytes, lengths: Lengths, pad: bool = False) -> bytes:
    tree = leaves(lengths)
    paths = {symbol: path for path, leaf in tree.items() for symbol in leaf}

    def part(path: str, here: bytes) -> bytes:
        if not here:
            return b""
        if path in tree:
            fields = [tree[path].index(symbol) for symbol in here]
            width = len(tree[path]).bit_length() - 1
            return b"".join(tile(fields[i : i + 512], width, pad) for i in range(0, len(fields), 512))
        zeros, ones = (bytes(s for s in here if paths[s].startswith(path + child)) for child in "01")
        bits = [paths[symbol][len(path)] == "1" for symbol in here]
        return bitmap(bits, pad) + part(path + "0", zeros) + part(path + "1", ones)

    return part("", symbols)


def stored(symbols: bytes) -> bytes:
    return header(0x00, len(symbols)) + symbols


def constant(symbols: bytes) -> bytes:
    assert len(set(symbols)) == 1
    return header(0x20, len(symbols)) + symbols[:1]


def new_table(symbols: bytes, lengths: Lengths, slot: int = 0, pad: bool = False) -> bytes:
    return header(0x40 + slot, len(symbols)) + table(lengths) + body(symbols, lengths, pad)


def old_table(symbols: bytes, lengths: Lengths, slot: int = 0) -> bytes:
    return header(0x60 + slot, len(symbols)) + body(symbols, lengths)


def plane(*pieces: bytes, form: int = 0) -> bytes:
    contents = b"".join(pieces)
    return header(form, len(contents)) + contents


def dense(symbols: bytes) -> bytes:
    """A plane of form 0, with no piece or the one that is shortest."""
    if len(set(symbols)) < 2:
        return plane(constant(symbols)) if symbols else plane()
    return plane(min(stored(symbols), new_table(symbols, optimal_lengths(symbols)), key=len))


def sparse(common: int, code_bitmap: Coder = dense, code_values: Coder = dense, pad: bool = False) -> Coder:
    def code(symbols: bytes) -> bytes:
        bits = bitmap([symbol != common for symbol in symbols], pad)
        values = symbols.replace(bytes([common]), b"")
        return plane(bytes([common]), code_bitmap(bits), code_values(values), form=1)

    return code


class Segment(NamedTuple):
    original: bytes
    coded: bytes


def folded(step: int, width: int) -> int:
    """The number that the transform signed turns into `step`."""
    d = step % (1 << 8 * width)
    return 2 * d if d < 1 << 8 * width - 1 else 2 * ((1 << 8 * width) - d) - 1


def split(original: bytes, width: int, transform: int) -> list[bytes]:
    """The symbols of each plane."""
    bits = 8 * width
    numbers = unpacked(original, width)
    if transform == FLOAT:
        numbers = [(x << 1 | x >> bits - 1) % 2**bits for x in numbers]
    if transform == DELTA:
        numbers = [folded(x - before, width) for before, x in zip([0, *numbers], numbers, strict=False)]
    return [bytes(t >> 8 * k & 255 for t in numbers) for k in range(width)]


def segment(original: bytes, code: Coder = dense, width: int = 1, transform: int = NONE) -> Segment:
    planes = b"".join(map(code, split(original, width, transform)))
    return Segment(original, header(width.bit_length() - 1 | transform << 2, len(original) // width) + planes)


def joined(*segments: Segment) -> Segment:
    return Segment(b"".join(each.original for each in segments), b"".join(each.coded for each in segments))


def of_plane(original: bytes, whole_plane: bytes) -> Segment:
    return Segment(original, header(0, len(original)) + whole_plane)


def of_pieces(original: bytes, *pieces: bytes) -> Segment:
    return of_plane(original, plane(*pieces))


def huffman(original: bytes, lengths: Lengths, pad: bool = False) -> Segment:
    return of_pieces(original, new_table(original, lengths, pad=pad))


def run(count: int, symbol: bytes = b".") -> Segment:
    """Besides being a constant, it lets a block hold segments that are larger than their original bytes."""
    return of_pieces(symbol * count, constant(symbol * count))
