"""The Zarr 3 codec "hufblock"."""

import asyncio
import dataclasses
import math
from typing import Any, Self

from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer

from . import _core
from ._memory.codec_settings import Settings

__all__ = ["HufblockCodec"]


def element_size(chunk_spec: ArraySpec, size: int) -> int:
    """0 unless the chunk's `size` bytes are its elements: text of any length is not, nor what another codec made."""
    dtype: Any = chunk_spec.dtype
    itemsize: int = (dtype.to_native_dtype() if hasattr(dtype, "to_native_dtype") else dtype).itemsize  # since Zarr 3.1
    return itemsize if size == itemsize * math.prod(chunk_spec.shape) else 0


@dataclasses.dataclass(frozen=True, kw_only=True)
class HufblockCodec(Settings, BytesBytesCodec):
    """The keywords are those of `hufblock.compress`."""

    is_fixed_size = False

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        if data.get("name") != "hufblock":
            raise ValueError(f"expected the codec 'hufblock', not {data.get('name')!r}")
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        return {"name": "hufblock", "configuration": self._configuration()}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size depends on the data")

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        options = self._options(element_size(chunk_spec, len(chunk_data)))
        encoded = await asyncio.to_thread(_core.compress, chunk_data.as_numpy_array(), options)
        return chunk_spec.prototype.buffer.from_bytes(encoded)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        decoded = await asyncio.to_thread(_core.decompress, chunk_data.as_numpy_array(), self._options())
        return chunk_spec.prototype.buffer.from_bytes(decoded)
