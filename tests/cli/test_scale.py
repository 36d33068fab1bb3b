"""Streams beyond 4 GiB, and the memory that they take."""

import json
import os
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


def write_stream(target, size):
    """Writes `size` bytes in which no two blocks are alike, and returns their CRC."""
    piece = bytearray(sample(1_000_003))
    crc = 0
    with open(target, "wb") as file:
        for offset in range(0, size, len(piece)):
            piece[:8] = offset.to_bytes(8, "little")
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

    def check(self):
        self.watcher.join()
        finish(self.process)
        print(f"{self.process.args[1:]}: {self.peak / 2**20:.1f} MiB")
        assert 0 < self.peak <= MEMORY_LIMIT


def read_with_a_stall(file):
    """Returns the size and the CRC of all that comes, after leaving the writer blocked for a while."""
    time.sleep(STALL_SECONDS)
    size = crc = 0
    while part := file.read1(1 << 20):
        size += len(part)
        crc = zlib.crc32(part, crc)
    return size, crc


@pytest.mark.parametrize("size", [500 * 10**6, 5 << 30])
def test_a_stream_goes_through_pipes_in_bounded_memory(size):
    reading, writing = os.pipe()
    packer = Measured(stdin=reading)
    os.close(reading)
    unpacker = Measured("-d", stdin=packer.process.stdout)
    sent = []
    feeder = threading.Thread(target=lambda: sent.append(write_stream(writing, size)))
    feeder.start()
    received = read_with_a_stall(unpacker.process.stdout)
    feeder.join()
    assert received == (size, sent[0])
    packer.check()
    unpacker.check()


@pytest.mark.parametrize("size", [500 * 10**6, 5 * 10**9])
def test_a_file_goes_both_ways_in_bounded_memory(size):
    try:
        crc = write_stream("a", size)
        Measured("a").check()
        os.remove("a")
        assert json.loads(run("-l", "--json", "a.hfb").stdout)[0]["original_size"] == size
        last = (size - 1) // 1_000_003 * 1_000_003
        assert run("--range", f"{last}:8", "a.hfb").stdout == last.to_bytes(8, "little")
        stalled = Measured("-dc", "a.hfb", stdin=subprocess.DEVNULL)
        assert read_with_a_stall(stalled.process.stdout) == (size, crc)
        stalled.check()
        Measured("-d", "a.hfb").check()
        assert os.path.getsize("a") == size
    finally:
        for path in Path().iterdir():
            path.unlink()
