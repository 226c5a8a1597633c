"""Plots how many instances each solver has closed after a given time.

python3 -m benches.closed OUT.png TITLE=RUNS.jsonl...

Each file makes one panel. A line of it is one run, with the keys `instance`, `solver`, `proved`, `time` and `limit`.
"""

import argparse
import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .challenge.plots import COLOURS

# The time axis is logarithmic, and shorter times are mostly the start of a process.
EARLIEST = 0.03


@dataclass(frozen=True)
class Run:
    instance: str
    solver: str
    proved: bool
    time: float
    limit: float


def read(path: Path) -> list[Run]:
    runs = []
    for number, line in enumerate(path.read_text().splitlines(), 1):
        try:
            row = json.loads(line)
            runs.append(Run(row["instance"], row["solver"], row["proved"], float(row["time"]), float(row["limit"])))
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(f"{path}:{number}: not a run: {error!r}") from error
    if not runs:
        raise ValueError(f"{path} has no runs")
    return runs


def _panel(axes: Axes, runs: Sequence[Run], colours: Mapping[str, str]) -> None:
    for solver, colour in colours.items():
        own = [run for run in runs if run.solver == solver]
        if own:
            times = sorted(max(run.time, EARLIEST) for run in own if run.proved)
            end = max(run.limit for run in own)
            axes.step([EARLIEST, *times, end], [*range(len(times) + 1), len(times)], colour, where="post", label=solver)
    axes.set(xscale="log", xlabel="seconds", ylabel=f"closed, of {len({run.instance for run in runs})}", ylim=(0, None))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(frameon=False, loc="upper left")


def draw(panels: Mapping[str, Sequence[Run]]) -> Figure:
    solvers = dict.fromkeys(run.solver for runs in panels.values() for run in runs)
    colours = {solver: COLOURS[at % len(COLOURS)] for at, solver in enumerate(solvers)}
    drawing = Figure(figsize=(5 * len(panels), 3.6), layout="constrained")
    for at, (title, runs) in enumerate(panels.items(), 1):
        _panel(drawing.add_subplot(1, len(panels), at, title=title), runs, colours)
    return drawing


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("panels", nargs="+", metavar="TITLE=RUNS.jsonl")
    args = parser.parse_args()
    try:
        named = (panel.rpartition("=") for panel in args.panels)
        draw({title or path: read(Path(path)) for title, _, path in named}).savefig(args.out, dpi=100)
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
