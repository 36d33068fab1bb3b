"""The help, the man page, the completion and docs/cli.md describe the same command."""

import re
import subprocess

import pytest
from command import ROOT, run, write

COMPLETION = ROOT / "tools/hufblock/manual/hufblock.bash"


def options_in(lines):
    return {option for line in lines for option in re.findall(r"(?<![\w-])--?\w[\w-]*", line)}


def complete(*words):
    script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _hufblock; printf "%s\\n" "${COMPREPLY[@]}"'
    result = subprocess.run(["bash", "-c", script, COMPLETION, "hufblock", *words], capture_output=True, check=True)
    return set(result.stdout.decode().splitlines()) - {""}


def test_all_four_list_the_same_options():
    in_help = options_in(re.findall(r"(?m)^  (-\S+)", run("--help").stdout.decode()))
    man_page = (ROOT / "tools/hufblock/manual/hufblock.1").read_text().replace("\\-", "-")
    assert {"-d", "--decompress", "--tree"} <= in_help
    assert options_in(re.findall(r"(?m)^\.TP\n(.*)", man_page)) == in_help
    assert options_in(re.findall(r"(?m)^\| (`-[^|]*)", (ROOT / "docs/cli.md").read_text())) == in_help
    assert complete("-") == in_help


def test_the_help_fits_a_terminal():
    assert max(map(len, run("-h").stdout.splitlines())) <= 80


@pytest.mark.parametrize("option", ["--filter", "--width", "--format", "--tree"])
def test_completion_offers_the_values_that_the_command_accepts(option):
    accepted = re.search("one of (.*), not", run(f"{option}=?", status=2).stderr)[1].split(", ")
    assert complete(option, "=") == set(accepted)


def test_completion_offers_archives_when_decoding():
    for name in ("a b", "a b.hfb", "c.hfmn", "dir/x", "-x.hfb"):
        write(name)
    assert complete("-kdc", "") == {"a b.hfb", "c.hfmn", "dir", "-x.hfb"}
    assert complete("-d", "--", "-") == {"-x.hfb"}
    assert complete("--tree", "a") == complete("-d", "-o", "a") == {"a b", "a b.hfb"}
