"""What each variant gains, in Pawl and in the paper."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .plan import QUEENS, TABLES
from .published import FAILURES, SECONDS, published
from .runs import Run
from .tables import figure

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73")


def _panel(axes: Axes, runs: Sequence[Run], lines: Sequence[tuple[int, str]], measure: str, base: str | None) -> None:
    """Bars side by side, since equal figures are common: solid for Pawl and hatched for the paper.

    Each is divided by the variant `base` if there is one.
    """

    def point(number: int, row: str, variant: str, ours: bool) -> float:
        table = TABLES[number - 1]
        if ours:
            value = figure(table, [run for run in runs if (run.table, run.row) == (number, row)], variant, measure)
        else:
            value = published(number, row)[measure][table.variants.index(variant)]
        return value or float("nan")

    rows = list(dict.fromkeys(run.row for run in runs if any(run.table == number for number, _ in lines)))
    series = list(product((True, False), zip(lines, COLOURS, strict=False)))
    width = 0.85 / len(series)
    for at, (ours, ((number, variant), colour)) in enumerate(series):
        values = [point(number, r, variant, ours) / (point(number, r, base, ours) if base else 1) for r in rows]
        places = [row + (at - (len(series) - 1) / 2) * width for row in range(len(rows))]
        label = f"{variant} ({'Pawl' if ours else 'paper'})"
        fill, hatch = (colour, "") if ours else ("white", "////")
        axes.bar(places, values, 0.9 * width, color=fill, edgecolor=colour, hatch=hatch, label=label)
    axes.set_xticks(range(len(rows)), rows)
    axes.legend(fontsize="small", ncols=2, loc="upper center", bbox_to_anchor=(0.5, -0.15), frameon=False)


def draw(runs: Sequence[Run]) -> Figure | None:
    panels = [
        (f"{QUEENS}: failures", "board size", [(1, "restarts"), (1, "light"), (2, "light, approx")], FAILURES, None),
        ("Open shop, dom-ddeg: time over light's", "shop size", [(5, "watched"), (5, "full")], SECONDS, "light"),
    ]
    panels = [panel for panel in panels if any(run.table == number for run in runs for number, _ in panel[2])]
    if not panels:
        return None
    drawing = Figure(figsize=(5.5 * len(panels), 4.5), layout="constrained")
    for at, (title, across, lines, measure, base) in enumerate(panels, 1):
        _panel(drawing.add_subplot(1, len(panels), at, title=title, xlabel=across), runs, lines, measure, base)
    return drawing


def plot(runs: Sequence[Run], path: Path) -> bool:
    """Returns whether any of the runs belong in the plot."""
    if drawing := draw(runs):
        drawing.savefig(path, dpi=100)
    return drawing is not None
