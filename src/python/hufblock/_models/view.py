"""A folder in which transformers finds a model's small files under their plain names."""

import contextlib
import ctypes
import os
import shutil
import tempfile
from collections.abc import Callable

from .. import _core
from .._open.files import SUFFIX, path_of_descriptor
from .._open.opening import open_reader


def open_memory() -> int:
    """A new file in memory. conda's Python is built without os.memfd_create, though the C library has it."""
    close_on_exec = 1
    fd = int(ctypes.CDLL(None, use_errno=True).memfd_create(b"hufblock", close_on_exec))
    if fd < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
    return fd


class View:
    """A temporary folder of links: to each plain file of `folder`, and to memory for each compressed one.

    So transformers reads configurations, vocabularies and code by its own rules, and no plain byte reaches a disk.
    It holds the files whose plain names are `wanted`.
    """

    def __init__(self, folder: str, options: _core.Options, wanted: Callable[[str], bool]) -> None:
        with contextlib.ExitStack() as stack:
            names = os.listdir(folder)
            # transformers names a model's own code after its folder.
            self.path = os.path.join(stack.enter_context(tempfile.TemporaryDirectory()), os.path.basename(folder))
            os.makedirs(self.path, exist_ok=True)
            for name in names:
                plain = name.removesuffix(SUFFIX)
                if wanted(plain) and (plain == name or plain not in names):
                    target = os.path.join(folder, name)
                    if plain != name:
                        fd = open_memory()
                        stack.callback(os.close, fd)
                        with open_reader(target, options) as source, open(fd, "wb", closefd=False) as memory:
                            shutil.copyfileobj(source, memory)
                        target = path_of_descriptor(fd)
                    os.symlink(target, os.path.join(self.path, plain))
            self.close = stack.pop_all().close
