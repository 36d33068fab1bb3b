"""--base: coding against it, needing it, and leaving it alone."""

import json
import os
import random
import shutil
import signal
import struct
from pathlib import Path

import pytest
from command import BLOCK, fails, finish, names, pack, paused, read, run, write

OLD = random.Random(1).randbytes(16 * BLOCK)
NEW = OLD[:30000] + b"a small change" + OLD[30014:]


@pytest.fixture(autouse=True)
def versions(folder):
    write("old", OLD)
    write("new", NEW)


def contents():
    return {name: os.readlink(name) if os.path.islink(name) else os.path.isdir(name) or read(name) for name in names()}


def safetensors(tensors):
    header, offset = {}, 0
    for name, data in tensors.items():
        header[name] = {"dtype": "BF16", "shape": [len(data) // 2], "data_offsets": [offset, offset + len(data)]}
        offset += len(data)
    text = json.dumps(header).encode()
    return struct.pack("<Q", len(text)) + text + b"".join(tensors.values())


@pytest.mark.parametrize(("packed_with", "unpacked_with"), [("old", "old"), ("old", "old.hfb"), ("old.hfb", "old")])
def test_only_the_change_is_stored_and_either_form_of_the_base_restores_it(packed_with, unpacked_with):
    run("old")
    assert run("--rm", "--base", packed_with, "new").stderr == ""
    assert len(read("new.hfb")) < len(NEW) / 20 and "new" not in names()
    run("-d", "--rm", "--base", unpacked_with, "new.hfb")
    assert (names(), read("new")) == (["new", "old", "old.hfb"], NEW)


def test_moved_data_is_found_from_a_file_or_a_pipe_and_v_gives_its_share():
    moved = OLD[40000:] + random.Random(3).randbytes(len(OLD)) + OLD[:40000]
    done = run("-v", "--base=old", write("moved", moved))
    assert "hufblock: moved: 50.0% of it came from the base, which saved about " in done.stderr
    assert "only" not in done.stderr and len(read("moved.hfb")) < len(OLD) + 500
    assert run("--base=old", data=moved).stdout == read("moved.hfb")
    assert run("-dc", "--base=old", "moved.hfb").stdout == moved


def test_a_base_that_saves_little_or_nothing_gets_a_warning():
    noise = random.Random(3).randbytes(40 * len(OLD))
    assert "the archive does not need it" in run("--base=old", write("other", noise[:50000])).stderr
    assert run("-dc", "other.hfb").stdout == noise[:50000]
    write("start", OLD + noise)
    assert "start: the base saved only about 2.4%" in run("-B64K", "--base=old", "start").stderr
    assert run("-qf", "-B64K", "--base=old", "start").stderr == ""


@pytest.mark.parametrize("source", ["new.hfb", "-"])
def test_every_reader_takes_a_base(source):
    archive = read(write("new.hfb", pack(NEW, "--base=old")))
    assert len(archive) < len(NEW) / 10

    def decode(*args, **options):
        return run("--base=old", "-T3", *args, source, data=archive, **options)

    assert decode("-dc").stdout == decode("-dc", "--pass-through").stdout == NEW
    assert decode("--range=29990:40").stdout == NEW[29990:30030]
    assert decode("-tv").stderr.endswith(": OK\n")


def test_the_reports_take_a_base():
    size = len(run("-c", "--base=old", "new").stdout)
    assert json.loads(run("--analyze", "--json", "--base=old", "new").stdout)["compressed_size"] == size
    timed = json.loads(run("--bench", "--json", "-3", "-T1", "-B1M", "--base=old", "new").stdout)["recommended"]
    assert timed["compressed_size"] == size


@pytest.mark.parametrize("source", ["new.hfb", "-"])
def test_a_listing_names_the_base_without_needing_it(source):
    run("--base=old", "new")
    os.remove("old")
    archive = read("new.hfb")
    for flags in (["-l"], ["-lq"], ["-lv", "--base=old"]):
        assert f"    needs the base old ({len(OLD)} bytes)\n" in run(*flags, source, data=archive).stdout.decode()
    (entry,) = json.loads(run("-l", "--json", source, data=archive).stdout)
    assert entry["bases"] == [{"name": "old", "size": len(OLD)}]


@pytest.mark.parametrize("mode", ["-d", "--range=0:"])
@pytest.mark.parametrize("base", [None, "absent", "unrelated", "shorter", "changed", "/dev/null"])
def test_a_missing_or_wrong_base_is_an_error_of_its_own(mode, base):
    run("--base=old", "--rm", "new")
    write("unrelated", OLD[::-1])
    write("shorter", OLD[:-1])
    write("changed", OLD[:50000] + bytes([OLD[50000] ^ 1]) + OLD[50001:])
    before = contents()
    message = fails(mode, "--rm", *(["--base", base] if base else []), "new.hfb", "-o", "out")
    assert "base" in message and "corrupt" not in message and "damaged" not in message
    assert base or ("old" in message and "give it with --base" in message)
    assert contents() == before


def test_a_checkpoint_s_directory_is_coded_against_another_that_is_sharded_differently():
    rng = random.Random(2)
    tensors = {f"layer.{number}.weight": rng.randbytes(100000) for number in range(4)}
    first, second, third, fourth = tensors.items()
    write("step1/model-1.safetensors", safetensors(dict([first, second])))
    write("step1/model-2.safetensors", safetensors(dict([third, fourth])))
    write("step1/state/optimizer.bin", OLD)
    write("step2/model-1.safetensors", safetensors(dict([fourth, first, third])))
    write("step2/model-2.safetensors", safetensors(dict([second])))
    write("step2/state/optimizer.bin", NEW)
    write("step2/notes", b"has no counterpart")
    before = contents()
    assert run("-r", "--rm", "-T3", "--base", "step1", "step2").stderr == ""
    archives = [path for path in Path("step2").rglob("*") if path.is_file()]
    assert [path.suffix for path in archives] == [".hfb"] * 4
    assert sum(len(read(path)) for path in archives) < 10000
    shutil.move("step1", "moved")
    run("-tr", "--base", "moved/", "step2")
    shutil.move("moved", "step1")
    run("-dr", "--rm", "-T3", "--base", "step1", "step2")
    assert contents() == before


def test_a_directory_of_archives_serves_whatever_the_case_of_their_suffixes():
    write("step1/a.HFB", pack(OLD))
    write("step1/b.hfb", pack(b"other"))
    run("--base=step1", write("a", NEW))
    assert len(read("a.hfb")) < len(NEW) / 20
    assert run("-dc", "--base=old", "a.hfb").stdout == NEW


def test_the_archive_of_the_base_itself_is_said_to_be_no_copy():
    assert run("--base=old", "new", "old").stderr == (
        "hufblock: old: is in the base, so its archive is no copy of it: keep the file\n"
    )


def test_recursion_skips_the_base_and_so_keeps_a_real_archive_of_it():
    copy = read(write("old.hfb", pack(OLD)))
    assert run("-rf", "--rm", "--base=old", ".").stderr == "hufblock: ./old: is the base; skipped\n"
    assert (names(), read("old.hfb")) == (["new.hfb", "old", "old.hfb"], copy)


@pytest.fixture
def links():
    write("dir/sub/file", OLD)
    write("dir/.hidden", b"hidden")
    os.symlink("../old", "dir/outward")
    os.link("old", "hard")
    os.symlink("old", "soft")
    os.symlink("soft", "softer")
    os.symlink(".", "here")


@pytest.mark.usefixtures("links")
@pytest.mark.parametrize("base", ["old", "here/softer", "dir"])
@pytest.mark.parametrize("name", ["old", "hard", "soft", "here/old"])
def test_the_base_is_neither_replaced_nor_removed_under_any_name(base, name):
    write("other.hfb", pack(b"other"))
    before = contents()
    assert "is the base" in fails("-f", "--rm", "--base", base, "new", "-o", name)
    assert "is the base" in fails("-df", "--rm", "--base", base, "other.hfb", "-o", name)
    with open(name, "ab") as output:
        assert "is the base" in fails("-c", "--base", base, "new", stdout=output)
        assert "is the base" in fails("--base", base, "new", "-o", "/dev/fd/1", stdout=output)
    assert "--rm keeps it, because it is the base" in run("-f", "--rm", "--base", base, name, "-o", "out").stderr
    os.remove("out")
    assert contents() == before


@pytest.mark.usefixtures("links")
@pytest.mark.parametrize(
    ("base", "name"), [("old", "old"), ("here/old", "here"), ("dir", "dir/sub/file"), ("dir", "dir/.hidden")]
)
def test_restoring_does_not_replace_the_base_or_the_way_to_it(base, name):
    write(f"{name}.hfb", pack(b"other"))
    before = contents()
    assert f"{name}: is the base" in fails("-df", "--rm", "--base", base, f"{name}.hfb")
    assert contents() == before


def test_a_base_that_is_an_archive_is_neither_replaced_nor_removed():
    run("--rm", "old")
    archive = read("old.hfb")
    assert "--rm keeps it" in run("-d", "--rm", "--base=old.hfb", "old.hfb").stderr
    assert "old.hfb: is the base" in fails("-f", "--rm", "--base=old.hfb", "old")
    assert (read("old"), read("old.hfb")) == (OLD, archive)


@pytest.mark.parametrize("base", ["chain/new.hfb", "chain"])
def test_the_base_of_a_base_is_not_replaced_by_an_archive_that_needs_it(base):
    run("--rm", "old")
    run("--rm", "--base=old.hfb", "--output-dir=chain", "new")
    write("later/new", NEW + b"later")
    before = contents()
    assert "needs a base itself" in fails("-f", "--rm", "--base", base, "later/new", "-o", "old.hfb")
    assert contents() == before


def test_nothing_in_a_base_directory_is_compressed_and_no_archive_goes_into_it():
    write("runs/1/sub/a", OLD)
    write("runs/2/sub/a", NEW)
    before = contents()
    for args in ("runs/1/sub/a", "-r runs/1", "new -o runs/1/sub/x", "new --output-dir runs/1/more"):
        assert "in the base" in fails("-f", "--rm", "--base=runs/1", *args.split())
    assert contents() == before
    assert run("-r", "--rm", "--base=runs/1", "runs").stderr == "hufblock: runs/1: is the base; skipped\n"
    assert set(names()) ^ set(before) == {"runs/2/sub/a", "runs/2/sub/a.hfb"}


def overwrite():
    with open("old", "r+b") as file:
        file.write(b"changed")


@pytest.mark.native
@pytest.mark.parametrize("change", [overwrite, lambda: os.remove("old"), lambda: os.rename("old", "moved")])
def test_rm_keeps_the_source_if_the_base_changes_at_the_last_moment(faults, change):
    process = paused("--rm", "--base=old", "new", env=faults("pause-in-link"))
    change()
    process.send_signal(signal.SIGCONT)
    assert "old: the base has changed" in finish(process, 1).stderr
    assert read("new") == NEW


@pytest.mark.native
def test_a_base_that_changes_during_compression_is_an_error(faults):
    process = paused("-T1", "-B4K", "--base=old", "new", env=faults("pause-in-write"))
    overwrite()
    process.send_signal(signal.SIGCONT)
    assert "base" in finish(process, 1).stderr
    assert names() == ["new", "old"]


@pytest.mark.native
def test_rm_syncs_the_base_first_and_reads_the_archive_back(faults):
    write("new", NEW + OLD[::-1])
    assert "does not read back" in fails("--rm", "--base=old", "new", env=faults("wrong-bit"))
    assert "old: cannot sync the base" in fails("--rm", "--base=old", "new", env=faults("sync-file"))
    assert names() == ["new", "old"]
