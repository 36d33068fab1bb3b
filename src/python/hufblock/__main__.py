"""`python -m hufblock`, which becomes the native program that the package holds."""

import os
import signal
import sys
from typing import NoReturn

from . import _core


def main() -> NoReturn:
    # Python ignores these two, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    # Beside the extension rather than this file: an editable install keeps the built files in a place of their own.
    folder = os.path.join(os.path.dirname(_core.__file__), "bin")
    program = os.path.join(folder, "hufblock")
    os.environ["LD_ORIGIN_PATH"] = folder  # where /proc is not mounted, the loader finds a wheel's libraries by this
    try:
        os.execv(program, ["hufblock", *sys.argv[1:]])
    except OSError as error:
        sys.exit(f"hufblock: cannot run {program}: {error.strerror}")


if __name__ == "__main__":
    main()
