"""Failures, signals and races leave no partial output, and harm no existing file."""

import os
import resource
import signal
from pathlib import Path

import pytest
from command import DATA, fails, finish, names, pack, read, run, sample, staged_output, start, unpack, write


def limit(kind, value):
    return lambda: resource.setrlimit(kind, (value, value))


def paused(*args, **options):
    """Starts the command, and returns once a pause in faults.c has stopped it."""
    process = start(*args, **options)
    assert os.WIFSTOPPED(os.waitpid(process.pid, os.WUNTRACED)[1])
    return process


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


def test_even_sigkill_leaves_nothing():
    try:
        os.close(os.open(".", os.O_TMPFILE | os.O_WRONLY))
    except OSError:
        pytest.skip("this file system has no O_TMPFILE")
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
def test_rm_syncs_closes_names_and_syncs_again_before_it_removes(faults):
    def calls(*args):
        return [line.split()[-1] for line in run(*args, "a", env=faults("no-tmpfile", "trace")).stderr.splitlines()]

    write("a")
    assert calls("-o", "b") == ["close", "name"]
    assert calls("--rm") == ["sync-file", "close", "name", "sync-directory", "remove"]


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
