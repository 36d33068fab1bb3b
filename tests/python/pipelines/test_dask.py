import os
import signal

import dask
import dask.dataframe as dd
import fsspec
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster, get_task_stream
from fsspec.implementations.local import LocalFileSystem
from tornado.iostream import IOStream

import hufblock
import hufblock.fsspec  # registers the compression, which must not keep Dask from splitting
from hufblock.dask import compress_file, decompress_file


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


class MergingStore(fsspec.AbstractFileSystem):
    """An object store in a local folder, which like Google's merges at most 32 objects at a time."""

    protocol = "merging"
    root_marker = "/"
    local = LocalFileSystem()
    _open, info, ls, makedirs = local._open, local.info, local.ls, local.makedirs
    cp_file, rm_file, rmdir = local.cp_file, local.rm_file, local.rmdir

    def merge(self, path, paths):
        assert len(paths) <= 32
        self.pipe_file(path, b"".join(map(self.cat_file, paths)))


fsspec.register_implementation("faulty", FaultyStore)
fsspec.register_implementation("merging", MergingStore)


def unplug(path):
    raise ConnectionResetError("unplugged")


def die_midway(path):
    """Counts the reads of all workers, and kills the one that makes the twentieth."""
    with open(f"{path}.reads", "ab", buffering=0) as reads:
        reads.write(b".")
        if reads.tell() == 20:
            os.kill(os.getpid(), signal.SIGKILL)


def there_and_back(source, copy):
    compress_file(source, f"{copy}.hfb", part_size=300_000)
    decompress_file(f"{copy}.hfb", copy, part_size=300_000)
    return copy.read_bytes()


def frames(data, part_size, **options):
    return b"".join(
        hufblock.compress(data[at : at + part_size], **options) for at in range(0, len(data) or 1, part_size)
    )


@pytest.fixture(scope="module")
def large():
    """Enough for three of S3's parts, even when compressed."""
    return np.random.default_rng(3).integers(0, 128, 13 << 20, dtype=np.uint8).tobytes()


@pytest.fixture(scope="module")
def client(s3):
    """Its workers inherit the settings for S3."""
    with (
        # Tests kill workers. By default, the cluster stops replacing one that is absent 15 s after any of its deaths.
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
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
    assert sum("compress_part" in task["key"] for task in tasks.data) == 12
    assert command("-dc", tmp_path / "out.hfb") == content
    assert command("--range", "199990:20", tmp_path / "out.hfb") == content[199_990:200_010]
    assert (tmp_path / "out.hfb").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("size", [0, 1, 4096, 8193])
def test_parts_become_frames_and_come_back_without_a_cluster(place, content, size):
    place.fill({"source": content[:size]})
    place.raw.ls(place.root)  # S3 keeps the listing, whose entries are not spelled like those of single objects
    compress_file(place.url("source"), place.url("out.hfb"), part_size=4096, effort="best")
    decompress_file(place.url("out.hfb"), place.url("back"), part_size=5000)
    packed = frames(content[:size], 4096, effort="best")
    assert place.files() == {"source": content[:size], "out.hfb": packed, "back": content[:size]}


@pytest.mark.parametrize("options", [{"level": 9}, {"level": 9, "compat": 1}])
def test_the_level_reaches_the_workers(client, table, tmp_path, options):
    text = table[:5000].to_csv().encode()
    (tmp_path / "source").write_bytes(text)
    compress_file(tmp_path / "source", tmp_path / "out.hfb", part_size=50_000, client=client, **options)
    assert (tmp_path / "out.hfb").read_bytes() == frames(text, 50_000, **options)


@pytest.fixture
def received(client, monkeypatch):
    """The sizes of all that this process reads from the cluster, but for what workers and client tell the scheduler."""
    sizes = []
    read = IOStream.read_from_fd

    def counting_read(stream, buffer):
        size = read(stream, buffer)
        if size and stream.socket.getsockname()[1] != client.cluster.scheduler.port:
            sizes.append(size)
        return size

    monkeypatch.setattr(IOStream, "read_from_fd", counting_read)
    return sizes


@pytest.mark.parametrize("store", ["file", "s3", "merging"])
def test_the_client_receives_under_a_hundredth_of_the_bytes(client, received, request, large, store):
    place = request.getfixturevalue("on_s3" if store == "s3" else "on_file")
    place.fill({"source": large, "back": b"old"})
    source, packed, back = (f"{store}://{place / name}" for name in ("source", "out.hfb", "back"))
    compress_file(source, packed, part_size=1 << 20, client=client)
    decompress_file(packed, back, part_size=1 << 20, client=client)
    files = place.files()
    assert 0 < sum(received) < len(files["out.hfb"]) / 100
    assert files == {"source": large, "out.hfb": frames(large, 1 << 20), "back": large}


def test_a_store_that_only_the_client_has_gets_its_bytes_through_the_client(
    client, received, source, content, on_memory
):
    compress_file(source, on_memory.url("out.hfb"), part_size=100_000, client=client)
    assert on_memory.files() == {"out.hfb": frames(content, 100_000)}
    assert sum(received) > len(frames(content, 100_000))


def test_a_folder_that_the_workers_cannot_see_works_with_a_warning(client, source, content, tmp_path, monkeypatch):
    # /proc/self/cwd is another folder in each process.
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os.path, "realpath", lambda path, **_: path)
    with pytest.warns(RuntimeWarning, match="pass through the client: FileNotFoundError"):
        compress_file(source, "/proc/self/cwd/out.hfb", part_size=100_000, client=client)
    assert (tmp_path / "out.hfb").read_bytes() == frames(content, 100_000)


