"""--output-dir, --files-from, and small files side by side."""

import os
import resource
import shutil
import signal
import stat
import subprocess

import pytest
from command import DATA, fails, finish, limit, names, pack, read, run, sample, start, unpack, wait_until, write


def files():
    return [name for name in names() if os.path.isfile(name)]


@pytest.mark.parametrize(
    ("operand", "root"), [("in/t", "out/t"), ("in/t//", "out/t"), ("in/t/.", "out"), ("in/t/sub/..", "out")]
)
def test_output_dir_mirrors_a_tree_as_cp_does(operand, root, staging):
    write("in/t/a", b"a")
    write("in/t/sub/deep/b", b"b")
    write("in/alone", b"alone")
    run("-r", "--output-dir", "out", operand, "in/alone", env=staging)
    assert set(files()) == {"in/alone", "in/t/a", "in/t/sub/deep/b", "out/alone.hfb"} | {
        f"{root}/a.hfb",
        f"{root}/sub/deep/b.hfb",
    }
    run("-dr", "--output-dir", "back/again/", f"{root}/.", env=staging)
    assert (read("back/again/a"), read("back/again/sub/deep/b")) == (b"a", b"b")


def test_a_mirrored_directory_is_no_more_open_than_its_original():
    write("t/private/shared/a")
    os.chmod("t/private", 0o700)
    os.chmod("t/private/shared", 0o550)
    run("-r", "--output-dir", "out", "t")
    paths = ["out", "out/t", "out/t/private", "out/t/private/shared"]
    assert [stat.S_IMODE(os.stat(path).st_mode) for path in paths] == [0o755, 0o755, 0o700, 0o750]


@pytest.mark.parametrize("force", [[], ["-f"]])
def test_two_inputs_for_one_output_is_an_error_that_loses_neither(force):
    write("a/x", b"first")
    write("b/x", b"second")
    message = fails(*force, "--rm", "-T4", "--output-dir", "out", "a/x", "b/x")
    assert "out/x.hfb: is an input or an output of this same run" in message and "b/x" in message
    assert (files(), unpack(read("out/x.hfb")), read("b/x")) == (["b/x", "out/x.hfb"], b"first", b"second")


def test_outputs_that_are_one_name_through_a_link_do_not_replace_each_other(staging):
    trees = "abcd"
    os.makedirs("out/a")
    for tree in trees:
        write(f"{tree}/x", tree.encode() * (2 << 20))
        if tree != "a":
            os.symlink("a", f"out/{tree}")
    assert len(fails("-rf", "--rm", "-T4", "--output-dir", "out", *trees, env=staging).splitlines()) == 3
    (removed,) = [tree for tree in trees if not os.path.exists(f"{tree}/x")]
    assert unpack(read("out/a/x.hfb")) == removed.encode() * (2 << 20)


def test_a_failure_leaves_no_directory_behind(staging):
    write("t/sub/a.hfb", pack(DATA)[:-1])
    write("file")
    before = names()
    assert "truncated" in fails("-dr", "--output-dir", "out/deep", "t", env=staging)
    assert "file: is not a directory" in fails("-dr", "--output-dir", "file", "t")
    assert "Not a directory" in fails("-dr", "--output-dir", "file/below", "t")
    assert names() == before


def test_a_list_from_find_may_hold_any_name():
    awkward = ["-", "-d", "two words", "a\nb", " edge ", "cr\r"]
    for name in awkward:
        write(name, name.encode())
    found = subprocess.run(["find", ".", "-type", "f", "-printf", r"%P\0"], capture_output=True, check=True).stdout
    assert "use --null" in fails("--files-from", "-", data=found)
    run("--rm", "--files-from", "-", "--null", data=found)
    assert {name: unpack(read(name)) for name in names()} == {f"{name}.hfb": name.encode() for name in awkward}


@pytest.mark.parametrize("text", [b"a\nb c\n", b"\na\n\nb c", b"\xef\xbb\xbfa\r\n\r\nb c\r\n"])
def test_a_list_of_lines_comes_after_the_operands(text):
    for name in ("a", "b c", "first"):
        write(name, name.encode())
    assert unpack(run("-c", "--files-from", write("list", text), "first").stdout) == b"firstab c"


