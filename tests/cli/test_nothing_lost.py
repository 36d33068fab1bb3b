"""Failures, signals and races leave no partial output, and harm no existing file."""

import itertools
import os
import resource
import signal
from pathlib import Path

import pytest
from command import (
    DATA,
    fails,
    finish,
    limit,
    names,
    pack,
    paused,
    read,
    run,
    sample,
    staged_output,
    start,
    unpack,
    write,
)


def test_a_decoding_error_leaves_the_old_destination(staging):
    write("a.hfb", pack(DATA)[:-1])
    write("a", b"old")
    assert "a.hfb: " in fails("-df", "--rm", "a.hfb", env=staging)
    assert (names(), read("a")) == (["a", "a.hfb"], b"old")


@pytest.mark.parametrize("missing", [1, 10000])
def test_running_out_of_room_leaves_the_old_destination(staging, missing):
    write("a")
    write("a.hfb", b"old")
    room = limit(resource.RLIMIT_FSIZE, len(pack(DATA)) - missing)
    message = fails("-fB4K", "--rm", "a", env=staging, preexec_fn=room)
    assert message.startswith("hufblock: a.hfb: ") and "File too large" in message
    assert (names(), read("a.hfb")) == (["a", "a.hfb"], b"old")


@pytest.mark.parametrize("name", ["INT", "TERM", "HUP", "QUIT", "PIPE", "XCPU", "ALRM", "USR1", "ABRT"])
def test_a_signal_leaves_the_old_destination_and_shows_in_the_status(staging, name):
    number = signal.Signals[f"SIG{name}"]

    def prepare():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(number, signal.SIG_DFL)

    write("out", b"old")
    process = start("-fB4K", "-T2", "-o", "out", env=staging, preexec_fn=prepare)
    process.stdin.write(DATA * 5)
    staged_output(process)
    process.send_signal(number)
    process.wait()
    finish(process, -number)
    assert (names(), read("out")) == (["out"], b"old")


def require_tmpfile():
    try:
        os.close(os.open(".", os.O_TMPFILE | os.O_WRONLY))
    except OSError:
        pytest.skip("this file system has no O_TMPFILE")


def test_even_sigkill_leaves_nothing():
    require_tmpfile()
    process = start("-o", "out")
    staged_output(process)
    process.kill()
    finish(process, -signal.SIGKILL)
    assert names() == []


