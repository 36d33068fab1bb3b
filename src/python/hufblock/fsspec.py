"""The fsspec filesystem "hufblock", and the compression of that name, which importing this module registers."""

import contextlib
import errno
import functools
import io
import os
import sys
from typing import IO, Any, Unpack, cast

import fsspec
from fsspec.callbacks import DEFAULT_CALLBACK
from fsspec.compression import compr, register_compression
from fsspec.core import get_compression
from fsspec.implementations.local import LocalFileSystem
from fsspec.utils import isfilelike, tokenize

from . import _core
from ._filesystem.index import Index, IndexCache
from ._filesystem.names import is_local_archive
from ._filesystem.outputs import store_output
from ._filesystem.plans import Plan, check_distinct
from ._filesystem.store import Entry, Store, is_folder, os_error, version_of
from ._filesystem.tree import ArchiveTree, as_list
from ._open.dependencies import pinned
from ._open.files import SUFFIX, OwnFile, naming
from ._open.opening import open as open_compressed
from ._open.opening import parse_mode, parse_options
from ._open.outputs import Output
from ._open.reading import IndexedContent, RawContent, open_content
from ._open.replacing import completing
from ._open.sources import open_archive, positioned_reads
from ._open.targets import path_output
from ._open.writing import CompressingFile, CompressingTextFile, LentFile
from ._types import FileOptions, Options

__all__ = ["HufblockFileSystem"]

# Every filesystem is expected to take these. This one is synchronous, and keeps no listings.
FSSPEC_OPTIONS = ("asynchronous", "loop", "use_listings_cache", "listings_expiry_time", "max_paths")

# The keywords of open() that only tune how a store's file fetches its bytes.
BUFFERING = {"block_size", "cache_type", "cache_options"}

# The keywords of open() that do not go to the store. A base is among them, so that it is refused and not ignored.
_OWN_KEYWORDS = FileOptions.__optional_keys__ - {"block_size"}


class ContentFile(io.BufferedReader):
    """Like NewContentFile, it tells the compression below that this filesystem is doing its work already."""

    def __init__(self, raw: RawContent, store: Store) -> None:
        super().__init__(raw)
        self.depends_on = pinned(raw.name) if store.is_local else []  # as in DecompressingFile
        self.size = getattr(raw, "size", None)
        self._seeks_back = raw.seeks_back

    def seekable(self) -> bool:
        return self._seeks_back


class NewContentFile(LentFile):
    pass


