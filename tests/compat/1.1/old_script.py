"""A user's script for release 1.1, which uses all that its Python package added. It writes into the current folder."""

import io
import os
import pathlib
import pickle
import shutil
import subprocess
import sys
import zipfile

import fsspec
import joblib
import ml_dtypes
import numcodecs
import numpy as np
import zarr

import hufblock
import hufblock.dask
from hufblock.safetensors import load_file, safe_open, save_file

weights = np.random.default_rng(0).normal(size=20_000).astype(np.float32)
content = weights.tobytes()


def use_levels_and_bases():
    for options in ({"level": 1}, {"level": 9, "width": 12}, {"level": 5, "compat": 1}):
        assert hufblock.decompress(hufblock.compress(weights, **options)) == content
    pathlib.Path("earlier").write_bytes(content)
    for base in (content, "earlier", pathlib.Path("earlier"), io.BytesIO(content), hufblock.compress(content)):
        packed = hufblock.compress(weights, base=base)
        assert len(packed) < 1000 and hufblock.decompress(packed, base=base) == content
    try:
        hufblock.decompress(packed)
    except hufblock.BaseError as error:
        copy = pickle.loads(pickle.dumps(error))
    assert isinstance(copy, hufblock.Error) and copy.kind == "base"


def use_files():
    with hufblock.open("later.hfb", "wb", compresslevel=5, base="earlier") as file:
        file.write(content)
    with hufblock.open("later.hfb", "ab", base="earlier") as file:
        file.write(b"more")
    with hufblock.open("later.hfb", base="earlier") as file:
        assert os.fstat(file.fileno()).st_size == os.path.getsize("later.hfb")
        assert file.read() == content + b"more"
    with hufblock.open("arrays.hfb", "wb") as file:
        np.savez(file, weights=weights)
    with hufblock.open("arrays.hfb") as file, zipfile.ZipFile(file) as archive:
        assert archive.namelist() == ["weights.npy"]
    command = [sys.executable, "-m", "hufblock", "-dc", "--base", "earlier", "later.hfb"]
    assert subprocess.run(command, capture_output=True, check=True).stdout == content + b"more"


def use_tensors():
    table = weights.reshape(200, 100).astype(ml_dtypes.bfloat16)
    save_file({"table": table}, "1.safetensors.hfb", metadata={"step": "1"}, level=2)
    save_file({"table": table}, "2.safetensors.hfb", base="1.safetensors.hfb")
    assert np.array_equal(load_file("2.safetensors.hfb", base="1.safetensors.hfb")["table"], table)
    with safe_open("1.safetensors.hfb", framework="np") as file:
        assert list(file.keys()) == ["table"] and file.metadata() == {"step": "1"}
        assert np.array_equal(file.get_tensor("table"), table)
        assert np.array_equal(file.get_slice("table")[10:20], table[10:20])


def use_other_libraries():
    joblib.dump({"answer": 42}, "model.hfb")
    joblib.dump([1], "list", compress=("hufblock", 9))
    assert (joblib.load("model.hfb"), joblib.load("list")) == ({"answer": 42}, [1])
    with fsspec.open("notes/today.hfb", "wt", compression="infer", auto_mkdir=True) as file:
        file.write("text")
    shutil.unpack_archive(shutil.make_archive("notes", "hfbtar", "notes"), "copy")
    fs = fsspec.url_to_fs("hufblock::file://copy", hufblock={"level": 1})[0]
    fs.cp("copy/*.hfb", "backup/")
    assert fs.cat_file("backup/today") == b"text" and fs.info("backup/today")["compressed_size"] > 4

    codec = pickle.loads(pickle.dumps(numcodecs.get_codec({"id": "hufblock", "level": 5})))
    assert codec.get_config()["level"] == 5 and bytes(codec.decode(codec.encode(weights))) == content
    stored = {"name": "hufblock", "configuration": {"level": 5}}
    zarr.create_array("a.zarr", shape=weights.shape, dtype="f4", compressors=stored)[:] = weights
    assert zarr.open_array("a.zarr")[:].tobytes() == content

    hufblock.dask.compress_file("earlier", "parts.hfb", part_size=30_000, block_size=4096, level=5)
    hufblock.dask.decompress_file("parts.hfb", "restored", threads=1, max_output=len(content))
    assert pathlib.Path("restored").read_bytes() == content


if __name__ == "__main__":
    use_levels_and_bases()
    use_files()
    use_tensors()
    use_other_libraries()
