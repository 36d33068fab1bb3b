"""Pipes, FIFOs, devices, descriptors and terminals."""

import fcntl
import os
import pty
import re
import select
import signal
import socket
import struct
import termios
import tty

import pytest
from command import DATA, fails, finish, names, pack, read, run, sample, start, unpack, wait_until, write


def test_a_fifo_is_read_and_never_removed():
    os.mkfifo("fifo")
    process = start("--rm", "fifo")
    write("fifo")
    assert "--rm keeps it" in finish(process).stderr
    assert (names(), unpack(read("fifo.hfb"))) == (["fifo", "fifo.hfb"], DATA)


def test_a_fifo_is_written_and_keeps_its_identity_and_mode():
    write("a", mode=0o600)
    os.mkfifo("fifo", 0o644)
    before = os.stat("fifo")
    process = start("-f", "--rm", "a", "-o", "fifo")
    assert unpack(read("fifo")) == DATA
    finish(process)
    assert (os.stat("fifo").st_ino, os.stat("fifo").st_mode, read("a")) == (before.st_ino, before.st_mode, DATA)


def test_a_fifo_that_merely_has_the_output_s_name_is_left_alone():
    write("a")
    os.mkfifo("a.hfb")
    assert "a.hfb: is not a regular file" in fails("-f", "a")


def test_a_device_is_read_only_for_a_named_output():
    os.symlink("/dev/null", "device")
    assert "is a device; use -c or -o" in fails("-f", "device")
    assert unpack(run("-c", "device").stdout) == b""
    run("device", "-o", "device")
    assert os.readlink("device") == "/dev/null"


@pytest.mark.parametrize("path", ["/proc/version", "/sys/devices/system/cpu/possible"])
def test_a_file_that_misreports_its_size_is_read_to_its_end(path):
    if not os.path.exists(path):
        pytest.skip(f"there is no {path}")
    assert unpack(run("-c", path).stdout) == read(path)


def test_standard_input_is_read_from_its_position():
    with write("a").open("rb", buffering=0) as source:
        source.seek(5000)
        assert unpack(run(stdin=source).stdout) == DATA[5000:]


@pytest.mark.parametrize("flags", [os.O_APPEND, 0])
@pytest.mark.parametrize("args", ["-c", "-f -o /dev/fd/1", "-f -o link"])
def test_redirected_output_goes_on_from_where_the_file_was(flags, args):
    write("a.hfb", pack(DATA))
    os.symlink("/dev/fd/1", "link")
    with open(os.open("out", os.O_WRONLY | os.O_CREAT | flags), "wb", buffering=0) as output:
        output.write(b"before")
        run("-d", "-T2", *args.split(), "a.hfb", stdout=output)
        output.write(b"after")
    assert (read("out"), os.path.islink("link")) == (b"before" + DATA + b"after", True)


@pytest.mark.parametrize("name", ["/dev/fd/{}", "/proc/self/fd/{}", "/proc/{1}/fd/{0}", "link"])
@pytest.mark.parametrize("force", [[], ["-f"]])
def test_a_descriptor_of_an_unlinked_file_is_written_to_and_no_name_appears(name, force):
    with open("gone", "w+b") as file:
        os.remove("gone")
        os.symlink(f"/dev/fd/{file.fileno()}", "link")
        run(*force, "-o", name.format(file.fileno(), os.getpid()), data=DATA, pass_fds=[file.fileno()])
        file.seek(0)
        assert (unpack(file.read()), names()) == (DATA, ["link"])


def test_pipes_are_made_to_hold_a_block():
    process = start()
    ends = (process.stdin, process.stdout)
    wait_until(lambda: [fcntl.fcntl(end, fcntl.F_GETPIPE_SZ) for end in ends] == [1 << 20] * 2)
    assert unpack(finish(process, data=DATA).stdout) == DATA


def test_a_socket_s_time_out_is_a_failure():
    ours, theirs = socket.socketpair()
    theirs.setsockopt(socket.SOL_SOCKET, socket.SO_SNDTIMEO, struct.pack("ll", 0, 10000))
    with ours, theirs:
        assert "standard output: write error: Connection timed out" in fails("-c", "/dev/urandom", stdout=theirs)


