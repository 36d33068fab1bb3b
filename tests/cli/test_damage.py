"""Damaged and joined files, ranges and limits."""

import json
import random
import re

import pytest
from command import BLOCK, DATA, fails, finish, names, pack, read, run, sample, start, write

FRAME_HEADER_SIZE = 8


@pytest.fixture(params=["file", "pipe"])
def feed(request):
    """Runs the command on an archive that it can seek in, or on one that it cannot."""

    def run_on(archive, *args, **options):
        if request.param == "pipe":
            return run(*args, data=archive, **options)
        return run(*args, write("a.hfb", archive), **options)

    return run_on


def flip(archive, position):
    return archive[:position] + bytes([archive[position] ^ 0x10]) + archive[position + 1 :]


def blank(data, block):
    return data[: block * BLOCK] + bytes(BLOCK) + data[(block + 1) * BLOCK :]


@pytest.fixture(scope="module")
def stored():
    """Data that does not compress, its archive, and where in that archive each block's bytes are."""
    data = random.Random(2).randbytes(6 * BLOCK)
    archive = pack(data, "--filter", "none")
    return data, archive, [archive.index(data[i : i + 64]) for i in range(0, len(data), BLOCK)]


def test_an_error_names_the_file_the_block_and_its_bytes(stored):
    _, archive, starts = stored
    write("a.hfb", flip(archive, starts[3] + 100))
    for mode in ("-t", "-d"):
        assert re.search(rf"a\.hfb: .*block \d.*{3 * BLOCK}", fails(mode, "a.hfb"))
    assert names() == ["a.hfb"]


def test_truncation_at_any_byte_is_caught():
    archive = pack(b"a" * BLOCK + b"the second block")
    cuts = [write(f"{size}.hfb", archive[:size]) for size in range(len(archive))]
    for mode in ("-t", "-d", "-l"):
        assert len(fails(mode, *cuts).splitlines()) == len(cuts)
    assert len(names()) == len(cuts)


@pytest.mark.parametrize("order", [[0, 1, 3, 4], [0, 1, 2, 2, 3, 4], [0, 2, 1, 3, 4]])
def test_dropped_repeated_and_swapped_blocks_are_caught(feed, stored, order):
    _, archive, starts = stored
    edges = [position - starts[0] + FRAME_HEADER_SIZE for position in starts]
    blocks = [archive[edges[i] : edges[i + 1]] for i in order]
    damaged = archive[: edges[0]] + b"".join(blocks) + archive[edges[5] :]
    assert "block" in feed(damaged, "-t", status=1).stderr


@pytest.mark.parametrize("garbage", [b"\n", bytes(511) + b"x"])
@pytest.mark.parametrize("mode", ["-t", "-dc", "-l"])
def test_trailing_garbage_is_caught(feed, mode, garbage):
    feed(pack(DATA) + garbage, mode, status=1)


@pytest.mark.parametrize("args", ["-t", "-l", "-dc", "-dc --pass-through", "--range 0:"])
def test_zeros_after_the_last_frame_are_accepted(feed, args):
    result = feed(pack(DATA) + bytes(10000), *args.split())
    assert result.stderr == ""
    assert args in ("-t", "-l") or result.stdout == DATA


def test_joined_files_read_as_one(feed):
    archive = pack(b"") + pack(DATA[:5000]) + pack(b"") + pack(DATA[5000:]) + pack(b"")
    assert feed(archive, "-dc").stdout == DATA
    feed(archive, "-t")
    (entry,) = json.loads(feed(archive, "-l", "--json").stdout)
    del entry["name"]
    assert entry == {"compressed_size": len(archive), "original_size": len(DATA), "frames": 5, "blocks": 2 + 9}
    end = len(DATA)
    for offset, length in [(0, 0), (0, 1), (4999, 2), (4095, 9000), (end - 3, 10), (end, 1), (end + 1, 1)]:
        assert feed(archive, "--range", f"{offset}:{length}").stdout == DATA[offset : offset + length]
    assert feed(archive, "--range", "4K:").stdout == DATA[4096:]
    assert feed(archive, "--range", f"7:{2**64 - 1}").stdout == DATA[7:]


def test_a_range_or_a_listing_of_a_file_does_not_decode_other_blocks(stored):
    data, archive, starts = stored
    write("a.hfb", flip(archive, starts[1] + 9))
    run("-l", "a.hfb")
    run("--range", "8K:4K", "a.hfb", "-o", "part")
    assert read("part") == data[2 * BLOCK : 3 * BLOCK]
    assert "block" in fails("-t", "--range", "4K:1", "a.hfb")


def test_testing_a_range_claims_no_more_than_it_checked(feed):
    archive = pack(DATA)
    for empty in ("1T:", f"{len(DATA)}:1", "5:0"):
        messages = feed(archive, "-tv", "--range", empty, status=1).stderr
        assert "holds no data" in messages and "OK" not in messages
    assert feed(archive, "-tv", "--range", "4K:1M").stderr.endswith(f": bytes 4096 to {len(DATA) - 1} are OK\n")


