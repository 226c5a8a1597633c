"""Runs the paper's experiments, and writes tables.md, plot.png and runs.jsonl. It resumes from the last."""

import argparse
import hashlib
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from multiprocessing import Pool
from pathlib import Path

from benches.timing import CHECKOUT, BenchError

from . import journal
from .plan import SHOPS, SHOPS_PER_SIZE, TABLES, Instance, Table, instances
from .plot import plot
from .runs import Run, Setup, check_same_tree, measure
from .tables import markdown


def _parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    style = argparse.ArgumentDefaultsHelpFormatter
    parser = argparse.ArgumentParser(prog="python -m benches.paper", description=__doc__, formatter_class=style)
    add = parser.add_argument
    add("--data", type=Path, help="the models and their data; without it, Queens-Knights from examples/")
    add("--time-limit", type=int, default=2, metavar="SECONDS", help="of CPU time for each run")
    add("--fail-limit", type=int, default=20_000, metavar="N", help="of each run under dom-ddeg")
    add("--size", type=int, default=len(SHOPS), choices=range(1, len(SHOPS) + 1), help="sizes of each family to run")
    add("--shops", type=int, default=1, choices=range(1, SHOPS_PER_SIZE + 1), help="open shops of each size")
    add("--tables", type=int, nargs="+", choices=range(1, len(TABLES) + 1), help="only these tables")
    add("--jobs", type=int, default=1, metavar="N", help="runs at a time")
    add("--pawl", type=Path, default=CHECKOUT / "target/release/fzn-pawl", help="the executable")
    add("--out", type=Path, default=CHECKOUT / "target/paper", help="the folder for the results")
    options = parser.parse_args(arguments)
    if min(options.time_limit, options.fail_limit, options.jobs) < 1:
        parser.error("--time-limit, --fail-limit and --jobs must be positive")
    return options


def _complete(setup: Setup, cells: Mapping[Instance, Sequence[tuple[Table, str]]], log: Path, jobs: int) -> list[Run]:
    """A run for each cell of each instance: from the log if it has one, and else made and added to it."""
    known = {(run.instance, run.table, run.variant): run for run in journal.read(log) if run.stands_under(setup)}
    missing = {
        instance: [(table, variant) for table, variant in own if (instance.name, table.number, variant) not in known]
        for instance, own in cells.items()
    }
    tasks = [(instance, own) for instance, own in missing.items() if own]
    # Processes, since CPU time is counted for all children of one together.
    with Pool(jobs) as pool:
        for number, runs in enumerate(pool.imap_unordered(partial(measure, setup), tasks), len(cells) - len(tasks) + 1):
            journal.append(log, runs)
            known |= {(run.instance, run.table, run.variant): run for run in runs}
            print(f"[{number}/{len(cells)}] {runs[0].instance}", file=sys.stderr)
    return [known[instance.name, table.number, variant] for instance, own in cells.items() for table, variant in own]


def _run(options: argparse.Namespace) -> None:
    wanted = [table for table in TABLES if options.tables is None or table.number in options.tables]
    cells = {
        instance: own
        for instance in instances(options.data, options.size, options.shops)
        if (own := [(t, variant) for t in wanted if t.family == instance.family for variant in t.variants])
    }
    if not cells:
        raise BenchError("tables 3 to 8 need --data")
    build = hashlib.sha256(options.pawl.read_bytes()).hexdigest()[:12]
    setup = Setup(options.pawl.absolute(), build, options.time_limit, options.fail_limit)
    options.out.mkdir(parents=True, exist_ok=True)
    runs = _complete(setup, cells, options.out / "runs.jsonl", options.jobs)
    for instance in cells:
        check_same_tree([run for run in runs if run.instance == instance.name and run.fail_limit is not None])
    text = markdown([table for table in wanted if any(run.table == table.number for run in runs)], runs, setup)
    (options.out / "tables.md").write_text(text)
    plotted = plot(runs, options.out / "plot.png")
    print(text)
    print(f"Wrote tables.md{', plot.png' if plotted else ''} and runs.jsonl in {options.out}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        _run(_parse(arguments))
    except (BenchError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("stopped; the same command goes on from here", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
