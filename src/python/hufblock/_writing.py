"""Files that compress what is written to them."""

import io
import os
import threading
from types import TracebackType

from . import _core
from ._files import add_name, naming
from ._outputs import Output
from ._types import Data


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

    def writable(self) -> bool:
        return True

    def tell(self) -> int:
        self._check_open()
        return self._position

    def write(self, data: Data, /) -> int:
        with self._lock:
            self._check_open()
            try:
                count = (self._frame or self._start_frame()).write(data)
            except OSError as error:
                add_name(error, self.name)
                raise
            self._position += count
            return count

    def flush(self) -> None:
        with self._lock, naming(self.name):
            self._check_open()
            frame = self._frame if self._has_frame else self._start_frame()  # empty content needs a frame too
            if frame is not None:
                frame.finish()
                self._output.frame_ended()
                self._frame = None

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


class CompressingTextFile(io.TextIOWrapper):
    def __init__(self, binary: CompressingFile, encoding: str | None, errors: str | None, newline: str | None) -> None:
        self._binary = binary
        super().__init__(binary, encoding, errors, newline)
        binary._wrapped = True

    def detach(self) -> CompressingFile:  # type: ignore[override]
        super().detach()
        self._binary._wrapped = False
        return self._binary

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        self._binary._leave(self, error)

    def __del__(self) -> None:
        if self._binary._process == os.getpid() and self._binary._wrapped:
            self.close()
