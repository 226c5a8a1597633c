"""Runs the paper's experiments, and writes tables.md, plot.png and runs.jsonl."""

import argparse
import json
import sys
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from benches.timing import CHECKOUT, BenchError

from .plan import SHOPS, SHOPS_PER_SIZE, TABLES, instances
from .plot import plot
from .runs import Limits, Run, check_same_tree, measure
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
    add("--pawl", type=Path, default=CHECKOUT / "target/release/fzn-pawl", help="the executable")
    add("--out", type=Path, default=CHECKOUT / "target/paper", help="the folder for the results")
    options = parser.parse_args(arguments)
    if options.time_limit < 1 or options.fail_limit < 1:
        parser.error("--time-limit and --fail-limit must be positive")
    return options


def _run(options: argparse.Namespace) -> None:
    limits = Limits(options.time_limit, options.fail_limit)
    wanted = [table for table in TABLES if options.tables is None or table.number in options.tables]
    chosen = [
        instance
        for instance in instances(options.data, options.size, options.shops)
        if any(table.family == instance.family for table in wanted)
    ]
    if not chosen:
        raise BenchError("tables 3 to 8 need --data")
    options.out.mkdir(parents=True, exist_ok=True)
    runs: list[Run] = []
    with (options.out / "runs.jsonl").open("w", buffering=1) as log:
        for number, instance in enumerate(chosen, 1):
            print(f"[{number}/{len(chosen)}] {instance.family} {instance.name}", file=sys.stderr)
            first = len(runs)
            for run in measure(options.pawl, instance, [t for t in wanted if t.family == instance.family], limits):
                print(json.dumps(asdict(run)), file=log)
                runs.append(run)
            check_same_tree([run for run in runs[first:] if TABLES[run.table - 1].limits_failures])
    text = markdown([table for table in wanted if any(run.table == table.number for run in runs)], runs, limits)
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
    return 0


if __name__ == "__main__":
    sys.exit(main())
