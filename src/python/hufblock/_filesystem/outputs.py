"""Writing to a store's open files, with the guards that `hufblock.open` has for paths."""

import contextlib
import errno
import functools
import os
import threading
import weakref
from typing import Any, ClassVar

from fsspec.spec import AbstractBufferedFile

from .. import _core
from .._open.appending import advising_repair, check_appendable, check_unpadded
from .._open.files import is_seekable, naming
from .._open.outputs import Output
from .._open.targets import path_output
from .index import Index
from .store import Store, os_error, version_of


def abandon(file: Any) -> None:
    """Close a file. One that is uploaded on closing leaves the store as it was."""
    if not isinstance(file, AbstractBufferedFile):
        file.close()
    elif not file.closed:
        try:
            file.discard()
        finally:
            file.closed = True


class StoreOutput(Output):
    """Closes the store's file, because many stores show nothing of it until then."""

    def __init__(self, file: Any) -> None:
        super().__init__(file, owned=True)
        self.name = self.name or str(getattr(file, "path", ""))

    def close(self, *, complete: bool) -> None:
        if complete:
            self.file.close()
        else:
            abandon(self.file)


class StoreAppendage(StoreOutput):
    """The end of a file in a store that has no locks.

    A second writer in this process is refused at once. S3 appends by replacing the object on closing, so there a
    writer elsewhere is looked for just before that.
    """

    _lock = threading.Lock()
    _open: ClassVar["weakref.WeakValueDictionary[object, StoreAppendage]"] = weakref.WeakValueDictionary()

    def __init__(self, file: Any, store: Store, path: str) -> None:
        super().__init__(file)
        self._store = store
        self._path = path
        self._key = (store.protocols, path)
        self._broken = False
        with self._lock:
            if self._open.setdefault(self._key, self) is not self:
                raise os_error(errno.EAGAIN, path, "another writer is appending to this file")
        try:
            self._check_end()
        except BaseException:
            self._release()
            raise

    def _check_end(self) -> None:
        if isinstance(self.file, AbstractBufferedFile) and "a" not in self.file.mode:
            raise os_error(errno.ENOTSUP, self._path, "the store cannot append, and would replace the file")
        entry = self._store.entry(self._path)
        self._version = version_of(entry)
        if entry is not None and entry["size"] != 0:
            with naming("cannot append"), advising_repair(""):
                archive = Index.read(self._store, entry).open(
                    functools.partial(self._store.read, entry), _core.Options()
                )
            with naming(f"cannot append to {self._path}"):
                check_unpadded(archive, entry["size"])
            self.continues = archive.size > 0
        if is_seekable(self.file):
            self.guard_end()
        elif self._store.is_s3 and self.file.tell() != (entry["size"] if entry else 0):  # it began from an older copy
            raise self._changed()

    def write(self, data: bytes) -> None:
        if is_seekable(self.file):  # readers of a file in memory share its position
            self.file.seek(0, os.SEEK_END)
        super().write(data)

    def frame_ended(self) -> None:
        if is_seekable(self.file):
            self.file.seek(0, os.SEEK_END)
        super().frame_ended()

    def cut_unfinished_frame(self) -> None:
        self._broken = True
        super().cut_unfinished_frame()

    def close(self, *, complete: bool) -> None:
        keep = False
        try:
            if (
                self._store.is_s3
                and not self.file.closed
                and version_of(self._store.entry(self._path)) != self._version
            ):
                raise self._changed()
            keep = not self._broken  # as on a disk, whole frames stay even after an exception
        finally:
            try:
                super().close(complete=keep)
            finally:
                self._release()

    def _changed(self) -> OSError:
        return os_error(errno.EAGAIN, self._path, "another writer changed this file, so nothing was appended")

    def _release(self) -> None:
        with self._lock:
            self._open.pop(self._key, None)


def store_output(file: Any, action: str, store: Store | None = None, path: str | None = None) -> Output:
    """Take over a file that a store has opened for "w", "x" or "a". fsspec's own files know their store and path."""
    if action != "a":
        return StoreOutput(file)
    if store is None and getattr(file, "fs", None) is not None:
        store, path = Store(file.fs), getattr(file, "path", None)
    try:
        if store is None or path is None:
            output = StoreOutput(file)
            if is_seekable(file):
                output.continues = check_appendable(file) > 0 if file.readable() else file.tell() > 0
                output.guard_end()
            return output
        if not store.is_local:
            return StoreAppendage(file, store, path)
        file.close()
        return path_output(path, action)
    except BaseException:
        with contextlib.suppress(OSError):
            abandon(file)
        raise
