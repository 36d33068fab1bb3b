"""Text in rows, through everything that the command does with blocks."""

import json
import random

import pytest
from command import run, write

_random = random.Random(1)
TABLE = "".join(
    f"{n},{_random.choice(['north', 'south'])},{_random.randrange(5000) / 100}\n" for n in range(20000)
).encode()
BLOCKS = "-B64K"


@pytest.fixture
def archive():
    write("a.csv", TABLE)
    return write("a.hfb", run("-c", BLOCKS, "a.csv").stdout)


def test_the_reports_name_the_method(archive):
    assert b"    rows  " in run("-lv", archive).stdout
    assert b"    rows  " in run("--analyze", "a.csv").stdout
    assert "rows" in json.dumps(json.loads(run("--bench", "--json", "-3", "-T1", BLOCKS, "a.csv").stdout))


@pytest.mark.parametrize("option", ["-2", "--compat=2"])
def test_rows_can_be_left_out(archive, option):
    other = write("b.hfb", run("-c", BLOCKS, option, "a.csv").stdout)
    assert b"rows" not in run("-lv", other).stdout
    assert other.stat().st_size > 1.3 * archive.stat().st_size


def test_the_archive_is_the_same_from_a_pipe_and_on_any_threads_and_kernel(archive):
    assert run(BLOCKS, "-T1", data=TABLE, env={"HUFBLOCK_KERNEL": "portable"}).stdout == archive.read_bytes()
    assert run("-dc", "-T4", archive).stdout == TABLE


def test_a_range_may_start_and_end_within_rows(archive):
    assert run("--range", "100001:70003", archive).stdout == TABLE[100001:170004]


def test_damage_costs_one_block(archive):
    data = bytearray(archive.read_bytes())
    data[500] ^= 0xFF
    write(archive, data)
    assert run("-dc", "--salvage", archive, status=1).stdout[65536:] == TABLE[65536:]
