"""The releases and today's code, face to face. HUFBLOCK_BINARY names today's command."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
RELEASES = {"1.0": "b9fe762", "1.1": "bdecc91"}


@pytest.mark.parametrize("release", RELEASES)
def test_a_script_written_for_the_release_runs(release, tmp_path):
    subprocess.run([sys.executable, HERE / release / "old_script.py"], cwd=tmp_path, check=True, timeout=300)


def git(*arguments):
    return subprocess.run(["git", "-C", ROOT, *arguments], capture_output=True, text=True)


@pytest.mark.parametrize(("release", "commit"), RELEASES.items())
def test_what_stands_for_the_release_is_as_it_was(release, commit):
    header = git("show", f"{commit}:include/hufblock/hufblock.h")
    if header.returncode != 0:
        pytest.skip(f"the history does not have {commit}")
    assert (HERE / release / "released/hufblock/hufblock.h").read_text() == header.stdout
    golden = "tests/format/golden"
    changed = git(
        "diff", "--name-only", "--no-renames", "--diff-filter=a", commit, "--", f"{golden}/good-*", f"{golden}/base/"
    )
    assert (changed.returncode, changed.stdout) == (0, "")


def test_the_command_knows_every_released_option(today):
    for option in (HERE / "1.1/released/options.txt").read_text().split():
        assert b"unknown option" not in today(option, "--help").stderr
    assert b"unknown option" in today("--never-released", "--help").stderr


def runner(binary):
    return lambda *arguments, data=b"": subprocess.run([binary, *arguments], input=data, capture_output=True)


def output_of(result):
    assert (result.returncode, result.stderr) == (0, b"")
    return result.stdout


@pytest.fixture(scope="module")
def today():
    if "HUFBLOCK_BINARY" not in os.environ:
        pytest.skip("HUFBLOCK_BINARY does not name the command")
    return runner(os.environ["HUFBLOCK_BINARY"])


@pytest.fixture(scope="module", params=RELEASES)
def version(request):
    return request.param


@pytest.fixture(scope="module")
def released(version, tmp_path_factory):
    source = subprocess.run(["git", "-C", ROOT, "archive", RELEASES[version]], capture_output=True)
    if source.returncode != 0:
        pytest.skip(f"the history does not have {RELEASES[version]}")
    if version == "1.0" and not Path("/usr/include/CLI/CLI.hpp").exists():
        pytest.skip("the released command needs libcli11-dev")
    folder = tmp_path_factory.mktemp("release")
    subprocess.run(["tar", "-x", "-C", folder], input=source.stdout, check=True)
    # Only its verdicts matter, and it builds much sooner without optimisation.
    options = ["-G", "Ninja", "-DBUILD_TESTING=OFF", "-DCMAKE_BUILD_TYPE=None"]
    subprocess.run(["cmake", "-S", folder, "-B", folder / "build", *options], check=True)
    subprocess.run(["cmake", "--build", folder / "build", "--target", "hufblock_cli"], check=True)
    return runner(folder / "build/hufblock")


@pytest.fixture(scope="module")
def samples():
    rng = np.random.default_rng(1)
    return {
        "text": "".join(f"GET /page/{n} HTTP/1.1 200\n" for n in rng.integers(0, 50, 20_000)).encode(),
        "table": "".join(f"{n},{x:.2f}\n" for n, x in enumerate(rng.normal(20, 5, 20_000))).encode(),
        "decimals": rng.normal(20, 5, 50_000).round(1).tobytes(),
        "weights": rng.normal(size=100_000).astype(np.float32).tobytes(),
        "noise": rng.bytes(10_000),
        "empty": b"",
    }


def check_unsupported(released, archive, tmp_path):
    (tmp_path / "new.hfb").write_bytes(archive)
    for result in (released("-t", data=archive), released("-t", tmp_path / "new.hfb")):
        assert result.returncode == 1 and b"is unsupported" in result.stderr


@pytest.mark.slow
@pytest.mark.parametrize("level", range(1, 10))
def test_each_reads_what_the_other_writes_for_it(version, released, today, samples, level):
    compat = {"1.0": "--compat=1", "1.1": "--compat=2"}[version]
    for content in samples.values():
        assert output_of(released("-d", data=output_of(today(compat, f"-{level}", data=content)))) == content
        assert output_of(today("-d", data=output_of(released(f"-{level}", data=content)))) == content


@pytest.mark.slow
def test_the_release_calls_later_kinds_of_block_unsupported(version, released, today, samples, tmp_path):
    for name in {"1.0": ["table", "text", "decimals"], "1.1": ["table"]}[version]:
        check_unsupported(released, output_of(today(data=samples[name])), tmp_path)


@pytest.mark.slow
def test_the_release_reads_an_archive_against_a_base_or_calls_it_unsupported(
    version, released, today, samples, tmp_path
):
    (tmp_path / "old").write_bytes(samples["weights"])
    base = "--base", tmp_path / "old"
    content = b"moved" + samples["weights"] + samples["table"]
    check_unsupported(released, output_of(today(*base, data=content)), tmp_path)
    without_rows = output_of(today("--compat=2", *base, data=content))
    if version == "1.0":
        check_unsupported(released, without_rows, tmp_path)
    else:
        assert output_of(released("-d", *base, data=without_rows)) == content