def test_an_ignored_signal_stays_ignored():
    process = start("-o", "out", preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
    staged_output(process)
    process.send_signal(signal.SIGHUP)
    finish(process, data=DATA)
    assert unpack(read("out")) == DATA


@pytest.mark.native
@pytest.mark.parametrize(
    "lacks", [[], ["no-tmpfile"], ["no-tmpfile", "no-rename-flags"], ["no-tmpfile", "no-rename-flags", "no-link"]]
)
def test_a_destination_that_appears_meanwhile_is_not_replaced(faults, lacks):
    process = start("-o", "out", env=faults(*lacks))
    staged_output(process)
    assert len(names()) == (1 if lacks else 0)
    write("out", b"theirs")
    assert "out: already exists" in finish(process, 1, DATA).stderr
    run("-o", "free", data=DATA, env=faults(*lacks))
    assert (names(), read("out"), unpack(read("free"))) == (["free", "out"], b"theirs", DATA)


@pytest.mark.parametrize("name", ["a", "./a", "hard", "soft", "here/a", "/dev/stdin", "/dev/fd/0"])
@pytest.mark.parametrize("source", ["a", "-"])
def test_the_input_is_not_written_over_under_any_name(name, source):
    write("a")
    os.link("a", "hard")
    os.symlink("a", "soft")
    os.symlink(".", "here")
    with open("a", "r+b") as same:
        assert "is the same file as" in fails("-f", "--rm", source, "-o", name, stdin=same)
    assert (read("a"), read("hard"), os.path.islink("soft")) == (DATA, DATA, True)


@pytest.mark.parametrize("args", ["-c a", "-c b a", "-", "a -o /dev/stdout", "a -o /dev/fd/1", "--analyze a", "-l a"])
def test_output_is_not_appended_to_an_input(args):
    write("a")
    write("b")
    with open("a", "ab") as output, open("a", "rb") as same:
        fails("-f", *args.split(), stdin=same, stdout=output)
    assert read("a") == DATA


def test_one_input_s_output_does_not_replace_another_input():
    write("a")
    write("a.hfb", b"not yet read")
    assert "a.hfb: is an input or an output of this same run" in fails("-f", "--rm", "a", "a.hfb")
    assert (read("a"), unpack(read("a.hfb.hfb"))) == (DATA, b"not yet read")


def test_two_inputs_do_not_share_one_output():
    write("a.hfb", pack(b"one"))
    write("a.hfmn", pack(b"two"))
    assert "a: is an input or an output of this same run" in fails("-rdf", "--rm", ".")
    assert (names(), read("a")) == (["a", "a.hfmn"], b"one")


def test_rm_removes_the_source_unless_a_later_k_says_otherwise():
    write("a")
    run("--rm", "-k", "a", "-o", "kept")
    run("-k", "--rm", "a")
    assert names() == ["a.hfb", "kept"]


@pytest.mark.parametrize(
    "args", ["-dc", "-t", "-l", "--analyze", "-d -o /dev/null", "--range 0:1", "--range 0:1 -o part", "--salvage"]
)
def test_rm_keeps_a_source_that_has_no_whole_copy_in_a_new_file(args):
    write("a.hfb", pack(DATA))
    run("--rm", *args.split(), "a.hfb")
    assert unpack(read("a.hfb")) == DATA


@pytest.mark.native
@pytest.mark.parametrize(
    ("kind", "args", "expected"),
    [
        ("no-tmpfile", "a", "close name"),
        ("no-tmpfile", "--rm a", "sync-file close name sync-directory remove"),
        ("no-tmpfile", "--rm -f a -o old", "sync-file close name sync-directory remove"),
        ("no-tmpfile", "--rm -d b.hfb", "sync-file close name sync-directory remove"),
        ("no-tmpfile", "--rm --output-dir x/y a", "sync-file close 2*sync-directory name sync-directory remove"),
        # A second descriptor keeps a file without a name alive. It is synced for the count of links, and closed last.
        ("tmpfile", "a", "close name close"),
        ("tmpfile", "--rm a", "sync-file close name sync-file sync-directory remove close"),
        ("tmpfile", "--rm -f a -o old", "sync-file close 3*name sync-file sync-directory remove close"),
        ("tmpfile", "--rm -d b.hfb", "sync-file close name sync-file sync-directory remove close"),
        (
            "tmpfile",
            "--rm --output-dir x/y a",
            "sync-file close 2*sync-directory name sync-file sync-directory remove close",
        ),
    ],
)
def test_rm_syncs_closes_names_and_syncs_again_before_it_removes(faults, kind, args, expected):
    if kind == "tmpfile":
        require_tmpfile()
    write("a")
    write("b.hfb", pack(DATA))
    write("old")
    calls = [line.split()[-1] for line in run(*args.split(), env=faults(kind, "trace")).stderr.splitlines()]
    runs = [(call, len(list(repeats))) for call, repeats in itertools.groupby(calls)]
    assert " ".join(call if count == 1 else f"{count}*{call}" for call, count in runs) == expected


def test_rm_warns_when_the_data_stays_under_another_name():
    write("a")
    os.link("a", "b")
    os.link("a", "c")
    os.symlink("a", "soft")
    assert run("-f", "--rm", "soft").stderr == ""
    assert run("--rm", "-T4", "a", "b", "c").stderr.splitlines() == [
        "hufblock: a: removed, but its data stays under 2 other hard links",
        "hufblock: b: removed, but its data stays under 1 other hard link",
    ]
    assert names() == ["a.hfb", "b.hfb", "c.hfb", "soft.hfb"]


@pytest.mark.native
@pytest.mark.parametrize("args", ["-c a b", "- b -"])
def test_no_frame_follows_one_that_was_left_unfinished(faults, args):
    write("a", sample(3 << 20))
    write("b", b"second")
    with open("a", "rb") as source:
        result = run("-T1", *args.split(), stdin=source, status=1, env=faults("late-read"))
    assert "Input/output error" in result.stderr and "ends in an unfinished frame" in result.stderr
    decoded = run("-d", data=result.stdout, status=1)
    assert "truncated" in decoded.stderr
    assert decoded.stdout and read("a").startswith(decoded.stdout)


@pytest.mark.native
def test_an_input_that_fails_before_its_frame_starts_does_not_stop_the_next(faults):
    write("a")
    write("b", b"second")
    assert unpack(run("-c", "a", "missing", "b", status=1, env=faults("read")).stdout) == b"second"


@pytest.mark.native
@pytest.mark.parametrize("kind", ["tmpfile", "no-tmpfile"])
@pytest.mark.parametrize(
    ("fault", "culprit", "cause"),
    [
        ("read", "a", "Input/output error"),
        ("close", "a.hfb", "cannot close"),
        ("sync-file", "a.hfb", "cannot sync"),
        ("wrong-bit", "a.hfb", "does not read back"),
    ],
)
def test_a_failed_call_keeps_the_source_and_the_old_destination(faults, kind, fault, culprit, cause):
    write("a")
    write("a.hfb", b"old")
    message = fails("-fB4K", "--rm", "a", env=faults(fault, kind))
    assert message.startswith(f"hufblock: {culprit}: ") and cause in message
    assert (names(), read("a"), read("a.hfb")) == (["a", "a.hfb"], DATA, b"old")


@pytest.mark.native
@pytest.mark.parametrize("args", ["-d", "-t", "--analyze", "--bench", "--range 0:", "-f --format hfmn"])
def test_a_read_error_is_never_an_end_of_file(faults, args):
    write("a.hfb", pack(sample(100000)))
    assert "Input/output error" in fails(*args.split(), "a.hfb", env=faults("read"))
    assert names() == ["a.hfb"]


@pytest.mark.native
def test_rm_keeps_a_source_that_ends_before_its_size(faults):
    write("a")
    assert "fewer bytes than its size" in fails("--rm", "-B4K", "a", env=faults("early-end"))
    assert read("a") == DATA


@pytest.mark.native
def test_a_name_that_may_not_be_on_disk_keeps_the_source(faults):
    write("a")
    assert "cannot sync its directory" in fails("--rm", "a", env=faults("sync-directory"))
    assert read("a") == DATA


@pytest.mark.native
def test_a_failed_close_of_standard_output_is_a_failure(faults):
    with open("out", "wb") as output:
        assert "standard output: cannot close" in fails(data=DATA, stdout=output, env=faults("close"))


def append(path):
    with path.open("ab") as file:
        file.write(b"more")


def shrink(path):
    os.truncate(path, 10000)


def rewrite_and_hide_it(path):
    before = path.stat()
    with path.open("r+b") as file:
        file.write(b"new")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def replace(path):
    write("other", b"new").replace(path)


@pytest.mark.native
@pytest.mark.parametrize("moment", ["pause-in-read", "pause-in-sync"])
@pytest.mark.parametrize("change", [append, shrink, rewrite_and_hide_it, replace])
def test_rm_keeps_a_source_that_changed_meanwhile(faults, moment, change):
    write("a")
    process = paused("--rm", "-B4K", "-T1", "a", env=faults(moment))
    change(Path("a"))
    changed = read("a")
    process.send_signal(signal.SIGCONT)
    assert "a: changed while it was read; not removed" in finish(process, 1).stderr
    assert read("a") == changed
    assert unpack(read("a.hfb")) in (DATA, changed)


@pytest.mark.native
@pytest.mark.parametrize("change", [append, shrink])
def test_an_input_that_changes_size_gives_a_valid_archive_and_a_warning(faults, change):
    write("a")
    process = paused("-B4K", "-T1", "a", env=faults("pause-in-read"))
    change(Path("a"))
    process.send_signal(signal.SIGCONT)
    assert "a: changed while it was read" in finish(process).stderr
    assert unpack(read("a.hfb")) in (DATA, read("a"))


@pytest.mark.native
@pytest.mark.parametrize("mebibytes", [48, 64, 100, 200])
def test_running_out_of_memory_or_threads_is_an_error_and_not_an_abort(mebibytes):
    write("a", bytes(1)).open("r+b").truncate(256 << 20)
    process = start("-T16", "-B64M", "a", preexec_fn=limit(resource.RLIMIT_AS, mebibytes << 20))
    if process.wait() == 0:
        run("-t", "a.hfb")
    else:
        message = finish(process, 1).stderr
        assert "memory" in message or "thread" in message
        assert names() == ["a"]
