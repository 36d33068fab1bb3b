"""Runs under limits on memory and time."""

import os
import random
import resource
import struct

import pytest
from command import ROOT, fails, finish, limit, names, read, run, start, write

pytestmark = pytest.mark.native

GOLDEN = ROOT / "tests/format/golden"
BOASTS = sorted(
    path.name for pattern in ("*-huge-*", "corrupt-*-too-large.*", "corrupt-*-deep.*") for path in GOLDEN.glob(pattern)
)


def capped():
    """Time is counted on the CPU, so that a busy machine does not fail a test."""
    limit(resource.RLIMIT_AS, 256 << 20)()
    limit(resource.RLIMIT_CPU, 10)()


@pytest.mark.parametrize("name", BOASTS)
def test_a_small_file_that_claims_much_is_refused_for_what_it_is(name):
    archive = read(GOLDEN / name)
    base = f"--base={GOLDEN / 'base'}"
    for source in (GOLDEN / name, "-"):
        for mode in ("-d", "--range=0:"):
            message = fails(mode, "-T16", base, source, "-o", "out", data=archive, preexec_fn=capped)
            assert name.split("-")[0] in message and "memory" not in message
        assert "memory" not in fails("-t", "--salvage", base, source, data=archive, preexec_fn=capped)
    assert names() == []


def test_hfmn_that_claims_a_terabyte_is_truncated():
    archive = b"HFMN" + struct.pack("<258I", 257, *[2**32 - 1] * 256, 1) + bytes(100)
    assert "truncated" in fails("-t", data=archive, preexec_fn=capped)


@pytest.mark.parametrize(
    ("length", "header"),
    [
        (100_000_000, b"{"),
        (None, b'{"a":' + b"[" * 100_000),
        (None, b'{"a":{"dtype":"U8","shape":[%d],"data_offsets":[0,%d]}}' % (2**62, 2**62)),
    ],
    ids=["long", "deep", "large"],
)
def test_safetensors_that_claims_much_is_ordinary_data(length, header):
    content = struct.pack("<Q", length or len(header)) + header + bytes(1000)
    write("old", content)
    archive = run("--base=old", data=content, preexec_fn=capped).stdout
    assert run("-d", "--base=old", data=archive, preexec_fn=capped).stdout == content


@pytest.mark.parametrize(("threads", "kibibytes"), [(8, 500_000), (32, 1_000_000), (32, 100_000)])
def test_what_one_thread_can_do_under_ulimit_many_can(threads, kibibytes):
    rng = random.Random(1)
    data = struct.pack("<65536f", *(rng.gauss(0, 1) for _ in range(65536))) * 128
    ulimit = limit(resource.RLIMIT_AS, kibibytes << 10)
    write("a.hfb", run(f"-T{threads}", "-B256K", "-c", write("a", data), preexec_fn=ulimit).stdout)
    assert run(f"-T{threads}", "-dc", "a.hfb", preexec_fn=ulimit).stdout == data


def test_small_archives_of_large_blocks_do_not_take_their_memory_all_at_once():
    archive = run("-B64M", data=bytes(64 << 20)).stdout
    for number in range(16):
        write(f"t/{number}.hfb", archive)
    process = start("-tr", "-T16", "t")
    _, status, usage = os.wait4(process.pid, 0)
    finish(process)
    # The figure is at least that of this process, from which the command was forked.
    assert status == 0 and usage.ru_maxrss <= max(200 << 10, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)


@pytest.mark.parametrize("cut", [0, 30])
def test_salvage_does_not_remember_each_frame_of_a_long_log(cut):
    frame = run(data=b"a line\n").stdout
    write("log.hfb", frame * 10 + frame[:cut] + frame * 100_000)
    small = limit(resource.RLIMIT_DATA, 24 << 20)
    restored = run("-dc", "--salvage", "-T1", "log.hfb", status=int(cut != 0), preexec_fn=small).stdout
    assert restored.replace(b"\0", b"") == b"a line\n" * 100_010
