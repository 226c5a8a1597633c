"""The report: one HTML file that needs no network."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
from plotly.offline import get_plotlyjs

from . import plots
from .results import Run
from .scoring import Standings, by_instance, score, standings


def render(runs: Sequence[Run]) -> str:
    """The page for runs whose contradictions are already marked."""
    styles = plots.line_styles(run.solver for run in runs)
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template("report.html").render(
        time_limit=max(run.time_limit for run in runs),
        sections=[_section(table, styles) for table in standings(runs)],
        wrong=[run for run in runs if run.verdict == "wrong"],
        errors=[run for run in runs if run.status == "ERROR" and run.verdict != "wrong"],
        checked=sum(bool(run.solutions) and run.verdict != "unchecked" for run in runs),
        unchecked=[run for run in runs if run.solutions and run.verdict == "unchecked"],
        plotly=get_plotlyjs(),
    )


def _section(table: Standings, styles: plots.Styles) -> dict[str, Any]:
    instances = by_instance(table.runs)
    progress = {"/".join(key): plots.progress(runs, styles) for key, runs in instances.items()}
    problems = sorted({run.problem for run in table.runs})
    return {
        "table": table,
        "instances": len(instances),
        "runs_of": {solver: [run for run in table.runs if run.solver == solver] for solver in table.scores},
        "problems": [_problem(name, [run for run in table.runs if run.problem == name]) for name in problems],
        "cactus": plots.cactus(table.runs, styles) if table.runs else None,
        "progress": [{"name": name, "figure": figure} for name, figure in progress.items() if figure],
    }


def _problem(name: str, runs: Sequence[Run]) -> dict[str, Any]:
    scores = score(runs)
    return {
        "name": name,
        "scores": scores,
        "best": max(total.complete for total in scores.values()),
        "instances": {key[1]: {run.solver: run for run in rivals} for key, rivals in by_instance(runs).items()},
    }
