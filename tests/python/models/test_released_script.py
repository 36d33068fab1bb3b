"""The part of a release's script that needs PyTorch. tests/compat runs the rest."""

import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.slow
def test_a_script_written_for_release_1_2_runs(tmp_path):
    script = Path(__file__).parents[2] / "compat/1.2/old_script.py"
    subprocess.run([sys.executable, script, "torch"], cwd=tmp_path, check=True)
