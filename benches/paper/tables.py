"""Our figures beside the paper's, as Markdown."""

from collections.abc import Iterable, Sequence
from statistics import fmean, geometric_mean

from .plan import QUEENS, RLFAP, Table
from .published import FAILURES, NOGOODS, SECONDS, SOLVED, SPEED_UPS, published
from .runs import Run, Setup

#: Below this many seconds, starting, reading and noise hide what the filters cost.
SHORTEST_TIMED = 1.0


def finished_by_all(runs: Sequence[Run], variants: Iterable[str]) -> list[Run]:
    """The runs of these variants, on the instances where none of them ran out of time."""
    chosen = [run for run in runs if run.variant in variants]
    unfinished = {run.instance for run in chosen if run.timed_out}
    return [run for run in chosen if run.instance not in unfinished]


def figure(table: Table, runs: Sequence[Run], variant: str, measure: str) -> float | None:
    """One cell from the runs of its row. As in the paper, dom-ddeg also averages runs that hit the failure limit."""
    if measure == SOLVED:
        return sum(run.solved for run in runs if run.variant == variant)
    counted = finished_by_all(runs, table.variants) if table.limits_failures else [run for run in runs if run.solved]
    values = [getattr(run, measure) for run in counted if run.variant == variant]
    return fmean(values) if values else None


def speed_up(runs: Sequence[Run], baseline: str) -> tuple[float, int] | None:
    """The geometric mean of the baseline's time over light's, and the number of instances in it."""
    seconds = {(run.instance, run.variant): run.seconds for run in finished_by_all(runs, (baseline, "light"))}
    pairs = [(seconds[name, baseline], time) for (name, variant), time in seconds.items() if variant == "light"]
    ratios = [slow / fast for slow, fast in pairs if min(slow, fast) >= SHORTEST_TIMED]
    return (geometric_mean(ratios), len(ratios)) if ratios else None


def _number(value: float | None, measure: str) -> str:
    return "-" if value is None else f"{value:,.2f}" if measure == SECONDS else f"{value:,.0f}"


def _line(cells: Iterable[str]) -> str:
    return "| " + " | ".join(cells) + " |"


def _table(table: Table, runs: Sequence[Run], setup: Setup) -> list[str]:
    failures = f", or {setup.fail_limit:,} failures" if table.limits_failures else ""
    lines = [f"## Table {table.number}: {table.family}, {table.order}", ""]
    lines += [f"Each run has {setup.time_limit} s of CPU time{failures}.", ""]
    lines.append(_line(["n" if table.family == QUEENS else "Set", "", *table.variants]))
    lines.append(_line(["---", "---", *["--:"] * len(table.variants)]))
    for row in dict.fromkeys(run.row for run in runs):
        in_row = [run for run in runs if run.row == row]
        count, their_count = len({run.instance for run in in_row}), 12 if table.family == RLFAP else 30
        for measure, theirs in published(table.number, row).items():
            ours = [figure(table, in_row, variant, measure) for variant in table.variants]
            cells = [f"{_number(a, measure)} ({_number(b, measure)})" for a, b in zip(ours, theirs, strict=True)]
            cells = [cell if measure != NOGOODS or b else "" for cell, b in zip(cells, theirs, strict=True)]
            label = f"solved of {count} ({their_count})" if measure == SOLVED else measure
            lines.append(_line([row if measure in (FAILURES, SOLVED) else "", label, *cells]))
    for baseline, theirs_ratio in SPEED_UPS.get(table.number, {}).items():
        if found := speed_up(runs, baseline):
            ratio = f"{found[0]:.2f} ({theirs_ratio})"
            lines += ["", f"`light` is {ratio} times as fast as `{baseline}`, over {found[1]} instances."]
    return [*lines, ""]


def markdown(tables: Iterable[Table], runs: Sequence[Run], setup: Setup) -> str:
    lines = ["Each cell has Pawl's figure, then the paper's in brackets. A dash means that no run finished.", ""]
    for table in tables:
        lines += _table(table, [run for run in runs if run.table == table.number], setup)
    return "\n".join(lines)
