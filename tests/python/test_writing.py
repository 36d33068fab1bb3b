import errno
import io
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import hufblock

OLD = hufblock.compress(b"old ")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "data.hfb").write_bytes(OLD)
    return tmp_path / "data.hfb"


def content_of(path):
    return hufblock.decompress(path.read_bytes())


def test_writes_of_any_size_give_the_bytes_of_one_call(content, path):
    with hufblock.open(path, "w", block_size=8192) as file:
        for piece in (content[:1], b"", content[1:70_000], np.frombuffer(content[70_000:-3], np.uint16), content[-3:]):
            assert file.write(piece) == memoryview(piece).nbytes
        assert file.tell() == len(content)
    assert path.read_bytes() == hufblock.compress(content, block_size=8192)
    assert os.listdir(path.parent) == [path.name]
    with pytest.raises(ValueError, match="closed"):
        file.write(b"late")


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({"level": 9},) * 2,
        ({"compat": 1},) * 2,
        ({"compresslevel": 9}, {"level": 9}),
        ({"compresslevel": 0}, {"level": 1}),
    ],
)
def test_a_file_takes_the_level_and_compat(table, path, given, meant):
    text = table[:2000].to_json(orient="records").encode()
    with hufblock.open(path, "w", **given) as file:
        file.write(text)
    assert path.read_bytes() == hufblock.compress(text, **meant) != hufblock.compress(text)


def test_writing_nothing_gives_a_valid_empty_file(path):
    hufblock.open(path, "wb").close()
    assert content_of(path) == b""


def test_text_modes_apply_encoding_errors_and_newline(path):
    with hufblock.open(path, "wt", encoding="latin-1", errors="replace", newline="\r\n") as file:
        file.write("é€\n")
    assert content_of(path) == b"\xe9?\r\n"
    with hufblock.open(path, "rt", encoding="latin-1") as file:
        assert list(file) == ["é?\n"]


def test_exclusive_mode_creates_but_never_replaces(path):
    with pytest.raises(FileExistsError):
        hufblock.open(path, "xb")
    with hufblock.open(path.with_name("new"), "xt") as file:
        file.write("new")
    assert (content_of(path), content_of(path.with_name("new"))) == (b"old ", b"new")


@pytest.mark.parametrize(
    ("mode", "options", "error"),
    [
        ("w+", {}, ValueError),
        ("wbt", {}, ValueError),
        ("wb", {"encoding": "utf-8"}, ValueError),
        ("wt", {"encoding": "no such"}, LookupError),
        ("wt", {"newline": "x"}, ValueError),
        ("wb", {"block_size": 1}, ValueError),
        ("wb", {"compresslevel": 10}, ValueError),
        ("wb", {"compresslevel": 9, "level": 9}, TypeError),
        ("wb", {"filter": "float", "width": 3}, ValueError),
        ("wb", {"mtime": 0}, TypeError),
    ],
)
def test_bad_arguments_touch_no_file(tmp_path, mode, options, error):
    with pytest.raises(error):
        hufblock.open(tmp_path / "new", mode, **options)
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize(("mode", "data"), [("wb", b"new"), ("wt", "new")])
def test_an_exception_leaves_the_file_that_was_to_be_replaced(path, mode, data):
    with pytest.raises(ZeroDivisionError), hufblock.open(path, mode) as file:
        file.write(data)
        file.flush()
        raise ZeroDivisionError
    assert (path.read_bytes(), os.listdir(path.parent)) == (OLD, [path.name])


def test_an_exception_while_appending_keeps_old_and_new(path):
    with pytest.raises(ZeroDivisionError), hufblock.open(path, "at") as file:
        file.write("new")
        raise ZeroDivisionError
    assert content_of(path) == b"old new"


def test_replacing_keeps_the_link_and_the_mode_and_is_private_meanwhile(path):
    path.chmod(0o640)
    link = path.with_name("link")
    link.symlink_to(path.name)
    with hufblock.open(link, "wb") as file:
        file.write(b"new")
        assert os.fstat(file.fileno()).st_mode & 0o077 == 0
    assert (link.is_symlink(), path.stat().st_mode & 0o777, content_of(path)) == (True, 0o640, b"new")


def test_a_file_can_be_rewritten_from_itself(path):
    with hufblock.open(path) as old, hufblock.open(path, "wb") as new:
        new.write(old.read().upper())
    assert content_of(path) == b"OLD "


def test_the_file_is_whole_after_each_flush(path):
    with hufblock.open(path, "ab") as file:
        for expected in (b"old x", b"old xx"):
            file.write(b"x")
            file.flush()
            assert content_of(path) == expected


