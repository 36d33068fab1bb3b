"""Copies of many files are planned in full, and checked, before anything is written."""

import errno
from collections.abc import Callable, Iterable
from typing import Any

from fsspec import AbstractFileSystem

from .store import Store, os_error


class Plan(AbstractFileSystem):  # type: ignore[misc]
    """Runs fsspec's own `copy`, `put` or `get`, whose rules pair sources with targets, and only notes the pairs."""

    cachable = False

    def __init__(
        self, clean: Callable[[str], str], isdir: Callable[[str], bool], expand_path: Callable[..., list[str]]
    ) -> None:
        super().__init__()
        self._strip_protocol = clean
        self.isdir = isdir
        self.expand_path = expand_path
        self.pairs: list[tuple[str, str]] = []

    def cp_file(self, source: str, target: str, **_: Any) -> None:
        self.pairs.append((source, target))

    put_file = get_file = cp_file


def check_distinct(store: Store, writes: Iterable[tuple[str, str]]) -> None:
    """Refuse two sources for one target, of which only the last would be kept."""
    sources: dict[str, str] = {}
    for source, target in writes:
        if (first := sources.setdefault(store.place(target), source)) != source:
            raise os_error(errno.EEXIST, target, f"both {first} and {source} would be stored as one file")
