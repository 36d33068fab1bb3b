"""Hiding the suffix never widens a pattern, or redirects a write or a removal. Each test checks the whole store."""

import os

import fsspec
import pytest
from fsspec.implementations.memory import MemoryFileSystem

import hufblock


def archives(*names):
    """An archive for each name, whose content is that name."""
    return {name: hufblock.compress(name.encode()) for name in names}


def without(files, *names):
    assert set(names) <= set(files)
    return {name: data for name, data in files.items() if name not in names}


def contents(place):
    return {name: hufblock.decompress(data) for name, data in place.files().items()}


TREE = archives("g/a.hfb", "g/b.csv.hfb", "g/keep/precious.hfb", "g/a.hfb.hfb", "g/bare") | {"g/plain.txt": b"plain"}


@pytest.mark.parametrize(
    ("pattern", "removed"),
    [
        ("g/*.hfb", ["g/a.hfb", "g/b.csv.hfb", "g/a.hfb.hfb"]),
        ("g/????.hfb", []),
        ("g/k*.hfb", []),
        ("g/*.hfb.hfb", ["g/a.hfb.hfb"]),
        ("g/*.csv", ["g/b.csv.hfb"]),
        ("g/*.txt", []),
        ("**/p*.hfb", ["g/keep/precious.hfb"]),
        ("g/keep.hfb", []),
        ("g/bare.hfb", []),
        ("g/plain.txt", []),
        ("g/a/", []),
        ("g/a", ["g/a.hfb"]),
        ("g/bare", ["g/bare"]),
        ("g/keep", ["g/keep/precious.hfb"]),
    ],
)
def test_a_removal_takes_only_what_it_names(place, pattern, removed):
    place.fill(TREE)
    if removed:
        place.fs.rm(place / pattern, recursive=True)
    else:
        with pytest.raises(FileNotFoundError):
            place.fs.rm(place / pattern, recursive=True)
    assert place.files() == without(TREE, *removed)


def test_a_folder_with_other_files_keeps_them_and_says_so(place):
    place.fill(TREE)
    with pytest.raises(OSError, match=r"still holds .*g/(bare|plain\.txt)"):
        place.fs.rm(place / "g", recursive=True)
    assert set(place.files()) == {"g/bare", "g/plain.txt"}


def test_a_removal_keeps_to_its_depth(place):
    files = archives("d/a.hfb", "d/e/b.hfb")
    place.fill(files)
    with pytest.raises(OSError, match="still holds"):
        place.fs.rm(place / "d")
    with pytest.raises(FileNotFoundError):
        place.fs.rm([place / "d/a", place / "d/missing"])
    assert place.files() == files
    place.fs.rm(place / "d", recursive=True, maxdepth=1)
    assert place.files() == without(files, "d/a.hfb")


@pytest.mark.parametrize("namesake", ["data/inner.hfb", "data"], ids=["folder", "archive"])
def test_the_exact_name_wins(place, namesake):
    files = archives("data.hfb", namesake)
    place.fill(files)
    fs = place.fs
    assert fs.find(place.root).count(place / "data.hfb") == 1
    assert fs.glob(place / "*.hfb") == [place / "data.hfb"]
    assert fs.cat(place / "data.hfb") == b"data.hfb"
    assert fs.cat(place / namesake) == namesake.encode()
    for url in (f"hufblock::{place.url('data.hfb')}", f"hufblock::{place.url('d*.hfb')}"):
        with fsspec.open_files(url) as (file,):
            assert file.read() == b"data.hfb"

    fs.rm(place / "data.hfb", recursive=True)
    assert place.files() == without(files, "data.hfb")
    place.fill(files)
    fs.rm(place / "data", recursive=True)
    assert place.files() == without(files, namesake)


def test_an_object_store_may_have_a_file_a_folder_and_an_archive_of_one_name(on_s3):
    files = archives("data.hfb", "data/inner.hfb") | {"data": b"plain"}
    on_s3.fill(files)
    assert on_s3.fs.find(on_s3.root) == [on_s3 / "data.hfb", on_s3 / "data/inner"]
    on_s3.fs.rm(on_s3 / "data/*")
    assert on_s3.files() == without(files, "data/inner.hfb")


