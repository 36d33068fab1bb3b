"""Compression of one large file on a Dask cluster."""

import collections
import contextlib
import operator
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, Unpack

import fsspec
from distributed import Client, get_client
from fsspec.implementations.local import LocalFileSystem

from ._memory import compress
from ._outputs import Replacement, temporary_name
from ._types import CompressOptions

__all__ = ["compress_file"]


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

    The workers of `client` (by default the current one; without any, this process) each read `part_size` bytes
    and make a frame of them. This process joins the frames, so only it needs to reach `dst`.
    `storage_options` go to both filesystems, and `options` to `hufblock.compress`.
    """
    if operator.index(part_size) < 1:
        raise ValueError(f"part_size must be positive, not {part_size}")
    compress(b"", **options)  # refuses bad options here, rather than on every worker
    src_fs, src_path = fsspec.url_to_fs(src, **(storage_options or {}))
    dst_fs, dst_path = fsspec.url_to_fs(dst, **(storage_options or {}))

    version = src_fs.ukey(src_path)
    entry = src_fs.info(src_path)
    if entry["type"] != "file" or entry["size"] is None:
        raise ValueError(f"{src} is not a regular file of known size")
    check_destination(src_fs, src_path, dst_fs, dst_path)

    if client is None:
        with contextlib.suppress(ValueError):
            client = get_client()
    if client is not None:
        options.setdefault("threads", 1)  # the workers' own threads fill the cores
    size = entry["size"]
    parts = (
        (src_fs, src_path, start, min(start + part_size, size), size, options)
        for start in range(0, max(size, 1), part_size)
    )

    like = os.stat(src_path) if isinstance(src_fs, LocalFileSystem) else None
    with staged(dst_fs, dst_path, like) as write, contextlib.closing(frames(client, parts)) as results:
        for frame in results:
            write(frame)
        src_fs.invalidate_cache(src_path)
        if src_fs.ukey(src_path) != version:
            raise OSError(f"{src} changed while it was being compressed")


def check_destination(src_fs: Any, src_path: str, dst_fs: Any, dst_path: str) -> None:
    if not dst_fs.exists(dst_path):
        return
    if dst_fs.info(dst_path)["type"] != "file":
        raise ValueError(f"{dst_path} is not a regular file, and will not be replaced")
    local = isinstance(src_fs, LocalFileSystem) and isinstance(dst_fs, LocalFileSystem)
    if os.path.samefile(src_path, dst_path) if local else (type(src_fs), src_path) == (type(dst_fs), dst_path):
        raise ValueError(f"{dst_path} is the source itself")


def compress_part(fs: Any, path: str, start: int, end: int, size: int, options: CompressOptions) -> bytes:
    # The last part asks for a byte too many, to catch a file that is longer than it says.
    data = fs.cat_file(path, start=start, end=end + (end == size))
    if len(data) != end - start:
        raise OSError(f"{path} does not have the {size} bytes that it had at the start")
    return compress(data, **options)


def frames(client: Client | None, parts: Iterable[tuple[Any, ...]]) -> Generator[bytes, None, None]:
    """The parts' frames in order. Only a few for each worker thread exist at a time."""
    if client is None:
        yield from (compress_part(*part) for part in parts)
        return

    cluster: Any = client  # its methods have no annotations
    window = 2 * max(sum(cluster.nthreads().values()), 1)
    pending: collections.deque[Any] = collections.deque()
    try:
        for part in parts:
            pending.append(cluster.submit(compress_part, *part, pure=False))
            if len(pending) > window:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.release()


@contextlib.contextmanager
def staged(fs: Any, path: str, like: os.stat_result | None) -> Iterator[Callable[[bytes], object]]:
    """Give a function that writes to a temporary file, which becomes `path` unless there is an exception."""
    if isinstance(fs, LocalFileSystem):
        output = Replacement(path, like)
        complete = False
        try:
            yield output.write
            complete = True
        finally:
            output.close(complete=complete)
        return

    temporary = f"{fs._parent(path)}/{temporary_name()}"
    try:
        with fs.open(temporary, "wb") as file:
            yield file.write
        fs.mv(temporary, path)
    except BaseException:
        with contextlib.suppress(OSError):
            fs.rm_file(temporary)
        raise
