"""What tools/run.sh shows without arguments."""

import re
import shutil

import pytest
from installing import BUILD, ROOT, run

SHOW = ROOT / "tools/samples/show.sh"
ROW = re.compile(r"(\w+) +([\d.]+)% +\d+ MB/s +\d+ MB/s$", re.MULTILINE)


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


@pytest.mark.slow
def test_three_files_are_marked_as_made_up_and_none_is_easy():
    output = run(SHOW, BUILD / "hufblock", BUILD / "hufblock_samples")
    assert "MADE UP" in output and "came back exactly" in output
    rows = ROW.findall(output)
    assert [name for name, _ in rows] == ["hufblock", "zstd" if shutil.which("zstd") else "gzip"] * 3
    assert all(10 < float(size) < 100 for _, size in rows)


@pytest.mark.parametrize("peers", [[], ["gzip"]])
def test_it_makes_do_with_the_tools_that_there_are(tmp_path, peers):
    for tool in ["bash", "cat", "cmp", "mktemp", "nproc", "rm", "seq", "stat", *peers]:
        (tmp_path / tool).symlink_to(shutil.which(tool))
    output = run(SHOW, BUILD / "hufblock", script(tmp_path / "samples", "seq 10000"), PATH=tmp_path)
    assert [name for name, _ in ROW.findall(output)] == ["hufblock", *peers] * 3


@pytest.mark.parametrize("fault", ['tr 7 8 <"$2"', 'cat "$2"; exit 1'])
def test_a_file_that_does_not_come_back_is_a_failure(tmp_path, fault):
    faulty = script(tmp_path / "faulty", f'case $1 in -c) cat "$2" ;; -dc) {fault} ;; esac')
    output = run(SHOW, faulty, script(tmp_path / "samples", "seq 10000"), succeeds=False)
    assert not ROW.search(output) and "came back exactly" not in output
