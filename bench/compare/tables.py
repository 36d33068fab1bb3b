"""Markdown tables, and putting them into the README and the manual."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
README = ROOT / "README.md"
PERFORMANCE = ROOT / "docs/performance.md"
CHART = ROOT / "docs/comparison.svg"


def row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |\n"


def table(heading: Sequence[str], rows: Iterable[Iterable[str]] = (), labels: int = 1) -> str:
    """The columns after the first `labels` hold numbers."""
    return row(heading) + "|" + "---|" * labels + "--:|" * (len(heading) - labels) + "\n" + "".join(map(row, rows))


def replace(page: Path, new: str) -> None:
    """Puts `new` in the place of the page's one table whose heading starts with the same cell."""
    start = new[: new.index("|", 1) + 1]
    text, count = re.subn(rf"(?<=\n\n){re.escape(start)}.*\n(\|.*\n)+", lambda _: new, page.read_text())
    if count != 1:
        raise SystemExit(f"{page}: {count} tables start with '{start}', and one should")
    page.write_text(text)
