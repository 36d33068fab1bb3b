"""A user's script for release 1.2, which uses all that its Python package added. It writes into the current folder.

With the argument "torch", it runs the part that needs PyTorch and transformers.
"""

import os
import pathlib
import pickle
import subprocess
import sys

import numpy as np

import hufblock
import hufblock.safetensors

RELEASED = pathlib.Path(__file__).parent / "released"
table = "".join(f"{n},{n * n % 977 / 10},town{n * n % 7}\n" for n in range(3000)).encode()


def use_pieces():
    compressor = hufblock.Compressor(5, threads=1, block_size=1 << 16, effort="default", filter="auto", width=0)
    packed = compressor.compress(table[:99]) + compressor.compress(table[99:]) + compressor.flush()
    assert packed == hufblock.compress(table, 5, block_size=1 << 16)

    decompressor = hufblock.Decompressor(max_output=len(table))
    assert decompressor.needs_input and not decompressor.eof
    start = decompressor.decompress(packed + b"more", max_length=10)
    assert start == table[:10] and not decompressor.needs_input
    assert start + decompressor.decompress(b"") == table
    assert decompressor.eof and decompressor.unused_data == b"more"

    compressor, decompressor = hufblock.Compressor(compat=2, base=table), hufblock.Decompressor(base=table)
    block = compressor.compress(table[5:]) + compressor.flush(hufblock.Compressor.FLUSH_BLOCK)
    assert len(block) < 500 and decompressor.decompress(block) == table[5:] and not decompressor.eof
    assert decompressor.decompress(compressor.flush(mode=compressor.FLUSH_FRAME)) == b"" and decompressor.eof

    try:
        hufblock.decompress(packed[:-1])
    except hufblock.TruncatedError as error:
        copy = pickle.loads(pickle.dumps(error))
    assert isinstance(copy, EOFError) and isinstance(copy, hufblock.Error) and copy.kind == "truncated"


def use_the_command():
    pathlib.Path("table.csv").write_bytes(table)
    subprocess.run([sys.executable, "-m", "hufblock", "--direct", "--compat=2", "table.csv"], check=True)
    assert hufblock.decompress(pathlib.Path("table.csv.hfb").read_bytes()) == table


def use_table_readers():
    import duckdb
    import fsspec
    import pandas

    duckdb.register_filesystem(fsspec.filesystem("hufblock"))
    rows = duckdb.sql(f"select count(*) from read_csv('hufblock://{os.path.abspath('table.csv')}', header=false)")
    assert rows.fetchall() == [(3000,)]
    pandas.DataFrame({"x": [1, 2]}).to_csv("hufblock://small.csv.hfb", index=False)
    assert hufblock.decompress(pathlib.Path("small.csv.hfb").read_bytes()) == b"x\n1\n2\n"


def use_tensors():
    from hufblock.safetensors import load, save
    from hufblock.safetensors import numpy as like_safetensors

    tensors = {"w": np.arange(600, dtype=np.float32).reshape(20, 30)}
    assert np.array_equal(load(save(tensors, {"step": "1"}, level=2), framework="np")["w"], tensors["w"])
    assert np.array_equal(like_safetensors.load(like_safetensors.save(tensor_dict=tensors))["w"], tensors["w"])
    like_safetensors.save_file(tensor_dict=tensors, filename="w.safetensors.hfb", metadata={"step": "1"})
    pathlib.Path("plain.safetensors").write_bytes(hufblock.decompress(pathlib.Path("w.safetensors.hfb").read_bytes()))
    for name in ("w.safetensors", "w.safetensors.hfb", "plain.safetensors"):
        assert np.array_equal(like_safetensors.load_file(name)["w"], tensors["w"])
        with like_safetensors.safe_open(name, "np") as file:
            assert file.metadata() == {"step": "1"}


def use_hdf5():
    import h5py

    from hufblock.hdf5 import FILTER_ID, PLUGIN_PATH, Hufblock

    assert FILTER_ID == Hufblock.filter_id == 46920 and "libh5hufblock.so" in os.listdir(PLUGIN_PATH)
    grid = (np.arange(6000) ** 2 % 1009).reshape(60, 100)
    with h5py.File("new.h5", "w") as file:
        file.create_dataset("grid", data=grid, **Hufblock(level=3))
    with h5py.File("new.h5") as new, h5py.File(RELEASED / "grid.h5") as old:
        for dataset in (new["grid"], old["grid"], old["shuffled"], old["scaled"]):
            assert dataset.id.get_create_plist().get_filter_by_id(FILTER_ID) and np.array_equal(dataset[:], grid)


def use_torch():
    import torch
    import transformers

    from hufblock.safetensors.torch import load, load_file, load_model, safe_open, save, save_file, save_model
    from hufblock.transformers import from_pretrained

    tensors = {"w": torch.arange(600.0).to(torch.bfloat16)}
    save_file(tensors, "w.hfb")
    for loaded in (
        load(save(tensors)),
        load_file("w.hfb", device="cpu"),
        hufblock.safetensors.load_file("w.hfb", "cpu"),
    ):
        assert torch.equal(loaded["w"], tensors["w"])
    with safe_open("w.hfb", "pt") as file:
        assert file.keys() == ["w"]

    config = transformers.GPT2Config(n_layer=1, n_head=2, n_embd=16, n_positions=8, vocab_size=50)
    model, other = transformers.GPT2LMHeadModel(config), transformers.GPT2LMHeadModel(config)
    save_model(model, "tied.hfb", metadata={"step": "1"}, force_contiguous=True)
    assert load_model(other, "tied.hfb", strict=True, device="cpu") == (set(), [])
    assert (hufblock.safetensors.save_model, hufblock.safetensors.load_model) == (save_model, load_model)
    model.save_pretrained("model")
    subprocess.run([sys.executable, "-m", "hufblock", "-r", "--rm", "model"], check=True)
    restored = from_pretrained(transformers.AutoModelForCausalLM, "model", base=None, dtype=torch.float32)
    for copy in (other, restored):
        assert torch.equal(copy.lm_head.weight, model.lm_head.weight)


if __name__ == "__main__":
    if sys.argv[1:] == ["torch"]:
        use_torch()
    else:
        use_pieces()
        use_the_command()
        use_table_readers()
        use_tensors()
        use_hdf5()