def test_a_name_that_looks_like_a_pattern_means_itself(place):
    files = archives("d/a[1].hfb", "d/a1.hfb", "e/b[1]/x.hfb", "e/b1/x.hfb")
    place.fill(files)
    place.fs.rm(place / "d/a[1]")
    place.fs.rm(place / "e/b[1]", recursive=True)
    assert place.files() == without(files, "d/a[1].hfb", "e/b[1]/x.hfb")

    place.fill(files)
    place.fs.mv(place / "d/a???", place / "moved/")
    assert place.files() == without(files, "d/a[1].hfb") | {"moved/a[1].hfb": files["d/a[1].hfb"]}


def test_links_are_removed_and_moved_but_never_followed(on_file):
    files = archives("outside/precious.hfb")
    on_file.fill(files)
    os.mkdir(on_file / "d")
    for name in ("link", "moving", "d/folder.hfb"):
        os.symlink(on_file / "outside", on_file / name)
    os.symlink(on_file / "outside/precious.hfb", on_file / "d/file.hfb")
    os.symlink(on_file / "nothing", on_file / "d/broken.hfb")

    on_file.fs.rm(on_file / "link", recursive=True)
    on_file.fs.mv(on_file / "moving", on_file / "moved", recursive=True)
    with pytest.raises(OSError, match="still holds"):
        on_file.fs.rm(on_file / "d", recursive=True)
    assert sorted(os.listdir(on_file.root)) == ["d", "moved", "outside"]
    assert (os.listdir(on_file / "d"), os.listdir(on_file / "outside")) == (["folder.hfb"], ["precious.hfb"])


@pytest.mark.parametrize("path", ["", ".", "..hfb"])
def test_the_working_directory_is_never_removed(on_file, monkeypatch, path):
    on_file.fill(archives("a.hfb"))
    monkeypatch.chdir(on_file.root)
    with pytest.raises((ValueError, FileNotFoundError)):
        on_file.fs.rm(path, recursive=True)
    assert on_file.files() == archives("a.hfb")


def test_a_write_goes_to_the_file_that_a_read_would_find(place):
    place.fill(archives("bare", "other", "data/inner.hfb"))
    fs = place.fs
    with fs.open(place / "bare", "ab") as file:
        file.write(b" and more")
    with pytest.raises(FileExistsError):
        fs.open(place / "bare", "xb")
    with pytest.raises(IsADirectoryError):
        fs.pipe(place / "data", b"lost")
    fs.pipe(place / "other.hfb", b"new")
    fs.pipe(place / "data.hfb", b"beside")
    assert contents(place) == {
        "bare": b"bare and more",
        "other": b"other",
        "other.hfb": b"new",
        "data.hfb": b"beside",
        "data/inner.hfb": b"data/inner.hfb",
    }


def test_a_plain_file_is_never_written_to(place):
    place.fill({"a.csv": b"the original", "empty": b""})
    for name in ("a.csv", "empty"):
        for mode in ("xb", "wb", "ab"):
            with place.fs.open(place / name, mode) as file:
                file.write(b"x")
        assert place.fs.cat(place / name) == b"xx"
    assert without(place.files(), "a.csv.hfb", "empty.hfb") == {"a.csv": b"the original", "empty": b""}


@pytest.mark.parametrize("second", ["a.hfb", "a.hfb/inner"])
def test_two_sources_for_one_file_are_refused_before_anything_is_written(place, tmp_path, second):
    for name in ("0", "a", second):
        (tmp_path / "up" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "up" / name).write_text(name)
    with pytest.raises(FileExistsError, match=r"both .*up/a.* and .*up/a.*"):
        place.fs.put(tmp_path / "up", place / "up", recursive=True)
    with pytest.raises(FileExistsError, match="both"):
        place.fs.pipe({place / "a": b"1", place / "a.hfb": b"2"})
    assert place.files() == {}


@pytest.mark.parametrize("method", ["cp", "mv"])
def test_copies_and_moves_replace_only_their_targets(place, method):
    files = archives("s/x.hfb", "s/y.hfb", "s/y/z.hfb", "t/x", "u/x.hfb")
    place.fill(files)
    call = getattr(place.fs, method)
    with pytest.raises(FileExistsError, match="both"):
        call([place / "s/x", place / "u/x"], place / "new")
    with pytest.raises(FileExistsError, match="another of the sources"):
        call([place / "s/x", place / "u/x"], [place / "u/x", place / "new"])
    with pytest.raises(FileNotFoundError):
        call(place / "t.hfb", place / "new", recursive=True)
    call(place / "s/x", place / "s/x.hfb")
    assert place.files() == files

    call(place / "s/*.hfb", place / "t/", recursive=True)
    left = files if method == "cp" else without(files, "s/x.hfb", "s/y.hfb")
    assert place.files() == left | {"t/x.hfb": files["s/x.hfb"], "t/y.hfb": files["s/y.hfb"]}


