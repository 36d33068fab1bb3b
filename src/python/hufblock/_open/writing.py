"""Files that compress what is written to them."""

import contextlib
import io
import operator
import os
import sys
import threading
from collections.abc import Iterator
from types import TracebackType

from .. import _core
from .._types import Data
from .callers import DescriptorGuard, is_leaving_with
from .files import PIECE_SIZE, add_name, naming
from .outputs import Output


class CompressingFile(io.BufferedIOBase):
    """Every flush ends a frame, so that the file is then whole, index and all."""

    mode = "wb"

    def __init__(self, output: Output, options: _core.Options) -> None:
        self.name = output.name
        self._process = os.getpid()
        self._wrapped = False
        self._output = output
        self._options = options
        self._lock = threading.RLock()
        self._frame: _core.Writer | None = None
        self._position = 0
        self._has_frame = False
        self._aborted = False
        self._told: int | None = None
        self._frame_held = False
        self._guard = DescriptorGuard()

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        """Only forward, as in gzip. Without this, text wrappers write no byte-order mark and refuse tell()."""
        return True

    def fileno(self) -> int:
        """The descriptor of the compressed file."""
        with self._lock:
            self._check_open()
            self._guard.check_caller()
            return self._output.lend_descriptor()

    def tell(self) -> int:
        self._check_open()
        self._told = self._position
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> int:
        """Move forward by writing zeros."""
        with self._lock:
            self._check_open()
            if whence not in (os.SEEK_SET, os.SEEK_CUR, os.SEEK_END):
                raise ValueError(f"invalid whence: {whence}")
            target = operator.index(offset) + (0 if whence == os.SEEK_SET else self._position)
            # seek(tell()) is how zipfile, and so numpy.savez, asks whether it may come back to this place later.
            if target < self._position or (whence == os.SEEK_SET and target == self._told):
                raise io.UnsupportedOperation("a file that is being compressed can only seek forward")
            zeros = memoryview(bytes(min(target - self._position, PIECE_SIZE)))
            while self._position < target:
                self.write(zeros[: target - self._position])
            return target

    def write(self, data: Data, /) -> int:
        with self._lock:
            self._check_open()
            try:
                count = self._output.alone((self._frame or self._start_frame()).write, data)
            except OSError as error:
                add_name(error, self.name)
                raise
            self._position += count
            return count

    def flush(self) -> None:
        self._guard.note_flush()
        with self._lock, naming(self.name):
            self._check_open()
            if not self._frame_held:
                self._output.alone(self._end_frame)

    def close(self) -> None:
        with self._lock:
            if self.closed:
                return
            try:
                super().close()  # flushes, and counts as closed even if that fails
            except BaseException:
                self._aborted = True
                self._output.cut_unfinished_frame()
                raise
            finally:
                self._frame = None
                del self._options  # they hold the base, which its owner may now want to close
                self._output.close(complete=not self._aborted)

    def _leave(self, outermost: io.IOBase, error: BaseException | None) -> None:
        """End a `with` block. After an exception the content is not all that was meant, so it replaces nothing."""
        self._aborted = error is not None
        try:
            outermost.close()
        except Exception as second:
            if error is None:
                raise
            error.add_note(f"Closing the hufblock file failed too: {second}")

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        self._leave(self, error)

    def __del__(self) -> None:
        # A forked child's copy must not write. A text file closes this one itself, after its last characters.
        if self._process == os.getpid() and not self._wrapped:
            self.close()

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def _start_frame(self) -> _core.Writer:
        self._frame = self._output.new_frame(self._options)
        self._has_frame = True
        return self._frame

    def _end_frame(self) -> None:
        frame = self._frame if self._has_frame else self._start_frame()  # empty content needs a frame too
        if frame is not None:
            frame.finish()
            self._output.frame_ended()
            self._frame = None

    @contextlib.contextmanager
    def _holding_frame(self) -> Iterator[None]:
        """A text wrapper flushes whenever it is asked for its position, which is no reason to end a frame."""
        with self._lock:
            self._frame_held = True
            try:
                yield
            finally:
                self._frame_held = False
                self._told = None


class LentFile(CompressingFile):
    """A file for a library that calls close() in the same way whether or not its `with` block has failed."""

    def __init__(self, output: Output, options: _core.Options) -> None:
        super().__init__(output, options)
        self._earlier_error = sys.exception()  # a file that is written in an `except` block has not failed

    def close(self) -> None:
        error = sys.exception()
        if error is not None and error is not self._earlier_error and self._ends_block(error):
            self._aborted = True
        self._earlier_error = None
        super().close()

    def _ends_block(self, error: BaseException) -> bool:
        """A close() of the user's own in an `except` or `finally` block means that the content is wanted."""
        return is_leaving_with(error)


class CompressingTextFile(io.TextIOWrapper):
    def __init__(self, binary: CompressingFile, encoding: str | None, errors: str | None, newline: str | None) -> None:
        self._binary = binary
        # A wrapper leaves out the byte-order mark unless it starts at position 0, and appended text must have none.
        binary._position = int(binary._output.continues)
        super().__init__(binary, encoding, errors, newline)
        binary._position, binary._told = 0, None
        binary._wrapped = True

    def tell(self) -> int:
        with self._binary._holding_frame():
            return super().tell()

    def seek(self, cookie: int, whence: int = os.SEEK_SET, /) -> int:
        with self._binary._holding_frame():
            if (cookie, whence) == (0, os.SEEK_CUR):
                return super().tell()
            return super().seek(cookie, whence)

    def detach(self) -> CompressingFile:  # type: ignore[override]
        super().detach()
        self._binary._wrapped = False
        return self._binary

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        self._binary._leave(self, error)

    def __del__(self) -> None:
        if self._binary._process == os.getpid() and self._binary._wrapped:
            self.close()