def test_testing_hfmn_says_that_it_has_no_checksum(feed):
    assert "no checksum" in feed(run("--format=hfmn", data=DATA).stdout, "-tv").stderr


def test_a_range_of_a_pipe_ends_without_waiting_for_the_rest():
    process = start("--range", "10:5", "-T2")
    process.stdin.write(pack(DATA)[:-100])
    process.stdin.flush()
    process.wait(60)
    assert finish(process).stdout == DATA[10:15]


def test_salvage_zeroes_a_damaged_block_keeps_its_output_and_exits_1(feed, stored):
    data, archive, starts = stored
    damaged = flip(flip(archive, starts[1] + 9), starts[4] + 9)
    messages = feed(damaged, "-dq", "--salvage", "--rm", "-o", "out", status=1).stderr
    assert re.findall(r"lost bytes (\d+) to (\d+)", messages) == [("4096", "8191"), ("16384", "20479")]
    assert "8192 bytes are lost" in messages
    assert read("out") == blank(blank(data, 1), 4)


def test_salvage_needs_neither_the_header_nor_the_index(feed, stored):
    data, archive, starts = stored
    assert feed(flip(archive, 0), "-c", "--salvage", status=1).stdout == data
    remains = archive[starts[0] + 9 : starts[5] + BLOCK]
    assert feed(remains, "-c", "--salvage", status=1).stdout == blank(data, 0)


def test_salvage_does_not_vouch_for_a_block_of_another_version(feed, stored):
    data, archive, starts = stored
    other = data[:BLOCK] + random.Random(3).randbytes(5 * BLOCK)
    begin, end = starts[4] + BLOCK, starts[5] + BLOCK
    mixed = archive[:begin] + pack(other, "--filter", "none")[begin:end] + archive[end:]
    result = feed(mixed, "-c", "--salvage", status=1)
    # A file's index is read in time to keep the block out. From a pipe it has been written by then.
    (state,) = re.findall(r": (\w+) bytes 20480 to 24575 ", result.stderr)
    assert result.stdout == {"lost": blank(data, 5), "unconfirmed": data[: 5 * BLOCK] + other[5 * BLOCK :]}[state]
    assert f"4096 bytes are {state}" in result.stderr and "recovered" not in result.stderr


def test_salvage_claims_all_the_data_only_with_a_footer(feed, stored):
    data, archive, _ = stored
    assert "all of its data was recovered" in feed(flip(archive, 0), "-t", "--salvage", status=1).stderr
    result = feed(archive[:-1], "-c", "--salvage", status=1)
    assert result.stdout == data
    assert "unconfirmed bytes 0 to 24575" in result.stderr and "recovered" not in result.stderr


def test_salvage_of_an_intact_file_succeeds_and_of_another_kind_of_file_writes_nothing(feed):
    assert feed(pack(DATA), "-c", "--salvage").stdout == DATA
    write("out", b"old")
    feed(sample(5000), "--salvage", "-fo", "out", status=1)
    assert read("out") == b"old"


@pytest.mark.parametrize("args", ["-d", "--salvage", "--range 0:"])
def test_max_output_is_exact(feed, args):
    archive = pack(DATA[:5000]) + pack(DATA[5000:])
    assert "limit" in feed(archive, *args.split(), f"--max-output={len(DATA) - 1}", "-oout", status=1).stderr
    assert "out" not in names()
    feed(archive, *args.split(), f"--max-output={len(DATA)}", "-oout")
    assert read("out") == DATA


def test_max_output_counts_the_range_and_not_the_file(feed):
    assert feed(pack(DATA), "--range", "30000:100", "--max-output", "100").stdout == DATA[30000:30100]


def test_hfmn_is_written_on_request_and_recognised_by_its_magic():
    write("a", b"aab")
    run("--format", "hfmn", "--rm", "a")
    counts = {ord("a"): 2, ord("b"): 1, 256: 1}
    header = b"HFMN" + b"".join(n.to_bytes(4, "little") for n in [257, *(counts.get(s, 0) for s in range(257))])
    # b and the end mark join first, and tie with a, whose symbol is smaller: a = 0, b = 10, end = 11.
    assert read("a.hfmn") == header + bytes([0b0_0_10_11_00])
    run("-d", "a.hfmn")
    write("b.hfb", read("a.hfmn"))
    run("-t", "b.hfb")
    run("-d", "b.hfb")
    assert read("a") == read("b") == b"aab"


def test_hfmn_goes_through_pipes_and_its_truncation_is_caught(feed):
    archive = run("--format=hfmn", data=DATA).stdout
    assert feed(archive, "-dc").stdout == DATA
    feed(archive[:-1], "-t", status=1)


def test_a_failure_to_spool_hfmn_input_is_not_blamed_on_the_output():
    message = fails("--format=hfmn", "-o", "out", data=sample(3 << 20), env={"TMPDIR": "write-protected"})
    assert message.startswith("hufblock: standard input: ") and "write-protected" in message
    assert names() == []
