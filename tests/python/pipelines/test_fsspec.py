import pickle
import zipfile

import fsspec
import pandas as pd
import pytest
from fsspec.implementations.local import LocalFileSystem

import hufblock
from hufblock.fsspec import HufblockFileSystem

BLOCK = 65536
INDEX = 4096 + 200  # a short index comes with the last 4 KiB, in one request; the frame's header takes another


class CountingStore(LocalFileSystem):
    """Counts every byte that is read from its files, whichever method asks."""

    cachable = False
    fetched = 0

    def _open(self, *arguments, **options):
        file = super()._open(*arguments, **options)
        read = file.read

        def counting_read(*size):
            data = read(*size)
            self.fetched += len(data)
            return data

        file.read = counting_read
        return file


@pytest.fixture
def path(content, tmp_path):
    (tmp_path / "data.bin.hfb").write_bytes(hufblock.compress(content, block_size=BLOCK))
    return tmp_path / "data.bin.hfb"


def test_the_filesystem_is_found_by_its_url_with_no_import(script, path, content):
    output = script(f"""
        import fsspec
        fs, name = fsspec.url_to_fs("hufblock::file://{path}")
        print(fs.size(name), fs.cat_file(name, 700_000, 700_004).hex())
    """)
    assert output == f"{len(content)} {content[700_000:700_004].hex()}"


@pytest.mark.parametrize(("start", "blocks"), [(5 * BLOCK + 9, 1), (6 * BLOCK - 100, 1), (6 * BLOCK - 50, 2)])
def test_a_small_read_fetches_only_the_index_and_its_blocks(path, content, start, blocks):
    store = CountingStore()
    assert HufblockFileSystem(store).cat_file(str(path), start, start + 100) == content[start : start + 100]
    block_bytes = len(hufblock.compress(content[5 * BLOCK : (5 + blocks) * BLOCK], block_size=BLOCK))
    assert block_bytes - 200 < store.fetched < block_bytes + INDEX


def test_the_size_comes_from_the_index_alone(path, content):
    store = CountingStore()
    info = HufblockFileSystem(store).info(str(path))
    assert (info["size"], info["compressed_size"], info["type"]) == (len(content), path.stat().st_size, "file")
    assert 0 < store.fetched < INDEX


def test_ranges_follow_fsspecs_rules(path, content):
    fs = pickle.loads(pickle.dumps(fsspec.filesystem("hufblock")))
    for start, end in [(None, None), (-5, None), (3, -1_000_000), (len(content) - 2, len(content) + 9), (7, 7)]:
        assert fs.cat_file(str(path), start, end) == content[start:end]


def test_it_stacks_on_other_stores(path, content, tmp_path):
    with zipfile.ZipFile(tmp_path / "outer.zip", "w") as outer:
        outer.write(path, "inner.hfb")
    fsspec.filesystem("memory").pipe_file("/stacked.hfb", path.read_bytes())
    for url in (f"hufblock::zip://inner.hfb::file://{tmp_path}/outer.zip", "hufblock::memory://stacked.hfb"):
        with fsspec.open(url) as file:
            assert (file.seek(9), file.read()) == (9, content[9:])


def test_listings_show_folders_and_compressed_files_without_the_suffix(path, content, tmp_path):
    (tmp_path / "plain.txt").write_text("not shown")
    (tmp_path / "folder").mkdir()
    (tmp_path / "hurt.bin.hfb").write_bytes(path.read_bytes()[:-1])
    (tmp_path / "twice.hfb.hfb").write_bytes(hufblock.compress(b"abc"))
    fs = fsspec.filesystem("hufblock")
    sizes = {entry["name"].rpartition("/")[2]: entry["size"] for entry in fs.ls(str(tmp_path))}
    del sizes["folder"]
    assert sizes == {"data.bin": len(content), "hurt.bin": None, "twice.hfb.hfb": 3}

    # A pattern must not pass over a damaged file in silence.
    names = [file.path for file in fsspec.open_files(f"hufblock::file://{tmp_path}/*.bin.hfb")]
    assert names == [f"{tmp_path}/data.bin", f"{tmp_path}/hurt.bin"]
    with pytest.raises(hufblock.Error, match=r"hurt\.bin\.hfb"):
        fs.cat_file(names[1])


def test_a_plain_file_is_never_taken_for_its_missing_archive(tmp_path):
    (tmp_path / "only.csv").write_text("the,original\n" * 20)
    fs, name = fsspec.url_to_fs(f"hufblock::file://{tmp_path}/only.csv.hfb")
    assert not fs.exists(name)
    for method in (fs.open, fs.rm):
        with pytest.raises(FileNotFoundError):
            method(name)
    assert (tmp_path / "only.csv").exists()


def test_an_archive_without_the_suffix_can_be_read(path, content):
    with fsspec.open(f"hufblock::file://{path.rename(path.with_name('bare'))}") as file:
        assert file.read() == content


def test_the_filesystem_writes_appends_and_removes(tmp_path):
    url = f"hufblock::file://{tmp_path}/new/log.hfb"
    stored = tmp_path / "new/log.hfb"
    for mode, text in [("wt", "one "), ("at", "two")]:
        with fsspec.open(url, mode, hufblock={"effort": "fast"}) as file:
            file.write(text)
    assert hufblock.decompress(stored.read_bytes()) == b"one two"

    stored.write_bytes(stored.read_bytes()[:-1])
    with pytest.raises(hufblock.Error):
        fsspec.open(url, "ab").open()
    fs, name = fsspec.url_to_fs(url)
    fs.rm(name)
    assert not stored.exists()


@pytest.mark.parametrize("compression", ["hufblock", "infer"])
def test_the_compression_writes_appends_and_reads(tmp_path, compression):
    for mode, text in [("wt", "one "), ("at", "two")]:
        with fsspec.open(tmp_path / "log.hfb", mode, compression=compression) as file:
            file.write(text)
    assert hufblock.decompress((tmp_path / "log.hfb").read_bytes()) == b"one two"
    with fsspec.open(tmp_path / "log.hfb", "rb", compression=compression) as file:
        assert (file.seek(4), file.read()) == (4, b"two")


def test_inferred_compression_is_not_applied_on_top_of_the_filesystem(path, content):
    for urls in (f"hufblock::file://{path}", [f"hufblock::file://{path}"]):
        with fsspec.open_files(urls, compression="infer") as (file,):
            assert file.read() == content


def test_pandas_takes_the_url(table, tmp_path):
    table.to_csv(f"hufblock::file://{tmp_path}/table.csv.hfb", index=False)
    assert hufblock.decompress((tmp_path / "table.csv.hfb").read_bytes()).startswith(b"id,reading,count\n0,")
    pd.testing.assert_frame_equal(pd.read_csv(f"hufblock::file://{tmp_path}/table.csv.hfb"), table)
