"""An open safetensors file, compressed or plain."""

import functools
from collections.abc import Callable
from typing import IO, Any

import numpy as np

from .. import _core
from .._open.files import OwnFile, existing_form, name_of, naming
from .._open.opening import File, path_or_file
from .._open.sources import positioned_reads, start_of
from .frameworks import Framework, word_shape, word_type
from .header import LENGTH_SIZE, Entry, read_header
from .plain import Content, PlainContent, is_plain
from .reading import parse_index, read_all, read_part


def content_opener(file: IO[bytes]) -> Callable[[_core.Options], Content]:
    plain = PlainContent(file)
    start = file.tell()
    found = plain.read(0, LENGTH_SIZE)
    file.seek(start)
    if is_plain(found):
        return lambda _: plain
    source = (file.fileno(),) if isinstance(file, OwnFile) else positioned_reads(file)
    return functools.partial(_core.Archive, *source)


class Checkpoint:
    """An open file. It is closed with its last user, so that slices and other threads' reads outlast `safe_open`."""

    def __init__(self, filename: File, framework: Framework, settings: _core.Options) -> None:
        self._own_file: OwnFile | None = None
        self._framework = framework
        self._settings = settings
        file = path_or_file(filename, "read")
        if isinstance(file, str):
            file = self._own_file = OwnFile(existing_form(file))
        self.name = name_of(file)
        if start_of(file) is None:
            raise OSError(f"{self.name or 'the file'} cannot seek, so its tensors cannot be found")
        with naming(self.name):
            self._open_content = content_opener(file)
            self._content = self._open_content(settings)
            self.entries, self.metadata = read_header(self._content.read, self._content.size)

    def __del__(self) -> None:
        if self._own_file is not None:
            self._own_file.close()

    def entry(self, name: str) -> Entry:
        if name not in self.entries:
            raise KeyError(f"{self.name or 'the file'} has no tensor {name!r}")
        return self.entries[name]

    def element_type(self, entry: Entry) -> Any:
        with naming(self.name):
            return self._framework.element_type(entry)

    def read(self, entry: Entry, index: Any) -> Any:
        shape = word_shape(entry)
        element_type = self.element_type(entry)
        if (parsed := parse_index(index, shape)) is None:
            return self.read(entry, ...)[index]
        picks, result_shape = parsed
        words = np.empty(result_shape, word_type(entry))
        with naming(self.name):
            read_part(self._content, entry.begin, shape, picks, words.reshape([len(pick) for pick in picks]))
        return self._framework.tensor(words, element_type)

    def read_all(self) -> dict[str, Any]:
        entries = list(self.entries.values())
        with naming(self.name):
            types = [self._framework.element_type(entry) for entry in entries]
            arrays = [np.empty(word_shape(entry), word_type(entry)) for entry in entries]
            if entries:
                content = self._open_content(self._settings.on_one_thread())
                read_all(content, entries[0].begin, arrays, self._settings.threads)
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
