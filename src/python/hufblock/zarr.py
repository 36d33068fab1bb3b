"""The Zarr 3 codec "hufblock"."""

import asyncio
import dataclasses
from typing import Any, Self

from zarr.abc.codec import BytesBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer

from . import _core
from ._memory import compress, decompress
from ._types import Effort, Filter

__all__ = ["HufblockCodec"]


@dataclasses.dataclass(frozen=True, kw_only=True)
class HufblockCodec(BytesBytesCodec):
    """The keywords are those of `hufblock.compress`."""

    is_fixed_size = False

    block_size: int = 0
    effort: Effort = "default"
    filter: Filter = "auto"
    width: int = 0

    def __post_init__(self) -> None:
        _core.Options(**dataclasses.asdict(self))  # refuses bad ones now, rather than at the first chunk

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        if data.get("name") != "hufblock":
            raise ValueError(f"expected the codec 'hufblock', not {data.get('name')!r}")
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        return {"name": "hufblock", "configuration": dataclasses.asdict(self)}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size depends on the data")

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        encoded = await asyncio.to_thread(compress, chunk_data.as_numpy_array(), **dataclasses.asdict(self))
        return chunk_spec.prototype.buffer.from_bytes(encoded)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        decoded = await asyncio.to_thread(lambda: decompress(chunk_data.as_numpy_array()))
        return chunk_spec.prototype.buffer.from_bytes(decoded)