def test_one_non_blocking_socket_can_be_both_input_and_output():
    ours, theirs = socket.socketpair()
    theirs.setblocking(False)
    with ours, theirs:
        process = start(stdin=theirs, stdout=theirs)
        theirs.close()
        ours.sendall(DATA)
        ours.shutdown(socket.SHUT_WR)
        assert unpack(ours.makefile("rb").read()) == DATA
    finish(process)


@pytest.mark.parametrize(("action", "status"), [(signal.SIG_DFL, -signal.SIGPIPE), (signal.SIG_IGN, 1)])
def test_a_closed_pipe_ends_an_endless_run(action, status):
    process = start("-c", "/dev/zero", "/dev/zero", preexec_fn=lambda: signal.signal(signal.SIGPIPE, action))
    process.stdout.read(1)
    process.stdout.close()
    process.stdout = None
    assert finish(process, status).stderr.count("standard output") == (status == 1)


@pytest.mark.parametrize(
    "args",
    [
        "-c a",
        "-dc a.hfb a.hfb",
        "--range 0:9 a.hfb",
        "--range 0:9",
        "--salvage",
        "-l a.hfb",
        "-l --json a.hfb",
        "--analyze a",
        "--analyze --json a",
        "--tree=dot a",
        "--bench a",
        "--help",
        "--version",
    ],
)
def test_a_failed_write_to_standard_output_is_one_failure(args):
    write("a")
    archive = write("a.hfb", pack(DATA))
    with open("/dev/full", "wb") as full:
        message = fails(*args.split(), stdout=full, data=read(archive))
    assert re.fullmatch("hufblock: standard output: .*No space left on device\n", message)


def test_closed_standard_descriptors_fail_only_what_needs_them():
    write("a", mode=0o4755)  # draws a warning, which must not land in the output
    run("-v", "a", preexec_fn=lambda: os.closerange(0, 3))
    assert unpack(read("a.hfb")) == DATA
    assert "standard input: is closed" in fails("-o", "b", preexec_fn=lambda: os.close(0))
    for args in (["-c"], ["-o", "/dev/fd/1"]):
        assert "is closed" in fails("--rm", "a", *args, preexec_fn=lambda: os.close(1))
    assert names() == ["a", "a.hfb"]


class Terminal:
    def __init__(self):
        self.screen, self.device = pty.openpty()
        self.shown = b""
        tty.setraw(self.device)
        termios.tcsetwinsize(self.device, (24, 72))

    def look(self):
        while select.select([self.screen], [], [], 0.02)[0]:
            self.shown += os.read(self.screen, 1 << 16)
        return self.shown


@pytest.fixture
def terminal():
    opened = Terminal()
    yield opened
    os.close(opened.screen)
    os.close(opened.device)


def test_compressed_bytes_pass_through_a_terminal_only_with_force(terminal):
    assert "is a terminal" in fails(data=b"text", stdout=terminal.device)
    assert "is a terminal" in fails("-o", os.ttyname(terminal.device), data=b"text")
    assert "is a terminal" in fails("-d", stdin=terminal.device)
    assert terminal.look() == b""
    run("-d", data=pack(b"text"), stdout=terminal.device)
    run("-fB4K", data=b"text", stdout=terminal.device)
    wait_until(lambda: terminal.look() == b"text" + pack(b"text"))


def test_progress_shows_only_on_a_terminal_and_is_erased(terminal):
    name = "a name that is far too long for the line\x1b"
    write(name, sample(8 << 20))
    quiet_terminal = Terminal()
    # These start first, so they have run at least as long as the one that shows a bar.
    silent = [start("-cqB4K", name, stderr=quiet_terminal.device), start("-cB4K", name)]
    for process in silent:
        process.stdout.read(1)
    shown = start("-cB4K", name, stderr=terminal.device)
    while b"left" not in terminal.look():
        assert shown.stdout.read(8192), "the job ended with no progress bar"
    assert [finish(process).stderr for process in (*silent, shown)] == ["", "", ""]
    assert quiet_terminal.look() == b""

    *drawings, eraser = re.findall("\r(.*?)\r", terminal.look().decode())
    bar = r"\.\.\..*line\\x1b \[[= ]{20}\] +\d+% +[\d.]+ [KM]iB +[\d.]+ [KM]?i?B/s +\d+:\d\d left"
    assert all(re.fullmatch(bar, line) and len(line) == 71 for line in drawings), drawings
    assert drawings and eraser == " " * 71
