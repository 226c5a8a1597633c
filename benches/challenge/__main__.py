"""The command line: `python -m benches.challenge run|report`."""

import argparse
import math
import shlex
import signal
import sys
from collections.abc import Callable, Sequence
from itertools import count
from pathlib import Path

from . import local, report, results, scoring, slurm
from .archive import find_instances
from .errors import HarnessError
from .plan import CLASSES, Task, claim, memory_setting, record_settings
from .solvers import find_driver, find_solver, parse_entrant

FAULTY_RUNS, BAD_USAGE, INTERRUPTED = 1, 2, 130


def _positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    def positive_number(text: str) -> float:
        if not 0 < kind(text) < math.inf:
            raise ValueError(text)
        return kind(text)

    return positive_number


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benches.challenge",
        description="Run and score MiniZinc Challenge instances. MINIZINC names the driver.",
    )
    commands = parser.add_subparsers(required=True)

    run = commands.add_parser("run", help="make the runs that the output folder lacks, then write the report")
    run.set_defaults(command=_run)
    add = run.add_argument
    add("archive", type=Path, help="a copy of MiniZinc/mzn-challenge")
    add("output", type=Path, help="folder for the results")
    add("--years", nargs="+", default=[], metavar="YEAR", help="default: the archive's latest")
    add("--problems", nargs="+", default=[], metavar="NAME", help="default: all")
    add("--classes", nargs="+", default=["free"], choices=CLASSES, help="default: free")
    add("--solvers", nargs="+", default=["pawl", "gecode"], help="TAG or 'NAME=TAG FLAGS'; default: pawl gecode")
    add("--time-limit", type=_positive(float), default=1200, metavar="SECONDS", help="default: 1200")
    add(
        "--memory",
        type=_positive(int),
        metavar="MIB",
        help="for each run; default: 16384, or 65536 in the parallel class",
    )
    add("--checker", default="gecode", metavar="TAG", help="the solver that checks solutions; default: gecode")
    place = run.add_mutually_exclusive_group()
    place.add_argument("--jobs", type=_positive(int), default=1, help="runs at once on this machine; default: 1")
    place.add_argument(
        "--slurm",
        nargs="?",
        const=[],
        type=shlex.split,
        metavar="OPTIONS",
        help="submit to SLURM, with any more options for sbatch: --slurm='--partition=long'",
    )

    rewrite = commands.add_parser("report", help="write the report for all results in a folder")
    rewrite.set_defaults(command=lambda options: _publish(results.load_all(options.output), options.output))
    rewrite.add_argument("output", type=Path, help="folder of the results")
    return parser


def _plan(options: argparse.Namespace, output: Path) -> tuple[list[Task], dict[str, object]]:
    """The tasks, and the settings that all results in one folder must share."""
    instances = find_instances(options.archive.expanduser(), options.years, options.problems)
    entrants = [parse_entrant(text) for text in options.solvers]
    driver = find_driver()
    find_solver(driver, options.checker)
    memory = {name: options.memory or CLASSES[name].memory_mib for name in options.classes}
    settings: dict[str, object] = {
        "the time limit": options.time_limit,
        **{memory_setting(name): mib for name, mib in memory.items()},
        "MiniZinc": ".".join(map(str, driver.parsed_version)),
    }
    for entrant in entrants:
        solver, key = find_solver(driver, entrant.tag), f"solver {entrant.name}"
        if key in settings:
            raise HarnessError(f"two solvers are named {entrant.name}; name them apart with 'NAME=TAG FLAGS'")
        settings[key] = {"id": solver.id, "version": solver.version, "flags": entrant.flags}
    # Solvers take turns on an instance, so that a stopped campaign can already be scored.
    tasks = [
        Task(search_class, entrant, instance, options.time_limit, mib, options.checker, str(output))
        for search_class, mib in memory.items()
        for instance in instances
        for entrant in entrants
    ]
    return tasks, settings


def _run(options: argparse.Namespace) -> int:
    output = options.output.expanduser().resolve()
    tasks, settings = _plan(options, output)
    with claim(output) as lock:
        record_settings(output, settings)
        pending = [task for task in tasks if not task.result.exists()]
        print(f"{len(pending)} of {len(tasks)} runs to make", flush=True)
        for task in pending:
            task.result.parent.mkdir(parents=True, exist_ok=True)
        ended = count(1)

        def announce(task: Task) -> None:
            print(f"[{next(ended)}/{len(pending)}] {task.label}: {_outcome(task)}", flush=True)

        if options.slurm is None:
            local.run(pending, output, options.jobs, lock, announce)
        else:
            slurm.run(pending, output, options.slurm, announce)

    runs = [results.load(task.result) for task in tasks if task.result.exists()]
    exit_code = _publish(runs, output)
    if len(runs) < len(tasks):
        print(f"{len(tasks) - len(runs)} runs left no result; the same command tries them again", file=sys.stderr)
        return FAULTY_RUNS
    return exit_code


def _outcome(task: Task) -> str:
    if not task.result.exists():
        return f"no result, see {task.log}"
    run = results.load(task.result)
    objective = "" if run.objective is None else f" {run.objective}"
    note = f" ({' '.join(run.note.split())[:200]})" if run.note else ""
    return f"{run.status}{objective} in {run.time:.1f} s{note}"


def _publish(runs: Sequence[results.Run], output: Path) -> int:
    if not runs:
        raise HarnessError(f"{output} has no finished run")
    runs = scoring.mark_contradictions(runs)
    page = output / "report.html"
    page.write_text(report.render(runs), encoding="utf-8")
    for table in scoring.standings(runs):
        print(f"\n{table.search_class + ' class':<20} {'complete':>10} {'incomplete':>10} {'area':>10}")
        for solver, total in table.scores.items():
            print(f"{solver:<20} {total.complete:>10.2f} {total.incomplete:>10.2f} {total.area:>10.2f}")
    wrong = [run for run in runs if run.verdict == "wrong"]
    for run in wrong:
        print(f"WRONG {run.search_class}/{run.solver}/{run.problem}/{run.instance}: {run.note}")
    if unchecked := sum(bool(run.solutions) and run.verdict == "unchecked" for run in runs):
        print(f"\nSolutions that could not be checked: {unchecked}")
    print(f"\nReport: {page}")
    return FAULTY_RUNS if wrong else 0


def main() -> int:
    options = _parser().parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return int(options.command(options))
    except (HarnessError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_USAGE
    except KeyboardInterrupt:
        print("stopped; the same command resumes", file=sys.stderr)
        return INTERRUPTED


if __name__ == "__main__":
    sys.exit(main())
