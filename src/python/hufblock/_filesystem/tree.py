"""The half of the filesystem that deals in names: listing, patterns, folders, removing, copying and moving."""

import contextlib
import errno
import os
import re
from glob import has_magic
from typing import Any

from fsspec.implementations.chained import ChainedFileSystem
from fsspec.utils import glob_translate, stringify_path

from .._open.files import SUFFIX
from . import datasets
from .names import Names, long_form
from .plans import Plan, check_distinct
from .store import Entry, Store, is_folder, os_error


def as_list(paths: Any) -> list[str]:
    return [stringify_path(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]


class ArchiveTree(ChainedFileSystem):  # type: ignore[misc]
    """Each call finds the store's entries once and then acts on those, so a name cannot change its meaning midway."""

    def __init__(self, fs: Any) -> None:
        super().__init__()
        self.fs = fs
        self.root_marker = fs.root_marker
        self._store = Store(fs)
        self._names = Names(self._store)
        # fsspec calls these on the class too, where no store is known. Dask splits a file only if the first of them
        # gives a name without the suffix.
        self._strip_protocol = self._shown
        self._parent = self._folder_of

    # ---- Names ----

    def _clean(self, path: Any) -> str:
        """The path as the store spells it, with any suffix kept."""
        name = stringify_path(path).removeprefix("hufblock::").removeprefix("hufblock://").removeprefix("::")
        if self._store.is_local and not name.startswith("/") and datasets.is_opening() and self._names.find("/" + name):
            name = "/" + name
        return str(self.fs._strip_protocol(name).rstrip("/") or self.root_marker)

    def _shown(self, path: Any) -> Any:
        if isinstance(path, list):
            return [self._shown(each) for each in path]
        return self._names.shown(self._clean(path))

    def _folder_of(self, path: Any) -> str:
        return str(self.fs._parent(self._clean(path)))

    def unstrip_protocol(self, name: str) -> str:
        """A URL that fsspec can open by itself. DuckDB finds its way back here only if that starts with hufblock://."""
        name = self._clean(name)
        return f"hufblock://{name}" if self._store.is_local else f"hufblock://::{self.fs.unstrip_protocol(name)}"

    def _lookup(self, path: Any) -> Entry | None:
        entry = self._names.find(self._clean(path))
        return entry if is_folder(entry) or not stringify_path(path).endswith("/") else None

    def _entry(self, path: Any) -> Entry:
        entry = self._lookup(path)
        if entry is None:
            raise os_error(errno.ENOENT, self._clean(path), "No such hufblock file or folder")
        return entry

    def _target(self, path: Any) -> str:
        if stringify_path(path).endswith("/"):
            raise os_error(errno.EISDIR, stringify_path(path))
        return self._names.target(self._clean(path))

    # The inherited forms of these three would take a damaged file for a missing one, and a pattern would skip it.
    def exists(self, path: str, **kwargs: Any) -> bool:
        return self._lookup(path) is not None

    def isfile(self, path: str) -> bool:
        entry = self._lookup(path)
        return entry is not None and not is_folder(entry)

    def isdir(self, path: Any) -> bool:
        return is_folder(self._lookup(path))

    # ---- Patterns ----

    def find(
        self, path: str, maxdepth: int | None = None, withdirs: bool = False, detail: bool = False, **kwargs: Any
    ) -> Any:
        # The inherited form would look up every folder again by its name.
        found = self._expand(path, True, maxdepth, literal=True, required=False)
        entries = {name: entry for name, entry in found.items() if entry and (withdirs or not is_folder(entry))}
        if not detail:
            return list(entries)
        return {name: self._listed(name, entry, kwargs.get("sizes", True)) for name, entry in entries.items()}

    def _listed(self, name: str, entry: Entry, sizes: bool) -> Entry:
        """A store's entry as a listing shows it."""
        raise NotImplementedError

    def glob(self, path: str, maxdepth: int | None = None, **kwargs: Any) -> Any:
        """A pattern that ends in .hfb is matched against the store's names, and any other against the shown ones."""
        detail = kwargs.pop("detail", False)
        found = self._glob(stringify_path(path), maxdepth, detail, kwargs)
        if detail and datasets.is_listing():
            return {f"hufblock://{name}": entry for name, entry in found.items()}
        return found

    def _glob(self, path: str, maxdepth: int | None, detail: bool, kwargs: dict[str, Any]) -> Any:
        if not has_magic(path) or not path.endswith(SUFFIX):
            return super().glob(path, maxdepth, detail=detail, **{"sizes": detail, **kwargs})

        pattern = self._clean(path)
        folder, slash, _ = pattern.rpartition("/")
        matches = re.compile(glob_translate(pattern)).match
        found = super().glob(f"{folder}{slash}*", maxdepth, detail=True, **{"sizes": detail, **kwargs})
        found = {name: entry for name, entry in found.items() if matches(name if is_folder(entry) else long_form(name))}
        return found if detail else list(found)

    def _expand(
        self,
        paths: Any,
        recursive: bool,
        maxdepth: int | None,
        *,
        literal: bool = False,
        follow: bool = True,
        required: bool = True,
    ) -> dict[str, Entry | None]:
        """What `expand_path` gives, each with its entry. `follow` is for links to folders that are named outright."""
        if maxdepth is not None and maxdepth < 1:
            raise ValueError("maxdepth must be at least 1")
        found: dict[str, Entry | None] = {}
        for path in as_list(paths):
            depth = maxdepth
            roots: dict[str, Entry | None]
            entry = self._lookup(path)
            if entry is None and has_magic(path) and not literal:
                depth = None if maxdepth is None else maxdepth - 1
                roots = {
                    name: {**match, "name": name if is_folder(match) else long_form(name)}
                    for name, match in self.glob(path, maxdepth, detail=True, sizes=False).items()
                }
            elif entry is not None:
                roots = {self._shown(path): entry}
            else:
                roots = {} if recursive else {self._clean(path): None}
            for name, root in roots.items():
                if root is not None or name not in found:
                    found[name] = root
                if recursive and root is not None and is_folder(root) and (follow or not root.get("islink")):
                    found.update(self._names.below(name, depth))
        if required and not found:
            raise os_error(errno.ENOENT, ", ".join(as_list(paths)), "No such hufblock file or folder")
        return dict(sorted(found.items()))

    def expand_path(
        self, path: Any, recursive: bool = False, maxdepth: int | None = None, assume_literal: bool = False, **_: Any
    ) -> list[str]:
        return list(self._expand(path, recursive, maxdepth, literal=assume_literal))

    # ---- Folders and removal ----

    def mkdir(self, path: str, create_parents: bool = True, **kwargs: Any) -> None:
        self.fs.mkdir(self._clean(path), create_parents=create_parents, **kwargs)

    def makedirs(self, path: str, exist_ok: bool = False) -> None:
        self.fs.makedirs(self._clean(path), exist_ok=exist_ok)

    def rmdir(self, path: str) -> None:
        entry = self._entry(path)
        if not is_folder(entry):
            raise os_error(errno.ENOTDIR, entry["name"])
        self._store.remove_folder(entry["name"])

    def rm_file(self, path: str) -> None:
        self._remove([self._entry(path)])

    def rm(self, path: Any, recursive: bool = False, maxdepth: int | None = None) -> None:
        """Remove only what this filesystem shows. A folder that holds anything else stays, and that is an error."""
        if "" in as_list(path):
            raise ValueError("the path is empty")
        entries = []
        for name, entry in self._expand(path, recursive, maxdepth, follow=False).items():
            if entry is None:
                raise os_error(errno.ENOENT, name, "No such hufblock file or folder")
            if is_folder(entry) and self._store.is_local and os.path.samefile(name, "."):
                raise ValueError(f"{name} is the working directory, and will not be removed")
            entries.append(entry)
        self._remove(entries, leftovers_expected=maxdepth is not None)

    def _remove(self, entries: list[Entry], *, leftovers_expected: bool = False) -> None:
        folders = []
        for name, entry in {entry["name"]: entry for entry in reversed(entries)}.items():
            if is_folder(entry) and not entry.get("islink"):
                folders.append(name)
            else:
                self.fs.rm_file(name)
        leftover = None
        for name in sorted(folders, reverse=True):
            try:
                self._store.remove_folder(name)
            except OSError as error:
                if error.errno != errno.ENOTEMPTY:
                    raise
                leftover = leftover or error
        if leftover is not None and not leftovers_expected:
            raise leftover

    # ---- Copying and moving, which leave the bytes compressed ----

    def _make_folder(self, name: str) -> None:
        if not self._store.is_s3:  # it has no folders, and would make a bucket of a mistyped name
            self.fs.makedirs(name, exist_ok=True)

    def _plan_copy(
        self, path1: Any, path2: Any, recursive: bool, maxdepth: int | None, *, follow: bool
    ) -> list[tuple[Entry, str]]:
        """Each source's entry, with the store's name for its target."""
        sources, targets = (as_list(p) if isinstance(p, list | tuple) else stringify_path(p) for p in (path1, path2))
        spelled = {self._clean(path) for path in as_list(path1)}
        entries: dict[str, Entry | None] = {}

        def expand_path(paths: Any, recursive: bool, maxdepth: int | None) -> list[str]:
            # A file keeps its suffix on the way, unless the caller left it out, or it could land on a namesake.
            for name, entry in self._expand(paths, recursive, maxdepth, follow=follow).items():
                entries[name if entry is None or name in spelled else entry["name"]] = entry
            return sorted(entries)

        plan = Plan(self._clean, lambda name: is_folder(entries.get(name) or self._lookup(name)), expand_path)
        plan.copy(sources, targets, recursive=recursive, maxdepth=maxdepth)
        pairs = [(entries.get(source) or self._entry(source), target) for source, target in plan.pairs]
        return self._checked([(e, self._clean(name) if is_folder(e) else self._target(name)) for e, name in pairs])

    def _checked(self, pairs: list[tuple[Entry, str]]) -> list[tuple[Entry, str]]:
        files = [(entry["name"], target) for entry, target in pairs if not is_folder(entry)]
        check_distinct(self._store, files)
        place = self._store.place
        sources = {place(source) for source, _ in files}
        for source, target in files:
            if place(target) in sources and place(target) != place(source):
                raise os_error(errno.EEXIST, target, f"{source} would replace another of the sources")
        return [(entry, target) for entry, target in pairs if entry["name"] != target]

    def _copy(self, entry: Entry, target: str, **kwargs: Any) -> None:
        if is_folder(entry):
            self._make_folder(target)
        else:
            self._make_folder(self._parent(target))
            self.fs.cp_file(entry["name"], target, **kwargs)

    def cp_file(self, path1: str, path2: str, **kwargs: Any) -> None:
        self.copy([path1], [path2], **kwargs)

    def copy(
        self,
        path1: Any,
        path2: Any,
        recursive: bool = False,
        maxdepth: int | None = None,
        on_error: str | None = None,
        **kwargs: Any,
    ) -> None:
        ignored = (FileNotFoundError,) if on_error == "ignore" or (on_error is None and recursive) else ()
        if ignored and isinstance(path1, list) and isinstance(path2, list):
            present = [pair for pair in zip(path1, path2, strict=True) if self.exists(pair[0])]
            path1, path2 = [source for source, _ in present], [target for _, target in present]
        for entry, target in self._plan_copy(path1, path2, recursive, maxdepth, follow=True):
            with contextlib.suppress(*ignored):
                self._copy(entry, target, **kwargs)

    def mv(self, path1: Any, path2: Any, recursive: bool = False, maxdepth: int | None = None, **kwargs: Any) -> None:
        if isinstance(path1, str | os.PathLike) and self.isdir(path1):
            source = self._clean(path1)
            if isinstance(path2, str | os.PathLike) and source == self._clean(path2):
                return
            if not recursive:
                raise os_error(errno.EISDIR, source, "moving a folder needs recursive=True")
        pairs = self._plan_copy(path1, path2, recursive, maxdepth, follow=False)
        for entry, target in pairs:
            if is_folder(entry) and target.startswith(entry["name"] + "/"):
                raise os_error(errno.EINVAL, entry["name"], "cannot move a folder into itself")

        folders = []
        for entry, target in pairs:
            if is_folder(entry) and not entry.get("islink"):
                self._copy(entry, target)
                folders.append(entry)
            else:
                self._make_folder(self._parent(target))
                self._store.move(entry["name"], target)
        self._remove(folders, leftovers_expected=maxdepth is not None)
