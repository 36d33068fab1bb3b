"""What scripts written for gzip and zstd expect."""

import gzip
import json
import lzma
import os
import re
import subprocess

import pytest
from command import BINARY, DATA, fails, names, pack, read, run, sample, unpack, write


@pytest.mark.parametrize("size", [0, 1, 4096, (2 << 20) + 1])
def test_a_file_round_trips_and_sources_are_kept(size):
    data = sample(size)
    source = write("a", data)
    assert run("a").stderr == ""
    assert names() == ["a", "a.hfb"]
    source.unlink()
    assert run("-d", "a.hfb").stderr == ""
    assert read("a") == data
    assert names() == ["a", "a.hfb"]


def test_the_bytes_do_not_depend_on_threads_kernel_or_how_the_input_arrives():
    write("a")
    expected = pack(DATA, "-T1")
    assert len(expected) < len(DATA)
    assert run("-cB4K", "-T0", "a").stdout == expected
    assert run("-B", "4096", "--threads=3", "-", data=DATA).stdout == expected
    assert run("-o-", "-B4k", "a", env={"HUFBLOCK_KERNEL": "portable"}).stdout == expected
    run("--block-size", "4KiB", "--output", "b", "-kn", "a")
    assert read("b") == expected


@pytest.mark.parametrize(
    ("size", "blocks"), [("4K", 512), ("256k", 8), ("1M", 2), ("1MiB", 2), ("1mb", 2), ("700000", 3), ("64M", 1)]
)
def test_sizes_have_units(size, blocks):
    write("a", bytes(2 << 20))
    run("-B", size, "a")
    assert json.loads(run("-l", "--json", "a.hfb").stdout)[0]["blocks"] == blocks


def test_the_second_spellings_of_gzip_work():
    write("a.hfb", pack(DATA))
    assert run("--uncompress", "--to-stdout", "a.hfb").stdout == DATA
    assert names() == ["a.hfb"]


def test_digits_are_levels_and_the_last_one_wins():
    def level(*flags, **variables):
        report = json.loads(run("--bench", "--json", "-T1", "-B4K", *flags, data=b"x", env=variables).stdout)
        return report["recommended"]["level"]

    assert [level("-0"), level("--fast"), level("--best", "-2"), level("-17")] == [1, 1, 2, 7]
    assert [level(HUFBLOCK_LEVEL="6"), level("-4", HUFBLOCK_LEVEL="junk")] == [6, 4]


def test_a_level_of_two_digits_earns_a_warning():
    for flags, level in (("-10", 1), ("-19", 9), ("-c22", 2)):
        assert run(flags, data=DATA).stderr.endswith(f"the last digit wins, so this run uses -{level}\n")
    for flags in ("-1 -9", "-9T10", "-1c9", "-q -19", "-19 -d"):
        assert run(*flags.split(), data=pack(DATA)).stderr == ""


def test_every_level_round_trips_and_the_default_is_3():
    data = b"".join(sample(40000, seed)[::-1].upper() + sample(30000, seed) for seed in range(8))
    archives = {level: run(f"-{level}", data=data).stdout for level in range(1, 10)}
    assert unpack(b"".join(archives.values())) == data * 9
    assert len(archives[9]) < len(archives[1])
    assert (run(data=data).stdout, run("--best", data=data).stdout) == (archives[3], archives[9])
    assert run(data=data, env={"HUFBLOCK_LEVEL": "1"}).stdout == archives[1]


def test_the_environment_sets_the_threads_unless_an_option_does():
    def threads(*flags):
        args = ("--bench", "--json", "-1", "-B1M", *flags)
        report = json.loads(run(*args, data=bytes(4 << 20), env={"HUFBLOCK_THREADS": "3"}).stdout)
        return {result["threads"] for result in report["results"]}

    assert (threads(), threads("-T1")) == ({3}, {1})


@pytest.mark.parametrize(("name", "value"), [("LEVEL", "0"), ("LEVEL", "10"), ("THREADS", "-1"), ("THREADS", "2x")])
def test_a_wrong_variable_is_named_and_matters_only_where_it_is_used(name, value):
    variables = {f"HUFBLOCK_{name}": value}
    assert f"HUFBLOCK_{name}: expected a number" in run(data=DATA, env=variables, status=2).stderr
    assert run("-dT0", data=pack(DATA), env=variables).stdout == DATA