def test_a_listed_name_that_exists_is_taken_as_it_is():
    write("a", b"without")
    write("a\r", b"with")
    assert unpack(run("-c", "--files-from=-", data=b"a\r\n").stdout) == b"with"


def test_an_empty_list_does_nothing_and_a_bad_one_stops_the_run():
    write("a")
    assert run("--files-from", "/dev/null", data=DATA).stdout == b""
    assert "missing: cannot open the list" in fails("a", "--files-from", "missing")
    assert ".: read error: Is a directory" in fails("a", "--files-from", ".")
    assert "a: holds a name that is too long" in fails("a", "--files-from", "a")
    assert names() == ["a"]


def test_many_threads_give_the_messages_and_files_of_one():
    for number in range(60):
        archive = pack(sample(number * 1000, number)) if number < 4 else read(f"clean/{number % 4:02}.hfb")
        write(f"clean/{number:02}.hfb", archive[:-1] if number % 7 == 6 else archive)
    write("clean/10", b"in the way")
    write("clean/20.hfb.hfb", pack(b"takes the name of an input that is gone by then"))
    write("clean/30.hfmn", pack(b"has the same output as another"))
    os.link("clean/40.hfb", "clean/40 again.hfb")

    def outcome(threads):
        shutil.rmtree("t", ignore_errors=True)
        subprocess.run(["cp", "-a", "clean", "t"], check=True)
        messages = fails("-trv", threads, "t") + fails("-drv", "--rm", threads, "t")
        return messages, {name: read(name) for name in files()}

    assert outcome("-T8") == outcome("-T1")


@pytest.mark.native
@pytest.mark.parametrize("sizes", [[4 << 20], [100_000] * 4], ids=["blocks", "files"])
def test_onetbb_schedules_the_work(faults, sizes):
    for number, size in enumerate(sizes):
        write(f"t/{number}", sample(size))
    for direction in ([], ["-df"]):
        callers = run(*direction, "-T2", "-r", "t", env=faults("callers")).stderr.splitlines()
        assert callers.count("hufblock: read by oneTBB") >= 4
    assert "oneTBB" not in run("-tr", "-T1", "t", env=faults("callers")).stderr


@pytest.mark.native
@pytest.mark.parametrize("name", ["TERM", "INT"])
def test_files_run_side_by_side_and_a_signal_removes_what_each_has_begun(faults, name):
    number = signal.Signals[f"SIG{name}"]
    for stuck in "abc":
        write(f"t/{stuck}")
    write("t/z", b"small")
    environment = faults("no-tmpfile", "hang-in-read")
    process = start("-r", "--rm", "-T4", "t", env=environment, preexec_fn=lambda: signal.signal(number, signal.SIG_DFL))
    wait_until(lambda: "t/z" not in names() and sum(".hufblock-" in found for found in names()) == 3)
    process.send_signal(number)
    finish(process, -number)
    assert names() == ["t", "t/a", "t/b", "t/c", "t/z.hfb"]


@pytest.mark.native
def test_a_signal_in_the_thick_of_a_run_leaves_each_file_whole_or_absent(faults):
    for number in range(300):
        write(f"t/{number:03}", b"content")
    process = start("-r", "--rm", "-T8", "t", env=faults("no-tmpfile"))
    wait_until(lambda: os.path.exists("t/010.hfb"))
    process.terminate()
    process.communicate()
    assert {name.removesuffix(".hfb") for name in os.listdir("t")} == {f"{number:03}" for number in range(300)}
    run("-tr", "t")


@pytest.mark.native
@pytest.mark.parametrize(("kind", "value"), [(resource.RLIMIT_NOFILE, 32), (resource.RLIMIT_AS, 200 << 20)])
def test_what_fits_a_limit_with_one_thread_fits_it_with_many(kind, value):
    for number in range(64):
        write(f"t/{number}")
    run("-r", "--rm", "-T64", "t", preexec_fn=limit(kind, value))
    assert run("-drc", "t").stdout == DATA * 64
