"""Modes, owners, access lists and times."""

import os
import stat
import struct

import pytest
from command import DATA, finish, run, staged_output, start, write

ACCESS_LIST = "system.posix_acl_access"
STRANGER = 12345


def mode_of(path):
    return stat.S_IMODE(os.stat(path).st_mode)


def let_a_stranger_read(path, attribute):
    """Sets user::rw-, user:STRANGER:r--, group::---, mask::r--, other::---."""
    anyone = 0xFFFFFFFF
    entries = [(0x01, 6, anyone), (0x02, 4, STRANGER), (0x04, 0, anyone), (0x10, 4, anyone), (0x20, 0, anyone)]
    try:
        os.setxattr(path, attribute, struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *e) for e in entries))
    except OSError:
        pytest.skip("this file system has no access lists")


@pytest.mark.parametrize("mode", [0o400, 0o640, 0o666, 0o755])
def test_mode_and_time_carry_over_both_ways(mode, staging):
    time = 1_234_567_890_123_456_789
    os.utime(write("a", mode=mode), ns=(time, time))
    run("--rm", "a", env=staging)
    run("-d", "a.hfb", env=staging)
    assert [(mode_of(name), os.stat(name).st_mtime_ns) for name in ("a", "a.hfb")] == [(mode, time)] * 2


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_the_owner_carries_over():
    os.chown(write("a", mode=0o640), STRANGER, STRANGER + 1)
    run("a")
    assert (os.stat("a.hfb").st_uid, os.stat("a.hfb").st_gid, mode_of("a.hfb")) == (STRANGER, STRANGER + 1, 0o640)


def test_set_id_bits_are_dropped_with_a_warning():
    write("a", mode=0o4755)
    assert "set-user-ID" in run("a").stderr
    assert mode_of("a.hfb") == 0o755


@pytest.mark.native
@pytest.mark.parametrize(("mode", "expected"), [(0o640, 0o600), (0o664, 0o644), (0o604, 0o600)])
def test_another_group_gains_nothing(faults, mode, expected):
    write("a", mode=mode)
    run("a", env=faults("no-chown"))
    assert mode_of("a.hfb") == expected


@pytest.mark.native
def test_output_is_private_while_it_is_written(faults):
    write("a", mode=0o644)
    process = start("a", env=faults("no-tmpfile", "pause-in-read"), umask=0)
    os.waitpid(process.pid, os.WUNTRACED)
    mode = mode_of(staged_output(process))
    process.kill()
    finish(process, -9)
    assert mode == 0o600


def test_the_source_s_access_list_carries_over():
    let_a_stranger_read(write("a"), ACCESS_LIST)
    run("a")
    assert os.getxattr("a.hfb", ACCESS_LIST) == os.getxattr("a", ACCESS_LIST)


@pytest.mark.native
def test_an_access_list_that_cannot_carry_over_leaves_the_output_private(faults):
    let_a_stranger_read(write("a"), ACCESS_LIST)
    run("a", env=faults("no-chown"))
    assert mode_of("a.hfb") == 0o600


def test_a_directory_s_default_access_list_is_not_inherited(staging):
    write("a", mode=0o640)
    os.mkdir("shared")
    let_a_stranger_read("shared", "system.posix_acl_default")
    run("a", "-o", "shared/a.hfb", env=staging)
    assert (mode_of("shared/a.hfb"), ACCESS_LIST in os.listxattr("shared/a.hfb")) == (0o640, False)


def test_output_from_a_pipe_follows_the_umask_and_the_file_that_it_replaces():
    run("-o", "new", data=DATA, umask=0o027)
    write("old", mode=0o600)
    run("-fo", "old", data=DATA)
    assert (mode_of("new"), mode_of("old")) == (0o640, 0o600)


def test_a_private_file_on_standard_input_or_a_private_fifo_gives_private_output():
    with write("a", mode=0o600).open("rb") as source:
        run("-o", "a.hfb", stdin=source)
    os.mkfifo("fifo", 0o600)
    process = start("fifo")
    write("fifo")
    finish(process)
    assert (mode_of("a.hfb"), mode_of("fifo.hfb")) == (0o600, 0o600)
