"""Which kind of output a path or a file object gets."""

import contextlib
import io
import os
import stat
from typing import IO

from .. import _core
from .appending import Appendage, check_appendable, check_unreadable
from .files import OwnFile, is_seekable
from .outputs import Output
from .replacing import replacing


def file_output(file: IO[bytes], mode: str, options: _core.Options) -> Output:
    output = Output(file, owned=False)
    if mode == "a" and is_seekable(file):
        try:
            output.continues = check_appendable(file, options) > 0
        except io.UnsupportedOperation:
            check_unreadable(file, options)
            output.continues = True
        output.guard_end()
    return output


def path_output(path: str, mode: str, options: _core.Options | None = None) -> Output:
    """`options` are those of the frames to come, which matter for appending."""
    with contextlib.ExitStack() as stack:
        # Fails just as the built-in open() would, but leaves the content alone.
        file = OwnFile(path, mode, opener=lambda name, flags: os.open(name, flags & ~os.O_TRUNC, 0o666))
        stack.enter_context(file)
        found = os.fstat(file.fileno())
        regular = stat.S_ISREG(found.st_mode)

        output: Output
        if regular and mode == "a":
            output = Appendage(file)
            with OwnFile(path) as existing:
                output.continues = check_appendable(existing, options) > 0
        elif regular and found.st_size > 0:
            return replacing(path, found)
        else:
            output = Output(file, owned=True)
        if regular:
            output.guard_end()
        stack.pop_all()
        return output


def whole_output(path: str) -> Output:
    """As path_output for "w", but a file that is new or empty also gets its content whole or not at all."""
    try:
        found = os.stat(path)
    except FileNotFoundError:
        return replacing(path, None)
    return replacing(path, found) if stat.S_ISREG(found.st_mode) and found.st_size == 0 else path_output(path, "w")
