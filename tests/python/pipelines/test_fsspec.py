import gc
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


@pytest.fixture(params=["filesystem", "compression"])
def opener(request, place):
    """Opens a file of `place` in one of the two ways."""
    if request.param == "filesystem":
        return lambda name, mode: place.fs.open(place / name, mode)
    return lambda name, mode: place.raw.open(place / name, mode, compression="hufblock")


def test_a_file_is_whole_as_soon_as_it_is_closed(place, opener):
    with opener("a.hfb", "wb") as file:
        file.write(b"one")
    assert place.files() == {"a.hfb": hufblock.compress(b"one")}


def test_a_second_appender_is_refused(place, opener):
    place.fill({"log.hfb": hufblock.compress(b"one ")})
    with opener("log.hfb", "ab") as file:
        file.write(b"two ")
        file.flush()
        with pytest.raises(BlockingIOError, match="another writer"):
            place.fs.open(place / "log", "ab")
        with pytest.raises(BlockingIOError, match="another writer"):
            fsspec.open(place.url("log.hfb"), "ab", compression="hufblock").open()
        with place.raw.open(place / "log.hfb") as reader:
            reader.read(1)
        file.write(b"three ")
    with opener("log.hfb", "ab") as file:
        file.write(b"four")
    gc.collect()  # a refused file must not be uploaded when it is dropped
    assert hufblock.decompress(place.files()["log.hfb"]) == b"one two three four"


def test_appending_to_a_damaged_file_is_refused(place, opener):
    files = {"cut.hfb": hufblock.compress(b"one")[:-1], "text.hfb": b"never compressed, though long enough" * 3}
    files["padded.hfb"] = hufblock.compress(b"one") + bytes(512)  # zeros may follow the last frame only
    place.fill(files)
    for name in [*files, *files]:
        with pytest.raises(hufblock.Error, match=f"cannot append.*{name}"):
            opener(name, "ab")
    gc.collect()
    assert place.files() == files


def test_an_append_on_s3_never_replaces_what_another_writer_added(on_s3):
    elsewhere = fsspec.filesystem("s3", skip_instance_cache=True)
    theirs = hufblock.compress(b"theirs")
    file = on_s3.fs.open(on_s3 / "log", "ab")
    file.write(b"ours")
    elsewhere.pipe_file(on_s3 / "log.hfb", theirs)
    with pytest.raises(BlockingIOError, match="nothing was appended"):
        file.close()

    on_s3.raw.ls(on_s3.root)  # from this listing, s3fs will think that the next file does not exist
    elsewhere.pipe_file(on_s3 / "new.hfb", theirs)
    with pytest.raises(BlockingIOError, match="nothing was appended"):
        on_s3.raw.open(on_s3 / "new.hfb", "ab", compression="hufblock")
    gc.collect()
    assert on_s3.files() == {"log.hfb": theirs, "new.hfb": theirs}


@pytest.mark.parametrize("store", ["file", "s3"])
@pytest.mark.parametrize(("mode", "data"), [("wb", b"new"), ("w", "new")])
def test_a_failed_with_block_replaces_nothing(request, store, mode, data):
    place = request.getfixturevalue(f"on_{store}")
    place.fill({"a.hfb": hufblock.compress(b"old")})
    with pytest.raises(ZeroDivisionError), place.fs.open(place / "a", mode) as file:
        file.write(data)
        raise ZeroDivisionError
    del file
    gc.collect()
    assert place.files() == {"a.hfb": hufblock.compress(b"old")}


def test_keywords_of_open_reach_the_codec_and_the_store(on_s3, content):
    fs, s3 = on_s3.fs, on_s3.raw
    s3.make_bucket_versioned(on_s3.root)
    with fs.open(on_s3 / "a", "wb", filter="delta", width=2, ContentType="text/x-test") as file:
        file.write(content)
    assert on_s3.files() == {"a.hfb": hufblock.compress(content, filter="delta", width=2)}
    first = s3.info(on_s3 / "a.hfb", refresh=True)
    assert first["ContentType"] == "text/x-test"
    with pytest.raises(hufblock.Error, match="limit"):
        fs.open(on_s3 / "a", max_output=10)

    fs.pipe(on_s3 / "a", b"second")
    versioned = HufblockFileSystem(fsspec.filesystem("s3", version_aware=True))
    assert versioned.cat_file(on_s3 / "a", -9, version_id=first["VersionId"]) == content[-9:]
    assert versioned.cat_file(on_s3 / "a") == b"second"


def test_a_base_is_refused_and_not_ignored(place, content):
    with pytest.raises(TypeError, match="base"):
        place.fs.pipe_file(place / "a", content, base=content)
    assert place.files() == {}


def test_reads_see_what_another_writer_stored(place):
    # These compress to one size, and are written within one tick of a coarse clock.
    writer = type(place.raw)(**place.raw.storage_options, skip_instance_cache=True)
    keys = set()
    for data in (b"a" * 1000, b"a" * 2000, b"b" * 2000):
        writer.pipe_file(place / "a.hfb", hufblock.compress(data))
        assert (place.fs.size(place / "a"), place.fs.cat_file(place / "a")) == (len(data), data)
        place.raw.ls(place.root)
        keys.add(place.fs.ukey(place / "a"))
    assert len(keys) > 1


def test_invalidate_cache_reaches_the_store(on_s3):
    on_s3.fill({"a.hfb": b""})
    for path in (None, on_s3.root, on_s3 / "a"):
        on_s3.raw.ls(on_s3.root)
        assert on_s3.root in on_s3.raw.dircache
        on_s3.fs.invalidate_cache(path)
        assert on_s3.root not in on_s3.raw.dircache


def test_relative_paths(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fs = fsspec.filesystem("hufblock")
    fs.pipe("q/a", b"a")
    assert fs.glob("q/*") == fs.glob("./q/*.hfb") == fs.find("q") == fs.ls("q", detail=False) == [f"{tmp_path}/q/a"]
    assert fs.cat("q/a.hfb") == fsspec.open(fs.unstrip_protocol("q/a")).open().read() == b"a"


def test_folders_are_made_and_removed(place):
    fs = place.fs
    fs.pipe(place / "full/sub/a", b"a")
    with pytest.raises(OSError, match="still holds"):
        fs.rmdir(place / "full")
    with pytest.raises(NotADirectoryError):
        fs.rmdir(place / "full/sub/a")
    if "s3" in place.raw.protocol:
        place.raw.call_s3("put_object", Bucket=place.root, Key="empty/")  # as its console makes a folder
    else:
        fs.mkdir(place / "empty")
    fs.rmdir(place / "empty")
    assert fs.ls(place.root, detail=False) == [place / "full"]
    fs.rm(place / "full", recursive=True)
    assert place.raw.ls(place.root) == []


@pytest.mark.parametrize("options", [{"level": 1}, {"level": 9}, {"level": 9, "compat": 1}])
def test_the_level_is_set_for_the_filesystem_or_for_a_file(on_memory, table, options):
    text = table[:5000].to_csv().encode()
    with fsspec.open(f"hufblock::{on_memory.url('a')}", "wb", hufblock=options) as file:
        file.write(text)
    on_memory.fs.pipe(on_memory / "b", text, **options)
    assert on_memory.files() == dict.fromkeys(["a.hfb", "b.hfb"], hufblock.compress(text, **options))
