"""The help, the man page, the completion and docs/cli.md describe the same command."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from command import ROOT, run, write

COMPLETION = ROOT / "tools/hufblock/manual/hufblock.bash"
GENERATED = [
    "tools/hufblock/args/option_table.hpp",
    "tools/hufblock/manual/hufblock.1",
    "tools/hufblock/manual/hufblock.bash",
    "docs/cli.md",
]


def generate(*args):
    script = ROOT / "tools/hufblock/manual/generate.py"
    return subprocess.run([sys.executable, "-B", script, *args], capture_output=True, text=True, check=False)


def complete(*words):
    script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _hufblock; printf "%s\\n" "${COMPREPLY[@]}"'
    result = subprocess.run(["bash", "-c", script, COMPLETION, "hufblock", *words], capture_output=True, check=True)
    return set(result.stdout.decode().splitlines()) - {""}


def test_no_generated_file_is_stale():
    result = generate("--check")
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("stale", GENERATED)
def test_a_stale_file_is_named_and_can_be_refreshed(stale):
    for name in GENERATED:
        write(name, (ROOT / name).read_bytes())
    write(stale, re.sub(rb"max(\\?-)output", rb"min\1output", Path(stale).read_bytes()))
    result = generate("--check", ".")
    assert (result.returncode, [line.split()[0] for line in result.stdout.splitlines()]) == (1, [stale])
    assert generate(".").returncode == generate("--check", ".").returncode == 0


def test_the_command_knows_every_option_that_the_completion_offers():
    offered = complete("-")
    assert {"-d", "-5", "--tree", "--output-dir"} <= offered
    for option in offered:
        assert "unknown option --absent" in run(option, "1", "--absent", status=2).stderr


@pytest.mark.skipif(not shutil.which("groff"), reason="groff is not installed")
def test_the_man_page_formats_without_a_warning():
    page = ROOT / "tools/hufblock/manual/hufblock.1"
    result = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou", page], capture_output=True, check=True)
    assert result.stderr == b"" and b"-o, --output FILE" in result.stdout


def test_the_help_fits_a_terminal():
    assert max(map(len, run("-h").stdout.splitlines())) <= 80


@pytest.mark.parametrize("option", ["--filter", "--compat", "--format", "--tree"])
def test_completion_offers_the_values_that_the_command_accepts(option):
    accepted = re.search("one of (.*), not", run(f"{option}=?", status=2).stderr)[1].split(", ")
    assert complete(option, "=") == set(accepted)


def test_completion_offers_archives_when_decoding():
    for name in ("a b", "a b.hfb", "c.HFMN", "dir/x", "-x.hfb"):
        write(name)
    assert complete("-kdc", "") == {"a b.hfb", "c.HFMN", "dir", "-x.hfb"}
    assert complete("-d", "--", "-") == {"-x.hfb"}
    assert complete("--tree", "a") == complete("-d", "-o", "a") == {"a b", "a b.hfb"}
    assert complete("-dc", "--pass-through", "a") == {"a b", "a b.hfb"}
    assert complete("--output-dir", "") == {"dir"}
