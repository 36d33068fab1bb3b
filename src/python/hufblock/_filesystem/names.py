"""Which file of a store a name means.

NAME.hfb means exactly that. NAME means the folder or the archive of that very name if there is one, and otherwise
NAME.hfb. A file is shown without its suffix only where the short name leads back to it. Other files do not count.
"""

import contextlib
import errno
import os
from collections.abc import Iterator
from glob import has_magic

from .._open.files import MAGIC, SUFFIX
from .store import Entry, Store, is_folder, os_error


def short_form(name: str) -> str | None:
    stem = name.removesuffix(SUFFIX)
    return None if stem == name or not stem or stem.endswith((SUFFIX, "/", "/.", "/..")) else stem


def long_form(name: str) -> str:
    return name if name.endswith(SUFFIX) else name + SUFFIX


def is_local_archive(path: str) -> bool:
    """Whether a file on this machine is hufblock data by both its name and its content."""
    if not path.endswith(SUFFIX) or not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return file.read(len(MAGIC)) == MAGIC


class Names:
    def __init__(self, store: Store) -> None:
        self._store = store

    def find(self, name: str) -> Entry | None:
        """The store's entry for the folder or the file that `name` means."""
        if name.endswith(SUFFIX):
            return self._store.entry(name)
        return self._exact(name) or self._with_suffix(name) or self._web_folder(name)

    def target(self, name: str) -> str:
        """The store's name for the file that a write to `name` goes to."""
        entry = self._visible(name) if name.endswith(SUFFIX) else self._exact(name)
        if entry is None and not name.endswith(SUFFIX):
            name += SUFFIX
            entry = None if self._store.is_s3 else self._visible(name)  # there a file can stand beside a folder
        if is_folder(entry):
            raise os_error(errno.EISDIR, name)
        return name

    def shown(self, name: str) -> str:
        """The shortest name that means the same as `name`."""
        stem = short_form(name)
        if stem is None or has_magic(name) or self._with_suffix(stem) is None or self._exact(stem) is not None:
            return name
        return stem

    def listing(self, folder: str) -> Iterator[tuple[str, Entry]]:
        """The folders and .hfb files in a folder, each with its shown name."""
        entries = self._store.children(folder)
        names = {entry["name"] for entry in entries}
        for entry in entries:
            name = entry["name"]
            if is_folder(entry):
                yield name, entry
            elif name.endswith(SUFFIX):
                if entry["type"] != "file" or entry["size"] is None:  # a link, or a name on a web page
                    entry = self._store.entry(name) or entry
                stem = short_form(name)
                if not is_folder(entry):
                    yield name if stem is None or (stem in names and self._exact(stem)) else stem, entry

    def below(self, folder: str, depth: int | None) -> Iterator[tuple[str, Entry]]:
        """The listings of a folder and of those in it, to `depth` levels. Links to folders are not followed."""
        if depth == 0:
            return
        for name, entry in self.listing(folder):
            yield name, entry
            if is_folder(entry):
                yield from self.below(name, None if depth is None else depth - 1)

    def _visible(self, name: str) -> Entry | None:
        try:
            return self._store.entry(name)
        except PermissionError:  # S3's answer for a missing object, to those who may not list the bucket
            return None

    def _exact(self, name: str) -> Entry | None:
        entry = self._visible(name)
        if entry is None or is_folder(entry):
            return entry
        if entry["type"] != "file":  # to read a pipe would take its data
            return None
        with contextlib.suppress(PermissionError):
            # An object store lets a file and a folder share a name.
            if not self._store.is_web and self._store.fs.isdir(name):
                return {"name": name, "type": "directory", "size": 0}
        with contextlib.suppress(PermissionError):  # a private original must not hide its archive
            if self._store.read(entry, 0, len(MAGIC)) == MAGIC:
                return entry
        return None

    def _with_suffix(self, name: str) -> Entry | None:
        entry = self._store.entry(name + SUFFIX)
        return None if is_folder(entry) else entry

    def _web_folder(self, name: str) -> Entry | None:
        # This comes last, because any page with links passes for a folder.
        if self._store.is_web and self._store.fs.isdir(name):
            return {"name": name, "type": "directory", "size": 0}
        return None
