"""Long streams, also beyond 4 GiB, and the time and memory that they take."""

import json
import os
import resource
import subprocess
import threading
import time
import zlib
from pathlib import Path

import pytest
from command import finish, run, sample, start

pytestmark = [pytest.mark.slow, pytest.mark.native]

MEMORY_LIMIT = 32 << 20
STALL_SECONDS = 3
PIECE = 1_000_003


def write_stream(target, size, period=PIECE, stamp=0):
    """Writes `size` bytes in which no two blocks are alike, and returns their CRC."""
    piece = bytearray((sample(period) * (PIECE // period + 1))[:PIECE])
    crc = 0
    with open(target, "wb") as file:
        for offset in range(0, size, len(piece)):
            piece[:8] = (offset + stamp).to_bytes(8, "little")
            part = memoryview(piece)[: size - offset]
            crc = zlib.crc32(part, crc)
            file.write(part)
    return crc


class Measured:
    """A run whose peak memory is watched. The figure from wait4 would include this Python process, before the exec."""

    def __init__(self, *args, **options):
        self.process = start("-T2", *args, **options)
        self.peak = 0
        self.watcher = threading.Thread(target=self.watch)
        self.watcher.start()

    def watch(self):
        status = Path(f"/proc/{self.process.pid}/status")
        while fields := status.read_text().partition("VmHWM:")[2].split():
            self.peak = int(fields[0]) << 10
            time.sleep(0.005)

    def check(self, memory_limit=MEMORY_LIMIT):
        self.watcher.join()
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        finish(self.process)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        self.seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
        print(f"{self.process.args[1:]}: {self.peak / 2**20:.1f} MiB, {self.seconds:.2f} s of CPU")
        assert 0 < self.peak <= memory_limit


def read_with_a_stall(file, seconds=STALL_SECONDS):
    """Returns the size and the CRC of all that comes, after leaving the writer blocked for a while."""
    time.sleep(seconds)
    size = crc = 0
    while part := file.read1(1 << 20):
        size += len(part)
        crc = zlib.crc32(part, crc)
    return size, crc


def through_pipes(size, *args, stall=STALL_SECONDS, **kind):
    """Compresses a stream and restores it. Returns both runs, to be checked."""
    reading, writing = os.pipe()
    packer = Measured(*args, stdin=reading)
    os.close(reading)
    unpacker = Measured("-d", *args, stdin=packer.process.stdout)
    sent = []
    feeder = threading.Thread(target=lambda: sent.append(write_stream(writing, size, **kind)))
    feeder.start()
    received = read_with_a_stall(unpacker.process.stdout, stall)
    feeder.join()
    assert received == (size, sent[0])
    return packer, unpacker


def test_a_stream_goes_through_pipes_in_bounded_memory(size=5 << 30):
    for side in through_pipes(size):
        side.check()


@pytest.mark.parametrize("option", [*(f"-{level}" for level in range(1, 10)), "--base=base.hfb"])
def test_ten_times_the_input_takes_ten_times_as_long_and_no_more_memory(option, size=10**8):
    period = 2003  # Repeats make the high levels quick, and the base small.
    runs = []
    for length in (size, 10 * size):
        if "base" in option:
            base = start("-fo", "base.hfb")
            write_stream(os.dup(base.stdin.fileno()), length, period, stamp=1)
            finish(base)
        runs.append(through_pipes(length, option, stall=0.2, period=period))
        for side in runs[-1]:
            side.check(64 << 20)
    for short, long in zip(*runs, strict=True):
        assert long.seconds < 20 * short.seconds and long.peak < short.peak + (8 << 20)


def test_a_file_goes_both_ways_in_bounded_memory(size=5 * 10**9):
    try:
        crc = write_stream("a", size)
        Measured("a").check()
        os.remove("a")
        assert json.loads(run("-l", "--json", "a.hfb").stdout)[0]["original_size"] == size
        last = (size - 1) // PIECE * PIECE
        assert run("--range", f"{last}:8", "a.hfb").stdout == last.to_bytes(8, "little")
        stalled = Measured("-dc", "a.hfb", stdin=subprocess.DEVNULL)
        assert read_with_a_stall(stalled.process.stdout) == (size, crc)
        stalled.check()
        Measured("-d", "a.hfb").check()
        assert os.path.getsize("a") == size
    finally:
        for path in Path().iterdir():
            path.unlink()


def test_a_table_is_coded_in_bounded_memory():
    with open("table.csv", "w") as file:
        file.writelines(f"{n},{n * n % 977},{n * 31 % 10007 / 100},host-{n * n % 41}\n" for n in range(10**7))
    Measured("table.csv").check(48 << 20)
    Measured("-t", "table.csv.hfb").check(48 << 20)
