"""The indexes of archives in a store. Reading one takes a request or two for each frame, so they are kept."""

import collections
import dataclasses
import functools
import threading
from collections.abc import Callable

from .. import _core
from .._open.files import naming
from .store import Entry, Store, version_of

# About 4 KiB are kept for each frame, so this is enough for sixteen thousand frames.
CACHE_SIZE = 64 << 20

# A request takes about as long as sending a megabyte does. So where a few reads in a row lie close together, as in a
# file of small frames, that much is fetched at once.
READ_BEHIND = 1 << 20
CLOSE = READ_BEHIND // 16
CLOSE_READS = 4

# With this much in a request, little of the time goes to waiting for the answer to begin.
READ_AHEAD = 8 << 20


@dataclasses.dataclass
class Index:
    """The bytes that the library read to open one version of a file, by offset and length. It can be pickled."""

    entry: Entry
    pieces: dict[tuple[int, int], bytes]

    @classmethod
    def read(cls, store: Store, entry: Entry) -> "Index":
        if entry["size"] is None:
            raise OSError(f"{entry['name']}: the store does not tell the file's size, so its index cannot be found")
        reader = BackwardReader(store, entry)
        with naming(entry["name"]):
            _core.Archive(reader.read, entry["size"], _core.Options())
        return cls(entry, reader.pieces)

    def open(self, fetch: Callable[[int, int], bytes], options: _core.Options) -> _core.Archive:
        """`fetch(offset, length)` reads the file, and may be called from several threads."""
        (tail_start, _), tail = next(iter(self.pieces.items()))

        def read_at(offset: int, length: int) -> bytes:
            if offset >= tail_start:  # all of a small file has come with its index
                return tail[offset - tail_start :][:length]
            return self.pieces.get((offset, length)) or fetch(offset, length)

        with naming(self.entry["name"]):
            return _core.Archive(read_at, self.entry["size"], options)

    def is_current(self, store: Store, entry: Entry) -> bool:
        if version_of(entry) != version_of(self.entry):
            return False
        if entry.get("ETag") and not store.is_web:  # a web server's tag may be only the time and the size
            return True
        # Times are coarse, or missing, so a file of the same size may still be another.
        # The first piece is the end of the file, whose footer holds a hash that covers every block of its frame.
        (offset, length), tail = next(iter(self.pieces.items()))
        return store.read(entry, offset, length) == tail

    @property
    def weight(self) -> int:
        return 1024 + sum(map(len, self.pieces.values()))  # the entry and the containers take about 1 KiB


class BackwardReader:
    """Serves the library while it walks through the frames from the last to the first."""

    def __init__(self, store: Store, entry: Entry) -> None:
        self.pieces: dict[tuple[int, int], bytes] = {}
        self._store = store
        self._entry = entry
        self._start = entry["size"]
        self._held = b""
        self._previous = entry["size"]
        self._close_reads = 0

    def read(self, offset: int, length: int) -> bytes:
        backward = offset < self._previous
        self._close_reads = self._close_reads + 1 if backward and self._previous - offset < CLOSE else 0
        self._previous = offset
        if not self._start <= offset <= self._start + len(self._held) - length:
            self._start = max(offset - READ_BEHIND, 0) if self._close_reads >= CLOSE_READS else offset
            self._held = self._store.read(self._entry, self._start, offset + length - self._start)
        data = self._held[offset - self._start : offset - self._start + length]
        # The library goes forward through a damaged file, to name the fault. All of that need not be kept.
        if backward or length < CLOSE:
            self.pieces[offset, length] = data
        return data


class ForwardReader:
    """Fetches ahead by half of what has been read so far, so that little is wasted where the reading stops."""

    def __init__(self, store: Store, entry: Entry) -> None:
        self._fetch = functools.partial(store.read, entry)
        self._size = entry["size"]
        self._lock = threading.Lock()
        self._start = 0
        self._held = b""
        self._served = 0

    def read(self, offset: int, length: int) -> bytes:
        with self._lock:
            if not self._start <= offset <= self._start + len(self._held) - length:
                ahead = min(self._served // 2, READ_AHEAD)
                self._start, self._held = offset, self._fetch(offset, min(length + ahead, self._size - offset))
            self._served += length
            return self._held[offset - self._start : offset - self._start + length]


class IndexCache:
    """The indexes that were used last. Any thread may call it."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._lock = threading.Lock()
        self._indexes: collections.OrderedDict[str, Index] = collections.OrderedDict()
        self._weight = 0

    def get(self, entry: Entry) -> Index:
        name = entry["name"]
        index = self._indexes.get(name)
        if index is None or not index.is_current(self._store, entry):
            index = Index.read(self._store, entry)
        with self._lock:
            self._drop(name)
            self._indexes[name] = index
            self._weight += index.weight
            while self._weight > CACHE_SIZE and len(self._indexes) > 1:
                self._drop(next(iter(self._indexes)))
        return index

    def forget(self, name: str) -> None:
        with self._lock:
            self._drop(name)

    def forget_below(self, prefix: str) -> None:
        with self._lock:
            for name in [name for name in self._indexes if name.startswith(prefix)]:
                self._drop(name)

    def _drop(self, name: str) -> None:
        if (index := self._indexes.pop(name, None)) is not None:
            self._weight -= index.weight
