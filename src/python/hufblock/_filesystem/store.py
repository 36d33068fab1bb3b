"""Another fsspec filesystem, with the differences between stores evened out. Names here are never patterns."""

import contextlib
import errno
import os
from glob import has_magic
from typing import Any, TypeAlias

from fsspec import AbstractFileSystem
from fsspec.implementations.local import LocalFileSystem

Entry: TypeAlias = dict[str, Any]

# What the common stores put in an entry that changes when the file does. A time of access must not be among them.
VERSION_KEYS = (
    *("mtime", "created", "ino", "modify", "CRC"),
    *("LastModified", "Last-Modified", "last_modified", "updated", "generation"),
    *("etag", "Content-MD5", "Digest", "sha", "blob_id"),
)


def os_error(code: int, name: str, reason: str | None = None) -> OSError:
    return OSError(code, reason or os.strerror(code), name)


def is_folder(entry: Entry | None) -> bool:
    return entry is not None and entry["type"] == "directory"


def version_of(entry: Entry | None) -> tuple[object, ...]:
    """Equal for two entries of one file, unless it changed in between."""
    if entry is None:
        return ()
    if entry.get("ETag"):  # S3 gives times in one precision when it lists, and in another for a single object
        return entry["size"], entry["ETag"]
    return entry["size"], *(entry.get(key) for key in VERSION_KEYS)


class Store:
    def __init__(self, fs: Any) -> None:
        self.fs = fs
        self.protocols = (fs.protocol,) if isinstance(fs.protocol, str) else tuple(fs.protocol)
        self.is_local = isinstance(fs, LocalFileSystem)
        self.is_s3 = "s3" in self.protocols
        self.is_web = "http" in self.protocols

    def entry(self, name: str, **keywords: Any) -> Entry | None:
        """What is there now. A listing that the store has cached may be older than the file."""
        self.fs.invalidate_cache(name)
        try:
            return {**self.fs.info(name, **keywords), "name": name}
        except (FileNotFoundError, NotADirectoryError):
            return None

    def place(self, name: str) -> str:
        """The same for all ways to spell one name. On a disk, those may lead through links to folders, or ".."."""
        folder, last = os.path.split(name)
        return os.path.join(os.path.realpath(folder), last) if self.is_local else name

    def children(self, folder: str) -> list[Entry]:
        self.fs.invalidate_cache(folder)
        entries = [{**entry, "name": entry["name"].rstrip("/")} for entry in self.fs.ls(folder, detail=True)]
        return [entry for entry in entries if entry["name"] != folder]  # an object may mark the folder itself

    def read(self, entry: Entry, offset: int, length: int) -> bytes:
        name = entry["name"]
        if self.is_web:
            return self._read_from_web(entry, offset, length)
        if entry["size"] == 0:  # S3 refuses every range of an empty object
            return bytes(self.fs.cat_file(name)[offset : offset + length])
        data: bytes = self.fs.cat_file(name, start=offset, end=offset + length)
        return data

    def _read_from_web(self, entry: Entry, offset: int, length: int) -> bytes:
        # A server without ranges answers with the whole file. An open file notices that in time; cat_file() does not.
        size = offset + length if entry["size"] is None else entry["size"]
        if offset >= size:
            return b""
        with self.fs.open(entry["name"], size=size, block_size=size, cache_type="none") as file:
            file.seek(offset)
            try:
                return bytes(file.read(length))
            except ValueError as error:
                raise OSError(
                    f"{entry['name']}: the server does not support range requests, which seeking needs; "
                    "to read the file in order, open it with block_size=0"
                ) from error

    def move(self, source: str, target: str) -> None:
        if self.is_local and os.path.exists(source) and os.path.exists(target) and os.path.samefile(source, target):
            raise os_error(errno.EEXIST, target, f"it is the same file as {source}")  # a link would take its place
        # The inherited mv() is a copy and a removal too, but takes both names for patterns.
        renames = type(self.fs).mv is not AbstractFileSystem.mv
        if self.is_local or (renames and not has_magic(source + target)):
            self.fs.mv(source, target)
        else:
            self.fs.cp_file(source, target)
            self.fs.rm_file(source)

    def remove_folder(self, name: str) -> None:
        """Remove a folder that is empty. In an object store it has usually gone with its last file."""
        self.fs.invalidate_cache(name)
        with contextlib.suppress(FileNotFoundError):
            entries = self.fs.ls(name, detail=True)
            for entry in entries:
                if entry["name"].rstrip("/") != name:
                    raise os_error(errno.ENOTEMPTY, name, f"the folder still holds {entry['name']}")
            if entries:
                self.fs.rm_file(name + "/")  # the object that marks it
            else:
                self.fs.rmdir(name)
