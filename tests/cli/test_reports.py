"""--list, --analyze and --bench."""

import json
import math
import random
import re
import shutil
import struct
import subprocess
from xml.etree import ElementTree

import pytest
from command import DATA, ROOT, fails, names, pack, read, run, sample, unpack, write

RAMP = struct.pack("<20000I", *range(10**6, 10**6 + 20000))


def text_of(*args, **options):
    return run(*args, **options).stdout.decode()


def analysis(data, *args):
    return json.loads(run("--analyze", "--json", *args, write("a", data)).stdout)


def test_list_prints_a_row_for_each_good_file_and_their_total():
    full, empty = len(read(write("a.hfb", pack(DATA)))), len(read(write("b.hfb", pack(b""))))
    rows = [line.split() for line in text_of("-l", "a.hfb", "missing", "b.hfb", status=1).splitlines()]
    assert rows == [
        ["compressed", "original", "ratio", "frames", "blocks", "name"],
        [str(full), "41083", f"{full / 41083:.1%}", "1", "11", "a.hfb"],
        [str(empty), "0", "-", "1", "0", "b.hfb"],
        [str(full + empty), "41083", f"{(full + empty) / 41083:.1%}", "2", "11", "(total)"],
    ]
    assert [line.split() for line in text_of("-lq", "a.hfb", "b.hfb").splitlines()] == rows[1:3]
    assert [entry["name"] for entry in json.loads(text_of("-l", "--json", "missing", "b.hfb", status=1))] == ["b.hfb"]


@pytest.mark.parametrize(("name", "width"), [("planes", 2), ("float", 4), ("delta", 1), ("delta", 8)])
def test_a_forced_filter_shows_in_the_verbose_listing(name, width):
    write("a.hfb", run("--filter", name, "--width", str(width), data=RAMP).stdout)
    assert unpack(read("a.hfb")) == RAMP
    assert f"{name}:{width}" in text_of("-lv", "a.hfb")
    assert sum(json.loads(text_of("-lv", "--json", "a.hfb"))[0]["methods"].values()) == len(RAMP)


def test_filters_are_chosen_unless_they_are_turned_off():
    write("a", RAMP)
    run("a")
    run("--filter=none", "a", "-o", "plain.hfb")
    assert "delta:" in text_of("-lv", "a.hfb")
    assert "delta:" not in text_of("-lv", "plain.hfb")


@pytest.mark.parametrize(
    ("data", "symbols", "bits"),
    [
        (b"", 0, 0),
        (b"zzz", 1, 3),
        (b"HELLO", 4, 10),
        (b"abracadabra", 5, 23),
        (b"hello world", 8, 32),
        (b"aabbbccddddeeeeee", 5, 38),
    ],
)
def test_analysis_gives_the_textbook_values_and_the_real_size(data, symbols, bits):
    report = analysis(data, "--codes", "--tree")
    entropy = sum(data.count(s) / len(data) * math.log2(len(data) / data.count(s)) for s in set(data))
    assert (report["bytes"], report["distinct_symbols"], report["huffman_bits"]) == (len(data), symbols, bits)
    assert report["entropy_bits_per_byte"] == pytest.approx(entropy)
    assert report["efficiency"] == (pytest.approx(entropy * len(data) / bits) if data else None)
    assert report["compressed_size"] == len(run(data=data).stdout)
    assert sum(code["count"] * code["length"] for code in report["codes"]) == bits
    text = text_of("--codes", "--tree", "a")
    assert f" {bits} bits" in text and "nan" not in text
    assert names() == ["a"]


def test_analysis_of_book1():
    book = ROOT.parent / "shared/corpus/calgary/book1"
    if not book.exists():
        pytest.skip("the shared corpus is absent")
    text = text_of("--analyze", book)
    assert "3,506,988 bits" in text and "4.5271 bits a byte" in text


