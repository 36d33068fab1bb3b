"""--direct: the same files, past the page cache."""

import json
import os
import resource
import signal
import subprocess

import pytest
from command import fails, finish, limit, names, paused, read, run, sample, unpack, write

CHUNK = 2 << 20
# More chunks than are in flight, so that buffers are used again, and a tail that fills no sector.
LARGE = sample(1_000_003) * 28
REFUSED = "its file system refuses --direct, so it went through the page cache"


@pytest.fixture(autouse=True)
def needs_a_disk(folder):
    kind = subprocess.run(["stat", "-f", "-c", "%T", folder], capture_output=True, text=True, check=True).stdout
    if kind.strip() not in ("ext2/ext3", "xfs", "btrfs", "overlayfs"):
        pytest.skip("the temporary folder is not on a disk")


def is_cached(name):
    report = subprocess.run(["fincore", "-nbo", "RES", name], capture_output=True, check=True).stdout
    return int(report) != 0


@pytest.mark.parametrize("size", [0, 1, 4096, 4097, CHUNK - 1, CHUNK, CHUNK + 4096])
def test_tails_of_any_length_give_the_same_files(size, staging):
    data = LARGE[:size]
    assert "page cache" not in run("--direct", "-v", "--rm", write("a", data), env=staging).stderr
    assert read("a.hfb") == run(data=data).stdout
    run("--direct", "-d", "--rm", "a.hfb", env=staging)
    assert (names(), read("a")) == (["a"], data)


@pytest.mark.parametrize("options", ["-T1", "-T5 -B100000", "-T3 -B16M"])
def test_large_files_are_the_same_and_neither_is_left_in_the_cache(options):
    write("a", LARGE)
    assert is_cached("a")
    assert "page cache" not in run("--direct", "-v", "-1", *options.split(), "a").stderr
    assert not is_cached("a") and not is_cached("a.hfb")
    assert read("a.hfb") == run("-c1", *options.split(), "a").stdout
    assert "page cache" not in run("--direct", "-dv", *options.split(), "a.hfb", "-o", "b").stderr
    assert not is_cached("a.hfb") and not is_cached("b")
    assert read("b") == LARGE


def test_offsets_need_not_be_aligned():
    data = LARGE[: 3 * CHUNK]
    with open(write("a", data), "rb") as source, open(write("out", b"xyz"), "ab") as output:
        source.seek(777)
        assert "standard output: is not a new file" in run("--direct", "-v", stdin=source, stdout=output).stderr
        assert os.lseek(source.fileno(), 0, os.SEEK_CUR) == len(data)
    assert not is_cached("out")
    assert read("out")[:3] == b"xyz" and unpack(read(write("a.hfb", read("out")[3:]))) == data[777:]
    run("--direct", "--range", f"12345:{CHUNK + 99}", "a.hfb", "-o", "part")
    assert read("part") == data[777 + 12345 :][: CHUNK + 99]


def test_holes_are_skipped_and_made():
    data = b"x" * 5000 + bytes(3 * CHUNK) + (b"y" + bytes(8191)) * 600 + bytes(CHUNK + 5)
    run("--direct", "--rm", write("a", data))
    run("--direct", "-d", "a.hfb")
    assert read("a") == data and os.stat("a").st_blocks * 512 < len(data) // 4
    assert run("--direct", "-c", "a").stdout == read("a.hfb")


def test_other_modes_take_it():
    data = LARGE[: CHUNK + 5]
    run("--direct", "--format=hfmn", "--rm", write("t/a", data))
    run("--direct", write("t/b", data))
    assert run("--direct", "-drc", "--pass-through", "t").stdout == data * 3
    assert run("--direct", "-dc", "--salvage", "t/b.hfb").stdout == data
    assert unpack(run("--direct", "-c", "/proc/version").stdout) == read("/proc/version")
    run("--direct", "-tr", "t")


@pytest.mark.native
@pytest.mark.parametrize(("fault", "refusals"), [("no-direct", 2), ("direct-fails", 2), ("no-aio", 0)])
def test_it_falls_back_and_says_so_only_under_v(faults, fault, refusals):
    write("a", LARGE)
    assert run("--direct", "-1", "a", env=faults(fault)).stderr == ""
    assert run("--direct", "-dv", "a.hfb", "-o", "b", env=faults(fault)).stderr.count(REFUSED) == refusals
    assert not is_cached("a.hfb") and not is_cached("b")
    assert read("b") == LARGE


@pytest.mark.parametrize("room", [1000, 3 * CHUNK + 100, len(LARGE) - 1])
def test_a_failed_write_leaves_the_old_file_and_no_other(room):
    run("-1", "--rm", write("a", LARGE))
    write("a", b"old")
    full = limit(resource.RLIMIT_FSIZE, room)
    assert "a: write error: File too large" in fails("--direct", "-df", "--rm", "a.hfb", preexec_fn=full)
    assert (names(), read("a")) == (["a", "a.hfb"], b"old")
    run("--direct", "-df", "a.hfb", preexec_fn=limit(resource.RLIMIT_FSIZE, len(LARGE)))


@pytest.mark.native
def test_a_read_error_or_a_wrong_write_keeps_the_source(faults):
    write("a", LARGE[: 2 * CHUNK])
    assert "Input/output error" in fails("--direct", "--rm", "a", env=faults("direct-fails", "late-read"))
    assert "does not read back" in fails("--direct", "--rm", "a", env=faults("no-aio", "wrong-bit"))
    assert names() == ["a"]


@pytest.mark.native
def test_an_input_that_shrinks_is_an_error(faults):
    process = paused("--direct", "-T1", write("a", LARGE), env=faults("no-aio", "pause-in-read"))
    os.truncate("a", CHUNK + 5)
    process.send_signal(signal.SIGCONT)
    finish(process, 1)
    assert names() == ["a"]


@pytest.mark.native
def test_bench_times_the_disk_names_the_limit_and_leaves_no_file(faults):
    arguments = ("--bench", "--direct", "-1", "-T1", "-B1M", write("a", LARGE[:100_000]))
    report = json.loads(run("--json", *arguments, env=faults("no-tmpfile")).stdout)
    disk, usual = report["disk"], report["recommended"]
    ratio = usual["compressed_size"] / report["bytes"]
    modes = [disk["buffered"], disk["direct"]]
    seconds = min(1 / mode["read_bytes_per_second"] + ratio / mode["write_bytes_per_second"] for mode in modes)
    verdict = disk["compress"]
    assert verdict["disk_bytes_per_second"] == pytest.approx(1 / seconds, rel=1e-3)
    assert verdict["threads"] == -(-verdict["disk_bytes_per_second"] // usual["compress_bytes_per_second"])
    assert verdict["limit"] == ("disk" if verdict["threads"] == 1 else "cpu")
    assert run(*arguments).stdout.count(b"is the limit") == 2
    assert names() == ["a"]
    assert "no disk to time" in fails("--bench", "--direct", data=b"x")
