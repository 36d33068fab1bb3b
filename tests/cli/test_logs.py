"""--pass-through and --flush-timeout."""

import gzip
import json
import os
import signal

import pytest
from command import DATA, fails, finish, names, pack, read, run, sample, start, unpack, wait_until, write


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
