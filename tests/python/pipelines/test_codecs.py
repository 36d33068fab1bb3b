import json
import pickle

import numcodecs
import numpy as np
import pytest
import zarr

import hufblock
from hufblock.numcodecs import Hufblock
from hufblock.zarr import HufblockCodec

GRID = np.random.default_rng(5).normal(size=(200, 300)).astype(np.float32)


def test_the_codecs_are_found_by_name_with_no_import(script):
    output = script("""
        import sys, numcodecs, zarr
        assert "hufblock" not in sys.modules
        codec = numcodecs.get_codec({"id": "hufblock"})
        array = zarr.create_array("a.zarr", shape=9, dtype="i4", compressors={"name": "hufblock", "configuration": {}})
        array[:] = 7
        print(codec.decode(codec.encode(b"found")).decode(), zarr.open_array("a.zarr")[:].sum())
    """)
    assert output == "found 63"


@pytest.mark.parametrize("array", [GRID, GRID.T, np.arange(50).astype("datetime64[D]")], ids=["C", "Fortran", "dates"])
def test_numcodecs_takes_arrays_in_memory_order(array):
    encoded = Hufblock().encode(array)
    assert hufblock.decompress(encoded) == Hufblock().decode(encoded) == array.tobytes(order="A")
    out = np.empty_like(array)
    assert Hufblock().decode(encoded, out=out) is out
    assert np.array_equal(out, array)


def test_numcodecs_wants_an_out_of_the_exact_size():
    with pytest.raises(ValueError, match="4 bytes"):
        Hufblock().decode(Hufblock().encode(b"abc"), out=bytearray(4))


def test_the_numcodecs_configuration_survives_json_and_is_used():
    codec = numcodecs.get_codec(json.loads(json.dumps(Hufblock(filter="delta", width=2).get_config())))
    assert pickle.loads(pickle.dumps(codec)) == codec != Hufblock()
    assert codec.encode(GRID) == hufblock.compress(GRID, filter="delta", width=2)


@pytest.mark.parametrize("codec", [Hufblock, HufblockCodec])
def test_bad_options_are_refused_when_the_codec_is_made(codec):
    with pytest.raises(ValueError, match="filter"):
        codec(filter="shuffle")


@pytest.mark.parametrize(
    ("zarr_format", "codec", "chunk"), [(3, HufblockCodec, "c/0/0"), (2, Hufblock, "0.0")], ids=["format 3", "format 2"]
)
def test_zarr_chunks_are_hufblock_frames(tmp_path, zarr_format, codec, chunk):
    zarr.create_array(tmp_path, data=GRID, chunks=(64, 64), compressors=codec(filter="planes"), zarr_format=zarr_format)
    assert (tmp_path / chunk).read_bytes() == hufblock.compress(GRID[:64, :64], filter="planes")

    array = zarr.open_array(tmp_path, mode="r+")
    assert array.compressors == (codec(filter="planes"),)
    assert np.array_equal(array[:], GRID)
    array[10:70, 5] = 0
    assert array[9:71, 5].tolist() == [GRID[9, 5], *[0] * 60, GRID[70, 5]]

    (tmp_path / chunk).write_bytes((tmp_path / chunk).read_bytes()[:-1])
    with pytest.raises(hufblock.Error):
        array[:]


def test_zarr_shards_hold_compressed_chunks(tmp_path):
    zarr.create_array(tmp_path, data=GRID, chunks=(50, 50), shards=(100, 300), compressors=HufblockCodec())
    assert np.array_equal(zarr.open_array(tmp_path)[40:160, 7:], GRID[40:160, 7:])
