"""The commands in the README, the manual and the man page run, and print what is shown."""

import os
import random
import re
import struct
import subprocess
from pathlib import Path

import pytest
from command import BINARY, PATIENCE, ROOT, environment, read, run, sample, write

# With -f, tail would never end. The README's script builds the command and then is it.
PRELUDE = 'set -e -o pipefail; tail() { cat "${@: -1}"; }; tools/run.sh() { hufblock "$@"; }\n'
USES_THE_COMMAND = re.compile(r"(^|\| *|')hufblock |^tools/run\.sh +[^ #]")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)


def shell(script):
    path = f"{Path(BINARY).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    result = subprocess.run(
        ["bash", "-c", PRELUDE + script], env=environment({"PATH": path}), timeout=PATIENCE, **options
    )
    return result.returncode, result.stdout.decode(errors="replace")


def log(lines):
    rng = random.Random(1)
    line = "{} {} request {} served in {} ms\n"
    return "".join(
        line.format(number, rng.choice(["INFO", "WARN", "ERROR"]), rng.randrange(1000), rng.randrange(90))
        for number in range(lines)
    ).encode()


def mixed():
    """Weights, a log, prices and noise."""
    rng = random.Random(1)
    weights = struct.pack("<262144f", *(rng.gauss(0, 1) for _ in range(262144)))
    prices = struct.pack("<65536d", *(rng.randrange(10000) / 100 for _ in range(65536)))
    return weights + log(25000)[: 768 << 10] + prices + rng.randbytes(256 << 10)


def damage(name, block):
    """Writes an archive of blocks that are stored, with one wrong bit in the one that is named."""
    archive = bytearray(run(data=random.Random(1).randbytes((block + 1) << 20)).stdout)
    archive[(block << 20) + 1000] ^= 1
    write(name, archive)


@pytest.fixture
def inputs():
    for name in ("model.safetensors", "tuned.safetensors", "step1.safetensors", "step2.safetensors"):
        write(name)
    for folder in ("checkpoints", "data", "step1", "step2"):
        write(f"{folder}/part")
    for name in ("app.log", "logs/today.log"):
        write(name, log(100))
    write("logs/yesterday.log.hfb", run(data=log(100)).stdout)
    write("data.hfb", run(data=sample(100)).stdout)


@pytest.mark.parametrize("page", ["README.md", "docs/cli.md"])
def test_the_commands_of_a_page_run_in_order(page, inputs):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines() if USES_THE_COMMAND.search(line)]
    assert len(lines) >= 3
    for line in lines:
        status, output = shell(line)
        assert status == 0 and "hufblock: " not in output, (line, output)
    assert read("copy") == read("model.safetensors")


def test_the_commands_of_the_man_page_run_in_order(inputs):
    page = (ROOT / "tools/hufblock/manual/hufblock.1").read_text()
    lines = re.search(r"^\.EX\n(.*?)^\.EE", page, re.MULTILINE | re.DOTALL)[1]
    damage("damaged.hfb", 0)
    for line in lines.replace(r"\-", "-").replace(r"\(aq", "'").splitlines():
        assert shell(line)[0] == ("--salvage" in line), line
    assert os.path.getsize("recovered") == 1 << 20


def form(text):
    """The lines without their figures and bars, which move whenever the encoder is tuned."""
    return {" ".join(re.sub(r"\d[\d,.]*", "0", re.sub("[▁-█]", "", line)).split()) for line in text.splitlines()}


@pytest.mark.parametrize("session", blocks("docs/cli.md", "console"), ids=lambda session: session.split("\n")[0])
def test_a_session_prints_what_the_manual_shows(session):
    if "mixed.bin" in session:
        run(write("mixed.bin", mixed()))
    if "data.hfb" in session:
        damage("data.hfb", 5)
    for step in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        command, shown = step.split("\n", 1)
        _, printed = shell(command)
        if "mixed.bin" in command:
            assert form(shown) <= form(printed)
        else:
            assert printed.endswith(shown.removeprefix("...\n"))