@pytest.mark.parametrize("width", [3, 34, 256])
def test_a_width_is_a_hint_that_need_not_fit_the_data(width):
    assert unpack(pack(DATA, f"--width={width}")) == DATA


def test_options_may_follow_files_whatever_the_environment():
    write("a")
    assert unpack(run("a", "-c", env={"POSIXLY_CORRECT": "1"}).stdout) == DATA


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ("--frobnicate a", "unknown option --frobnicate"),
        ("-cX a", "unknown option -X"),
        ("---x", "unknown option ---x"),
        ("a -B", "--block-size"),
        ("-B4095 a", "4K to 64M"),
        ("-B65M a", "4K to 64M"),
        ("-B1.5M a", "4K to 64M"),
        ("-B17592186044417M a", "4K to 64M"),
        ("-T-1 a", "0 to 1024"),
        ("-T99999 a", "0 to 1024"),
        ("--filter lz a", "auto, none, planes, float, delta"),
        ("--width 257 a", "1 to 256"),
        ("--width 0 a", "1 to 256"),
        ("--compat=3 a", "one of 0, 1, 2"),
        ("--decomp a", "unknown option --decomp"),
        ("--flush-timeout 1s", "a number from 1"),
        ("--flush-timeout 5 --format hfmn", "cannot be used with --format"),
        ("--base a --compat=1 a", "--base cannot"),
        ("--base a --format hfmn a", "--base cannot"),
        ("--base a --flush-timeout 5", "--base cannot"),
        ("--null a", "--null needs"),
        ("--files-from - -", "no standard input"),
        ("--files-from a -o b", "one input"),
        ("--output-dir d", "named inputs"),
        ("--output-dir d -c a", "--output-dir cannot"),
        ("--output-dir d -o b a", "--output-dir cannot"),
        ("--output-dir d -t a", "--output-dir is only"),
        ("--pass-through -c a", "needs -dc"),
        ("--pass-through -d a", "needs -dc"),
        ("--pass-through -t a", "needs -dc"),
        ("--pass-through -c --salvage a", "--pass-through cannot"),
        ("--format zip a", "hfb, hfmn"),
        ("--tree=svg a", "text, dot"),
        ("--rm=no a", "rm"),
        ("--range 5 a", "OFFSET:LENGTH"),
        ("--range -1:5 a", "OFFSET:LENGTH"),
        ("--range 1:2:3 a", "OFFSET:LENGTH"),
        ("--range 18446744073709551616:1 a", "OFFSET:LENGTH"),
        ("--max-output 0 -d a", "at least 1"),
        ("-f --output= a", "lacks its value"),
        ("-o b a a", "one input"),
        ("-r -o b .", "one input"),
        ("-c -o b a", "--stdout"),
        ("-t -o b a", "--output"),
        ("-l -t a", "--test cannot be used with --list"),
        ("-d --analyze a", "--analyze cannot be used with --decompress"),
        ("--json a", "--json needs"),
        ("--salvage --range 0:1 a", "--range cannot"),
        ("-l --range 0:1 a", "--list cannot"),
        ("--tree=dot --json a", "graph alone"),
        ("--format hfmn -c a a", "cannot be joined"),
    ],
)
def test_wrong_usage_exits_2_and_touches_nothing(args, cause):
    write("a")
    result = run(*args.split(), status=2)
    assert cause in result.stderr
    assert (result.stdout, names(), read("a")) == (b"", ["a"], DATA)


def test_version_names_the_kernel_and_a_bad_kernel_is_an_error():
    version = run("-V", env={"HUFBLOCK_KERNEL": "portable"}).stdout
    assert re.fullmatch(rb"hufblock \d+\.\d+\.\d+ \(kernel: portable\)\n", version)
    assert "abacus" in fails(data=DATA, env={"HUFBLOCK_KERNEL": "abacus"})


def test_tar_can_use_it_both_ways_with_compression_flags():
    write("in/a")
    os.mkdir("out")
    tar = ["tar", "-I", f"'{BINARY}' -T2 -9 -B64K --filter planes --width 2 --format hfb", "-f", "x.tar.hfb"]
    subprocess.run([*tar, "-c", "in"], check=True)
    subprocess.run([*tar, "-x", "-C", "out"], check=True)
    assert read("out/in/a") == DATA


