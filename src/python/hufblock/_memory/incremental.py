"""Coding piece by piece, for callers who have the pieces in hand, in the manner of zlib, lzma and compression.zstd."""

import io
import operator
import sys
import threading
from typing import Final

from .. import _core
from .._open.bases import open_base
from .._open.files import PIECE_SIZE
from .._types import Base, Data, Effort, Filter


class Compressor:
    """Compresses pieces into the bytes that `compress` gives for all of them at once. It takes the same keywords."""

    # The values of zlib's Z_SYNC_FLUSH and Z_FINISH.
    FLUSH_BLOCK: Final = 2
    FLUSH_FRAME: Final = 4

    def __init__(
        self,
        level: int = 0,
        *,
        threads: int = 0,
        block_size: int = 0,
        effort: Effort = "default",
        compat: int = 0,
        filter: Filter = "auto",
        width: int = 0,
        base: Base | None = None,
    ) -> None:
        self._options = _core.Options(
            threads=threads,
            block_size=block_size,
            level=level,
            effort=effort,
            compat=compat,
            filter=filter,
            width=width,
            base=open_base(base, compressing=True),
        )
        self._lock = threading.Lock()
        self._output: list[bytes] = []
        self._frame = _core.Writer(self._output.append, self._options)

    def compress(self, data: Data, /) -> bytes:
        """Take `data`, and return the output that is ready. That is often none, since blocks are coded when full."""
        with self._lock:
            self._frame.write(data)
            return self._take_output()

    def flush(self, mode: int = FLUSH_FRAME) -> bytes:
        """Return the rest of the output.

        FLUSH_FRAME ends the frame, and further data begins a new one. FLUSH_BLOCK leaves the frame open, and lets a
        `Decompressor` give all the data so far.
        """
        with self._lock:
            if mode == self.FLUSH_BLOCK:
                self._frame.flush()
            elif mode == self.FLUSH_FRAME:
                self._frame.finish()
                self._frame = _core.Writer(self._output.append, self._options)
            else:
                raise ValueError(f"mode must be Compressor.FLUSH_BLOCK or Compressor.FLUSH_FRAME, not {mode!r}")
            return self._take_output()

    def _take_output(self) -> bytes:
        output = b"".join(self._output)
        self._output.clear()
        return output


class Decompressor:
    """Decompresses one frame from pieces of any size, on the calling thread.

    Only blocks that pass their checksum are given out, and the frame as a whole is right once `eof` is set.
    `max_output` and `base` are those of `decompress`.
    """

    def __init__(self, *, max_output: int | None = None, base: Base | None = None) -> None:
        self._decoder = _core.Decoder(_core.Options(max_output=max_output, base=open_base(base)))
        self._lock = threading.Lock()
        self._state = _core.Decoder.NEEDS_INPUT
        self._unread = bytearray()
        self._failure: BaseException | None = None

    @property
    def eof(self) -> bool:
        """Whether the end of the frame has been reached."""
        return self._state == _core.Decoder.FRAME_END

    @property
    def needs_input(self) -> bool:
        """False if `decompress(b"")` has more to give, and at the end."""
        return self._state == _core.Decoder.NEEDS_INPUT

    @property
    def unused_data(self) -> bytes:
        """What followed the end of the frame."""
        return bytes(self._unread) if self.eof else b""

    def decompress(self, data: Data, max_length: int = -1) -> bytes:
        """Take `data`, and return the content that is ready: at most `max_length` bytes, unless that is negative."""
        limit = sys.maxsize if operator.index(max_length) < 0 else min(max_length, sys.maxsize)
        with self._lock, bytes_view(data) as view:
            if self._failure is not None:
                raise self._failure.with_traceback(None)
            if self.eof:
                raise EOFError("the end of the frame has been reached already")
            try:
                if self._unread:
                    self._unread += view
                    content, used = self._decode(self._unread, limit)
                    del self._unread[:used]
                else:
                    content, used = self._decode(view, limit)
                    self._unread += view[used:]
            except BaseException as error:
                # The content of this call is lost, so to go on would leave a hole.
                self._failure = error if isinstance(error, Exception) else RuntimeError("a call was interrupted")
                raise
            return content

    def _decode(self, data: Data, limit: int) -> tuple[bytes, int]:
        """The content, and how much of `data` was used."""
        content = io.BytesIO()
        used = 0
        while True:
            # With no room the decoder goes as far as its next content, so memory is taken only when there is some.
            _, used, self._state = self._decoder.decode(data, used, 0)
            if self._state != _core.Decoder.AGAIN or limit == 0:
                return content.getvalue(), used
            piece, used, self._state = self._decoder.decode(data, used, min(limit, PIECE_SIZE))
            limit -= content.write(piece)


def bytes_view(data: Data) -> memoryview:
    view = memoryview(data)  # type: ignore[arg-type]
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())
