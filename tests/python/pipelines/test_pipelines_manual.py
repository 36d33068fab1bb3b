import re
from pathlib import Path

MANUAL = Path(__file__).resolve().parents[3] / "docs/pipelines.md"


def test_the_examples_run_in_order(script, tmp_path):
    examples = re.findall(r"^```python\n(.*?)^```$", MANUAL.read_text(), re.MULTILINE | re.DOTALL)
    assert len(examples) == 4
    for example in examples:
        script(example)
    assert (tmp_path / "backup/readings.csv.hfb").read_bytes() == (tmp_path / "data/readings.csv.hfb").read_bytes()
    assert (tmp_path / "plain.csv").read_text().endswith("\n299999,75\n")
