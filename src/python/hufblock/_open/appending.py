"""Adding frames to a file, which must be readable as a whole afterwards."""

import contextlib
import errno
import fcntl
import os
from collections.abc import Iterator
from typing import IO

from .. import _core
from .files import REFUSALS, OwnFile, name_of, naming, path_of_descriptor
from .outputs import Output
from .sources import open_archive


class Appendage(Output):
    """The end of a file that is ours alone until closed: frames from two writers at once would be interleaved."""

    def __init__(self, file: OwnFile) -> None:
        super().__init__(file, owned=True)
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BlockingIOError(errno.EAGAIN, "another writer is appending to this file", self.name) from None
        except OSError:
            pass  # the file system has no locks

    def close(self, *, complete: bool) -> None:
        # Closing is not enough while a forked child holds a copy of the descriptor.
        with contextlib.suppress(OSError):
            fcntl.flock(self.file, fcntl.LOCK_UN)
        super().close(complete=complete)


def check_appendable(file: IO[bytes], options: _core.Options | None = None) -> int:
    """Return the size of the content. Frames after a damaged one could be neither found nor read, so refuse those.

    `options` are those of the frames that are to follow.
    """
    file.seek(0, os.SEEK_END)
    size = file.tell()
    if size == 0:
        return 0
    file.seek(0)
    name = name_of(file)
    with naming(f"cannot append to {name or 'the file'}"):
        with advising_repair(name):
            archive = open_archive(file, _core.Options())
        check_unpadded(archive, size)
        if options is not None:
            check_same_base(archive, options)
    return archive.size


def check_unreadable(file: IO[bytes], options: _core.Options) -> None:
    """For a file object that is open only for writing. What it holds is the caller's affair, except for its base."""
    if not options.has_base:
        return
    with contextlib.ExitStack() as stack:
        try:
            file.flush()
            existing = stack.enter_context(OwnFile(path_of_descriptor(file.fileno())))
            archive = open_archive(existing, _core.Options())
        except (*REFUSALS, _core.Error):
            return
        with naming(f"cannot append to {name_of(file) or 'the file'}"):
            check_same_base(archive, options)


def check_same_base(archive: _core.Archive, options: _core.Options) -> None:
    """A file is read with one base. It records only the name and size of its own, so it takes decoding to tell."""
    if options.has_base and archive.needs_base():
        try:
            archive.verify(options)
        except _core.BaseError as error:
            error.args = (f"the base must be the one that the file has already: {error}",)
            raise


def check_unpadded(archive: _core.Archive, file_size: int) -> None:
    """Readers accept zeros after the last frame, but not between frames."""
    if archive.compressed_size < file_size:
        raise _core.Error(f"zeros follow its last frame; first truncate it to {archive.compressed_size} bytes")


@contextlib.contextmanager
def advising_repair(path: str) -> Iterator[None]:
    """Add the remedy to an error about damage. `path` is empty unless the file is on a disk."""
    try:
        yield
    except _core.Error as error:
        if error.kind in ("truncated", "corrupt"):
            import shlex  # here, because it is slow to load and seldom needed

            source = shlex.quote(os.path.join(".", path) if path.startswith("-") else path or "FILE")
            error.args = (
                f"{error}. To repair it, run `hufblock -dc --salvage {source} | hufblock -o repaired.hfb`, "
                "with --base if it has one, and put repaired.hfb in its place",
            )
        raise
