"""The HDF5 filter, in the HDF5 of h5py, in that of netCDF4, and in Debian's tools."""

import os
import re
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

import hufblock
from hufblock.hdf5 import FILTER_ID, PLUGIN_PATH, Hufblock

MANUAL = Path(__file__).resolve().parents[2] / "docs/hdf5.md"
GRID = np.random.default_rng(0).normal(20, 5, (150, 200)).round(1)
CHUNKS = (64, 128)
CHUNK_SIZE = 64 * 128 * 8


@pytest.fixture
def path(tmp_path):
    with h5py.File(tmp_path / "grid.h5", "w") as file:
        file.create_dataset("x", data=GRID, chunks=CHUNKS, **Hufblock(level=3))
    return tmp_path / "grid.h5"


@pytest.fixture
def with_plugin_path(monkeypatch):
    monkeypatch.setenv("HDF5_PLUGIN_PATH", PLUGIN_PATH)


def stored_values(dataset):
    return dataset.id.get_create_plist().get_filter_by_id(FILTER_ID)[1]


def replace_first_chunk(path, change):
    with h5py.File(path, "r+") as file:
        file["x"].id.write_direct_chunk((0, 0), change(file["x"].id.read_direct_chunk((0, 0))[1]))


@pytest.mark.parametrize("level", [0, 1, 9])
def test_a_chunk_is_the_frame_that_compress_makes(tmp_path, level):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        file.create_dataset("x", data=GRID, chunks=CHUNKS, compression=Hufblock(level))
    with h5py.File(tmp_path / "x.h5") as file:
        assert (FILTER_ID, stored_values(file["x"])) == (46920, (level, 8, CHUNK_SIZE, CHUNK_SIZE))
        assert file["x"].id.read_direct_chunk((0, 0)) == (0, hufblock.compress(GRID[:64, :128], level))
        assert np.array_equal(file["x"], GRID)


