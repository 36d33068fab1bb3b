"""Holes: written in regular files, and skipped on reading."""

import os
import random

import pytest
from command import DATA, pack, read, run, unpack, write

PAGE = 4096
SIZE = 16 << 20
PLACES = (0, (5 << 20) + 100, (9 << 20) - 50)


@pytest.fixture(autouse=True)
def require_holes(folder):
    os.truncate(write("probe", b""), SIZE)
    if stored_size("probe") > PAGE:
        pytest.skip("this file system has no holes")


@pytest.fixture
def image(folder):
    """The content of the sparse file "image", which ends in a hole."""
    with open("image", "wb") as file:
        for place in PLACES:
            file.seek(place)
            file.write(DATA)
        file.truncate(SIZE)
    return read("image")


def stored_size(name):
    return os.stat(name).st_blocks * 512


@pytest.mark.parametrize("args", ["-d -T1", "-d -T3", "--salvage", "--range 0:"])
def test_a_disk_image_comes_back_as_sparse_as_it_was(image, args, staging):
    run("image")
    run(*args.split(), "image.hfb", "-o", "out", env=staging)
    assert read("out") == image
    assert stored_size("out") <= stored_size("image") + 16 * PAGE


def test_no_sparse_writes_every_zero(image):
    run("image")
    run("-d", "--no-sparse", "image.hfb", "-o", "out")
    assert read("out") == image and stored_size("out") >= SIZE


def test_redirected_output_gets_holes_and_ends_where_the_next_writer_starts(image):
    run("image")
    with open("out", "wb", buffering=0) as output:
        output.write(b"before")
        run("-dc", "image.hfb", "image.hfb", stdout=output)
        output.write(b"after")
    assert read("out") == b"before" + image * 2 + b"after"
    assert stored_size("out") < SIZE / 16


@pytest.mark.parametrize(("mode", "kept"), [("r+b", b""), ("ab", b"old" * PAGE)], ids=["over", "append"])
def test_zeros_are_written_over_old_bytes_and_in_append_mode(mode, kept):
    content = bytes(4 * PAGE) + b"new" + bytes(4 * PAGE)
    with write("out", b"old" * PAGE).open(mode) as output:
        run("-d", data=pack(content), stdout=output)
    assert read("out") == kept + content


def test_zeros_that_came_before_a_failure_are_kept():
    content = b"data" + bytes(8 * PAGE)
    with open("out", "wb") as output:
        run("-d", data=pack(content) + b"garbage", stdout=output, status=1)
    assert read("out") == content


def test_any_mix_of_zeros_and_data_comes_back():
    rng = random.Random(1)
    lengths = [0, 1, PAGE - 1, PAGE, PAGE + 1, 3 * PAGE, 300 * PAGE]
    contents = [
        b"".join(rng.choice([b"\0", b"\0", b"x"]) * rng.choice(lengths) for _ in range(rng.randrange(8)))
        for _ in range(40)
    ]
    files = [write(f"t/{number:02}", content) for number, content in enumerate(contents)]
    for _ in range(2):  # The second round reads the holes that the first one made.
        run("-rfB5000", "t")
        with open("joined", "wb") as output:
            run("-drc", "t", stdout=output)
        run("-drf", "t")
        assert [read(file) for file in files] == contents
        assert read("joined") == b"".join(contents)


@pytest.mark.native
def test_holes_are_not_read_and_make_no_difference_to_the_archive(image, faults):
    def compress(*args):
        result = run("-cT1", *args, "image", env=faults("trace-reads"))
        return result.stdout, sum(int(line.split()[-1]) for line in result.stderr.splitlines())

    (skipping, little), (reading, everything) = compress(), compress("--no-sparse")
    assert skipping == reading and unpack(skipping) == image
    assert little < SIZE / 4 and everything >= SIZE