def test_zeros_after_the_last_frame_do_not_trouble_tar_or_rm():
    write("in/a")
    os.mkdir("out")
    tar = ["tar", "-I", f"'{BINARY}'", "-f"]
    subprocess.run([*tar, "x.hfb", "-c", "in"], check=True)
    subprocess.run(["dd", "if=x.hfb", "of=padded.hfb", "bs=64K", "conv=sync", "status=none"], check=True)
    assert read("padded.hfb").endswith(bytes(10000))
    subprocess.run([*tar, "padded.hfb", "-x", "-C", "out"], check=True)
    assert read("out/in/a") == DATA
    run("-d", "--rm", "padded.hfb")
    assert read("padded") == unpack(read("x.hfb")) and "padded.hfb" not in names()


def test_one_bad_file_does_not_stop_the_others():
    write("a")
    write("dir/x")
    write("b")
    assert fails("a", "missing", "dir", "b").splitlines() == [
        "hufblock: missing: No such file or directory",
        "hufblock: dir: is a directory; use -r",
    ]
    assert unpack(read("a.hfb") + read("b.hfb")) == DATA + DATA


def test_stdout_joins_its_inputs_in_order():
    write("a", b"first ")
    write("b", b" last")
    assert unpack(run("-c", "a", "-", "b", data=b"middle").stdout) == b"first middle last"


def test_an_existing_output_is_replaced_only_with_force():
    write("a")
    write("a.hfb", b"old")
    assert "a.hfb: already exists" in fails("a")
    assert read("a.hfb") == b"old"
    run("-f", "a")
    assert unpack(read("a.hfb")) == DATA
    assert names() == ["a", "a.hfb"]


def test_suffixes_are_treated_as_gzip_treats_them():
    write("a.hfb", pack(DATA))
    assert "already has a compressed suffix" in run("a.hfb").stderr
    assert run("-q", "a.hfb").stderr == ""
    run("-d", "a")
    assert (names(), read("a")) == (["a", "a.hfb"], DATA)
    run("-f", "a.hfb")
    assert unpack(read("a.hfb.hfb")) == read("a.hfb")


def test_suffixes_may_be_in_capitals():
    write("t/A.HFB", pack(b"A"))
    write("t/B.Hfmn", run("--format=hfmn", data=b"B").stdout)
    assert "already has a compressed suffix" in run("t/A.HFB").stderr
    assert run("-dc", "t/A").stdout == b"A"
    assert run("-trv", "t").stderr.count("OK") == 2
    run("-dr", "--rm", "t")
    assert (names(), read("t/A"), read("t/B")) == (["t", "t/A", "t/B"], b"A", b"B")
    assert run("-tr", "t").stderr == "hufblock: t: no archive was found in it\n"


@pytest.mark.parametrize("name", ["archive", ".hfb", "d/.hfb", "..hfb", "d/...HFB"])
def test_without_a_suffix_the_output_must_be_named(name):
    write(name, pack(DATA))
    assert "use -c or -o" in fails("-d", name)
    assert run("-dc", name).stdout == DATA


def test_verbose_reports_each_file_and_the_last_of_q_and_v_wins():
    write("a", b"x" * 1000)
    report = run("-qv", "a").stderr
    size = len(read("a.hfb"))
    assert report == f"hufblock: a: 1,000 -> {size} bytes ({size / 10:.1f}%), to a.hfb\n"
    assert run("-dtv", "a.hfb").stderr == "hufblock: a.hfb: OK\n"
    assert run("-tvq", "a.hfb").stderr == ""


def test_recursion_takes_the_regular_files_that_suit_the_direction():
    write("t/a")
    write("t/sub/.b", b"b")
    write("t/old.hfb", pack(b"old"))
    write("outside/c")
    os.mkfifo("t/fifo")
    os.symlink("../outside/c", "t/link")
    os.symlink(".", "t/loop")
    before = set(names())
    assert run("-r", "--rm", "t").stderr.splitlines() == [
        "hufblock: t/fifo: is not a regular file; skipped",
        "hufblock: t/link: is a symbolic link; skipped",
        "hufblock: t/loop: is a symbolic link; skipped",
    ]
    assert set(names()) ^ before == {"t/a", "t/a.hfb", "t/sub/.b", "t/sub/.b.hfb"}
    assert run("-dr", "--rm", "t/").stderr == ""
    assert set(names()) ^ before == {"t/old", "t/old.hfb"}
    assert (read("t/a"), read("t/sub/.b"), read("t/old")) == (DATA, b"b", b"old")


