"""What the call stack tells, where another library gives a file object no other sign of what it is doing."""

import io
import sys
from collections.abc import Iterator
from types import CodeType, FrameType

# These take any descriptor for that of the content, and use the file object's methods if it has none.
BYPASSING_MODULES = ("torch.serialization", "socket", "requests.utils", "PIL.ImageFile", "PIL.TiffImagePlugin")


class DescriptorGuard:
    """Withholds the descriptor of a compressed file from those who would take its bytes for the content.

    Everyone else gets it, as from gzip's files, for such things as fstat(), fsync() and locks.
    """

    def __init__(self) -> None:
        self._flushed_at: list[tuple[CodeType, int]] = []

    def note_flush(self) -> None:
        """To be called directly from flush()."""
        self._flushed_at = place_of(sys._getframe(1).f_back)

    def check_caller(self) -> None:
        """To be called directly from fileno()."""
        caller = sys._getframe(1).f_back
        flushed_at, self._flushed_at = self._flushed_at, []
        # Python code needs two instructions to call flush() and fileno(). Both in one are compiled code that is about
        # to put a C stream in the file object's place, as NumPy's fromfile() and tofile() do.
        if caller and (place_of(caller) == flushed_at or caller.f_globals.get("__name__") in BYPASSING_MODULES):
            raise io.UnsupportedOperation(
                "the descriptor of a hufblock file leads to compressed bytes; "
                "with NumPy, use numpy.frombuffer(file.read()), file.readinto(array) or file.write(array)"
            )


def outward_from(frame: FrameType | None) -> Iterator[FrameType]:
    while frame is not None:
        yield frame
        frame = frame.f_back


def place_of(frame: FrameType | None) -> list[tuple[CodeType, int]]:
    """The instruction of every caller, because a proxy passes on all methods from the same one of its own."""
    return [(outer.f_code, outer.f_lasti) for outer in outward_from(frame)]


def is_called_from(module: str, function: str) -> bool:
    return module in sys.modules and any(
        frame.f_code.co_name == function and frame.f_globals.get("__name__") == module
        for frame in outward_from(sys._getframe(1))
    )


def is_leaving_with(error: BaseException) -> bool:
    """Whether this call comes from the __exit__ method of a `with` block that `error` has ended."""
    for frame in outward_from(sys._getframe(1)):
        if frame.f_code.co_name == "__exit__":
            for value in frame.f_locals.values():
                if any(argument is error for argument in (value if type(value) is tuple else [value])):
                    return True
    return False
