"""The report's figures, as Plotly specifications."""

import html
from collections.abc import Iterable, Mapping, Sequence
from itertools import cycle, product
from typing import Any

from .results import Run

Figure = dict[str, Any]
Styles = Mapping[str, dict[str, str]]

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
DASHES = ["solid", "dash", "dot"]


def line_styles(solvers: Iterable[str]) -> Styles:
    """Gives a solver the same line in every figure."""
    lines = ({"color": colour, "dash": dash} for dash, colour in cycle(product(DASHES, COLOURS)))
    return dict(zip(sorted(set(solvers)), lines, strict=False))


def cactus(runs: Sequence[Run], styles: Styles) -> Figure:
    """How many instances each solver has closed after a given time."""
    limit = max(run.time_limit for run in runs)
    traces = []
    for solver in sorted({run.solver for run in runs}):
        times = sorted(run.time for run in runs if run.solver == solver and run.closed)
        points = [(time, count) for count, time in enumerate(times, 1)]
        traces.append(_steps(solver, points or [(limit, 0)], limit, styles))
    instances = len({run.key for run in runs})
    count_axis = {"title": {"text": "instances closed"}, "rangemode": "tozero", "dtick": max(1, instances // 10)}
    return _figure(traces, {"type": "log", "dtick": "D2", "minorloglabels": "complete"}, count_axis)


def progress(runs: Sequence[Run], styles: Styles) -> Figure | None:
    """The objective over time on one instance; None if no solver has an objective to show."""
    shown = sorted((run for run in runs if run.solved and run.costs), key=lambda run: run.solver)
    if not shown:
        return None
    traces = [_steps(run.solver, run.solutions, run.time_used, styles, star=run.closed) for run in shown]
    return _figure(traces, {"rangemode": "tozero"}, {"title": {"text": f"objective ({shown[0].method})"}})


def _steps(
    solver: str, points: Sequence[tuple[float, float | None]], end: float, styles: Styles, star: bool = False
) -> dict[str, Any]:
    """A step line through the points that runs on to `end`, where it may have a star."""
    times, values = zip(*points, (end, points[-1][1]), strict=True)
    return {
        # Plotly reads tags in a name as markup.
        "name": html.escape(solver, quote=False),
        "x": [round(time, 3) for time in times],
        "y": values,
        "mode": "lines+markers",
        "line": {"shape": "hv", **styles[solver]},
        "marker": {
            "size": [6] * len(points) + [14 if star else 0],
            "symbol": ["circle"] * len(points) + ["star"],
            "opacity": 1,
            "line": {"width": 0},
        },
    }


def _figure(traces: list[dict[str, Any]], time_axis: dict[str, Any], value_axis: dict[str, Any]) -> Figure:
    layout = {
        "xaxis": {"title": {"text": "seconds"}, "automargin": True, **time_axis},
        "yaxis": {"automargin": True, **value_axis},
        "showlegend": True,
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom"},
        "margin": {"t": 40, "r": 10, "b": 40, "l": 50},
    }
    return {"data": traces, "layout": layout}