def test_a_move_never_removes_what_it_has_just_written(place):
    files = archives("d/a.hfb", "d/sub/b.hfb")
    place.fill(files)
    with pytest.raises(OSError, match="into itself"):
        place.fs.mv(place / "d", place / "d/sub", recursive=True)
    with pytest.raises(IsADirectoryError, match="recursive=True"):
        place.fs.mv(place / "d", place / "e")
    place.fs.mv(place / "d/a*", place / "d/attic/")
    place.fs.mv(place / "d", place / "e", recursive=True)
    assert place.files() == {"e/attic/a.hfb": files["d/a.hfb"], "e/sub/b.hfb": files["d/sub/b.hfb"]}
    assert not place.fs.exists(place / "d")


@pytest.mark.parametrize("method", ["cp", "mv"])
@pytest.mark.parametrize("alias", ["link", "d/../d"])
def test_another_way_to_a_folder_does_not_hide_a_clash(on_file, method, alias):
    files = archives("d/x.hfb", "d/y.hfb")
    on_file.fill(files)
    os.symlink("d", on_file / "link")
    sources = [on_file / "d/x", on_file / "d/y"]
    with pytest.raises(FileExistsError, match="another of the sources"):
        getattr(on_file.fs, method)(sources, [on_file / f"{alias}/y", on_file / "d/z"])
    with pytest.raises(FileExistsError, match="both"):
        getattr(on_file.fs, method)(sources, [on_file / f"{alias}/z", on_file / "d/z"])
    os.unlink(on_file / "link")
    assert on_file.files() == files


def test_two_downloads_to_one_file_are_refused(place, tmp_path):
    place.fill(archives("s/x.hfb", "t/x.hfb"))
    with pytest.raises(FileExistsError, match="both"):
        place.fs.get([place / "s/x", place / "t/x"], f"{tmp_path}/down/")
    assert not (tmp_path / "down").exists()

    place.fill(archives("s/d/y.hfb", "t/d/z.hfb"))
    place.fs.get([place / "s/d", place / "t/d"], f"{tmp_path}/down/", recursive=True)
    assert (tmp_path / "down/y").read_text() + (tmp_path / "down/z").read_text() == "s/d/y.hfbt/d/z.hfb"


def test_a_failed_download_keeps_the_local_file(place, tmp_path, content):
    damaged = bytearray(hufblock.compress(content, block_size=65536))
    damaged[len(damaged) // 2] ^= 1
    place.fill({"a.hfb": bytes(damaged)})
    (tmp_path / "a").write_text("old")
    with pytest.raises(hufblock.Error):
        place.fs.get(place / "a", str(tmp_path / "a"))
    assert (tmp_path / "a").read_text() == "old"


def test_a_link_is_never_moved_onto_its_own_file(on_file):
    on_file.fill(archives("real.hfb"))
    os.symlink("real.hfb", on_file / "link.hfb")
    for call in (on_file.fs.mv, on_file.fs.cp):
        with pytest.raises(OSError, match="same file"):
            call(on_file / "link", on_file / "real")
    assert on_file.fs.cat(on_file / "real") == b"real.hfb"


class UnlistableStore(MemoryFileSystem):
    """Like a bucket that may not be listed, it does not admit that a name is free."""

    def info(self, path, **_):
        if not self.isfile(path):
            raise PermissionError(path)
        return super().info(path)

    def makedirs(self, path, exist_ok=False):
        pass


def test_a_store_that_may_not_be_listed_can_be_read_and_written(on_memory):
    fs = fsspec.filesystem("hufblock", fs=UnlistableStore())
    fs.pipe({on_memory / "a": b"a", on_memory / "b.hfb": b"b"})
    assert (fs.cat_file(on_memory / "a.hfb"), fs.cat_file(on_memory / "b"), fs.size(on_memory / "a.hfb")) == (
        b"a",
        b"b",
        1,
    )