def test_more_parts_than_one_merge_takes(source, content, tmp_path, monkeypatch):
    monkeypatch.setattr("hufblock._cluster.targets.MIN_PART_SIZE", 1)
    compress_file(source, f"merging://{tmp_path}/out.hfb", part_size=16_000)
    assert (tmp_path / "out.hfb").read_bytes() == frames(content, 16_000)
    assert sorted(os.listdir(tmp_path)) == ["out.hfb", "source"]


@pytest.mark.parametrize(
    ("function", "store"),
    [
        (compress_file, "file"),
        pytest.param(decompress_file, "s3", marks=pytest.mark.slow),
        pytest.param(compress_file, "s3", marks=pytest.mark.slow),
        pytest.param(decompress_file, "file", marks=pytest.mark.slow),
    ],
)
def test_a_worker_killed_midway_changes_nothing(client, request, large, tmp_path, monkeypatch, function, store):
    place = request.getfixturevalue(f"on_{store}")
    if function is compress_file:
        before, after = large, frames(large, 1 << 19)
    else:
        before, after = hufblock.compress(large, block_size=1 << 19), large
    (tmp_path / "source").write_bytes(before)
    client.wait_for_workers(2, timeout=120)
    workers = set(client.nthreads())
    monkeypatch.setitem(fsspec.config.conf, "faulty", {"fault": die_midway})
    function(f"faulty://{tmp_path}/source", place.url("out"), part_size=1 << 19, client=client)
    assert len(workers - set(client.nthreads())) == 1
    assert place.files() == {"out": after}
    client.wait_for_workers(2, timeout=120)


def test_tasks_that_fill_every_thread_can_call_it(client, source, content, tmp_path):
    tasks = [client.submit(there_and_back, source, tmp_path / f"copy{number}") for number in range(4)]
    assert [task.result(timeout=120) for task in tasks] == [content] * 4


def test_a_file_on_the_web_is_read_in_few_requests(web, content, tmp_path):
    (tmp_path / "in.hfb").write_bytes(hufblock.compress(content, block_size=4096))
    decompress_file(f"{web.url}/in.hfb", tmp_path / "back")
    assert (tmp_path / "back").read_bytes() == content
    assert len(web.requests) < 30  # for 269 blocks
    compress_file(f"{web.url}/back", tmp_path / "out.hfb", part_size=500_000)
    assert (tmp_path / "out.hfb").read_bytes() == frames(content, 500_000)


def test_a_failure_leaves_the_destination_as_it_was(client, source, content, place, tmp_path, monkeypatch):
    monkeypatch.setitem(fsspec.config.conf, "faulty", {"fault": unplug})
    damaged = bytearray(frames(content, 100_000))
    damaged[len(damaged) * 3 // 4] ^= 1
    (tmp_path / "damaged.hfb").write_bytes(damaged)
    place.fill({"old": b"old"})
    for name in ("old", "new"):
        with pytest.raises(ConnectionResetError, match="unplugged"):
            compress_file(f"faulty://{source}", place.url(name), part_size=100_000, client=client)
        with pytest.raises(hufblock.Error, match=r"damaged\.hfb"):
            decompress_file(tmp_path / "damaged.hfb", place.url(name), part_size=100_000, client=client)
    assert place.files() == {"old": b"old"}
    if "s3" in place.raw.protocol:
        assert place.raw.list_multipart_uploads(place.root) == []


def test_what_is_no_archive_or_too_large_is_refused(client, source, content, tmp_path):
    (tmp_path / "in.hfb").write_bytes(hufblock.compress(content))
    for name, kind in [("source", "format"), ("in.hfb", "limit")]:
        with pytest.raises(hufblock.Error, match=name) as caught:
            decompress_file(
                tmp_path / name, tmp_path / "out", part_size=1000, max_output=len(content) - 1, client=client
            )
        assert caught.value.kind == kind
    assert sorted(os.listdir(tmp_path)) == ["in.hfb", "source"]


def test_an_object_that_is_replaced_meanwhile_is_an_error(on_s3, content, monkeypatch):
    on_s3.fill({"source": content})
    on_s3.raw.ls(on_s3.root)
    other = fsspec.filesystem("s3", skip_instance_cache=True)

    def compress_and_replace(data, **options):
        if data:
            other.pipe_file(on_s3 / "source", content[::-1])
        return hufblock.compress(data, **options)

    monkeypatch.setattr("hufblock.dask.compress", compress_and_replace)
    with pytest.raises(OSError, match="changed"):
        compress_file(on_s3.url("source"), on_s3.url("out.hfb"))
    assert set(on_s3.files()) == {"source"}


def test_workers_know_the_compression_without_importing_it(script, table, tmp_path):
    (tmp_path / "r.csv.hfb").write_bytes(hufblock.compress(table.to_csv(index=False).encode()))
    output = script("""
        import dask.dataframe as dd
        from distributed import Client, LocalCluster

        if __name__ == "__main__":
            import hufblock.fsspec

            quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
            with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet) as cluster:
                with Client(cluster) as client:
                    for compression in ("infer", "hufblock"):
                        frame = dd.read_csv("r.csv.hfb", blocksize=None, compression=compression)
                        print(client.compute(frame["count"].sum()).result(timeout=60))
    """)
    assert output.split() == [str(table["count"].sum())] * 2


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
        for function in (compress_file, decompress_file):
            with pytest.raises(ValueError, match=r"source itself|not a regular file"):
                function(source, tmp_path / name)
    assert source.read_bytes() == content


def test_a_base_is_refused_and_so_never_replaced(source, content, tmp_path):
    (tmp_path / "old").write_bytes(content)
    with pytest.raises(TypeError, match="base"):
        compress_file(source, tmp_path / "old", base=tmp_path / "old")
    assert (tmp_path / "old").read_bytes() == content
