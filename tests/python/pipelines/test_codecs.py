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
    assert (tmp_path / chunk).read_bytes() == hufblock.compress(GRID[:64, :64], filter="planes", width=4)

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


BOTH = pytest.mark.parametrize(
    ("zarr_format", "codec"), [(3, HufblockCodec), (2, Hufblock)], ids=["format 3", "format 2"]
)

# As release 1.0 stored it, and the only keys that it accepts.
RELEASED = {"block_size": 0, "effort": "default", "filter": "auto", "width": 0}


def configuration(folder):
    if (folder / "zarr.json").exists():
        return json.loads((folder / "zarr.json").read_text())["codecs"][-1]["configuration"]
    stored = json.loads((folder / ".zarray").read_text())["compressor"]
    assert stored.pop("id") == "hufblock"
    return stored


@pytest.fixture
def settings_used(monkeypatch):
    """The keywords of the options with which each chunk was compressed."""
    used, make, compress = [], hufblock._core.Options, hufblock._core.compress

    def noting_compress(data, options):
        used.append(options[1])
        return compress(data, options[0])

    monkeypatch.setattr(hufblock._core, "Options", lambda **keywords: (make(**keywords), keywords))
    monkeypatch.setattr(hufblock._core, "compress", noting_compress)
    return used


@BOTH
@pytest.mark.parametrize(
    ("keywords", "stored"),
    [
        ({}, {}),
        ({"threads": 2}, {}),
        ({"level": 7}, {"level": 7}),
        ({"level": 7, "compat": True}, {}),
        (
            {"width": np.int64(4), "block_size": np.uint32(8192), "level": np.int8(2), "effort": np.str_("fast")},
            {"width": 4, "block_size": 8192, "level": 2, "effort": "fast"},
        ),
    ],
)
def test_every_keyword_is_used_and_only_the_needed_ones_are_stored(
    tmp_path, settings_used, zarr_format, codec, keywords, stored
):
    array = zarr.create_array(tmp_path, shape=9, dtype="f4", compressors=codec(**keywords), zarr_format=zarr_format)
    pickle.loads(pickle.dumps(array))[:] = 1
    assert len(settings_used) == 1
    assert keywords.items() <= settings_used[0].items()
    assert configuration(tmp_path) == RELEASED | stored
    assert zarr.open_array(tmp_path).compressors == (codec(**stored),)


@BOTH
@pytest.mark.filterwarnings("ignore:The data type")  # Zarr 3 has not settled how it describes some of these
@pytest.mark.parametrize(
    ("dtype", "keywords", "width"),
    [
        ("f8", {}, 0),
        ("f8", {"width": 2}, 2),
        ("f4,f4,f4", {}, 12),
        ("u1", {}, 0),
        ("f8,f8,f8,u2,f8", {}, 34),
        ("f8,f8,f8,u2,f8", {"compat": 1}, 0),
        ("c16", {"filter": "float"}, 0),
        ("S256", {}, 256),
        ("S257", {}, 0),
        (str, {}, 0),
    ],
)
def test_the_size_of_a_record_is_the_width(settings_used, zarr_format, codec, dtype, keywords, width):
    array = zarr.create_array({}, shape=9, dtype=dtype, compressors=codec(**keywords), zarr_format=zarr_format)
    array[:] = np.ones(9, dtype)
    assert [used["width"] for used in settings_used] == [width]


@BOTH
@pytest.mark.filterwarnings("ignore:The data type")
def test_records_come_back(zarr_format, codec):
    records = np.frombuffer(GRID.tobytes(), "V12")
    array = zarr.create_array({}, data=records, compressors=codec(level=5), zarr_format=zarr_format)
    assert array[:].tobytes() == GRID.tobytes()


def test_a_numcodecs_codec_that_the_first_release_pickled_still_works():
    codec = Hufblock.__new__(Hufblock)
    vars(codec).update(RELEASED)
    assert codec == Hufblock()
    assert codec.decode(codec.encode(b"old")) == b"old"


def test_zarr_takes_the_filesystems_url(place):
    url = f"hufblock::{place.url('grid.zarr')}"
    place.fill({"grid.zarr.hfb": b"a neighbour"})
    for _ in range(2):
        group = zarr.open_group(url, mode="w")
        assert list(group) == []
        group.create_array("a", data=GRID, chunks=(50, 150), shards=(100, 300), compressors=None)
    assert list(zarr.open_group(url)) == ["a"]
    assert np.array_equal(zarr.open_array(f"{url}/a")[40:160, 7:], GRID[40:160, 7:])

    zarr.create_array(url, data=GRID, chunks=GRID.shape, compressors=None, overwrite=True)
    files = place.files()
    assert set(files) == {"grid.zarr.hfb", "grid.zarr/zarr.json.hfb", "grid.zarr/c/0/0.hfb"}
    assert hufblock.decompress(files["grid.zarr/c/0/0.hfb"]) == GRID.tobytes()
