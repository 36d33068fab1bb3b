"""The fsspec filesystem "hufblock", and the compression of that name, which importing this module registers."""

import contextlib
import io
from typing import IO, Any, Unpack

import fsspec
from fsspec.compression import register_compression
from fsspec.implementations.chained import ChainedFileSystem

from . import _core
from ._files import naming
from ._open import open as open_compressed
from ._open import parse_options
from ._outputs import Output
from ._reading import IndexedContent
from ._types import Options
from ._writing import CompressingFile

__all__ = ["HufblockFileSystem"]

SUFFIX = ".hfb"


def shown_name(path: str) -> str:
    stem = path.removesuffix(SUFFIX)
    return path if stem.endswith((SUFFIX, "/")) or not stem else stem  # so that stored_name() can undo it


def stored_name(path: str) -> str:
    return path if path.endswith(SUFFIX) else path + SUFFIX


def shown_entry(stored: dict[str, Any], size: int | None) -> dict[str, Any]:
    if stored["type"] == "directory":
        return stored
    return {**stored, "name": shown_name(stored["name"]), "size": size, "compressed_size": stored["size"]}


class ContentFile(io.BufferedReader):
    def __init__(self, content: IndexedContent) -> None:
        super().__init__(content)
        self.size = content.size


class NewContentFile(CompressingFile):
    """Tells the compression below that this filesystem is doing its work already."""


class HufblockFileSystem(ChainedFileSystem):  # type: ignore[misc]
    """Shows each NAME.hfb of another filesystem as the decompressed file NAME. Paths may keep the suffix.

    The suffix is dropped because Dask takes a name that has it for a compressed stream, and will not split that.
    """

    protocol = "hufblock"

    def __init__(
        self,
        fs: Any = None,
        *,
        target_protocol: str = "file",
        target_options: dict[str, Any] | None = None,
        fo: str | None = None,
        **options: Unpack[Options],
    ) -> None:
        """`fs` is the filesystem below, unless `target_protocol` and `target_options` describe it.

        `options` are those of `hufblock.open`. `fo` is the path in a chained URL, which every call gets again.
        """
        super().__init__()
        self.fs = fs if fs is not None else fsspec.filesystem(target_protocol, **(target_options or {}))
        self._options = parse_options(options)

    @classmethod
    def _strip_protocol(cls, path: Any) -> Any:
        stripped = super()._strip_protocol(path)
        return stripped if isinstance(stripped, list) else shown_name(stripped)

    def _stored(self, path: str) -> str:
        return stored_name(self._strip_protocol(path))

    def _archive(self, stored: dict[str, Any]) -> _core.Archive:
        name = stored["name"]
        if stored["size"] is None:
            raise OSError(f"{name}: the store does not tell the file's size, so its index cannot be found")
        fs = self.fs

        def read_at(offset: int, length: int) -> bytes:
            data: bytes = fs.cat_file(name, start=offset, end=offset + length)
            return data

        with naming(name):
            return _core.Archive(read_at, stored["size"], self._options)

    def _find(self, path: str) -> dict[str, Any]:
        """The store's entry for NAME.hfb, or else for a folder or a hufblock file that is called just NAME."""
        with contextlib.suppress(FileNotFoundError):
            return dict(self.fs.info(self._stored(path)))
        entry = dict(self.fs.info(self._strip_protocol(path) or "/"))
        if entry["type"] != "directory":
            try:
                self._archive(entry)
            except _core.Error as error:
                if error.kind == "format":
                    raise FileNotFoundError(f"{self._stored(path)} does not exist, and {error}") from None
        return entry

    def info(self, path: str, **kwargs: Any) -> dict[str, Any]:
        entry = self._find(path)
        return shown_entry(entry, None if entry["type"] == "directory" else self._archive(entry).size)

    # The inherited forms of these three would take a damaged file for a missing one, and a pattern would skip it.
    def exists(self, path: str, **kwargs: Any) -> bool:
        return self._type(path) is not None

    def isfile(self, path: str) -> bool:
        return self._type(path) not in (None, "directory")

    def isdir(self, path: str) -> bool:
        return self._type(path) == "directory"

    def _type(self, path: str) -> str | None:
        try:
            return str(self._find(path)["type"])
        except (FileNotFoundError, NotADirectoryError):
            return None

    def ls(self, path: str, detail: bool = True, sizes: bool = True, **kwargs: Any) -> list[Any]:
        """Folders and .hfb files. A size takes a read of the index; it is None after damage, or without `sizes`."""
        found = self._find(path)
        if found["type"] != "directory":
            entries = [found]
        else:
            entries = self.fs.ls(found["name"], detail=True, **kwargs)
            entries = [entry for entry in entries if entry["type"] == "directory" or entry["name"].endswith(SUFFIX)]
        listing = []
        for entry in entries:
            size = None
            if detail and sizes and entry["type"] != "directory":
                with contextlib.suppress(_core.Error):
                    size = self._archive(entry).size
            listing.append(shown_entry(entry, size))
        return listing if detail else [entry["name"] for entry in listing]

    def glob(self, path: str, maxdepth: int | None = None, **kwargs: Any) -> Any:
        return super().glob(path, maxdepth, sizes=kwargs.get("detail", False), **kwargs)

    def ukey(self, path: str) -> Any:
        return self.fs.ukey(self._find(path)["name"])

    def modified(self, path: str) -> Any:
        return self.fs.modified(self._find(path)["name"])

    def mkdir(self, path: str, create_parents: bool = True, **kwargs: Any) -> None:
        self.fs.mkdir(self._strip_protocol(path), create_parents=create_parents, **kwargs)

    def makedirs(self, path: str, exist_ok: bool = False) -> None:
        self.fs.makedirs(self._strip_protocol(path), exist_ok=exist_ok)

    def rm_file(self, path: str) -> None:
        """Only ever removes NAME.hfb, or a folder that is empty in the store too."""
        if self.isdir(path):
            self.fs.rmdir(self._find(path)["name"])
        else:
            self.fs.rm_file(self._stored(path))

    def _open(self, path: str, mode: str = "rb", autocommit: bool = True, **kwargs: Any) -> io.IOBase:
        if mode == "rb":
            entry = self._find(path)
            if entry["type"] == "directory":
                raise IsADirectoryError(entry["name"])
            return ContentFile(IndexedContent(self._archive(entry), entry["name"], on_close=lambda: None))

        if mode not in ("wb", "ab", "xb"):
            raise ValueError(f"invalid mode: {mode!r}")
        if not autocommit:
            raise NotImplementedError("the hufblock filesystem has no transactions")
        stored = self._stored(path)
        if mode == "ab" and self.fs.exists(stored) and (entry := self.fs.info(stored))["size"]:
            self._archive(entry)  # refuses a damaged file
        return NewContentFile(Output(self.fs.open(stored, mode), owned=True), self._options)


def wrap(file: IO[bytes], mode: str = "rb", **options: Unpack[Options]) -> Any:
    # With a list of chained URLs fsspec keeps the suffixes, and infers this compression on top of the filesystem.
    if isinstance(file, ContentFile | NewContentFile):
        return file
    return open_compressed(file, mode, **options)


register_compression("hufblock", wrap, SUFFIX.lstrip("."), force=True)


def load_in_dask(sizeof: object) -> None:
    """An entry point that every Dask process loads as it starts. Importing this module is all that it is for.

    A task carries only the name of a file's compression, and a cluster that does not know the name hangs.
    """
