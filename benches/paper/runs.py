"""Flattens an instance once, and runs Pawl on it under each variant."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from benches.timing import BenchError, Timed, flatten, timed

from .plan import TABLES, VARIANTS, Instance, Table


@dataclass(frozen=True)
class Setup:
    pawl: Path
    #: A digest of the executable.
    build: str
    time_limit: int
    #: For the tables that compare the filters on one search tree.
    fail_limit: int

    def fail_limit_of(self, table: Table) -> int | None:
        return self.fail_limit if table.limits_failures else None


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
    build: str
    time_limit: int
    fail_limit: int | None

    def stands_under(self, setup: Setup) -> bool:
        """Whether running it again would tell nothing new. A longer time limit repeats only what timed out."""
        fits = self.time_limit == setup.time_limit or (not self.timed_out and self.seconds <= setup.time_limit)
        return fits and self.build == setup.build and self.fail_limit == setup.fail_limit_of(TABLES[self.table - 1])


def measure(setup: Setup, task: tuple[Instance, Sequence[tuple[Table, str]]]) -> list[Run]:
    instance, cells = task
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        flat = Path(folder) / "instance.fzn"
        flatten([*(["-D", instance.assignment] if instance.assignment else []), *instance.files], flat)
        for table, variant in cells:
            flags = ["-s", "--var-order", table.order, *VARIANTS[variant]]
            if table.limits_failures:
                flags += ["--fail-limit", str(setup.fail_limit)]
            runs.append(read_run(timed([setup.pawl, *flags, flat], setup.time_limit), table, instance, variant, setup))
    return runs


def read_run(done: Timed, table: Table, instance: Instance, variant: str, setup: Setup) -> Run:
    lines = done.output.splitlines()
    satisfied, refuted = "----------" in lines, "=====UNSATISFIABLE=====" in lines
    if refuted if instance.satisfiable else satisfied:
        raise BenchError(f"wrong answer on {instance.family} {instance.name} in table {table.number} with {variant}")
    nodes, failures, nogoods = (done.statistic(name) or 0 for name in ("nodes", "failures", "nogoods"))
    outcome = ((satisfied or refuted) and not done.timed_out, done.timed_out, done.seconds, nodes, failures, nogoods)
    limits = (setup.time_limit, setup.fail_limit_of(table))
    return Run(table.number, instance.row, instance.name, variant, *outcome, setup.build, *limits)


def check_same_tree(runs: Sequence[Run]) -> None:
    """Theorem 2, for one instance under dom-ddeg."""
    pair = [run for run in runs if run.variant in ("watched", "light") and not run.timed_out]
    if len({(run.nodes, run.failures) for run in pair}) > 1:
        raise BenchError(f"light and watched searched different trees on {pair[0].instance} under dom-ddeg")
