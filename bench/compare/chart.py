"""Draws size against speed, with a column for each kind of data."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib import rc_context, ticker
from matplotlib.figure import Figure
from race import Score

MARKERS = "*s^vph<PXo"
# Text stays text, and the same figures give the same file.
STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "hufblock",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "xtick.labelsize": "small",
}


def draw(kinds: dict[str, dict[str, Score]], names: Sequence[str], path: Path) -> None:
    """The first of `names` stands out."""
    with rc_context(STYLE):
        figure = Figure(figsize=(max(2.3 * len(kinds), 8), 5.2), layout="constrained")
        grid = figure.subplots(2, len(kinds), sharex="row", sharey="col", squeeze=False)
        legend = {}
        for row, direction in zip(grid, ("compress", "decompress"), strict=True):
            row[0].set_ylabel("Size (lower is better)")
            for axes, (kind, scores) in zip(row, kinds.items(), strict=True):
                for name, score in scores.items():
                    index = names.index(name)
                    look = {"marker": MARKERS[index], "color": f"C{index}", "s": 45 if index else 220, "zorder": 2}
                    legend[name] = axes.scatter(getattr(score, direction), score.size, **look)
                axes.set(title=f"{kind}: {direction}", xscale="log")
                axes.margins(0.12)
                axes.grid(color="0.9")
                axes.tick_params(labelbottom=True)
                axes.xaxis.set(major_formatter="{x:g}", minor_formatter=ticker.NullFormatter())
                axes.xaxis.set_major_locator(ticker.LogLocator(numticks=9))
                axes.yaxis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
                axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
        figure.supxlabel("GB/s on one thread (right is faster)", fontsize="medium")
        shown = [name for name in names if name in legend]
        figure.legend(map(legend.get, shown), shown, loc="outside upper center", ncols=len(shown), columnspacing=1)
        figure.savefig(path, metadata={"Date": None})