RECORDS = np.rec.fromarrays([np.arange(5000), np.arange(5000, dtype="f4") / 4], names="id,value")
WORDS = [f"word {number}" for number in range(5000)]
KINDS = {
    "records": {"data": RECORDS},
    "big-endian": {"data": np.arange(5000, dtype=">i2")},
    "noise": {"data": np.random.default_rng(1).integers(0, 256, 5000, np.uint8)},
    "one byte": {"data": np.ones(1, np.uint8)},
    "wide text": {"data": np.array(WORDS, "S300")},
    "any text": {"data": WORDS, "dtype": h5py.string_dtype()},
    "records with any text": {"data": np.array(list(enumerate(WORDS)), [("id", "i2"), ("word", h5py.string_dtype())])},
    "several blocks": {"data": np.arange(400_000), "chunks": (400_000,)},
    "after shuffle": {"data": GRID, "shuffle": True, "fletcher32": True},
    "after scaleoffset": {"data": np.arange(5000), "scaleoffset": 0},
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_dataset_goes_through_the_filter(tmp_path, kind):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        file.create_dataset("x", **KINDS[kind], **Hufblock())
        file.create_dataset("plain", **KINDS[kind])
    with h5py.File(tmp_path / "x.h5") as file:
        assert file["x"][...].tolist() == file["plain"][...].tolist()
        skipped, chunk = file["x"].id.read_direct_chunk((0,) * file["x"].ndim)
        assert (skipped, chunk[:4]) == (0, b"\xb7HFB")
        if kind == "records":
            assert chunk == hufblock.compress(RECORDS[: file["x"].chunks[0]])


def test_a_dataset_can_grow_and_change(tmp_path):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        file.create_dataset("x", data=np.arange(10), maxshape=(None,), chunks=(8,), fillvalue=-1, **Hufblock())
    with h5py.File(tmp_path / "x.h5", "r+") as file:
        file["x"].resize((20,))
        file["x"][9:12] = 0
    with h5py.File(tmp_path / "x.h5") as file:
        assert file["x"][...].tolist() == [*range(9), 0, 0, 0, *[-1] * 8]


DAMAGE = {
    "corrupt": lambda chunk: chunk[:100] + bytes([chunk[100] ^ 1]) + chunk[101:],
    "truncated": lambda chunk: chunk[:-1],
    "not .*hufblock": lambda chunk: b"the chunk of another filter",
    "holds 65535 bytes": lambda chunk: hufblock.compress(bytes(CHUNK_SIZE - 1)),
    "holds 131072 bytes": lambda chunk: chunk * 2,
    "holds 10485760000 bytes": lambda chunk: hufblock.compress(bytes(1 << 20)) * 10_000,
}


@pytest.mark.parametrize("cause", DAMAGE)
def test_a_bad_chunk_is_an_error_that_gives_the_cause(path, cause):
    replace_first_chunk(path, DAMAGE[cause])
    with h5py.File(path) as file:
        with pytest.raises(OSError, match=f"hufblock: .*{cause}"):
            file["x"][0, 0]
        assert np.array_equal(file["x"][64:], GRID[64:])


@pytest.mark.parametrize("kind", ["any text", "after scaleoffset"])
def test_a_chunk_of_no_fixed_size_is_bounded_too(tmp_path, kind):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        dataset = file.create_dataset("x", **KINDS[kind], **Hufblock())
        file.flush()
        dataset.id.write_direct_chunk((0,), hufblock.compress(bytes(1 << 20)) * 10_000)
    with h5py.File(tmp_path / "x.h5") as file, pytest.raises(OSError, match="at most"):
        file["x"][0]


def test_a_bad_level_makes_no_dataset(tmp_path):
    with pytest.raises(ValueError, match="level"):
        Hufblock(10)
    with h5py.File(tmp_path / "x.h5", "w") as file:
        with pytest.raises((ValueError, RuntimeError, OSError), match="level must be"):
            file.create_dataset("x", data=GRID, compression=FILTER_ID, compression_opts=(10,))
        assert list(file) == []


def test_the_import_is_enough_to_read_and_the_path_needs_no_h5py(path, script, monkeypatch):
    monkeypatch.delenv("HDF5_PLUGIN_PATH", raising=False)
    assert script("import hufblock.hdf5, h5py; print(h5py.File('grid.h5')['x'][-1, -1])") == str(GRID[-1, -1])
    code = "import sys; sys.modules['h5py'] = None; import hufblock; print(hufblock.hdf5.PLUGIN_PATH)"
    assert script(code) == PLUGIN_PATH


@pytest.mark.usefixtures("with_plugin_path")
def test_netcdf4_and_xarray_read_it_beside_h5py(path, script):
    np.save(path.with_name("grid.npy"), GRID)
    script("""
        import h5py, netCDF4, numpy, xarray
        grid = numpy.load("grid.npy")
        assert numpy.array_equal(netCDF4.Dataset("grid.h5")["x"][:], grid)
        with h5py.File("second.h5", "w") as file:  # another HDF5, which has the same plugin from the same path
            file.create_dataset("x", data=grid, compression=46920)
        assert numpy.array_equal(xarray.open_dataset("second.h5", engine="netcdf4")["x"], grid)
    """)


@pytest.mark.usefixtures("with_plugin_path")
def test_h5dump_prints_the_values_or_the_damage(path):
    dump = ["h5dump", "-d", "x", "-c", "1,3", path]
    assert ", ".join(f"{value:g}" for value in GRID[0, :3]) in subprocess.check_output(dump, text=True)
    replace_first_chunk(path, DAMAGE["corrupt"])
    result = subprocess.run(["h5dump", "--enable-error-stack", path], capture_output=True, text=True)
    assert result.returncode != 0 and re.search("hufblock: .*corrupt", result.stderr)


@pytest.mark.usefixtures("with_plugin_path")
def test_h5repack_describes_new_chunks_anew(path):
    subprocess.run(["h5repack", "-l", "x:CHUNK=10x200", path, path.with_name("new.h5")], check=True)
    with h5py.File(path.with_name("new.h5")) as file:
        assert stored_values(file["x"]) == (3, 8, 16_000, 16_000)
        assert np.array_equal(file["x"], GRID)


def test_the_examples_in_the_manual_run(script, tmp_path):
    examples = dict(re.findall(r"^```(python|sh)\n(.*?)^```$", MANUAL.read_text(), re.MULTILINE | re.DOTALL))
    script(examples["python"])
    folders = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    subprocess.run(["bash", "-ec", examples["sh"]], cwd=tmp_path, env=os.environ | {"PATH": folders}, check=True)
    first, portable, smallest = (h5py.File(tmp_path / f"{name}.h5")["x"] for name in ("grid", "portable", "smallest"))
    assert (portable.compression, stored_values(smallest)) == ("gzip", (9, 8, 1_024_000, 1_024_000))
    assert np.array_equal(smallest, first) and smallest.id.get_storage_size() < portable.id.get_storage_size()
