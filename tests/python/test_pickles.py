"""Pickles name functions and classes by their modules, so those of the releases must stay where they are found."""

import pickle

import pytest

import hufblock
import hufblock.dask
import hufblock.safetensors

# As pickle.dumps(thing, 0) of release 1.1 has them. Release 1.0 has the same for those that it knows.
RELEASED = {
    b"chufblock._memory\ncompress\np0\n.": hufblock.compress,
    b"chufblock._memory\ndecompress\np0\n.": hufblock.decompress,
    b"chufblock._open\nopen\np0\n.": hufblock.open,
    b"chufblock\nError\np0\n.": hufblock.Error,
    b"chufblock\nBaseError\np0\n.": hufblock.BaseError,
    b"chufblock.dask\ncompress_file\np0\n.": hufblock.dask.compress_file,
    b"chufblock.fsspec\nwrap\np0\n.": hufblock.fsspec.wrap,
    b"chufblock.fsspec\nHufblockFileSystem\np0\n.": hufblock.fsspec.HufblockFileSystem,
    b"chufblock.numcodecs\nHufblock\np0\n.": hufblock.numcodecs.Hufblock,
    b"chufblock.safetensors\nload_file\np0\n.": hufblock.safetensors.load_file,
    b"chufblock.safetensors\nsafe_open\np0\n.": hufblock.safetensors.safe_open,
    b"chufblock.safetensors\nsave_file\np0\n.": hufblock.safetensors.save_file,
    b"chufblock.zarr\nHufblockCodec\np0\n.": hufblock.zarr.HufblockCodec,
}


@pytest.mark.parametrize("pickled", RELEASED)
def test_what_a_release_pickled_is_found(pickled):
    assert pickle.loads(pickled) is RELEASED[pickled]


@pytest.mark.parametrize("pickled", RELEASED)
def test_new_pickles_name_no_private_module(pickled):
    assert b"._" not in pickle.dumps(RELEASED[pickled], 0)
