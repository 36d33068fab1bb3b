"""fsspec, joblib and shutil know the format after `import hufblock`."""

import os
import pwd
import shutil
import tarfile

import joblib
import numpy as np
import pytest

import hufblock


@pytest.mark.parametrize("imports", ["hufblock, fsspec, joblib, shutil", "fsspec, joblib, shutil, hufblock"])
def test_the_order_of_imports_does_not_matter(script, tmp_path, imports):
    output = script(f"""
        import {imports}
        with fsspec.open("text.hfb", "wt", compression="infer") as file:
            file.write("text")
        joblib.dump([1, 2], "list.hfb")
        print(joblib.load("list.hfb"), "hfbtar" in dict(shutil.get_archive_formats()))
        print(*(type(loader).__name__ for loader in (fsspec.__loader__, joblib.__spec__.loader)))
    """)
    assert output == "[1, 2] True\nSourceFileLoader SourceFileLoader"
    assert hufblock.decompress((tmp_path / "text.hfb").read_bytes()) == b"text"
    assert hufblock.decompress((tmp_path / "list.hfb").read_bytes()).startswith(b"\x80")  # a pickle


def test_a_library_that_is_missing_or_does_not_fit_is_imported_as_before(script, tmp_path):
    (tmp_path / "joblib.py").write_text("version = 'without compressors'")
    output = script("""
        import importlib.util, sys, hufblock
        print(importlib.util.find_spec("joblib").origin.rpartition("/")[2], "joblib" in sys.modules)
        import joblib
        print(importlib.reload(joblib).version)
        sys.path.clear()
        try:
            import fsspec
        except ModuleNotFoundError as error:
            print(error)
    """)
    assert output.splitlines() == ["joblib.py False", "without compressors", "No module named 'fsspec'"]


def test_imports_still_work_when_a_tool_wraps_the_finders(script):
    output = script("""
        import sys, types, hufblock
        sys.meta_path[:] = [types.SimpleNamespace(find_spec=finder.find_spec) for finder in sys.meta_path]
        import joblib
        print(joblib.__name__)
    """)
    assert output == "joblib"


@pytest.mark.parametrize("compress", ["hufblock", ("hufblock", 1), ("hufblock", 9)])
def test_joblib_knows_the_format_by_name_and_by_content(tmp_path, compress):
    grid = np.arange(300_000).reshape(600, 500)
    joblib.dump({"grid": grid}, tmp_path / "by_path", compress=compress)
    with open(tmp_path / "by_file", "wb") as file:
        joblib.dump({"grid": grid}, file, compress=compress)
    for name in ("by_path", "by_file"):
        assert grid.tobytes() in hufblock.decompress((tmp_path / name).read_bytes())
        assert np.array_equal(joblib.load(tmp_path / name)["grid"], grid)


@pytest.fixture
def tree(tmp_path, content):
    (tmp_path / "tree/inner").mkdir(parents=True)
    (tmp_path / "tree/inner/data").write_bytes(content[:50_000])
    (tmp_path / "tree/link").symlink_to("inner/data")
    return tmp_path / "tree"


def members(file, mode="r:"):
    with file, tarfile.open(fileobj=file, mode=mode) as tar:
        return [member.get_info() for member in tar]


@pytest.mark.parametrize("options", [{}, {"base_dir": "inner", "owner": pwd.getpwuid(1).pw_name, "group": "no such"}])
def test_shutil_makes_the_tar_that_it_makes_for_gzip(tree, tmp_path, options):
    ours, theirs = (
        shutil.make_archive(str(tmp_path / "new/all"), kind, tree, **options) for kind in ("hfbtar", "gztar")
    )
    assert ours == str(tmp_path / "new/all.tar.hfb")
    assert members(hufblock.open(ours)) == members(open(theirs, "rb"), "r:gz")  # noqa: SIM115
    shutil.unpack_archive(ours, tmp_path / "copy")
    assert (tmp_path / "copy/inner/data").read_bytes() == (tree / "inner/data").read_bytes()


def test_an_archive_inside_its_tree_leaves_itself_out(tree):
    for _ in ("new", "replaced"):
        path = shutil.make_archive(str(tree / "all"), "hfbtar", tree)
        assert [member["name"] for member in members(hufblock.open(path))] == [
            "./",
            "./inner/",
            "./inner/data",
            "./link",
        ]


def test_a_failed_or_dry_run_leaves_the_old_archive(tree, tmp_path):
    (tmp_path / "all.tar.hfb").write_bytes(b"old")
    shutil.make_archive(str(tmp_path / "all"), "hfbtar", tree, dry_run=True)
    with pytest.raises(FileNotFoundError):
        shutil.make_archive(str(tmp_path / "all"), "hfbtar", tree, "missing")
    assert ((tmp_path / "all.tar.hfb").read_bytes(), sorted(os.listdir(tmp_path))) == (b"old", ["all.tar.hfb", "tree"])


def test_unpacking_reports_damage_even_after_the_last_member(tree, tmp_path):
    path = shutil.make_archive(str(tmp_path / "all"), "hfbtar", tree)
    os.truncate(path, os.path.getsize(path) - 1)
    with pytest.raises(shutil.ReadError, match=r"all\.tar\.hfb"):
        shutil.unpack_archive(path, tmp_path / "copy")
