"""The filesystem over HTTP, where every request counts."""

import os

import fsspec
import fsspec.parquet
import pandas as pd
import pytest

import hufblock

FRAME = 5000


@pytest.fixture
def fs():
    return fsspec.filesystem("hufblock", target_protocol="http", skip_instance_cache=True)


@pytest.fixture
def many_frames(content, tmp_path):
    frames = [hufblock.compress(content[start : start + FRAME]) for start in range(0, 200 * FRAME, FRAME)]
    (tmp_path / "log.hfb").write_bytes(b"".join(frames))
    return content[: 200 * FRAME]


@pytest.mark.parametrize(("name", "requests"), [("log.hfb", 3), ("log", 5)])
def test_the_index_is_fetched_once(fs, web, many_frames, name, requests):
    assert fs.cat_file(f"{web.url}/{name}", 7, 12) == many_frames[7:12]
    assert len(web.requests) < 12
    for start in (123_456, 765_432):
        web.requests.clear()
        assert fs.cat_file(f"{web.url}/{name}", start, start + 5) == many_frames[start : start + 5]
        assert len(web.requests) <= requests


def test_a_file_that_keeps_its_size_and_time_is_still_seen_to_change(fs, web, tmp_path):
    sizes = set()
    for parts in ([b"a" * 1000, b"z" * 1000], [b"a" * 1000, b"z" * 2000], [b"b" * 1000, b"z" * 2000]):
        sizes.add((tmp_path / "a.hfb").write_bytes(b"".join(map(hufblock.compress, parts))))
        os.utime(tmp_path / "a.hfb", (1, 1))
        assert fs.size(f"{web.url}/a") == sum(map(len, parts))
        assert fs.cat_file(f"{web.url}/a") == b"".join(parts)
    assert len(sizes) == 1


def test_the_cache_has_a_limit(fs, web, many_frames, tmp_path, monkeypatch):
    monkeypatch.setattr("hufblock._filesystem.index.CACHE_SIZE", 100_000)
    (tmp_path / "other.hfb").write_bytes(hufblock.compress(b"other"))
    counts = []
    for name in ("log.hfb", "log.hfb", "other.hfb", "log.hfb"):
        web.requests.clear()
        fs.size(f"{web.url}/{name}")
        counts.append(len(web.requests))
    assert counts[1] < counts[0] == counts[3]


def test_a_server_without_ranges_is_named_and_can_be_read_in_order(fs, web, many_frames):
    web.ranges = False
    with pytest.raises(OSError, match=r"log\.hfb: the server does not support range requests.*block_size=0"):
        fs.cat_file(f"{web.url}/log.hfb", 0, 5)
    with fs.open(f"{web.url}/log.hfb", block_size=0) as file:
        assert file.read() == many_frames


def test_listings_patterns_and_downloads(fs, web, tmp_path):
    (tmp_path / "d/sub").mkdir(parents=True)
    for name in ("d/a.csv.hfb", "d/sub/b.hfb", "d/bare"):
        (tmp_path / name).write_bytes(hufblock.compress(name.encode()))
    (tmp_path / "d/a.csv").write_text("the original")
    listing = {entry["name"]: entry["size"] for entry in fs.ls(f"{web.url}/d")}
    assert listing == {f"{web.url}/d/a.csv": 11, f"{web.url}/d/sub": None}
    assert fs.cat(f"{web.url}/d/**/*.hfb") == {
        f"{web.url}/d/a.csv": b"d/a.csv.hfb",
        f"{web.url}/d/sub/b": b"d/sub/b.hfb",
    }
    assert not fs.exists(f"{web.url}/d/missing")
    fs.get(f"{web.url}/d", str(tmp_path / "copy"), recursive=True)
    assert (tmp_path / "copy/sub/b").read_bytes() == b"d/sub/b.hfb"
    with fsspec.open(f"hufblock::{web.url}/d/bare?signature=1") as file:
        assert file.read() == b"d/bare"


def test_keywords_for_buffering_reach_the_store_and_keep_the_index(fs, web, many_frames):
    fs.size(f"{web.url}/log.hfb")
    counts = []
    for keywords in ({"cache_type": "none"}, {"cache_type": "all"}):
        web.requests.clear()
        with fs.open(f"{web.url}/log.hfb", **keywords) as file:
            for start in range(0, 500_000, 100_000):
                assert (file.seek(start), file.read(5)) == (start, many_frames[start : start + 5])
        counts.append(len(web.requests))
    assert counts[1] < counts[0] < 20


def test_parquet_keeps_its_cache_of_the_content_from_the_store(fs, web, table, tmp_path):
    (tmp_path / "t.parquet.hfb").write_bytes(hufblock.compress(table.to_parquet(), block_size=65536))
    with fsspec.parquet.open_parquet_file(f"{web.url}/t.parquet", fs=fs, columns=["count"], engine="pyarrow") as file:
        assert pd.read_parquet(file, columns=["count"]).equals(table[["count"]])
