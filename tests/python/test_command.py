"""python -m hufblock. tests/cli covers what the command does; this covers the way into it."""

import os
import signal
import subprocess
import sys

import hufblock

COMMAND = [sys.executable, "-m", "hufblock"]


def test_it_takes_pipes_and_names_in_any_encoding(content, tmp_path):
    path = os.fsencode(tmp_path) + b"/\xff .hfb"
    subprocess.run([*COMMAND, "-o", path], input=content, check=True)
    with hufblock.open(path) as file:
        assert file.read() == content


def test_its_status_and_messages_are_the_programs(tmp_path):
    result = subprocess.run([*COMMAND, "-d", "missing.hfb"], cwd=tmp_path, capture_output=True, text=True)
    assert (result.returncode, result.stderr.startswith("hufblock: missing.hfb: ")) == (1, True)
    assert subprocess.run([*COMMAND, "--no-such"], capture_output=True).returncode == 2


def test_a_reader_that_leaves_ends_it_in_silence(content, tmp_path):
    (tmp_path / "data.hfb").write_bytes(hufblock.compress(content) * 16)
    arguments = [*COMMAND, "-dc", tmp_path / "data.hfb"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", -signal.SIGPIPE)
