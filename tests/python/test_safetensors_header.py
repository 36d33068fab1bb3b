"""Headers that cannot be trusted."""

import collections
import io
import json
import random

import pytest
import safetensors

import hufblock
from hufblock.safetensors import load_file


def tensor(begin=0, end=4, **changes):
    return {"dtype": "U8", "shape": [end - begin], "data_offsets": [begin, end]} | changes


def file_of(header, data=bytes(4)):
    text = header if isinstance(header, bytes) else json.dumps(header).encode()
    return len(text).to_bytes(8, "little") + text + data


def load(plain):
    return load_file(io.BytesIO(hufblock.compress(plain, threads=1, level=1)), threads=1)


ONE = json.dumps(tensor()).encode()
MALFORMED = {
    "only 7 bytes": bytes(7),
    "does not fit in": b"\xff" * 8 + b"{}",
    "not JSON .Expecting": file_of(b'{"a":'),
    "not JSON .*utf-8": file_of(b'{"\xff":%s}' % ONE),
    "not JSON .*surrogates": file_of(b'{"\\ud800":%s}' % ONE),
    "not JSON .*NaN": file_of({"a": tensor(extra=float("nan"))}),
    "not JSON .*digits": file_of(b'{"a":%s}' % (b"9" * 100_000)),
    "not a JSON object": file_of([]),
    "nested too deeply": file_of(b'{"a\\\\":' + b"[" * 200_000),
    "name 'a' twice": file_of(b'{"a":%s,"a":%s}' % (ONE, ONE)),
    "metadata": file_of({"__metadata__": {"step": 1}, "a": tensor()}),
    "not described": file_of({"a": 4}),
    "known dtype": file_of({"a": tensor(dtype=["U8"])}),
    "'negative' has no valid shape": file_of({"negative": tensor(shape=[-2, -2])}),
    "'truth' has no valid shape": file_of({"truth": tensor(shape=[4, True])}),
    "'vast' has no valid shape": file_of({"vast": tensor(0, 0, shape=[0, 2**40, 2**40])}, b""),
    "'long' has no valid shape": file_of({"long": tensor(shape=[4] + [1] * 64)}),
    "valid data_offsets": file_of({"a": tensor(data_offsets=[-4, 0])}),
    "do not fit": file_of({"a": tensor(dtype="F32")}),
    "'b' overlaps": file_of({"a": tensor(0, 3), "b": tensor(2, 4)}),
    "'b' follows a gap": file_of({"a": tensor(0, 1), "b": tensor(2, 4)}),
    "past the end": file_of({"a": tensor(0, 2**50)}),
    "last 1 bytes belong to no tensor": file_of({"a": tensor(0, 3)}),
}


@pytest.mark.parametrize("reason", MALFORMED)
def test_a_malformed_header_gets_an_error_with_the_file_and_the_cause(tmp_path, reason):
    (tmp_path / "bad.hfb").write_bytes(hufblock.compress(MALFORMED[reason]))
    with pytest.raises(hufblock.Error, match=rf"bad\.hfb: .* safetensors file: .*{reason}") as caught:
        load_file(tmp_path / "bad.hfb")
    assert caught.value.kind == "format"


def test_a_malformed_file_is_still_compressed_and_serves_as_a_base():
    good = file_of({"a": tensor()})
    for bad in MALFORMED.values():
        for content, base in ((bad, None), (bad, good), (good, bad)):
            assert hufblock.decompress(hufblock.compress(content, base=base), base=base) == content


def test_a_header_over_the_limit_is_refused():
    spaces = hufblock.compress(b" " * 1_000_000) * 100
    with pytest.raises(hufblock.Error, match="100 MB") as caught:
        load_file(io.BytesIO(hufblock.compress((100_000_002).to_bytes(8, "little") + b"{}") + spaces))
    assert caught.value.kind == "limit"


def test_brackets_in_text_are_not_nesting():
    assert list(load(file_of({"__metadata__": {'\\"': "[" * 500}, "{" * 500: tensor()}))) == ["{" * 500]


@pytest.mark.parametrize("dtype", ["F4", "F6_E2M3"])
def test_a_type_that_numpy_lacks_is_unsupported(dtype):
    with pytest.raises(hufblock.Error, match=dtype) as caught:
        load(
            file_of(
                {"a": tensor(dtype=dtype, shape=[4], data_offsets=[0, int(dtype[1]) // 2])}, bytes(int(dtype[1]) // 2)
            )
        )
    assert caught.value.kind == "unsupported"


VALUES = [0, 1, 2, 3, 4, 6, 8, 12, -1, 2.0, 2**32, 2**63, 2**64, True, None, "", "U8", "I16", "F32", [], [2, 2], {}]
TOKENS = [
    b"",
    b" ",
    b"\0",
    b'"',
    b"\\",
    b",",
    b":",
    b"[",
    b"]",
    b"{",
    b"}",
    b"0",
    b"1",
    b"-",
    b"e",
    b"\xc3",
    b"\\u00e9",
]


def change_a_value(rng, node):
    key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
    if isinstance(node[key], dict | list) and node[key] and rng.random() < 0.85:
        change_a_value(rng, node[key])
    elif rng.random() < 0.15:
        del node[key]
    else:
        node[key] = json.loads(json.dumps(rng.choice(VALUES)))


def mutant(rng):
    header = {
        "__metadata__": {"note": 'a "[text]"'},
        "late": tensor(8, 12, dtype="I16", shape=[1, 2]),
        "early": tensor(0, 8, dtype="F32", shape=[2], extra=[1]),
        "empty": tensor(8, 8, shape=[0, 3]),
    }
    for _ in range(rng.choice([0, 1, 1, 2])):
        change_a_value(rng, header)
    text = bytearray(json.dumps(header).encode())
    for _ in range(rng.choice([0, 0, 1, 2])):
        place = rng.randrange(len(text))
        text[place : place + rng.randrange(3)] = rng.choice(TOKENS)
    plain = bytearray(file_of(bytes(text), rng.randbytes(rng.choice([12] * 8 + [8, 13]))))
    if rng.random() < 0.05:
        plain[rng.randrange(8)] = rng.randrange(256)
    return bytes(plain)


@pytest.mark.parametrize("count", [2000, pytest.param(50_000, marks=pytest.mark.slow)])
def test_mutated_files_are_refused_or_read_as_the_package_does(count):
    rng = random.Random(9)
    outcomes = collections.Counter()
    for _ in range(count):
        plain = mutant(rng)
        try:
            expected = {name: (fields["shape"], fields["data"]) for name, fields in safetensors.deserialize(plain)}
        except safetensors.SafetensorError as error:
            if "`-0.0`" in str(error) or "number out of range" in str(error):
                continue  # good JSON that its parser cannot hold: -0 as a size, or 1e999 in a field that nobody reads
            expected = None
        try:
            found = {name: (list(array.shape), array.tobytes()) for name, array in load(plain).items()}
        except hufblock.Error as error:
            found = None
            # The package lets a later name replace an earlier one, and takes empty shapes that no array can have.
            if expected is not None and str(error).endswith(("twice", "valid shape")):
                continue
        assert found == expected, plain
        outcomes[found is None] += 1
    assert min(outcomes[True], outcomes[False]) > count / 10
