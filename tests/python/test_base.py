"""base=, in every function that takes it."""

import gc
import gzip
import io
import mmap
import os
import pickle
import tarfile

import fsspec
import ml_dtypes
import numpy as np
import pytest
import safetensors.numpy

import hufblock
from hufblock.safetensors import load_file, safe_open, save_file


def weights(seed, count=200_000):
    return np.random.default_rng(seed).normal(0, 0.02, count).astype(ml_dtypes.bfloat16)


def nudged(array):
    """One weight in a hundred moves by a unit in the last place. Alone, any weights take over 60%."""
    bits = array.view("u2").copy()
    bits[::100] += 1
    return bits.view(array.dtype)


OLD = weights(1)
NEW = nudged(OLD)


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").write_bytes(OLD.tobytes())
    return tmp_path / "old"


def compressed_copy(path):
    path.with_suffix(".hfb").write_bytes(hufblock.compress(path.read_bytes()))
    return path.with_suffix(".hfb")


def mapped(path):
    with path.open("rb") as file:
        return mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ)


FORMS = {
    "path": lambda path: path,
    "name": str,
    "compressed path": compressed_copy,
    "bytes": lambda path: path.read_bytes(),
    "compressed bytes": lambda path: hufblock.compress(path.read_bytes()),
    "array": lambda path: OLD,
    "mapping": mapped,
    "file object": lambda path: io.BytesIO(path.read_bytes()),
    "open archive": lambda path: hufblock.open(compressed_copy(path)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_base_stands_for_every_other(old, form):
    base = FORMS[form](old)
    packed = hufblock.compress(NEW, base=base, block_size=65536)
    assert len(packed) < NEW.nbytes * 0.05
    assert hufblock.decompress(packed, base=old) == NEW.tobytes()
    out = np.empty_like(NEW)
    assert hufblock.decompress(hufblock.compress(NEW, base=old), out, base=base) == NEW.nbytes
    assert out.tobytes() == NEW.tobytes()


def test_the_bytes_are_those_of_the_command(old, command):
    old.with_name("new").write_bytes(NEW.tobytes())
    assert command("-c", "--base", old, old.with_name("new")) == hufblock.compress(NEW, base=old)


@pytest.mark.parametrize("base", [None, "no such file", weights(2), OLD[:1000], NEW], ids=type)
def test_without_the_right_base_there_is_an_error_of_its_own(old, base):
    packed = hufblock.compress(NEW, base=old)
    with pytest.raises(hufblock.BaseError, match="base") as caught:
        hufblock.decompress(packed, base=base)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), copy.kind, isinstance(copy, hufblock.Error)) == (hufblock.BaseError, "base", True)
    with pytest.raises(hufblock.BaseError):
        hufblock.open(io.BytesIO(packed), base=base).read()


