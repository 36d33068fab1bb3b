"""hufblock.open()."""

import io
import os
from typing import IO, Any, BinaryIO, Literal, TypeAlias, Unpack, cast, overload

from .. import _core
from .._types import BinaryFile, CompressOptions, FileOptions, Options, Readable, Writable
from .bases import open_base
from .dependencies import pinned, spare_base
from .files import SUFFIX, OwnFile, name_of
from .reading import DecompressingFile, open_content
from .targets import file_output, path_output
from .writing import CompressingFile, CompressingTextFile

File: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes] | Readable | Writable
BinaryMode: TypeAlias = Literal["r", "rb", "w", "wb", "a", "ab", "x", "xb"]
TextMode: TypeAlias = Literal["rt", "wt", "at", "xt"]

# The two levels of gzip that are not on our scale: its default, and no compression.
GZIP_LEVELS = {-1: 0, 0: 1}


@overload
def open(
    file: File, mode: BinaryMode = "rb", compresslevel: int | None = None, **options: Unpack[FileOptions]
) -> BinaryFile: ...
@overload
def open(
    file: File,
    mode: TextMode,
    compresslevel: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[FileOptions],
) -> io.TextIOWrapper: ...
@overload
def open(
    file: File,
    mode: str,
    compresslevel: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[FileOptions],
) -> IO[Any]: ...
def open(
    file: File,
    mode: str = "rb",
    compresslevel: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[FileOptions],
) -> IO[Any]:
    """Open a compressed file by path, or wrap a binary file object (which is left open), as `gzip.open` does.

    `mode` is "r", "w", "a" or "x", with "b" (the default) or "t" for text. Reading is seekable if the file is.
    "w" replaces an existing file only when it is closed, and not if its `with` block ends in an exception.
    "a" refuses a damaged file, and another base than the file's.
    `options` are the keywords of `compress` and `decompress`;
    `compresslevel` is gzip's name for `level`.
    """
    action, text = parse_mode(mode)
    if text:
        encoding = io.text_encoding(encoding)
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)  # refuses bad arguments before a file is touched
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline need a text mode")
    if compresslevel is not None:
        if "level" in options:
            raise TypeError("give level or compresslevel, not both")
        options["level"] = GZIP_LEVELS.get(compresslevel, compresslevel)
    target = path_or_file(file, "read" if action == "r" else "write")
    settings = file_options(options, None if action == "r" else target)

    if action == "r":
        reader = open_reader(target, settings)
        reader.depends_on += pinned(options.get("base"))
        return reader.as_text(encoding, errors, newline) if text else cast(BinaryIO, reader)
    output = path_output(target, action, settings) if isinstance(target, str) else file_output(target, action, settings)
    writer = CompressingFile(output, settings)
    return CompressingTextFile(writer, encoding, errors, newline) if text else cast(BinaryIO, writer)


def parse_mode(mode: str) -> tuple[str, bool]:
    for action in "rwax":
        if mode in (action, action + "b", "b" + action, action + "t", "t" + action):
            return action, "t" in mode
    raise ValueError(f"invalid mode: {mode!r}")


def check_names(options: CompressOptions, known: frozenset[str]) -> None:
    for name in options:
        if name not in known:
            raise TypeError(f"unknown option {name!r}; the options are {', '.join(sorted(known))}")


def parse_options(options: Options) -> _core.Options:
    check_names(options, Options.__optional_keys__)
    return _core.Options(**options)


def file_options(options: FileOptions, output: str | IO[bytes] | None = None) -> _core.Options:
    """Also opens the base. If that is a folder, the name of `output` picks the file in it."""
    check_names(options, FileOptions.__optional_keys__)
    base, name = options.get("base"), ""
    if output is not None:
        spare_base(base, output)
        name = (output if isinstance(output, str) else name_of(output)).removesuffix(SUFFIX)
    opened = open_base(base, compressing=output is not None)
    settings = _core.Options(**cast(Any, options) | {"base": opened, "input_name": os.fsencode(name)})
    if output is not None:
        _core.Writer(lambda _: None, settings)  # refuses options that only clash in writing, before a file is touched
    return settings


def path_or_file(file: File, method: str) -> str | IO[bytes]:
    if isinstance(file, io.TextIOBase):
        raise TypeError("the file object must be in binary mode")
    # Some of fsspec's open files are also path-like.
    if isinstance(file, str | bytes | os.PathLike) and not isinstance(file, io.IOBase):
        return os.fsdecode(file)
    if not hasattr(file, method):
        raise TypeError(f"expected a path or a file object with {method}(), not {type(file).__name__}")
    return cast(IO[bytes], file)


def open_reader(target: str | IO[bytes], options: _core.Options) -> DecompressingFile:
    if not isinstance(target, str):
        return DecompressingFile(open_content(target, options, on_close=lambda: None), target)
    file = OwnFile(target)
    try:
        return DecompressingFile(open_content(file, options, on_close=file.close), file)
    except BaseException:
        file.close()
        raise
