"""What each variant gains, in Pawl and in the paper."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .plan import QUEENS, TABLES
from .published import FAILURES, SECONDS, published
from .runs import Run
from .tables import figure

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73")


def _draw(axes: Axes, runs: Sequence[Run], lines: Sequence[tuple[int, str]], measure: str, base: str | None) -> None:
    """A solid line for Pawl and a dashed one for the paper, each divided by the variant `base` if there is one."""

    def point(number: int, row: str, variant: str, ours: bool) -> float:
        table = TABLES[number - 1]
        if ours:
            value = figure(table, [run for run in runs if (run.table, run.row) == (number, row)], variant, measure)
        else:
            value = published(number, row)[measure][table.variants.index(variant)]
        return value or float("nan")

    for (number, variant), colour in zip(lines, COLOURS, strict=False):
        rows = list(dict.fromkeys(run.row for run in runs if run.table == number))
        for ours in (True, False) if rows else ():
            values = [point(number, r, variant, ours) / (point(number, r, base, ours) if base else 1) for r in rows]
            label = f"{variant} ({'Pawl' if ours else 'paper'})"
            axes.plot([int(row) for row in rows], values, "o-" if ours else "x--", color=colour, label=label)
    axes.set_yscale("log")
    axes.legend(fontsize="small")


def plot(runs: Sequence[Run], path: Path) -> bool:
    """Returns whether any of the runs belong in the plot."""
    panels = [
        (f"{QUEENS}: failures", "board size", [(1, "restarts"), (1, "light"), (2, "light, approx")], FAILURES, None),
        ("Open shop, dom-ddeg: time over light's", "shop size", [(5, "watched"), (5, "full")], SECONDS, "light"),
    ]
    panels = [panel for panel in panels if any(run.table == number for run in runs for number, _ in panel[2])]
    if not panels:
        return False
    drawing = Figure(figsize=(5.5 * len(panels), 4), layout="constrained")
    for at, (title, across, lines, measure, base) in enumerate(panels, 1):
        _draw(drawing.add_subplot(1, len(panels), at, title=title, xlabel=across), runs, lines, measure, base)
    drawing.savefig(path, dpi=100)
    return True