def test_damage_is_not_blamed_on_the_base(old):
    packed = bytearray(hufblock.compress(NEW, base=old))
    packed[len(packed) // 2] ^= 1
    with pytest.raises(hufblock.Error) as caught:
        hufblock.decompress(packed, base=old)
    assert (type(caught.value), caught.value.kind) == (hufblock.Error, "corrupt")


def test_files_keep_their_base_alive_and_seek(tmp_path):
    with hufblock.open(tmp_path / "new.hfb", "wb", base=bytearray(OLD.tobytes()), block_size=65536) as file:
        gc.collect()
        file.write(NEW)
    assert (tmp_path / "new.hfb").stat().st_size < NEW.nbytes * 0.05
    with hufblock.open(tmp_path / "new.hfb", base=io.BytesIO(OLD.tobytes())) as file:
        gc.collect()
        assert (file.seek(300_000), file.read()) == (300_000, NEW.tobytes()[300_000:])
    with pytest.raises(hufblock.BaseError, match=r"new\.hfb"):
        hufblock.open(tmp_path / "new.hfb").read()


@pytest.mark.parametrize(("mode", "cut"), [("rb", None), ("rb", -1), ("wb", None)])
def test_a_buffer_is_held_until_its_file_is_closed(mode, cut):
    base = bytearray(OLD.tobytes())
    packed = io.BytesIO(hufblock.compress(NEW, base=base)[:cut])
    with hufblock.open(packed, mode, base=base) as file, pytest.raises(BufferError):
        base.clear()
    base.clear()
    assert file.closed


def test_an_exception_from_the_base_is_not_lost():
    class Unplugged(io.BytesIO):
        plugged = True

        def read(self, size):
            if not self.plugged:
                raise ConnectionResetError("unplugged")
            return super().read(size)

    base = Unplugged(OLD.tobytes())
    with hufblock.open(io.BytesIO(hufblock.compress(NEW, base=OLD)), base=base) as file:
        base.plugged = False
        with pytest.raises(ConnectionResetError, match="unplugged"):
            file.read()


@pytest.mark.parametrize("form", ["path", "file", "open archive"])
def test_a_base_that_changes_during_compression_is_an_error_and_replaces_nothing(old, tmp_path, form):
    path = compressed_copy(old) if form == "open archive" else old
    os.utime(path, (0, 0))  # so that the change shows even within one tick of the clock
    (tmp_path / "new.hfb").write_bytes(b"kept")
    with hufblock.open(path) if form == "open archive" else path.open("rb") as opened:
        file = hufblock.open(tmp_path / "new.hfb", "wb", base=path if form == "path" else opened)
        path.write_bytes(path.read_bytes() if form == "open archive" else NEW.tobytes())
        with pytest.raises(hufblock.BaseError, match="has changed"), file:
            file.write(NEW)
    assert (tmp_path / "new.hfb").read_bytes() == b"kept"


def test_the_base_is_never_written_to(old, tmp_path):
    archive = compressed_copy(old)
    before = archive.read_bytes()
    (tmp_path / "soft").symlink_to(archive)
    os.link(archive, tmp_path / "hard")
    with archive.open("r+b") as opened:
        for base in (archive, tmp_path / "soft", tmp_path, opened, np.memmap(archive, mode="r")):
            for output in (archive, tmp_path / "soft", tmp_path / "hard", opened):
                for mode in "wa":
                    with pytest.raises(ValueError, match="is the base"):
                        hufblock.open(output, mode, base=base)
                with pytest.raises(ValueError, match="is the base"):
                    save_file({"new": NEW}, output, base=base)
    assert archive.read_bytes() == before

    memory = OLD.copy()
    with pytest.raises(ValueError, match="overlaps the base"):
        hufblock.decompress(hufblock.compress(NEW, base=memory), memory, base=memory)
    assert memory.tobytes() == OLD.tobytes()


@pytest.fixture
def chain(tmp_path):
    """b.hfb needs step/a."""
    (tmp_path / "step").mkdir()
    first, second = tmp_path / "step/a", tmp_path / "b.hfb"
    first.write_bytes(hufblock.compress(OLD))
    second.write_bytes(hufblock.compress(NEW, base=first))
    return first, second


def check_spared(path, base):
    before = path.read_bytes()
    for mode in "wa":
        with pytest.raises(ValueError, match="the base depends on"):
            hufblock.open(path, mode, base=base)
    with pytest.raises(ValueError, match="the base depends on"):
        save_file({"new": NEW}, path, base=base)
    assert path.read_bytes() == before


ON_A_FILE = {
    "path": lambda path: path,
    "folder": lambda path: path.parent,
    "file": lambda path: path.open("rb"),
    "open archive": hufblock.open,
    "archive in a file": lambda path: hufblock.open(path.open("rb")),
    "filesystem": lambda path: fsspec.filesystem("hufblock").open(str(path)),
    "mapping": mapped,
    "view of a mapping": lambda path: np.frombuffer(mapped(path), np.uint8),
}


@pytest.mark.parametrize("form", ON_A_FILE)
@pytest.mark.parametrize("wrap", [lambda file: file, io.BufferedReader], ids=["bare", "wrapped"])
def test_the_base_of_a_base_is_never_written_to(chain, form, wrap):
    first, second = chain
    with wrap(hufblock.open(second, base=ON_A_FILE[form](first))) as base:
        check_spared(first, base)
        check_spared(second, base)
        with hufblock.open(second.with_name("c.hfb"), "wb", base=base) as file:
            file.write(NEW)
        check_spared(first, hufblock.open(second.with_name("c.hfb"), base=base))


def test_a_base_is_known_after_a_rename_and_from_another_folder(chain, monkeypatch):
    first, second = chain
    monkeypatch.chdir(second.parent)
    by_file, by_folder = hufblock.open("b.hfb", base="step/a"), hufblock.open("b.hfb", base="step")
    monkeypatch.chdir("/")
    check_spared(first, by_folder)
    check_spared(first.rename(first.with_name("renamed")), by_file)


def test_the_container_of_a_base_is_never_written_to(old, tmp_path):
    with tarfile.open(tmp_path / "all.tar.gz", "w:gz", compresslevel=1) as tar:
        tar.add(old, "old")
    with gzip.open(tmp_path / "all.tar.gz") as file, tarfile.open(fileobj=file) as tar:
        check_spared(tmp_path / "all.tar.gz", tar.extractfile("old"))


def test_the_memory_of_a_base_of_a_base_is_never_written_to():
    memory, source = OLD.copy(), io.BytesIO(hufblock.compress(NEW, base=OLD))
    with hufblock.open(source, base=memory) as base:
        with pytest.raises(ValueError, match="overlaps the base"):
            hufblock.decompress(hufblock.compress(NEW, base=base), memory, base=base)
        with pytest.raises(ValueError, match="the base depends on"):
            hufblock.open(source, "wb", base=base)
    assert memory.tobytes() == OLD.tobytes()


def test_a_file_may_be_unpacked_over_its_base(chain):
    first, second = chain
    with hufblock.open(second, base=first) as source, hufblock.open(first, "wb") as file:
        file.write(source.read())
    assert hufblock.decompress(first.read_bytes()) == NEW.tobytes()


def changed_at_the_end(array):
    return np.concatenate([array[:-1000], weights(7, 1000)])


def test_what_follows_a_flush_or_is_appended_gains_too(tmp_path):
    old = weights(1)
    parts = [part.tobytes() for part in np.split(nudged(old), 4)]
    path = tmp_path / "log.hfb"
    with hufblock.open(path, "wb", base=old.tobytes()) as file:
        for part in parts[:3]:
            file.write(part)
            file.flush()
    with hufblock.open(path, "ab", base=old.tobytes()) as file:
        file.write(parts[3])
    assert path.stat().st_size < old.nbytes / 20
    assert hufblock.decompress(path.read_bytes(), base=old.tobytes()) == b"".join(parts)


@pytest.mark.parametrize("other", [weights(2), OLD[:1000], changed_at_the_end(OLD)], ids=["other", "short", "alike"])
@pytest.mark.parametrize("outer_mode", [None, "a+b", "ab"])
def test_appending_with_another_base_is_refused_on_opening(old, other, outer_mode):
    path, packed = old.with_name("log.hfb"), hufblock.compress(NEW, base=old, block_size=65536)
    path.write_bytes(packed)
    with path.open(outer_mode or "rb") as outer:
        with pytest.raises(hufblock.BaseError, match=r"cannot append to .*log\.hfb: the base must be"):
            hufblock.open(outer if outer_mode else path, "ab", base=other)
        assert path.read_bytes() == packed
        with hufblock.open(outer if outer_mode else path, "ab", base=OLD) as file:
            file.write(NEW)
    assert hufblock.decompress(path.read_bytes(), base=old) == NEW.tobytes() * 2


def test_frames_with_and_without_a_base_may_follow_each_other(old):
    path = old.with_name("log.hfb")
    for base in (None, old, None, old):
        with hufblock.open(path, "ab", base=base) as file:
            file.write(NEW)
    assert hufblock.decompress(path.read_bytes(), base=old) == NEW.tobytes() * 4


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"base": 5}, TypeError),
        ({"base": "old\0"}, ValueError),
        ({"base": io.RawIOBase()}, ValueError),
        ({"base": OLD, "compat": 1}, ValueError),
        ({"base": "no such file"}, hufblock.BaseError),
    ],
)
def test_an_unfit_base_touches_no_file(tmp_path, options, error):
    with pytest.raises(error):
        hufblock.open(tmp_path / "new.hfb", "wb", **options)
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize("form", ["plain", "compressed", "folder"])
def test_tensors_find_their_partners_by_name(tmp_path, form):
    before = {"a": weights(3), "b": weights(4, 150_000), "c": weights(5, 90_000)}
    after = {"head": weights(6, 100)} | {f"model.{name}": nudged(before[name]) for name in "cb"}
    base = tmp_path / "base"
    if form == "folder":
        base.mkdir()
        for name, tensor in before.items():
            safetensors.numpy.save_file({name: tensor}, base / f"{name}.safetensors")
    else:
        (save_file if form == "compressed" else safetensors.numpy.save_file)(before, base)

    path = tmp_path / "tuned.safetensors.hfb"
    save_file(after, path, base=base)
    assert path.stat().st_size < sum(tensor.nbytes for tensor in after.values()) * 0.05
    assert safetensors.numpy.save(load_file(path, base=base)) == safetensors.numpy.save(after)
    with safe_open(path, "np", base=base) as file:
        assert file.get_slice("model.b")[1000:2000].tobytes() == after["model.b"][1000:2000].tobytes()
    with pytest.raises(hufblock.BaseError, match=r"tuned\.safetensors\.hfb"):
        load_file(path)


def test_a_file_finds_its_namesake_in_a_folder(tmp_path):
    (tmp_path / "step1").mkdir()
    for name, array in (("moments.bin", weights(2)), ("weights.bin", OLD), ("zeros.bin", weights(3))):
        (tmp_path / "step1" / name).write_bytes(array.tobytes())
    with hufblock.open(tmp_path / "weights.bin.hfb", "wb", base=tmp_path / "step1") as file:
        file.write(NEW)
    packed = (tmp_path / "weights.bin.hfb").read_bytes()
    assert len(packed) < NEW.nbytes * 0.05
    assert hufblock.decompress(packed, base=tmp_path / "step1") == NEW.tobytes()
