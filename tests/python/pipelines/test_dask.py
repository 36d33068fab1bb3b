import os

import dask.dataframe as dd
import fsspec
import pandas as pd
import pytest
from distributed import Client, LocalCluster, get_task_stream
from fsspec.implementations.local import LocalFileSystem

import hufblock
import hufblock.fsspec  # registers the compression, which must not keep Dask from splitting
from hufblock.dask import compress_file


class FaultyStore(LocalFileSystem):
    """A local store that calls its option `fault` before it reads anything but a file's start."""

    protocol = "faulty"

    @classmethod
    def _strip_protocol(cls, path):
        return str(path).removeprefix("faulty://")

    def cat_file(self, path, start=None, end=None):
        if start:
            self.storage_options["fault"](path)
        return super().cat_file(path, start, end)


fsspec.register_implementation("faulty", FaultyStore)


def unplug(path):
    raise ConnectionResetError("unplugged")


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def source(content, tmp_path):
    (tmp_path / "source").write_bytes(content)
    return tmp_path / "source"


def test_read_csv_splits_one_file_among_the_workers(client, table, tmp_path):
    table.to_csv(tmp_path / "table.csv", index=False)
    (tmp_path / "table.csv.hfb").write_bytes(hufblock.compress((tmp_path / "table.csv").read_bytes(), block_size=16384))

    frame = dd.read_csv(f"hufblock::file://{tmp_path}/table.csv.hfb", blocksize=30_000)
    with get_task_stream(client) as tasks:
        result = client.compute(frame).result()
    assert frame.npartitions > 15
    assert len({task["worker"] for task in tasks.data}) == 2
    pd.testing.assert_frame_equal(result.reset_index(drop=True), pd.read_csv(tmp_path / "table.csv"))


def test_to_csv_and_patterns_go_through_the_filesystem(table, tmp_path):
    url = f"hufblock::file://{tmp_path}/part-*.csv.hfb"
    dd.from_pandas(table, npartitions=3).to_csv(url, index=False)
    assert sorted(os.listdir(tmp_path)) == [f"part-{number}.csv.hfb" for number in range(3)]
    frame = dd.read_csv(url, blocksize=100_000)
    assert frame.npartitions > 3
    pd.testing.assert_frame_equal(frame.compute().reset_index(drop=True), table)


def test_workers_compress_a_file_that_the_command_restores(client, command, source, content, tmp_path):
    source.chmod(0o640)
    with client.as_current(), get_task_stream(client) as tasks:
        hufblock.dask.compress_file(source, tmp_path / "out.hfb", part_size=100_000)
    assert len(tasks.data) == 12
    assert command("-dc", tmp_path / "out.hfb") == content
    assert command("--range", "199990:20", tmp_path / "out.hfb") == content[199_990:200_010]
    assert (tmp_path / "out.hfb").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("size", [0, 1, 4096, 8193])
def test_parts_become_frames_also_without_a_cluster_and_in_other_stores(content, size):
    memory = fsspec.filesystem("memory")
    memory.pipe_file("/parts/source", content[:size])
    compress_file("memory://parts/source", "memory://parts/out.hfb", part_size=4096, effort="best")
    parts = [content[start : min(start + 4096, size)] for start in range(0, size, 4096)] or [b""]
    assert memory.cat_file("/parts/out.hfb") == b"".join(hufblock.compress(part, effort="best") for part in parts)
    assert sorted(memory.ls("/parts", detail=False)) == ["/parts/out.hfb", "/parts/source"]


@pytest.mark.parametrize("store", ["file", "memory"])
def test_a_failing_worker_leaves_the_destination_as_it_was(client, source, tmp_path, store):
    options = {"part_size": 100_000, "client": client, "storage_options": {"fault": unplug}}
    fs = fsspec.filesystem(store)
    fs.pipe_file(f"{tmp_path}/old.hfb", b"old")
    before = fs.ls(str(tmp_path), detail=False)
    for name in ("old.hfb", "new.hfb"):
        with pytest.raises(ConnectionResetError, match="unplugged"):
            compress_file(f"faulty://{source}", f"{store}://{tmp_path}/{name}", **options)
    assert (fs.ls(str(tmp_path), detail=False), fs.cat_file(f"{tmp_path}/old.hfb")) == (before, b"old")


@pytest.mark.parametrize(
    "change",
    [lambda path: os.truncate(path, 5), lambda path: os.truncate(path, 5 << 20), lambda path: os.utime(path, (1, 1))],
    ids=["shrinks", "grows", "is rewritten"],
)
def test_a_source_that_changes_is_an_error(source, tmp_path, change):
    with pytest.raises(OSError, match=r"changed|does not have"):
        compress_file(f"faulty://{source}", tmp_path / "out.hfb", part_size=500_000, storage_options={"fault": change})
    assert os.listdir(tmp_path) == ["source"]


def test_the_source_and_special_files_are_never_replaced(source, content, tmp_path):
    (tmp_path / "symbolic").symlink_to(source)
    (tmp_path / "hard").hardlink_to(source)
    os.mkfifo(tmp_path / "fifo")
    for name in ("source", "symbolic", "hard", "fifo", "."):
        with pytest.raises(ValueError, match=r"source itself|not a regular file"):
            compress_file(source, tmp_path / name)
    assert source.read_bytes() == content
