"""The releases and today's code, face to face. HUFBLOCK_BINARY names today's command."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
RELEASES = {"1.0": "b9fe762", "1.1": "bdecc91"}
FOLDERS = sorted(script.parent.name for script in HERE.glob("*/old_script.py"))  # the latest has no commit yet
COMPAT = {"1.0": "--compat=1", "1.1": "--compat=2"}


@pytest.mark.parametrize("release", FOLDERS)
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


def test_the_command_knows_every_released_option(today, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # -o takes --help for the name of its output
    for option in {word for file in HERE.glob("*/released/options.txt") for word in file.read_text().split()}:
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
def released(version):
    """The release's own command. It is built from the history once, and then kept."""
    folder = (ROOT / "build-releases" / RELEASES[version]).resolve()
    command = folder / "build/hufblock"
    if command.exists():
        return runner(command)
    source = subprocess.run(["git", "-C", ROOT, "archive", RELEASES[version]], capture_output=True)
    if source.returncode != 0:
        pytest.skip(f"the history does not have {RELEASES[version]}")
    if version == "1.0" and not Path("/usr/include/CLI/CLI.hpp").exists():
        pytest.skip("the released command needs libcli11-dev")
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run(["tar", "-x", "-C", folder], input=source.stdout, check=True)
    # Only its verdicts matter, and it builds much sooner without optimisation and with each target as one file.
    options = ["-G", "Ninja", "-DBUILD_TESTING=OFF", "-DCMAKE_BUILD_TYPE=None"]
    options += ["-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_UNITY_BUILD_BATCH_SIZE=0"]
    subprocess.run(["cmake", "-S", folder, "-B", folder / "build", *options], check=True)
    subprocess.run(["cmake", "--build", folder / "build", "--target", "hufblock_cli"], check=True)
    return runner(command)


@pytest.fixture(scope="module")
def samples():
    rng = np.random.default_rng(1)
    return {
        "text": "".join(f"GET /page/{n} HTTP/1.1 200\n" for n in rng.integers(0, 50, 20_000)).encode(),
        "table": "".join(f"{n},{x:.2f}\n" for n, x in enumerate(rng.normal(20, 5, 20_000))).encode(),
        "decimals": rng.normal(20, 5, 50_000).round(1).tobytes(),
        "weights": rng.normal(size=100_000).astype(np.float32).tobytes(),
        "counter": np.cumsum(rng.integers(0, 9, 20_000)).astype(">i8").tobytes(),
        "sparse": (rng.normal(size=30_000) * (rng.random(30_000) < 0.02)).tobytes(),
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
    for content in samples.values():
        assert output_of(released("-d", data=output_of(today(COMPAT[version], f"-{level}", data=content)))) == content
        assert output_of(today("-d", data=output_of(released(f"-{level}", data=content)))) == content


@pytest.mark.slow
@pytest.mark.parametrize("level", range(1, 10))
@pytest.mark.parametrize("version", [name for name in RELEASES if name != "1.0"], indirect=True)
def test_each_reads_what_the_other_writes_for_it_against_a_base(version, released, today, samples, level, tmp_path):
    weights = np.frombuffer(samples["weights"], np.float32)
    (tmp_path / "old").write_bytes(samples["weights"] + samples["text"])
    content = (weights * np.float32(1.0001)).tobytes() + samples["text"] + samples["table"]
    options = "--base", tmp_path / "old"
    for writer, compat, reader in ((today, [COMPAT[version]], released), (released, [], today)):
        archive = output_of(writer(*options, *compat, f"-{level}", "-B256K", data=content))
        assert reader("-t", data=archive).returncode == 1  # it does need the base
        assert output_of(reader("-d", *options, data=archive)) == content


def keeps(old, new):
    """Whether JSON has all that it had. It may have gained keys."""
    if isinstance(old, dict):
        return all(key in new and keeps(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(keeps, old, new))
    return old == new


@pytest.mark.slow
def test_command_lines_give_what_they_gave(released, today, samples, tmp_path):
    whole, cut = tmp_path / "whole.hfb", tmp_path / "cut.hfb"
    whole.write_bytes(output_of(released("-B64K", data=samples["weights"] + samples["text"])))
    cut.write_bytes(whole.read_bytes()[:200_000])
    for status, arguments in (
        (0, ["-dc", "-T2", whole]),
        (0, ["-dc", "--range", "70000:100000", whole]),
        (0, ["-t", whole]),
        (1, ["-t", cut]),
        (1, ["-t", "--max-output", "1K", whole]),
        (1, ["--salvage", "-c", cut]),
        (2, ["--block-size", "1", whole]),
    ):
        old, new = released(*arguments), today(*arguments)
        assert (old.returncode, new.returncode, new.stdout) == (status, status, old.stdout), arguments
    old, new = (json.loads(output_of(command("-l", "--json", whole))) for command in (released, today))
    assert keeps(old, new)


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