@pytest.mark.parametrize(
    "existing", [OLD[:-1], OLD + b"junk", OLD + bytes(512), OLD[:-1] + OLD, b"plain text"], ids=len
)
def test_appending_to_a_damaged_file_is_refused(path, existing):
    path.write_bytes(existing)
    with pytest.raises(hufblock.Error, match=r"cannot append to .*data\.hfb"):
        hufblock.open(path, "ab")
    with path.open("r+b") as file, pytest.raises(hufblock.Error, match="cannot append"):
        hufblock.open(file, "ab")
    assert path.read_bytes() == existing


@pytest.mark.parametrize("outer_mode", ["ab", "r+b"])
def test_appending_to_a_file_object_goes_to_its_end(path, outer_mode):
    with path.open(outer_mode) as outer, hufblock.open(outer, "ab") as file:
        file.write(b"new")
    assert content_of(path) == b"old new"


def test_only_one_writer_appends_at_a_time(path):
    with hufblock.open(path, "ab") as file:
        file.write(b"new")
        with pytest.raises(BlockingIOError, match="another writer"):
            hufblock.open(path, "ab")
    hufblock.open(path, "ab").close()
    assert content_of(path) == b"old new"


@pytest.mark.parametrize(("mode", "kept"), [("ab", b"old flushed"), ("wb", b"old ")])
def test_a_full_disk_leaves_a_whole_file(script, path, mode, kept):
    output = script(f"""
        import os, resource, hufblock
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
        try:
            with hufblock.open("data.hfb", "{mode}") as file:
                file.write(b"flushed")
                file.flush()
                file.write(os.urandom(40 << 20))
        except OSError as error:
            print(error.errno, error.filename, *sorted(os.listdir()))
    """)
    assert output == f"{errno.EFBIG} data.hfb data.hfb script.py"
    assert content_of(path) == kept


def test_a_failed_last_write_is_an_error_from_close():
    file = hufblock.open("/dev/full", "wb")
    with pytest.raises(OSError, match="No space"):
        file.write(b"data")
        file.close()


def test_a_file_object_may_take_a_little_at_a_time(content):
    class Narrow(io.BytesIO):
        def write(self, data):
            return super().write(data[:999])

    sink = Narrow()
    with hufblock.open(sink, "wb") as file:
        file.write(content)
    assert sink.getvalue() == hufblock.compress(content)


def test_a_frame_with_lost_output_is_never_finished():
    class Flaky(io.BytesIO):
        failures = 1

        def write(self, data):
            self.failures -= 1
            if self.failures == 0:
                raise TimeoutError
            return super().write(data)

    sink = Flaky(OLD)
    file = hufblock.open(sink, "ab")
    with pytest.raises(TimeoutError):
        file.write(bytes(40 << 20))
    with pytest.raises(OSError, match="earlier write"):
        file.close()
    assert (file.closed, sink.getvalue()) == (True, OLD)


def test_writes_from_several_threads_stay_whole(path):
    with hufblock.open(path, "wb", block_size=4096) as file, ThreadPoolExecutor(4) as pool:
        lines = [b"%d" % number * 3000 + b"\n" for number in range(200)]
        list(pool.map(file.write, lines))
    assert sorted(content_of(path).splitlines(keepends=True)) == sorted(lines)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_appended_text_has_a_byte_order_mark_only_at_the_start(tmp_path, encoding):
    for text in ("", "one ", "two"):
        with hufblock.open(tmp_path / "log.hfb", "at", encoding=encoding) as file:
            file.writelines(text)
    assert content_of(tmp_path / "log.hfb") == "one two".encode(encoding)


def test_asking_a_text_file_for_its_position_ends_no_frame(path):
    with hufblock.open(path, "wt") as file:
        assert [(file.write("line\n"), file.tell()) for _ in range(3)] == [(5, 5), (5, 10), (5, 15)]
    assert path.read_bytes() == hufblock.compress(b"line\n" * 3)


@pytest.mark.parametrize(("mode", "kept"), [("wb", b"old "), ("ab", b"old flushed")])
def test_a_write_to_the_descriptor_is_an_error_and_leaves_a_whole_file(path, mode, kept):
    with pytest.raises(OSError, match="wrote to the descriptor"), hufblock.open(path, mode) as file:
        descriptor = file.fileno()
        file.write(b"flushed")
        file.flush()
        os.write(descriptor, b"as some image libraries do")
    assert content_of(path) == kept
