"""Files that are written in parts, by many processes, and then appear whole or not at all."""

import contextlib
import dataclasses
import functools
import os
from collections.abc import Callable, Iterator
from typing import Any

from .._filesystem.outputs import abandon
from .._filesystem.store import Store
from .._open.replacing import completing, replacing, temporary_name

# S3 takes at most this many parts, and all but the last must have this size. Other stores that merge ask no more.
MAX_PARTS = 10_000
MIN_PART_SIZE = 5 << 20

# The most objects that Google Cloud Storage composes in one request.
MAX_MERGED = 32


@dataclasses.dataclass
class Target:
    """`write(number, offset, data)` stores a part and returns a receipt, which goes into `receipts` in order.

    If `shared`, it can be pickled and called anywhere, in any order, and again for the same part. Otherwise only this
    process calls it, once for each part and in order.
    """

    write: Callable[[int, int, bytes], Any]
    shared: bool = True
    min_size: int = 0
    receipts: list[Any] = dataclasses.field(default_factory=list)


def staged(
    store: Store, path: str, bound: int, like: os.stat_result | None, *, shared: bool
) -> contextlib.AbstractContextManager[Target]:
    """A file of at most `bound` bytes, which becomes `path` unless there is an exception.

    `shared` says whether there are workers, who need a name to write to.
    """
    min_size = max(MIN_PART_SIZE, bound // (MAX_PARTS - 1))
    if store.is_local:
        return positioned(path, like, shared)
    if store.is_s3:
        # Some of S3's imitators want all parts equal, which s3fs arranges only for a single writer.
        return streamed(store, path) if store.fs.fixed_upload_size else multipart(store.fs, path, min_size)
    return merged(store, path, min_size) if hasattr(store.fs, "merge") else streamed(store, path)


@contextlib.contextmanager
def positioned(path: str, like: os.stat_result | None, shared: bool) -> Iterator[Target]:
    with completing(replacing(path, like, named=shared)) as output:
        if output.temporary is None:
            yield Target(lambda number, offset, data: output.write(data), shared=False)
        else:
            yield Target(functools.partial(write_at, output.temporary))


def write_at(path: str, number: int, offset: int, data: bytes) -> None:
    # This never creates the file, so it fails on a machine that does not share the folder, and after the job is over.
    with open(path, "r+b") as file:
        file.seek(offset)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())  # the caller's own sync does not reach another machine's cache


@contextlib.contextmanager
def multipart(fs: Any, path: str, min_size: int) -> Iterator[Target]:
    bucket, key, _ = fs.split_path(path)
    upload = {"Bucket": bucket, "Key": key}
    upload["UploadId"] = fs.call_s3("create_multipart_upload", **upload)["UploadId"]
    try:
        target = Target(functools.partial(upload_part, fs, upload), min_size=min_size)
        yield target
        fs.call_s3("complete_multipart_upload", **upload, MultipartUpload={"Parts": target.receipts})
    except BaseException:
        with contextlib.suppress(Exception):  # the failure that led here is the one to report
            fs.call_s3("abort_multipart_upload", **upload)
        raise
    finally:
        fs.invalidate_cache(path)


def upload_part(fs: Any, upload: dict[str, str], number: int, offset: int, data: bytes) -> dict[str, Any]:
    answer = fs.call_s3("upload_part", **upload, PartNumber=number + 1, Body=data)
    return {"PartNumber": number + 1} | {key: answer[key] for key in ("ETag", "ChecksumSHA256") if key in answer}


@contextlib.contextmanager
def merged(store: Store, path: str, min_size: int) -> Iterator[Target]:
    fs = store.fs
    folder = f"{fs._parent(path)}/{temporary_name()}"
    fs.makedirs(folder, exist_ok=True)
    try:
        target = Target(functools.partial(write_object, fs, folder), min_size=min_size)
        yield target
        fs.invalidate_cache(folder)
        names = target.receipts
        while len(names) > 1:
            groups = [names[start : start + MAX_MERGED] for start in range(0, len(names), MAX_MERGED)]
            names = [f"{group[0]}+" for group in groups]
            for name, group in zip(names, groups, strict=True):
                fs.merge(name, group)
        store.move(names[0], path)
    finally:
        with contextlib.suppress(OSError):
            for entry in store.children(folder):
                fs.rm_file(entry["name"])
            store.remove_folder(folder)


def write_object(fs: Any, folder: str, number: int, offset: int, data: bytes) -> str:
    name = f"{folder}/{number}"
    fs.pipe_file(name, data)
    return name


@contextlib.contextmanager
def streamed(store: Store, path: str) -> Iterator[Target]:
    temporary = f"{store.fs._parent(path)}/{temporary_name()}{os.path.splitext(path)[1]}"
    file = store.fs.open(temporary, "wb")
    try:
        yield Target(lambda number, offset, data: file.write(data), shared=False)
        file.close()
        store.move(temporary, path)
    except BaseException:
        with contextlib.suppress(OSError):
            abandon(file)
        with contextlib.suppress(OSError):
            store.fs.rm_file(temporary)
        raise
