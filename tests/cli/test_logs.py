"""--pass-through and --flush-timeout."""

import gzip
import json
import os
import resource
import signal
import socket
import subprocess
import time

import pytest
from command import (
    BINARY,
    DATA,
    PATIENCE,
    fails,
    finish,
    limit,
    names,
    pack,
    read,
    run,
    sample,
    start,
    unpack,
    wait_until,
    write,
)


@pytest.mark.parametrize(
    "content", [b"", b"H", b"\xb7HF", b"text", bytes(100), gzip.compress(b"x"), sample(700000)], ids=len
)
def test_pass_through_copies_what_is_not_an_archive(content):
    write("a", content)
    assert run("-dc", "--pass-through", "a", "-", data=content).stdout == content * 2


def test_pass_through_reads_a_tree_of_mixed_logs_in_order():
    write("logs/1.hfb", pack(b"one\n"))
    write("logs/2", b"two\n")
    write("logs/3", run("--format=hfmn", data=b"three\n").stdout)
    write("logs/4.hfb", b"four\n")
    before = names()
    assert run("-drc", "--rm", "--pass-through", "logs").stdout == b"one\ntwo\nthree\nfour\n"
    assert run("-d", "--pass-through", data=pack(DATA)).stdout == DATA
    assert names() == before


def test_pass_through_never_copies_a_damaged_archive_and_keeps_to_the_limit():
    for damaged in (pack(DATA)[:20], pack(b"")[:4]):
        result = run("-dc", "--pass-through", write("a", damaged), "-", data=damaged, status=1)
        assert (result.stdout, result.stderr.count("truncated")) == (b"", 2)
    assert "limit" in fails("-d", "--pass-through", "--max-output=9", data=b"ten bytes.")


@pytest.mark.parametrize("first_write", [1, 100])
@pytest.mark.parametrize("kind", ["pipe", "socket"])
def test_pass_through_ends_at_a_damaged_block_while_its_input_stays_open(kind, first_write):
    # The damaged block is slow to decode, so another thread is waiting for more by the time it fails.
    archive = bytearray(run("-B8M", data=bytes(range(251)) * 100_000).stdout)
    archive[-100] ^= 1
    ends = os.pipe() if kind == "pipe" else [end.detach() for end in socket.socketpair()]
    with open(ends[0], "rb") as source, open(ends[1], "wb", buffering=0) as feed:
        process = start("-T2", "-dc", "--pass-through", stdin=source, stdout=subprocess.DEVNULL)
        feed.write(archive[:first_write])
        time.sleep(0.05)
        feed.write(archive[first_write:])
        assert "corrupt" in finish(process, 1).stderr


def decoded_so_far(name):
    """What the archive holds, or None while it ends inside a frame."""
    process = start("-dc", name)
    content = process.communicate()[0]
    return content if process.returncode == 0 else None


def test_lines_reach_the_disk_and_a_killed_run_leaves_an_archive_to_append_to():
    with open("log.hfb", "ab") as log:
        process = start("--flush-timeout", "10", stdout=log)
        lines = b""
        for line in (b"first\n", DATA, b"third\n"):
            os.write(process.stdin.fileno(), line)
            lines += line
            wait_until(lambda expected=lines: decoded_so_far("log.hfb") == expected)
        process.kill()
        finish(process, -signal.SIGKILL)
        run("--flush-timeout", "10", data=b"restarted\n", stdout=log)
    assert unpack(read("log.hfb")) == lines + b"restarted\n"


def test_a_trickle_that_never_pauses_is_flushed_too():
    with open("log.hfb", "wb") as log:
        process = start("--flush-timeout", "300", stdout=log)
        sent = []
        wait_until(lambda: sent.append(os.write(process.stdin.fileno(), b"x")) or read("log.hfb"))
        finish(process)
    assert unpack(read("log.hfb")) == b"x" * len(sent)


