"""hufblock.safetensors beside the safetensors package."""

import inspect
import io
import os
import random
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import ml_dtypes
import numpy as np
import pytest
import safetensors.numpy

import hufblock
import hufblock.safetensors.numpy
from hufblock.safetensors import load, load_file, safe_open, save, save_file

BLOCK = 4096
FLOAT8 = ["float8_e4m3fn", "float8_e5m2", "float8_e8m0fnu", "float8_e4m3fnuz", "float8_e5m2fnuz"]
TYPES = ["?", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8", "c8"]
TYPES += [getattr(ml_dtypes, name) for name in ["bfloat16", *FLOAT8]]


def facts(tensors):
    return {name: (tensor.dtype, tensor.shape, tensor.tobytes()) for name, tensor in tensors.items()}


@pytest.fixture(scope="module")
def tensors():
    rng = np.random.default_rng(5)
    made = {np.dtype(kind).name: rng.uniform(0, 100, (37, 29)).astype(kind) for kind in TYPES}
    return made | {"scalar": np.array(1.5), "empty": np.zeros((3, 0), "f4"), 'é "[{\\': np.arange(5, dtype="i2")}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.safetensors.hfb"


def test_it_loads_what_the_package_and_the_command_wrote(tensors, path, command):
    plain = path.with_suffix("")
    safetensors.numpy.save_file(tensors, plain, {"format": "np"})
    command("-B", "4K", plain)
    assert facts(load_file(path)) == facts(tensors)

    with safe_open(path, framework="numpy") as ours, safetensors.safe_open(plain, framework="numpy") as theirs:
        assert (ours.keys(), ours.metadata()) == (theirs.keys(), theirs.metadata())
        assert ours.offset_keys() == theirs.offset_keys()
        assert facts({name: ours.get_tensor(name) for name in tensors}) == facts(tensors)
        for name in tensors:
            mine, other = ours.get_slice(name), theirs.get_slice(name)
            assert (mine.get_shape(), mine.get_dtype()) == (other.get_shape(), other.get_dtype())
        assert {name for name in dir(theirs) if not name.startswith("_")} <= set(dir(ours))


@pytest.mark.parametrize("metadata", [None, {"note": 'né "\n'}])
def test_it_saves_the_bytes_that_the_package_saves(tensors, path, metadata):
    for content in (tensors, {}):
        save_file(content, path, metadata, block_size=BLOCK)
        assert path.read_bytes() == hufblock.compress(safetensors.numpy.save(content, metadata), block_size=BLOCK)
        with safe_open(path, "np") as file:
            assert (file.metadata(), facts(file.get_tensors())) == (metadata, facts(content))


def test_any_order_of_memory_is_saved_by_its_values(path):
    grid = np.arange(60, dtype="f4").reshape(6, 10)
    half = grid.astype(ml_dtypes.bfloat16)
    given = {"turned": grid.T, "strided": half[::-2, ::3], "big": grid.astype(">i4"), "number": np.float32(2)}
    save_file(given, path)
    loaded = safetensors.numpy.load_file(write_plain(path))
    assert {name: array.tolist() for name, array in loaded.items()} == {name: a.tolist() for name, a in given.items()}


def test_bytes_are_saved_and_loaded(tensors):
    plain = safetensors.numpy.save(tensors, {"k": "v"})
    assert save(tensors, {"k": "v"}, level=1) == hufblock.compress(plain, 1)
    for data in (plain, save(tensors), memoryview(save(tensors)), bytearray(plain)):
        assert facts(load(data)) == facts(tensors)
    assert facts(load(save(tensors, base=plain), base=plain)) == facts(tensors)


def test_a_plain_file_is_read_like_a_compressed_one(tensors, path):
    large = np.arange(3_000_000, dtype="i4").reshape(1500, 2000)
    plain = safetensors.numpy.save(tensors | {"large": large}, {"k": "v"})
    path.write_bytes(plain)
    inside = io.BytesIO(b"before" + plain)
    for source in (path, inside):
        inside.seek(6)
        with safe_open(source, "np", threads=2) as file:
            assert (facts(file.get_tensors()), file.metadata()) == (facts(tensors | {"large": large}), {"k": "v"})
            for index in np.s_[7], np.s_[:, 5], np.s_[100:1400:700, 3:9], np.s_[5:5]:
                assert np.array_equal(file.get_slice("large")[index], large[index])

    with safe_open(path, "np") as file, pytest.raises(OSError, match=r"shrunk.*model\.safetensors"):
        os.truncate(path, len(plain) // 2)
        file.get_tensor("large")
    with pytest.raises(hufblock.Error, match=r"model\.safetensors.*past the end"):
        load_file(path)


def test_a_plain_name_finds_the_archive_unless_the_plain_file_is_there(path):
    with pytest.raises(FileNotFoundError, match=r"safetensors'"):
        load_file(path.with_suffix(""))
    save_file({"packed": np.zeros(1)}, path)
    assert list(load_file(path.with_suffix(""))) == ["packed"]
    safetensors.numpy.save_file({"plain": np.zeros(1)}, path.with_suffix(""))
    assert list(load_file(path.with_suffix(""))) == ["plain"]


def test_the_numpy_module_takes_the_names_of_the_package(tensors, path):
    def first_name(module, function):
        return next(iter(inspect.signature(getattr(module, function)).parameters))

    ours = hufblock.safetensors.numpy
    for function in ("load", "load_file", "save", "save_file"):
        assert first_name(ours, function) == first_name(safetensors.numpy, function)
    ours.save_file(tensors, path)
    assert facts(ours.load_file(path)) == facts(ours.load(ours.save(tensors))) == facts(tensors)


def write_plain(path):
    path.with_suffix("").write_bytes(hufblock.decompress(path.read_bytes()))
    return path.with_suffix("")


@pytest.mark.parametrize(
    ("bad", "metadata", "error"),
    [
        ({"list": [1]}, None, TypeError),
        ({1: np.zeros(1)}, None, TypeError),
        ({"text": np.array(["a"])}, None, ValueError),
        ({"wide": np.zeros(1, "c16")}, None, ValueError),
        ({"__metadata__": np.zeros(1)}, None, ValueError),
        ({"\ud800": np.zeros(1)}, None, ValueError),
        ({}, {"step": 1}, TypeError),
    ],
)
def test_what_cannot_be_saved_touches_no_file(path, bad, metadata, error):
    with pytest.raises(error):
        save_file({"good": np.zeros(3), **bad}, path, metadata)
    assert os.listdir(path.parent) == []


@pytest.mark.parametrize("old", [None, b"", b"old"])
def test_an_interrupted_save_leaves_what_was_there(path, old):
    class Interrupted(dict):
        def __getitem__(self, name):
            if name == "second":
                raise KeyboardInterrupt
            return super().__getitem__(name)

    if old is not None:
        path.write_bytes(old)
    with pytest.raises(KeyboardInterrupt):
        save_file(Interrupted(first=np.ones(500_000), second=np.ones(3)), path)
    assert [file.read_bytes() for file in path.parent.iterdir()] == ([] if old is None else [old])


def random_index(rng, shape):
    def item(side):
        if side and rng.random() < 0.25:
            return rng.randrange(-side, side)
        start, stop = (rng.choice([None, rng.randint(-side - 2, side + 2)]) for _ in range(2))
        return slice(start, stop, rng.choice([None, None, 1, 2, 7, 100]))

    items = [item(side) for side in shape]
    first = rng.randint(0, len(items))
    last = rng.randint(first, len(items))
    return rng.choice([tuple(items[:first]), (*items[:first], ..., *items[last:])])


@pytest.mark.parametrize(
    "shape", [(), (0, 4), (30_000,), (300, 70), (4, 5000), (5, 6, 700), (3, 1, 40, 2, 50)], ids=str
)
def test_slices_are_those_of_numpy(path, shape):
    rng = random.Random(6)
    array = np.arange(np.prod(shape), dtype="i4").reshape(shape)
    save_file({"before": np.ones(3), "it": array}, path, block_size=BLOCK)
    with safe_open(path, "np") as file:
        view = file.get_slice("it")
    others = [None, (..., [1, 0]), (..., slice(None, None, -2)), (..., np.int64(1)), True] if shape else [None]
    for index in [random_index(rng, shape) for _ in range(150)] + others:
        assert facts({"": view[index]}) == facts({"": array[index]}), index
    for index in [(0,) * (len(shape) + 1), (..., 10**6), (..., ...)]:
        with pytest.raises(IndexError):
            view[index]


class Counting(io.BytesIO):
    fetched = 0

    def read(self, size):
        self.fetched += size
        return super().read(size)


@pytest.mark.parametrize(
    ("index", "blocks"),
    [(np.s_[...], 161), (np.s_[3], 11), (np.s_[::8], 22), (np.s_[:, 5], 16), (np.s_[2:4, ::20_480], 4), (np.s_[:0], 0)],
    ids=str,
)
def test_only_the_blocks_that_hold_the_elements_are_fetched(index, blocks):
    # Noise is stored, so that a block costs its own size and a small header. Each row is ten blocks long.
    noise = np.random.default_rng(7).integers(0, 256, (3, 16, 10 * BLOCK), np.uint8)
    source = Counting()
    save_file(dict(zip("abc", noise, strict=True)), source, block_size=BLOCK)
    source.seek(0)
    with safe_open(source, "np") as file:
        source.fetched = 0
        assert np.array_equal(file.get_slice("b")[index], noise[1][index])
    assert blocks * BLOCK <= source.fetched <= blocks * (BLOCK + 64)


@pytest.fixture(scope="module")
def large():
    """Enough for several threads' tasks, with their borders both inside a tensor and among small ones."""
    data = np.arange(7 << 20, dtype="f4")
    ends = [5, 1 << 20, *range((2 << 20) - 100_000, (2 << 20) + 400_000, 5001), 3 << 20, 3 << 20]
    return {f"{number:03}": part for number, part in enumerate(np.split(data, ends))}


def peak_of(call):
    tracemalloc.start()
    try:
        return call(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("threads", [1, 3])
def test_loading_and_saving_hold_no_second_copy(large, path, threads):
    size = sum(tensor.nbytes for tensor in large.values())
    assert peak_of(lambda: save_file(large, path, level=1))[1] < size * 0.02
    loaded, peak = peak_of(lambda: load_file(path, threads=threads))
    assert size < peak < size * 1.02
    assert facts(loaded) == facts(large)
    assert all(tensor.flags.writeable and tensor.flags.aligned for tensor in loaded.values())

    name, largest = max(large.items(), key=lambda item: item[1].size)
    with safe_open(path, "np", threads=threads) as file:
        assert peak_of(lambda: file.get_tensor(name))[1] < largest.nbytes * 1.02
        sparse, peak = peak_of(lambda: file.get_slice(name)[::1000])
    assert (np.array_equal(sparse, largest[::1000]), peak < largest.nbytes * 0.6) == (True, True)


def test_threads_share_one_open_file(tensors, path):
    save_file(tensors, path, block_size=BLOCK)
    names = list(tensors) * 10
    with safe_open(path, "np") as file, ThreadPoolExecutor(4) as pool:
        for name, tensor in zip(names, pool.map(file.get_tensor, names), strict=True):
            assert tensor.tobytes() == tensors[name].tobytes()


def test_damage_costs_only_its_tensor_and_names_the_file(large, path):
    save_file(large, path, level=1)
    packed = bytearray(path.read_bytes())
    packed[-2000] ^= 1
    path.write_bytes(packed)
    with pytest.raises(hufblock.Error, match=r"model\.safetensors\.hfb") as caught:
        load_file(path, threads=2)
    assert caught.value.kind == "corrupt"
    with safe_open(path, "np") as file:
        assert np.array_equal(file.get_tensor("001"), large["001"])


def test_mistakes_are_named_and_leave_no_descriptor(tensors, path):
    save_file(tensors, path)
    before = os.listdir("/proc/self/fd")
    for arguments, message in [(["tf"], "framework"), (["np", "cuda"], "device")]:
        with pytest.raises(ValueError, match=message):
            load_file(path, *arguments)
    with pytest.raises(hufblock.Error, match="limit"):
        load_file(path, max_output=1000)
    with safe_open(path, "np") as file, pytest.raises(KeyError, match="no tensor 'missing'"):
        file.get_tensor("missing")
    with pytest.raises(ValueError, match="closed"):
        file.keys()
    assert os.listdir("/proc/self/fd") == before


def test_only_its_own_types_need_ml_dtypes(script, tensors, path):
    save_file(tensors, path)
    output = script("""
        import sys, hufblock
        sys.modules["ml_dtypes"] = sys.modules["torch"] = sys.modules["safetensors"] = None
        with hufblock.safetensors.safe_open("model.safetensors.hfb", "np") as file:
            print(file.get_tensor("scalar"))
            try:
                file.get_tensor("bfloat16")
            except ImportError as error:
                print(error)
    """)
    assert output == "1.5\nNumPy needs the package ml_dtypes for bfloat16: pip install ml_dtypes"


@pytest.mark.slow
def test_pytorch_loads_and_saves_as_with_the_package(path):
    import safetensors.torch
    import torch

    def torch_facts(tensors):
        return {name: (t.dtype, t.shape, t.reshape(-1).view(torch.uint8).tolist()) for name, t in tensors.items()}

    grid = torch.rand(37, 28, generator=torch.Generator().manual_seed(8)) * 100
    given = {np.dtype(kind).name: grid.to(getattr(torch, np.dtype(kind).name), copy=True) for kind in TYPES}
    given |= {"scalar": torch.tensor(1.5, dtype=torch.bfloat16), "empty": torch.zeros(0, 3)}
    given |= {"pairs": grid.to(torch.uint8).view(torch.float4_e2m1fn_x2), "learned": torch.nn.Parameter(grid + 1)}
    save_file(given, path, block_size=BLOCK)
    assert hufblock.decompress(path.read_bytes()) == safetensors.torch.save(given)
    assert torch_facts(load_file(path, "pt")) == torch_facts(safetensors.torch.load_file(write_plain(path)))
    assert load_file(path, framework="pt", device="meta")["float32"].is_meta

    with safe_open(path, "pt") as ours, safetensors.safe_open(path.with_suffix(""), "pt") as theirs:
        for index in np.s_[2, 3], np.s_[:, ::8], np.s_[..., [3, 1]], np.s_[5:100], np.s_[None, -1]:
            assert torch.equal(ours.get_slice("bfloat16")[index], theirs.get_slice("bfloat16")[index])

    views = {"grid": grid, "turned": grid.T, "conjugate": torch.complex(grid, grid).conj()}
    save_file(views, path)
    assert all(torch.equal(tensor, views[name]) for name, tensor in load_file(path, "pt").items())
    for bad in (grid.to_sparse(), grid.to("meta")):
        with pytest.raises(ValueError, match="'bad'"):
            save_file({"bad": bad}, path)
