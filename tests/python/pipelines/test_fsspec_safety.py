"""Exceptions under fsspec.open(), and archives that are put into the filesystem."""

import fsspec
import pandas as pd
import pytest

import hufblock

OLD = hufblock.compress(b"old")


@pytest.fixture(params=["file", "s3"])
def safe_place(request):
    """A store that replaces a file only on closing, with a file in it."""
    place = request.getfixturevalue(f"on_{request.param}")
    place.fill({"a.hfb": OLD})
    return place


@pytest.mark.parametrize(("mode", "data"), [("wb", b"new"), ("wt", "new")])
def test_an_exception_under_fsspec_open_keeps_the_old_file(safe_place, mode, data):
    url = "hufblock::" + safe_place.url("a.hfb")
    with pytest.raises(KeyError), fsspec.open(url, mode) as file:
        file.write(data)
        raise KeyError
    with pytest.raises(KeyError), fsspec.open_files([url], mode) as (file,):
        file.write(data)
        raise KeyError
    assert safe_place.files() == {"a.hfb": OLD}


def test_an_exception_under_the_compression_keeps_the_old_object(on_s3):
    on_s3.fill({"a.hfb": OLD})
    with pytest.raises(KeyError), fsspec.open(on_s3.url("a.hfb"), "wb", compression="infer") as file:
        file.write(b"new")
        raise KeyError
    assert on_s3.files() == {"a.hfb": OLD}


def test_an_exception_in_pandas_keeps_the_old_file(safe_place):
    class Unprintable:
        def __str__(self):
            raise KeyError

    with pytest.raises(KeyError):
        pd.DataFrame({"a": [1, Unprintable()]}).to_csv("hufblock::" + safe_place.url("a.hfb"))
    assert safe_place.files() == {"a.hfb": OLD}


def test_a_file_that_is_finished_while_an_exception_is_handled_is_kept(safe_place):
    url = "hufblock::" + safe_place.url("a.hfb")
    opened = fsspec.open(url, "wb")
    opened.open().write(b"closed by hand")
    try:
        raise KeyError
    except KeyError:
        opened.close()
    assert safe_place.fs.cat(safe_place / "a") == b"closed by hand"

    class Reporter:
        def __enter__(self):
            pass

        def __exit__(self, kind, error, traceback):
            with fsspec.open(url, "wb") as file:
                file.write(b"a report")

    with pytest.raises(KeyError), Reporter():
        raise KeyError
    assert safe_place.fs.cat(safe_place / "a") == b"a report"


def test_an_archive_is_put_as_it_is(place, tmp_path):
    packed = hufblock.compress(b"a,b\n", level=1, block_size=4096) * 2
    (tmp_path / "in").mkdir()
    for name, data in {"a.csv.hfb": packed, "b.csv": b"plain", "misnamed.hfb": b"text", "bytes": packed}.items():
        (tmp_path / "in" / name).write_bytes(data)
    place.fs.put(str(tmp_path / "in"), place / "all", recursive=True)
    place.fs.put(str(tmp_path / "in/a.csv.hfb"), place / "renamed", level=9)
    assert place.files()["all/a.csv.hfb"] == place.files()["renamed.hfb"] == packed

    place.fs.get(place / "all", str(tmp_path / "out"), recursive=True)
    assert {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()} == {
        "a.csv": b"a,b\n" * 2,
        "b.csv": b"plain",
        "misnamed": b"text",
        "bytes": packed,
    }


def test_an_archive_that_is_put_replaces_nothing_that_it_should_not(place, tmp_path):
    place.fill({"a.hfb": OLD})
    (tmp_path / "cut.hfb").write_bytes(hufblock.compress(b"new")[:-1])
    (tmp_path / "whole.hfb").write_bytes(hufblock.compress(b"new"))
    with pytest.raises(hufblock.Error, match=r"cut\.hfb"):
        place.fs.put(str(tmp_path / "cut.hfb"), place / "a")
    with pytest.raises(FileExistsError):
        place.fs.put_file(str(tmp_path / "whole.hfb"), place / "a", mode="create")
    assert place.files() == {"a.hfb": OLD}


def test_an_archive_can_be_put_onto_itself(on_file):
    on_file.fill({"a.hfb": OLD})
    on_file.fs.put(on_file / "a.hfb", on_file / "a.hfb")
    assert on_file.files() == {"a.hfb": OLD}
