"""The numcodecs codec "hufblock", which is also the one for Zarr format 2."""

import dataclasses
from typing import Any

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray

from . import _core
from ._memory.codec_settings import Settings
from ._types import Effort, Filter

__all__ = ["Hufblock"]


class Hufblock(Codec):  # type: ignore[misc]
    """The keywords are those of `hufblock.compress`."""

    codec_id = "hufblock"

    # For a codec that release 1.0 pickled.
    level = compat = threads = 0

    def __init__(
        self,
        *,
        block_size: int = 0,
        effort: Effort = "default",
        filter: Filter = "auto",
        width: int = 0,
        level: int = 0,
        compat: int = 0,
        threads: int = 0,
    ) -> None:
        settings = Settings(
            block_size=block_size,
            effort=effort,
            filter=filter,
            width=width,
            level=level,
            compat=compat,
            threads=threads,
        )
        self.__dict__.update(vars(settings))  # numcodecs keeps a codec's settings in its attributes

    def _settings(self) -> Settings:
        return Settings(**{field.name: getattr(self, field.name) for field in dataclasses.fields(Settings)})

    def get_config(self) -> dict[str, Any]:
        return {"id": self.codec_id, **self._settings()._configuration()}

    # As in every numcodecs codec, an array is taken in the order of its memory, C or Fortran.
    def encode(self, buf: Any) -> bytes:
        array = ensure_contiguous_ndarray(buf)
        return _core.compress(array, self._settings()._options(array.itemsize))

    def decode(self, buf: Any, out: Any = None) -> Any:
        data = ensure_contiguous_ndarray(buf)
        options = _core.Options(threads=self.threads)
        if out is None:
            return _core.decompress(data, options)
        flat = ensure_contiguous_ndarray(out)
        size = _core.decompress_into(data, flat, options)
        if size != flat.nbytes:
            raise ValueError(f"out has {flat.nbytes} bytes, but the content has {size}")
        return out
