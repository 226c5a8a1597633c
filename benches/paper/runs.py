"""Flattens an instance once, and runs Pawl on it under each variant."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from benches.timing import BenchError, Timed, flatten, timed

from .plan import VARIANTS, Instance, Table


@dataclass(frozen=True)
class Limits:
    seconds: int
    #: For the tables that compare the filters on one search tree.
    failures: int


@dataclass(frozen=True)
class Run:
    table: int
    row: str
    instance: str
    variant: str
    solved: bool
    timed_out: bool
    #: CPU time of the whole process.
    seconds: float
    nodes: int
    failures: int
    nogoods: int


def measure(pawl: Path, instance: Instance, tables: Sequence[Table], limits: Limits) -> Iterator[Run]:
    with tempfile.TemporaryDirectory() as folder:
        flat = Path(folder) / "instance.fzn"
        flatten([*(["-D", instance.assignment] if instance.assignment else []), *instance.files], flat)
        for table in tables:
            flags = ["-s", "--var-order", table.order]
            if table.limits_failures:
                flags += ["--fail-limit", str(limits.failures)]
            for variant in table.variants:
                done = timed([pawl, *flags, *VARIANTS[variant], flat], limits.seconds)
                yield read_run(done, table, instance, variant)


def read_run(done: Timed, table: Table, instance: Instance, variant: str) -> Run:
    lines = done.output.splitlines()
    satisfied, refuted = "----------" in lines, "=====UNSATISFIABLE=====" in lines
    if refuted if instance.satisfiable else satisfied:
        raise BenchError(f"wrong answer on {instance.family} {instance.name} in table {table.number} with {variant}")
    counts = (done.statistic(name) or 0 for name in ("nodes", "failures", "nogoods"))
    solved = (satisfied or refuted) and not done.timed_out
    return Run(table.number, instance.row, instance.name, variant, solved, done.timed_out, done.seconds, *counts)


def check_same_tree(runs: Sequence[Run]) -> None:
    """Theorem 2, for one instance under dom-ddeg."""
    pair = [run for run in runs if run.variant in ("watched", "light") and not run.timed_out]
    if len({(run.nodes, run.failures) for run in pair}) > 1:
        raise BenchError(f"light and watched searched different trees on {pair[0].instance} under dom-ddeg")
