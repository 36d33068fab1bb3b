"""Threads, signals, fork and exit."""

import mmap
from concurrent.futures import ThreadPoolExecutor

import pytest

import hufblock


def test_other_threads_run_during_a_call():
    size = 1 << 30
    packed = hufblock.compress(b"x" * (size // 64)) * 64
    with mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE) as out, ThreadPoolExecutor(1) as pool:
        call = pool.submit(hufblock.decompress, packed, out, threads=1)
        seen_half_done = False
        while not call.done() and not seen_half_done:
            seen_half_done = out[0] != 0 and out[-1] == 0
        assert call.result() == size
    assert seen_half_done


def test_many_threads_may_call_at_once(content):
    pieces = [content[start:] for start in range(0, 32_000, 1000)]
    with ThreadPoolExecutor(8) as pool:
        restored = pool.map(lambda piece: hufblock.decompress(hufblock.compress(piece, block_size=65536)), pieces)
    assert list(restored) == pieces


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_long_call(script, threads):
    output = script(f"""
        import mmap, signal, hufblock
        packed = hufblock.compress(b"x" * (16 << 20)) * 512
        out = mmap.mmap(-1, 8 << 30, flags=mmap.MAP_PRIVATE)
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        try:
            hufblock.decompress(packed, out, threads={threads})
        except KeyboardInterrupt:
            print("interrupted", out[-1], hufblock.decompress(hufblock.compress(b"usable")).decode())
    """)
    assert output == "interrupted 0 usable"


def test_ctrl_c_stops_a_long_write_and_leaves_the_file_whole(script):
    output = script("""
        import mmap, signal, hufblock
        zeros = mmap.mmap(-1, 64 << 30, flags=mmap.MAP_PRIVATE, prot=mmap.PROT_READ)
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        try:
            with hufblock.open("log.hfb", "ab") as file:
                file.write(b"kept")
                signal.setitimer(signal.ITIMER_REAL, 0.05)
                file.write(zeros)
        except KeyboardInterrupt:
            with hufblock.open("log.hfb") as file:
                print(file.read(4).decode(), file.seek(0, 2) < len(zeros))
    """)
    assert output == "kept True"


def test_ctrl_c_stops_a_wait_on_a_pipe(script):
    output = script("""
        import os, signal, hufblock
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        for mode in ("rb", "wb"):
            ends = dict(zip(("rb", "wb"), os.pipe()))
            if mode == "rb":
                os.write(ends["wb"], hufblock.compress(bytes(9 << 20))[:-40])
            try:
                with hufblock.open(open(ends[mode], mode, buffering=0), mode) as file:
                    noise = os.urandom(40 << 20)
                    signal.setitimer(signal.ITIMER_REAL, 0.3)
                    file.read() if mode == "rb" else file.write(noise)
            except KeyboardInterrupt:
                print(mode)
    """)
    assert output.split() == ["rb", "wb"]


def test_forked_children_work_after_the_parent_has_used_threads(script):
    output = script("""
        import multiprocessing, warnings, hufblock
        warnings.simplefilter("ignore", DeprecationWarning)  # about fork() in a process that has threads
        data = bytes(range(100)) * 80_000

        def round_trip(_):
            return hufblock.decompress(hufblock.compress(data, threads=2), threads=2) == data

        round_trip(0)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map(round_trip, range(4)), round_trip(0))
    """)
    assert output == "[True, True, True, True] True"


def test_a_forked_child_does_not_finish_its_parents_file(script, tmp_path):
    script("""
        import os, sys, hufblock
        file = hufblock.open("log.hfb", "at", threads=1)
        file.write("once")
        if os.fork() == 0:
            sys.exit()
        os.wait()
        file.close()
    """)
    assert hufblock.decompress((tmp_path / "log.hfb").read_bytes()) == b"once"


def test_files_left_open_are_finished_at_exit(script, tmp_path):
    (tmp_path / "text.hfb").write_bytes(b"to be replaced")
    script("""
        import hufblock
        binary, text = hufblock.open("binary.hfb", "wb"), hufblock.open("text.hfb", "wt")
        binary.write(b"data"), text.write("data")
        binary.cycle, text.cycle = binary, text
    """)
    for name in ("binary.hfb", "text.hfb"):
        assert hufblock.decompress((tmp_path / name).read_bytes()) == b"data"


def test_the_interpreter_can_exit_while_daemon_threads_are_inside(script):
    output = script("""
        import io, threading, time, hufblock
        packed = hufblock.compress(bytes(range(100)) * 20_000, block_size=4096)

        def forever(call):
            while True:
                call()

        for call in (lambda: hufblock.decompress(packed), lambda: hufblock.open(io.BytesIO(packed)).read()) * 2:
            threading.Thread(target=forever, args=[call], daemon=True).start()
        time.sleep(0.2)
        print("leaving")
    """)
    assert output == "leaving"


@pytest.mark.parametrize(
    "call",
    [
        "hufblock.compress(text, level=9, block_size=2 << 20, threads=1)",
        "hufblock.open(io.BytesIO(packed), threads=4).read()",
    ],
)
def test_a_daemon_threads_call_can_outlive_the_interpreter(script, call):
    output = script(f"""
        import ctypes, io, random, threading, time, hufblock
        text = random.Random(1).randbytes(1 << 20).hex(" ").encode() * 16
        packed = hufblock.compress(text, block_size=16 << 20) * 4

        def forever():
            while True:
                {call}

        # C's exit handlers run after the interpreter is gone, and this one keeps the process for a second.
        libc = ctypes.CDLL(None)
        libc.__cxa_atexit(libc.sleep, 1, None)
        threading.Thread(target=forever, daemon=True).start()
        time.sleep(0.2)
        print("leaving")
    """)
    assert output == "leaving"


def test_memory_is_flat_over_thousands_of_calls(script):
    growth = script("""
        import contextlib, io, os, resource, hufblock
        data = bytes(range(50)) * 400
        packed = hufblock.compress(data)
        damaged = packed[:200] + b"?" + packed[201:]

        class Failing(io.BytesIO):
            def read(self, *_):
                raise OSError(bytes(2000))
            write = read

        def calls(count):
            for _ in range(count):
                hufblock.decompress(hufblock.compress(bytearray(data)), out=bytearray(len(data)))
                hufblock.decompress(packed)
                with hufblock.open(io.BytesIO(), "wb") as file:
                    file.write(data)
                hufblock.open(io.BytesIO(packed)).read()
                for call in (
                    lambda: hufblock.decompress(bytearray(damaged)),
                    lambda: hufblock.decompress(packed, out=bytearray(5000)),
                    lambda: hufblock.compress(data, width=257),
                    lambda: hufblock.open(io.BytesIO(packed[:-9])).read(),
                    lambda: hufblock.open(Failing(packed)),
                    lambda: hufblock.open(Failing(), "wb").close(),
                ):
                    with contextlib.suppress(hufblock.Error, ValueError, OSError):
                        call()
                        raise AssertionError("should have failed")
            return int(open("/proc/self/statm").read().split()[1]) * resource.getpagesize()

        before = calls(500)
        print(calls(3000) - before)
    """)
    assert int(growth) < 1 << 20


def test_importing_the_package_imports_none_of_the_extras(script):
    output = script("""
        import sys, hufblock
        print(sorted({"dask", "fsspec", "joblib", "numcodecs", "numpy", "zarr"} & set(sys.modules)))
    """)
    assert output == "[]"
