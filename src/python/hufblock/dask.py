"""Compression and decompression of one large file on a Dask cluster."""

import contextlib
import functools
import itertools
import operator
import os
from collections.abc import Iterator
from typing import Any, Unpack

import fsspec
from distributed import Client

from ._cluster.parts import Cluster, connect, write_parts
from ._cluster.targets import Target, staged
from ._filesystem.index import ForwardReader, Index
from ._filesystem.store import Store, version_of
from ._memory.oneshot import compress
from ._open.files import naming
from ._open.opening import check_names, parse_options
from ._types import CompressOptions, Options

__all__ = ["compress_file", "decompress_file"]

# What a frame adds to its content is at most a header and an index entry for each block of 4 KiB, and under 100 bytes.
GROWTH_DIVISOR = 64
FRAME_OVERHEAD = 100


def compress_file(
    src: str | os.PathLike[str],
    dst: str | os.PathLike[str],
    *,
    part_size: int = 64 << 20,
    client: Client | None = None,
    storage_options: dict[str, Any] | None = None,
    **options: Unpack[CompressOptions],
) -> None:
    """Compress `src` into the seekable file `dst`, which appears whole or not at all. Both may be fsspec URLs.

    The workers of `client` (by default the current one; without any, this process) each read `part_size` bytes,
    make a frame of them, and write it to the store. Frames that a worker cannot write pass through this process.
    `storage_options` go to both filesystems, and `options` to `hufblock.compress`.
    """
    check_names(options, CompressOptions.__optional_keys__)  # a part cannot be paired with a base
    compress(b"", **options)  # refuses bad options here, rather than on every worker
    job = Job(src, dst, part_size, storage_options)
    size = job.entry["size"]
    starts = range(0, max(size, 1), part_size)
    bound = size + size // GROWTH_DIVISOR + FRAME_OVERHEAD * len(starts)
    with connect(client) as cluster, job.target(cluster, bound) as target:
        options.setdefault("threads", threads_on(cluster))
        task = functools.partial(compress_part, job.source, job.entry, options)
        parts = (cluster.submit(functools.partial(task, start, min(start + part_size, size))) for start in starts)
        write_parts(cluster, parts, target)


def decompress_file(
    src: str | os.PathLike[str],
    dst: str | os.PathLike[str],
    *,
    part_size: int = 64 << 20,
    client: Client | None = None,
    storage_options: dict[str, Any] | None = None,
    threads: int | None = None,
    max_output: int | None = None,
) -> None:
    """The reverse of `compress_file`, for any hufblock file. Each task decodes about `part_size` bytes of content.

    `threads` and `max_output` are those of `hufblock.decompress`; `max_output` limits the whole file.
    """
    options: Options = {"threads": threads or 0, "max_output": max_output}
    parse_options(options)
    job = Job(src, dst, part_size, storage_options)
    with connect(client) as cluster:
        options["threads"] = threads_on(cluster) if threads is None else threads
        index = cluster.submit(functools.partial(Index.read, job.source, job.entry))  # it stays on the workers too
        cuts = cluster.submit(functools.partial(find_cuts, job.source, options, part_size), index).result()
        task = functools.partial(decompress_part, job.source, options)
        with job.target(cluster, cuts[-1]) as target:
            parts = (cluster.submit(functools.partial(task, *span), index) for span in itertools.pairwise(cuts))
            write_parts(cluster, parts, target)


def threads_on(cluster: Cluster) -> int:
    return 0 if cluster.client is None else 1  # the workers' own threads fill the cores


class Job:
    """A source and a destination that are fit for use."""

    def __init__(self, src: object, dst: object, part_size: int, storage_options: dict[str, Any] | None) -> None:
        if operator.index(part_size) < 1:
            raise ValueError(f"part_size must be positive, not {part_size}")
        src_fs, src_path = fsspec.url_to_fs(src, **(storage_options or {}))
        dst_fs, self._path = fsspec.url_to_fs(dst, **(storage_options or {}))
        self.source, self._store = Store(src_fs), Store(dst_fs)

        src_fs.invalidate_cache(src_path)
        self.entry = {**src_fs.info(src_path), "name": src_path}
        if self.entry["type"] != "file" or self.entry["size"] is None:
            raise ValueError(f"{src} is not a regular file of known size")
        self._version = self._source_version()

        existing = self._store.entry(self._path)
        if existing is not None and existing["type"] != "file":
            raise ValueError(f"{self._path} is not a regular file, and will not be replaced")
        if existing is not None and self._is_source():
            raise ValueError(f"{self._path} is the source itself")
        self._like = None
        if self.source.is_local:
            self._like = os.stat(src_path)
        elif self._store.is_local and existing is not None:
            self._like = os.stat(self._path)

    def _is_source(self) -> bool:
        if self.source.is_local and self._store.is_local:
            return os.path.samefile(self.entry["name"], self._path)
        return (type(self.source.fs), self.entry["name"]) == (type(self._store.fs), self._path)

    def _source_version(self) -> object:
        # A store's own key may know more than the entry does, or, as HTTP's, nothing.
        entry = self.source.entry(self.entry["name"])
        return entry and (version_of(entry), self.source.fs.ukey(entry["name"]))

    @contextlib.contextmanager
    def target(self, cluster: Cluster, bound: int) -> Iterator[Target]:
        with staged(self._store, self._path, bound, self._like, shared=cluster.client is not None) as target:
            yield target
            if self._source_version() != self._version:
                raise OSError(f"{self.entry['name']} changed while it was being read")


def compress_part(store: Store, entry: dict[str, Any], options: CompressOptions, start: int, end: int) -> bytes:
    # The last part asks for a byte too many, to catch a file that is longer than it says.
    data = store.read(entry, start, end - start + (end == entry["size"]))
    if len(data) != end - start:
        raise OSError(f"{entry['name']} does not have the {entry['size']} bytes that it had at the start")
    return compress(data, **options)


def find_cuts(store: Store, options: Options, part_size: int, index: Index) -> list[int]:
    """Offsets in the content from 0 to its end, all between blocks so that none is decoded twice."""
    archive = index.open(functools.partial(store.read, index.entry), parse_options(options))
    cuts = [0]
    while len(cuts) == 1 or cuts[-1] < archive.size:
        last = cuts[-1] + part_size - 1
        cuts.append(archive.block(last)[1] if last < archive.size else archive.size)
    return cuts


def decompress_part(store: Store, options: Options, start: int, end: int, index: Index) -> bytes:
    fetch = functools.partial(store.read, index.entry) if store.is_local else ForwardReader(store, index.entry).read
    archive = index.open(fetch, parse_options(options))
    with naming(index.entry["name"]):
        return archive.read(start, end - start)