class HufblockFileSystem(ArchiveTree):
    """Shows each NAME.hfb of another filesystem as the decompressed file NAME. Paths may keep the suffix.

    The suffix is dropped because Dask takes a name that has it for a compressed stream, and will not split that.
    Where a folder or an archive is called just NAME, that name is theirs, and NAME.hfb is shown in full.
    """

    protocol = "hufblock"

    def __init__(
        self,
        fs: Any = None,
        *,
        target_protocol: str = "file",
        target_options: dict[str, Any] | None = None,
        fo: str | None = None,
        **options: Any,
    ) -> None:
        """`fs` is the filesystem below, unless `target_protocol` and `target_options` describe it.

        `options` are those of `hufblock.open`. `fo` is the path in a chained URL, which every call gets again.
        """
        super().__init__(fs if fs is not None else fsspec.filesystem(target_protocol, **(target_options or {})))
        self._keywords = {name: value for name, value in options.items() if name not in FSSPEC_OPTIONS}
        self._options = parse_options(cast(Options, self._keywords))
        self._indexes = IndexCache(self._store)
        # Zarr opens its URL with this option, and clears that folder twice. The second time it could mean NAME.hfb.
        self._root_folder = fo if options.get("asynchronous") else None

    def rm(self, path: Any, recursive: bool = False, maxdepth: int | None = None) -> None:
        super().rm(f"{path}/" if path and path == self._root_folder else path, recursive, maxdepth)

    # ---- What is known of files ----

    def invalidate_cache(self, path: str | None = None) -> None:
        name = None if path is None else self._clean(path)
        self._indexes.forget_below(name or "")
        self.fs.invalidate_cache(name)

    def _describe(self, name: str, entry: Entry, size: int | None) -> Entry:
        return entry if is_folder(entry) else {**entry, "name": name, "size": size, "compressed_size": entry["size"]}

    def _index(self, entry: Entry) -> Index:
        if is_folder(entry):
            raise os_error(errno.EISDIR, entry["name"])
        return self._indexes.get(entry)

    def _archive(self, entry: Entry, options: _core.Options | None = None) -> _core.Archive:
        return self._index(entry).open(functools.partial(self._store.read, entry), options or self._options)

    def info(self, path: str, **kwargs: Any) -> Entry:
        entry = self._entry(path)
        return entry if is_folder(entry) else self._describe(self._shown(path), entry, self._archive(entry).size)

    def ls(self, path: str, detail: bool = True, sizes: bool = True, **kwargs: Any) -> list[Any]:
        """Folders and .hfb files. A size takes a read of the index; it is None after damage, or without `sizes`."""
        found = self._entry(path)
        entries = self._names.listing(found["name"]) if is_folder(found) else [(self._shown(path), found)]
        return [self._listed(name, entry, sizes) if detail else name for name, entry in entries]

    def _listed(self, name: str, entry: Entry, sizes: bool) -> Entry:
        size = None
        if sizes and entry["type"] == "file":
            with contextlib.suppress(_core.Error, FileNotFoundError):
                size = self._archive(entry).size
        return self._describe(name, entry, size)

    def ukey(self, path: str) -> str:
        entry = self._entry(path)
        return str(tokenize(self.fs.ukey(entry["name"]), version_of(entry)))  # HTTP's own key is only the URL

    def created(self, path: str) -> Any:
        return self.fs.created(self._entry(path)["name"])

    def modified(self, path: str) -> Any:
        return self.fs.modified(self._entry(path)["name"])

    # ---- Opening ----

    def open(
        self,
        path: str,
        mode: str = "rb",
        block_size: int | None = None,
        cache_options: dict[str, Any] | None = None,
        compression: str | None = None,
        **kwargs: Any,
    ) -> Any:
        """Keywords of `hufblock.open` apply to this file. All others go to the store, as does `block_size`."""
        # The inherited form looks each name up twice, and its text files keep what a failed `with` block wrote.
        action, _ = parse_mode(mode)
        text = [kwargs.pop(name, None) for name in ("encoding", "errors", "newline")]
        if "b" not in mode:
            io.TextIOWrapper(io.BytesIO(), *text)  # refuses bad arguments before a file is touched
        compression = get_compression(self._clean(path), compression)
        file = self._open(path, action + "b", block_size=block_size, cache_options=cache_options, **kwargs)
        if compression is not None:
            file = compr[compression](file, mode=action)
        if "b" in mode:
            return file
        return CompressingTextFile(file, *text) if isinstance(file, CompressingFile) else io.TextIOWrapper(file, *text)

    def _open(self, path: str, mode: str = "rb", autocommit: bool = True, **kwargs: Any) -> Any:
        action, _ = parse_mode(mode)
        own = {name: kwargs.pop(name) for name in _OWN_KEYWORDS if name in kwargs}
        options = parse_options(cast(Options, self._keywords | own))
        keywords = {name: value for name, value in kwargs.items() if value is not None}
        if action == "r":
            return ContentFile(self._open_content(path, options, keywords), self._store)
        if self._intrans or not autocommit:
            raise NotImplementedError("the hufblock filesystem has no transactions")
        return NewContentFile(self._output(self._target(path), action, keywords), options)

    def _open_content(self, path: str, options: _core.Options, keywords: dict[str, Any]) -> RawContent:
        # These describe the content, not the stored bytes. Files in memory share one position, and take no keywords.
        keywords.pop("size", None)
        if keywords.get("cache_type") == "parts" or "memory" in self._store.protocols:
            keywords = {name: value for name, value in keywords.items() if name not in BUFFERING}
        if not keywords:
            entry = self._entry(path)
            return IndexedContent(self._archive(entry, options), entry["name"], on_close=lambda: None)

        # Other keywords may choose a version, or be needed to reach the file at all, so nothing cached applies.
        known = keywords.keys() <= BUFFERING and keywords.get("block_size") != 0
        name = self._clean(path)
        found = self._entry(path) if known or not name.endswith(SUFFIX) else {"name": name}
        index = self._index(found) if known else None
        file = self.fs.open(found["name"], "rb", **keywords)
        try:
            if index is None:
                return open_content(file, options, file.close)
            return IndexedContent(index.open(positioned_reads(file)[0], options), found["name"], file.close)
        except BaseException:
            file.close()
            raise

    def _output(self, name: str, action: str, keywords: dict[str, Any]) -> Output:
        self._indexes.forget(name)
        self._make_folder(self._parent(name))
        if type(self.fs) is LocalFileSystem:  # which has no keywords, and would empty the file at once
            return path_output(name, action)
        if action == "x" and self._store.entry(name) is not None:  # an object store would say so only on closing
            raise os_error(errno.EEXIST, name)
        return store_output(self.fs.open(name, action + "b", **keywords), action, self._store, name)

    # ---- Whole files ----

    def cat_file(self, path: str, start: int | None = None, end: int | None = None, **kwargs: Any) -> bytes:
        try:
            return self._read_range(path, start, end, kwargs)
        except _core.Error as error:
            if error.kind != "corrupt":
                raise
        # Each block is checked against the index, so this is also how a change that the store did not show comes out.
        self.invalidate_cache(path)
        return self._read_range(path, start, end, kwargs)

    def _read_range(self, path: str, start: int | None, end: int | None, keywords: dict[str, Any]) -> bytes:
        with self.open(path, "rb", **keywords) as file:
            if start is None and end is None:
                return bytes(file.read())
            if file.size is None and min(start or 0, end or 0) < 0:
                raise ValueError("a file that is read in order has no known end to count from")
            wanted = range(sys.maxsize if file.size is None else file.size)[start:end]
            file.seek(wanted.start)
            return bytes(file.read(-1 if end is None else len(wanted)))

    def pipe_file(self, path: str, value: Any, mode: str = "overwrite", **kwargs: Any) -> None:
        if mode not in ("overwrite", "create"):
            raise ValueError(f"mode must be 'overwrite' or 'create', not {mode!r}")
        with self.open(path, "xb" if mode == "create" else "wb", **kwargs) as file:
            file.write(value)

    def pipe(self, path: Any, value: Any = None, **kwargs: Any) -> None:
        values = path if isinstance(path, dict) else {path: value}
        targets = {name: self._target(name) for name in values}
        check_distinct(self._store, targets.items())
        for name, target in targets.items():
            self.pipe_file(target, values[name], **kwargs)

    def put(
        self,
        lpath: Any,
        rpath: Any,
        recursive: bool = False,
        callback: Any = DEFAULT_CALLBACK,
        maxdepth: int | None = None,
        **kwargs: Any,
    ) -> None:
        plan = Plan(self._clean, self.isdir, self.expand_path)
        plan.put(
            *(as_list(p) if isinstance(p, list) else os.fspath(p) for p in (lpath, rpath)), recursive, maxdepth=maxdepth
        )
        sources = [source for source, _ in plan.pairs]
        targets = [self._clean(name) if os.path.isdir(source) else self._target(name) for source, name in plan.pairs]
        folders = {target: source for source, target in zip(sources, targets, strict=True) if os.path.isdir(source)}
        files = [pair for pair in zip(sources, targets, strict=True) if not os.path.isdir(pair[0])]
        check_distinct(self._store, [*((source, target) for target, source in folders.items()), *files])
        super().put(sources, targets, callback=callback, **kwargs)

    def put_file(
        self, lpath: Any, rpath: str, callback: Any = DEFAULT_CALLBACK, mode: str = "overwrite", **kwargs: Any
    ) -> None:
        """A local .hfb file is stored as it is. Compressed again, it would show as NAME with an archive for content."""
        if not is_local_archive(os.fspath(lpath)):
            super().put_file(lpath, rpath, callback=callback, mode=mode, **kwargs)
            return
        keywords = {name: value for name, value in kwargs.items() if name not in _OWN_KEYWORDS}
        with OwnFile(lpath) as file:
            with naming(os.fspath(lpath)):
                open_archive(file, _core.Options())  # a cut file must not replace a whole one
            callback.set_size(file.seek(0, os.SEEK_END))
            file.seek(0)
            with completing(self._output(self._target(rpath), "x" if mode == "create" else "w", keywords)) as output:
                while data := file.read(self.blocksize):
                    output.write(data)
                    callback.relative_update(len(data))

    def get(
        self,
        rpath: Any,
        lpath: Any,
        recursive: bool = False,
        callback: Any = DEFAULT_CALLBACK,
        maxdepth: int | None = None,
        **kwargs: Any,
    ) -> None:
        folders: set[str] = set()

        def expand_path(paths: Any, recursive: bool, maxdepth: int | None) -> list[str]:
            found = self._expand(paths, recursive, maxdepth)
            folders.update(name for name, entry in found.items() if is_folder(entry))
            return list(found)

        plan = Plan(self._clean, self.isdir, expand_path)
        plan.get(rpath, lpath, recursive, maxdepth=maxdepth)
        files = [
            (name, os.fspath(target)) for name, target in plan.pairs if not (name in folders or isfilelike(target))
        ]
        check_distinct(Store(LocalFileSystem()), files)
        sources, targets = [source for source, _ in plan.pairs], [target for _, target in plan.pairs]
        super().get(sources, targets, callback=callback, **kwargs)

    def get_file(
        self, rpath: str, lpath: Any = None, callback: Any = DEFAULT_CALLBACK, outfile: Any = None, **kwargs: Any
    ) -> None:
        if outfile is not None or isfilelike(lpath) or self.isdir(rpath):
            super().get_file(rpath, lpath, callback=callback, outfile=outfile, **kwargs)
            return
        # The inherited form empties the local file first, though the archive may be damaged, or be that very file.
        with self.open(rpath, "rb", **kwargs) as file:
            os.makedirs(os.path.dirname(os.path.abspath(lpath)), exist_ok=True)
            callback.set_size(file.size)
            with completing(path_output(os.fspath(lpath), "w")) as output:
                while data := file.read(self.blocksize):
                    output.write(data)
                    callback.relative_update(len(data))


def wrap(file: IO[bytes], mode: str = "rb", **options: Unpack[Options]) -> Any:
    """The compression. Closing a file for writing closes the store's file, since fsspec may hold no other handle."""
    # With a list of chained URLs fsspec keeps the suffixes, and infers this compression on top of the filesystem.
    if isinstance(file, ContentFile | NewContentFile):
        return file
    action, text = parse_mode(mode)
    if action == "r" or text:
        return open_compressed(file, mode, **options)
    settings = parse_options(options)
    return LentFile(store_output(file, action), settings)


register_compression("hufblock", wrap, SUFFIX.lstrip("."), force=True)


def load_in_dask(sizeof: object) -> None:
    """An entry point that every Dask process loads as it starts. Importing this module is all that it is for.

    A task carries only the name of a file's compression, and a cluster that does not know the name hangs.
    """
