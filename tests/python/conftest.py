import os
import subprocess
import sys
import textwrap

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def content():
    """A megabyte and a bit of skewed bytes, in which no two blocks are alike."""
    return np.random.default_rng(1).geometric(0.2, 1_100_003).astype(np.uint8).tobytes()


@pytest.fixture(scope="session")
def table():
    rng = np.random.default_rng(2)
    rows = 40_000
    return pd.DataFrame(
        {"id": np.arange(rows), "reading": rng.normal(size=rows).round(4), "count": rng.integers(0, 1000, rows)}
    )


@pytest.fixture(scope="session")
def command():
    """Runs the hufblock command and returns its standard output."""
    binary = os.environ.get("HUFBLOCK_BINARY")
    if not binary:
        pytest.skip("HUFBLOCK_BINARY does not name the command")
    return lambda *arguments: subprocess.run([binary, *arguments], check=True, stdout=subprocess.PIPE).stdout


@pytest.fixture
def script(tmp_path):
    """Runs code in a new interpreter, which must succeed and write nothing to standard error."""

    def run(code):
        (tmp_path / "script.py").write_text(textwrap.dedent(code))
        result = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, timeout=300)
        assert (result.returncode, result.stderr.decode()) == (0, "")
        return result.stdout.decode().strip()

    return run
