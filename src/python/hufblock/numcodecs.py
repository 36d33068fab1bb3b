"""The numcodecs codec "hufblock", which is also the one for Zarr format 2."""

from typing import Any

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray

from . import _core
from ._types import Effort, Filter

__all__ = ["Hufblock"]


class Hufblock(Codec):  # type: ignore[misc]
    """The keywords are those of `hufblock.compress`."""

    codec_id = "hufblock"

    def __init__(
        self, *, block_size: int = 0, effort: Effort = "default", filter: Filter = "auto", width: int = 0
    ) -> None:
        self.block_size = block_size
        self.effort = effort
        self.filter = filter
        self.width = width
        self._options()  # refuses bad ones now, rather than at the first chunk

    def _options(self) -> _core.Options:
        return _core.Options(block_size=self.block_size, effort=self.effort, filter=self.filter, width=self.width)

    # As in every numcodecs codec, an array is taken in the order of its memory, C or Fortran.
    def encode(self, buf: Any) -> bytes:
        return _core.compress(ensure_contiguous_ndarray(buf), self._options())

    def decode(self, buf: Any, out: Any = None) -> Any:
        data = ensure_contiguous_ndarray(buf)
        if out is None:
            return _core.decompress(data, self._options())
        flat = ensure_contiguous_ndarray(out)
        size = _core.decompress_into(data, flat, self._options())
        if size != flat.nbytes:
            raise ValueError(f"out has {flat.nbytes} bytes, but the content has {size}")
        return out
