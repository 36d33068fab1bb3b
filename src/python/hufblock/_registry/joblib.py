"""The joblib compressor "hufblock", which importing this module registers."""

from typing import IO, Any, cast

import joblib
from joblib.compressor import CompressorWrapper

from .._core import Options
from .._open.files import MAGIC, SUFFIX
from .._open.opening import GZIP_LEVELS, File, open, path_or_file
from .._open.targets import file_output, whole_output
from .._open.writing import LentFile


class DumpFile(LentFile):
    def _ends_block(self, error: BaseException) -> bool:
        return True  # only joblib.dump() holds this file, and it closes it from a `with` block of compiled code


class Compressor(CompressorWrapper):  # type: ignore[misc]
    def compressor_file(self, fileobj: File, compresslevel: int | None = None) -> IO[Any]:
        target = path_or_file(fileobj, "write")
        options = Options(level=0 if compresslevel is None else GZIP_LEVELS.get(compresslevel, compresslevel))
        output = whole_output(target) if isinstance(target, str) else file_output(target, "w", options)
        return cast(IO[Any], DumpFile(output, options))

    def decompressor_file(self, fileobj: File) -> IO[Any]:
        return open(fileobj, "rb")


joblib.register_compressor("hufblock", Compressor(None, prefix=MAGIC, extension=SUFFIX), force=True)
