"""Running the real binary, and the sample data that the command's tests share."""

import contextlib
import os
import random
import resource
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.path.abspath(os.environ.get("HUFBLOCK_BINARY", ROOT / "build" / "hufblock"))
BLOCK = 4096
PATIENCE = 60  # seconds; only a hang takes this long


def sample(size, seed=1):
    """Bytes that compress to about half, with no zero among them."""
    return random.Random(seed).randbytes(size).translate(bytes(97 + (i % 16) * (i // 16) % 23 for i in range(256)))


DATA = sample(10 * BLOCK + 123)


def environment(extra=None):
    defaults = {"HUFBLOCK_LEVEL": "", "HUFBLOCK_THREADS": ""}
    return {**os.environ, **defaults, "LC_ALL": "C.UTF-8", **(extra or {})}


def start(*args, env=None, **options):
    defaults = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([BINARY, *args], env=environment(env), **{**defaults, **options})


def finish(process, status=0, data=None):
    """Waits for the end, checks the exit status and returns the result, with its messages as text."""
    try:
        out, err = process.communicate(data, timeout=PATIENCE)
    finally:
        process.kill()
    messages = (err or b"").decode()
    # A sanitizer's report also exits with 1, so the status alone would let it pass.
    assert all(line.startswith("hufblock: ") for line in messages.splitlines()), messages
    assert process.returncode == status, messages
    return subprocess.CompletedProcess(process.args, status, out, messages)


def run(*args, status=0, data=None, **options):
    return finish(start(*args, **options), status, data)


def fails(*args, **options):
    """The messages of a run that must exit with 1."""
    return run(*args, status=1, **options).stderr


def pack(data, *args):
    return run("-B4K", *args, data=data).stdout


def unpack(data):
    return run("-d", data=data).stdout


def write(name, data=DATA, mode=None):
    path = Path(os.fsdecode(name))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    if mode is not None:
        path.chmod(mode)
    return path


def read(name):
    return Path(os.fsdecode(name)).read_bytes()


def names():
    """All that is in the test's folder, hidden files included."""
    return sorted(str(path) for path in Path().rglob("*"))


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)
    return result


def staged_output(process):
    """The /proc path of the temporary output, once the process has opened it."""

    def find():
        assert process.poll() is None, process.stderr.read()
        for link in Path(f"/proc/{process.pid}/fd").iterdir():
            with contextlib.suppress(FileNotFoundError):
                if os.readlink(link).startswith((f"{os.getcwd()}/#", f"{os.getcwd()}/.hufblock-")):
                    return link
        return None

    return wait_until(find)


def limit(kind, value):
    return lambda: resource.setrlimit(kind, (value, value))


def paused(*args, **options):
    """Starts the command, and returns once a pause in faults.c has stopped it."""
    process = start(*args, **options)
    assert os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1])
    return process
