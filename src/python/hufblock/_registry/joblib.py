"""The joblib compressor "hufblock", which importing this module registers."""

from typing import IO, Any

import joblib
from joblib.compressor import CompressorWrapper

from .._open.opening import File, open

# The start of every frame, by which joblib.load knows the format.
MAGIC = b"\xb7HFB"


class Compressor(CompressorWrapper):  # type: ignore[misc]
    def compressor_file(self, fileobj: File, compresslevel: int | None = None) -> IO[Any]:
        return open(fileobj, "wb", compresslevel)

    def decompressor_file(self, fileobj: File) -> IO[Any]:
        return open(fileobj, "rb")


joblib.register_compressor("hufblock", Compressor(None, prefix=MAGIC, extension=".hfb"), force=True)