@pytest.mark.parametrize("size", [0, 1, 3 << 20])
def test_a_timeout_that_never_passes_changes_nothing(size):
    data = sample(size)
    expected = run(data=data).stdout
    assert run("--flush-timeout", "600000", data=data).stdout == expected
    run("--flush-timeout", "1", write("a", data))
    assert read("a.hfb") == expected
    assert json.loads(run("-l", "--json", "a.hfb").stdout)[0]["frames"] == 1


def test_flushing_into_a_file_that_would_stay_invisible_is_refused():
    assert "out: would appear only at the end" in fails("--flush-timeout", "10", "-o", "out", data=b"line\n")
    assert names() == []


def start_log(*args, number=signal.SIGTERM, **options):
    def preexec():
        signal.signal(number, signal.SIG_DFL)

    return start("--flush-timeout", "600000", *args, preexec_fn=preexec, **options)


@pytest.mark.parametrize("threads", ["-T1", "-T3"])
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
def test_a_stopped_log_ends_its_frame_with_all_that_was_sent(number, threads):
    lines = sample(3_000_000)
    with open("log.hfb", "ab") as log:
        process = start_log(threads, number=number, stdout=log)
        process.stdin.write(lines)
        process.stdin.flush()
        process.send_signal(number)
        assert process.wait(PATIENCE) == -number
        finish(process, -number)
        assert run("--flush-timeout", "10", data=b"restarted\n", stdout=log).stderr == ""
    assert unpack(read("log.hfb")) == lines + b"restarted\n"


def test_the_two_signals_that_timeout_sends_are_one_request():
    subprocess.run(f"(seq 300000; sleep 1) | timeout 0.7 '{BINARY}' --flush-timeout 9000 >> log.hfb", shell=True)
    assert unpack(read("log.hfb")) == b"".join(b"%d\n" % line for line in range(1, 300001))


def test_a_stop_ends_the_frame_of_a_regular_file_too():
    data = sample(16 << 20)
    process = start_log("-T2", "-c", write("a", data), "a", bufsize=0)
    head = process.stdout.read(1)
    process.terminate()
    restored = unpack(head + finish(process, -signal.SIGTERM).stdout)
    assert 0 < len(restored) < len(data) and data.startswith(restored)


@pytest.mark.parametrize("second", [signal.SIGTERM, signal.SIGHUP])
def test_a_second_signal_ends_a_log_whose_output_is_stuck(second):
    process = start_log("-c", write("a", os.urandom(8 << 20)), number=second)
    process.stdout.read(1)
    process.terminate()
    with pytest.raises(subprocess.TimeoutExpired):
        process.wait(0.4)
    process.send_signal(second)
    assert process.wait(PATIENCE) == -second
    finish(process, -second)


def test_a_log_that_cannot_be_written_ends_while_its_input_stays_open():
    with open("log.hfb", "wb") as log:
        small_disk = limit(resource.RLIMIT_FSIZE, 5 << 19)
        process = start("--flush-timeout", "600000", "-T2", stdout=log, preexec_fn=small_disk)
        process.stdin.write(os.urandom(3 << 20))
        process.stdin.flush()
        assert process.wait(PATIENCE) == 1
    assert "File too large" in finish(process, 1).stderr


def test_appending_to_a_cut_archive_names_a_repair_that_works():
    with open(write("log.hfb", pack(b"first\n") + pack(b"second\n")[:-50]), "ab") as log:
        warning = run(data=b"third\n", stdout=log).stderr
    assert "does not end with a whole frame" in warning
    repair = warning.partition("run: ")[2].replace("FILE", "log.hfb").replace("hufblock", f"'{BINARY}'")
    subprocess.run(repair, shell=True, check=True, capture_output=True)
    assert unpack(read("REPAIRED.hfb")) == b"first\nsecond\nthird\n"
    with open(write("other", b"a script, and then an archive"), "ab") as other:
        assert run(data=b"x", stdout=other).stderr == ""
