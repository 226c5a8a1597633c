"""Makes one run with mzn-bench and checks it: `python -m benches.challenge.worker BATCH INDEX`.

`mzn_bench.schedule` can neither leave out finished runs nor store a set that is a range, so the harness starts its own
workers around `run_instance`. They write mzn-bench's usual `_sol.yml` and `_stats.yml` files.
"""

import asyncio
import os
import sys
import warnings
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import minizinc
from mzn_bench import Configuration, yaml
from mzn_bench.mzn_slurm import run_instance

from . import results
from .archive import Instance
from .checker import check
from .plan import CLASSES, Task, read_task
from .solvers import find_driver, find_solver

#: Seconds after the time limit at which a driver that is still running is stopped.
OVERRUN = 30


def command(batch: Path) -> list[str]:
    """Starts a worker, once an index is appended."""
    return [sys.executable, "-m", "benches.challenge.worker", str(batch)]


def environment() -> dict[str, str]:
    """Lets a worker import this package from any folder."""
    root = Path(__file__).resolve().parents[2]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, [str(root), os.environ.get("PYTHONPATH")]))}


def _solve(task: Task, driver: minizinc.Driver, solver: minizinc.Solver) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """mzn-bench's statistics, and its record of each solution."""
    instance, solutions_file, statistics_file = task.instance, task.file("_sol.yml"), task.file("_stats.yml")
    configuration = Configuration(
        name=f"{task.entrant.name} ({task.search_class})",
        solver=solver,
        minizinc=driver.executable,
        processes=task.threads if task.threads > 1 else None,
        free_search=CLASSES[task.search_class].free_search,
        other_flags=task.entrant.flags,
    )
    header = {
        "problem": instance.problem,
        "model": instance.model,
        "data_file": instance.data,
        "configuration": configuration.name,
        "status": "UNKNOWN",
    }
    solutions_file.write_text("")
    statistics_file.unlink(missing_ok=True)
    run = run_instance(
        instance.problem,
        Path(instance.model),
        [Path(instance.data)] if instance.data else [],
        configuration,
        timedelta(seconds=task.time_limit),
        header,
        solutions_file,
        statistics_file,
    )
    with suppress(TimeoutError):
        asyncio.run(asyncio.wait_for(run, task.time_limit + OVERRUN))
    statistics = yaml.load(statistics_file) if statistics_file.exists() else header | {"time": task.time_limit}
    return statistics, [entry for entry in yaml.load(solutions_file) or [] if "solution" in entry]


def _method(instance: Instance, driver: minizinc.Driver, solver: minizinc.Solver) -> str:
    """Raises the type errors that `run_instance` would hide behind a failure of its own."""
    return str(minizinc.Instance(solver, instance.load(), driver).method.name).lower()


def perform(task: Task) -> results.Run:
    os.environ.update(NUM_CPUS=str(task.cores), MEMORY_LIMIT=str(task.memory_mib))
    driver = find_driver()
    solver = find_solver(driver, task.entrant.tag)
    failure = results.Run(
        task.search_class,
        task.entrant.name,
        task.instance.problem,
        task.instance.name,
        method=None,
        status="ERROR",
        time=0,
        time_limit=task.time_limit,
    )
    try:
        method = _method(task.instance, driver, solver)
    except minizinc.MiniZincError as error:
        return replace(failure, note=str(error))
    statistics, entries = _solve(task, driver, solver)

    # The Challenge kills a run at the limit, whereas the driver gives it a little longer.
    timely = [entry for entry in entries if entry["time"] <= task.time_limit]
    status = statistics["status"]
    if status != "ERROR" and statistics["time"] >= task.time_limit:
        status = "SATISFIED" if timely else "UNKNOWN"
    run = replace(
        failure,
        method=method,
        status=status,
        time=min(statistics["time"], task.time_limit),
        solutions=[
            (entry["time"], None if method == "satisfy" else entry["solution"]["objective"]) for entry in timely
        ],
        note=statistics.get("error", ""),
    )
    if not timely:
        return run
    verdict, reason = check(driver, find_solver(driver, task.checker), task.instance, timely[-1]["solution"])
    return replace(run, verdict=verdict, note=reason or run.note)


def main(batch: str, index: str) -> None:
    warnings.simplefilter("ignore", minizinc.error.MiniZincWarning)
    yaml.representer.add_representer(range, lambda representer, values: representer.represent_set(set(values)))
    task = read_task(Path(batch), int(index))
    results.save(perform(task), task.result)


if __name__ == "__main__":
    main(*sys.argv[1:])