def test_forced_recursion_meets_neither_its_own_outputs_nor_linked_directories():
    write("t/a")
    write("outside/c")
    os.symlink("../outside", "t/away")
    run("-rf", "t")
    run("-rf", "t")
    assert names() == ["outside", "outside/c", "t", "t/a", "t/a.hfb", "t/away"]
    with open("t/z", "wb") as output:
        assert "t/z: is the standard output; skipped" in run("-rc", "t", stdout=output).stderr
    assert unpack(read("t/z")) == DATA + read("t/a.hfb")


@pytest.mark.skipif(os.geteuid() == 0, reason="root can read any directory")
def test_an_unreadable_directory_fails_the_run_but_not_its_neighbours():
    write("t/b")
    os.mkdir("t/a", 0)
    assert "t/a: cannot open the directory: Permission denied" in fails("-r", "t")
    assert unpack(read("t/b.hfb")) == DATA


def test_a_symbolic_link_is_followed_only_with_force_or_to_a_named_output():
    write("real")
    os.symlink("real", "link")
    assert "link: is a symbolic link" in fails("link")
    assert "link: is a symbolic link" in fails("--rm", "link", "-o", "out")
    assert unpack(run("-c", "link").stdout) == DATA
    run("link", "-o", "out")
    run("-f", "--rm", "link")
    assert names() == ["link.hfb", "out", "real"]


@pytest.mark.parametrize("target", ["other", "dangling"])
def test_force_replaces_a_link_at_the_destination_and_not_its_target(target):
    write("a")
    write("other", b"precious")
    os.symlink(target, "a.hfb")
    assert "already exists" in fails("a")
    run("-f", "a")
    assert (names(), read("other"), os.path.islink("a.hfb")) == (["a", "a.hfb", "other"], b"precious", False)


ZSTD_FRAME = bytes.fromhex("28b52ffd2001090000") + b"x"


@pytest.mark.parametrize(
    ("kind", "content"), [("gzip", gzip.compress(b"x")), ("xz", lzma.compress(b"x")), ("zstd", ZSTD_FRAME)]
)
def test_another_compressor_s_file_is_named_for_what_it_is(kind, content):
    write("a.hfb", content)
    write("b.bin", content)
    for args in (["-d", "a.hfb"], ["-d", "b.bin"], ["-t", "b.bin"], ["-l", "b.bin"], ["-d"]):
        assert kind in fails(*args, data=content)
    assert names() == ["a.hfb", "b.bin"]


@pytest.mark.parametrize(
    "name", [b"two words", b"-d", b"--", b"\xff\xfe", b"[a,b]", b"{}", b"%%", b"a\nb", b"--x=", b"n" * 251]
)
def test_any_name_works(name, staging):
    write(name)
    run("--rm", "--", name, env=staging)
    assert os.listdir(b".") == [name + b".hfb"]
    run("-d", "--rm", "-o", b"./" + name, "--", name + b".hfb", env=staging)
    assert (os.listdir(b"."), read(name)) == ([name], DATA)


@pytest.mark.parametrize("name", ["[a,b]", "{}", "%%", "-d", "--"])
def test_the_value_of_an_option_is_taken_as_it_is(name):
    run("-o", name, data=DATA)
    assert names() == [name]


def test_a_name_with_no_room_for_the_suffix_is_refused():
    write("n" * 252)
    assert "File name too long" in fails("--rm", "n" * 252)
    assert names() == ["n" * 252]


def test_names_cannot_send_control_codes():
    name = "é\x1b[2J\x9b\u202e\\\n".encode() + b"\xff.hfb"
    shown = r"é\x1b[2J\xc2\x9b\xe2\x80\xae\\\x0a\xff.hfb"
    assert shown in fails("-t", name)
    assert shown in run(b"--" + name, status=2).stderr
    write(name, pack(b"x"))
    assert run("-l", name).stdout.decode().endswith(f"  {shown}\n")
    assert run("--analyze", name).stdout.decode().startswith(f"{shown}\n")
    listing = run("-l", "--json", name).stdout
    assert listing.decode("ascii").removesuffix("\n").isprintable()
    (entry,) = json.loads(listing)
    assert (entry["name"], entry["name_hex"]) == (name.decode(errors="replace"), name.hex())
