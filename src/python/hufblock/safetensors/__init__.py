"""The functions of the safetensors package, on compressed files such as model.safetensors.hfb."""

import functools
from collections.abc import Mapping
from typing import Any, Self, Unpack

import numpy as np

from . import _core
from ._open.files import OwnFile, name_of, naming
from ._open.opening import File, file_options, path_or_file
from ._open.sources import positioned_reads, start_of
from ._open.targets import file_output, whole_output
from ._open.writing import CompressingFile
from ._tensors.frameworks import Framework, bytes_of, describe, word_shape, word_type
from ._tensors.header import Entry, read_header, write_header
from ._tensors.reading import parse_index, read_all, read_part
from ._types import FileOptions

__all__ = ["load_file", "safe_open", "save_file"]


def load_file(
    filename: File, framework: str = "np", device: Any = "cpu", *, backend: str = "mmap", **options: Unpack[FileOptions]
) -> dict[str, Any]:
    """Decode every tensor, on all cores, straight into its own memory. The arguments are those of `safe_open`."""
    with safe_open(filename, framework, device, backend=backend, **options) as file:
        return file.get_tensors()


def save_file(
    tensors: Mapping[str, Any],
    filename: File,
    metadata: Mapping[str, str] | None = None,
    **options: Unpack[FileOptions],
) -> None:
    """Write NumPy's or PyTorch's tensors as a compressed safetensors file, which appears whole or not at all.

    `options` are those of `hufblock.open`.
    """
    header, order = write_header([describe(name, tensor) for name, tensor in tensors.items()], metadata)
    target = path_or_file(filename, "write")
    settings = file_options(options, target)
    output = whole_output(target) if isinstance(target, str) else file_output(target, "w", settings)
    with CompressingFile(output, settings) as file:
        file.write(header)
        for name in order:
            file.write(bytes_of(tensors[name]))


class Checkpoint:
    """An open file. It is closed with its last user, so that slices and other threads' reads outlast `safe_open`."""

    def __init__(self, filename: File, framework: Framework, options: FileOptions) -> None:
        self._own_file: OwnFile | None = None
        self._framework = framework
        self._settings = settings = file_options(options)
        file = path_or_file(filename, "read")
        if isinstance(file, str):
            file = self._own_file = OwnFile(file)
        self.name = name_of(file)
        if start_of(file) is None:
            raise OSError(f"{self.name or 'the file'} cannot seek, so its tensors cannot be found")
        source = (file.fileno(),) if self._own_file else positioned_reads(file)
        self._open_archive = functools.partial(_core.Archive, *source)
        with naming(self.name):
            self._archive = self._open_archive(settings)
            self.entries, self.metadata = read_header(self._archive.read, self._archive.size)

    def __del__(self) -> None:
        if self._own_file is not None:
            self._own_file.close()

    def entry(self, name: str) -> Entry:
        if name not in self.entries:
            raise KeyError(f"{self.name or 'the file'} has no tensor {name!r}")
        return self.entries[name]

    def read(self, entry: Entry, index: Any) -> Any:
        shape = word_shape(entry)
        with naming(self.name):
            element_type = self._framework.element_type(entry)
        if (parsed := parse_index(index, shape)) is None:
            return self.read(entry, ...)[index]
        picks, result_shape = parsed
        words = np.empty(result_shape, word_type(entry))
        with naming(self.name):
            read_part(self._archive, entry.begin, shape, picks, words.reshape([len(pick) for pick in picks]))
        return self._framework.tensor(words, element_type)

    def read_all(self) -> dict[str, Any]:
        entries = list(self.entries.values())
        with naming(self.name):
            types = [self._framework.element_type(entry) for entry in entries]
            arrays = [np.empty(word_shape(entry), word_type(entry)) for entry in entries]
            if entries:
                archive = self._open_archive(self._settings.on_one_thread())
                read_all(archive, entries[0].begin, arrays, self._settings.threads)
        return dict(zip(self.entries, map(self._framework.tensor, arrays, types), strict=True))


class TensorSlice:
    """A tensor that is decoded only when, and only as far as, it is indexed."""

    def __init__(self, checkpoint: Checkpoint, name: str) -> None:
        self._checkpoint = checkpoint
        self._entry = checkpoint.entry(name)

    def get_shape(self) -> list[int]:
        return list(self._entry.shape)

    def get_dtype(self) -> str:
        return self._entry.dtype

    def __getitem__(self, index: Any) -> Any:
        return self._checkpoint.read(self._entry, index)


class safe_open:
    """Opens a compressed safetensors file, by path or as a seekable file object. Several threads may read from it.

    `framework` is "np" or "pt", and `device` is PyTorch's. `backend` is accepted for the safetensors package's sake,
    and changes nothing. `options` are those of `hufblock.open`.
    """

    def __init__(
        self,
        filename: File,
        framework: str,
        device: Any = "cpu",
        *,
        backend: str = "mmap",
        **options: Unpack[FileOptions],
    ) -> None:
        if backend not in ("mmap", "pread"):
            raise ValueError(f"backend must be 'mmap' or 'pread', not {backend!r}")
        self._checkpoint: Checkpoint | None = Checkpoint(filename, Framework(framework, device), options)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._checkpoint = None

    def keys(self) -> list[str]:
        """The names of the tensors, sorted."""
        return sorted(self._opened().entries)

    def offset_keys(self) -> list[str]:
        """The names in the order of the data, which is the quickest to read them in."""
        return list(self._opened().entries)

    def metadata(self) -> dict[str, str] | None:
        metadata = self._opened().metadata
        return None if metadata is None else dict(metadata)

    def get_tensor(self, name: str) -> Any:
        return self.get_slice(name)[...]

    def get_slice(self, name: str) -> TensorSlice:
        return TensorSlice(self._opened(), name)

    def get_tensors(self) -> dict[str, Any]:
        return self._opened().read_all()

    def _opened(self) -> Checkpoint:
        if (checkpoint := self._checkpoint) is None:
            raise ValueError("I/O operation on closed file")
        return checkpoint