def test_the_table_and_the_tree_show_the_canonical_code():
    text = text_of("--codes", "--tree", data=b"\\\\\\\\\\\\\\\\''''\x1b\x1b\n", env={"LC_ALL": "C"})
    table, tree = text.split("\n\n")[-2:]
    assert [line.split() for line in table.splitlines()[1:]] == [
        [r"'\\'", "8", "1", "0"],
        [r"'\''", "4", "2", "10"],
        [r"'\n'", "1", "3", "110"],
        ["0x1b", "2", "3", "111"],
    ]
    assert tree.splitlines() == [
        "  (15)",
        r"  |-0 '\\' (8) = 0",
        "  `-1 (7)",
        r"    |-0 '\'' (4) = 10",
        "    `-1 (3)",
        r"      |-0 '\n' (1) = 110",
        "      `-1 0x1b (2) = 111",
    ]


def test_long_codes_count_upwards_and_match_the_json_tree():
    counts = [1, 1]
    while len(counts) < 25:
        counts.append(counts[-1] + counts[-2] + 1)
    report = analysis(b"".join(bytes([symbol]) * count for symbol, count in enumerate(counts)), "--codes", "--tree")
    assert [code["code"] for code in report["codes"]] == ["1" * ones + "0" for ones in range(24)] + ["1" * 24]
    for code in report["codes"]:
        node = report["tree"]
        for bit in code["code"]:
            node = node[bit]
        assert node == {"symbol": code["symbol"], "count": counts[code["symbol"]]}


def test_every_byte_stays_plain_text_in_every_form():
    for args in (["--codes", "--tree"], ["--tree=dot"], ["--codes", "--tree", "--json"]):
        assert re.fullmatch(rb"[ -~\n]+", run(*args, data=bytes(range(256)), env={"LC_ALL": "C"}).stdout)


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_draws_awkward_symbols_as_they_are():
    graph = run("--tree=dot", data=b'"\\&<\n\x00').stdout
    svg = subprocess.run(["dot", "-Tsvg"], input=graph, capture_output=True, check=True).stdout
    labels = {element.text for element in ElementTree.fromstring(svg).findall(".//{*}text")}
    assert {"'\"'", r"'\\'", "'&'", "'<'", r"'\n'", "0x00"} <= labels


@pytest.mark.parametrize("args", [[], ["-B4K"]])
def test_the_plot_shows_where_a_file_compresses(args):
    half = 1 << 20
    write("a", random.Random(1).randbytes(half) + bytes(half))
    rows = [line.partition("│")[2] for line in text_of("--analyze", *args, "a").splitlines() if "│" in line]
    assert rows == ["█" * 32] * 7 + ["█" * 32 + "▁" * 32]


def test_the_profile_stays_small_and_covers_the_file():
    data = sample(1001 * 4096 + 5)
    profile = analysis(data, "-B4K")["profile"]
    assert [piece["bytes"] for piece in profile] == [8 * 4096] * 125 + [4096 + 5]


def test_bench_sweeps_and_recommends_flags_that_give_the_size_it_measured():
    write("a", sample(300000))
    report = json.loads(text_of("--bench", "--json", "a"))
    results = report["results"]
    assert report["bytes"] == 300000 and report["memcpy_bytes_per_second"] > 0
    assert "portable" in {result["kernel"] for result in results}
    assert {result["block_size"] for result in results} == {64 << 10, 256 << 10, 1 << 20}
    assert all(result["compress_bytes_per_second"] * result["decompress_bytes_per_second"] > 0 for result in results)
    assert {result["level"] for result in results} == set(range(1, 10))
    assert all(sum(result["methods"].values()) == 300000 for result in results)
    flags = report["recommended"].pop("flags").split()
    assert report["recommended"] in results
    assert len(run("-c", *flags, "a").stdout) == report["recommended"]["compressed_size"]


def test_bench_keeps_to_the_flags_that_it_is_given():
    text = text_of("--bench", "-T1", "-B4K", "-1", data=DATA)
    assert re.search(r"memcpy +1 +- +41,083", text)
    assert re.search(rf"portable +1 +4K +{len(pack(DATA, '-1')):,} .* 1  \w", text)
    assert text.endswith("Recommended flags: -T1 -B4K -1\n")
    assert "is empty" in fails("--bench", data=b"")


def test_bench_reports_no_more_threads_than_can_run():
    report = json.loads(text_of("--bench", "--json", "-1", "-T16", "-B64M", data=DATA))
    assert {result["threads"] for result in report["results"]} == {1}
