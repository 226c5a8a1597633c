"""Times Pawl inside Python: beside OR-Tools, and a model that grows beside fresh ones. See docs/benchmarks.md.

Usage: python -m benches.embedding [small] [large] [growing]
It needs the packages pawl-solver and ortools.
"""

import gc
import random
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from itertools import combinations, pairwise
from typing import Any

import pawl
from ortools.sat.python import cp_model

ROUNDS = 100


class CpSat:
    """What the models below use of `pawl.Model`, on one worker."""

    def __init__(self) -> None:
        self.model = cp_model.CpModel()
        self.add, self.minimize, self.maximize = self.model.add, self.model.minimize, self.model.maximize
        self.bool_var, self.int_var = self.model.new_bool_var, self.model.new_int_var

    def optimum(self) -> float:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        assert solver.solve(self.model) == cp_model.OPTIMAL
        return float(solver.objective_value)


def optimum(model: Any) -> float | None:
    return model.optimum() if isinstance(model, CpSat) else model.solve().objective


def distinct(model: Any, items: Sequence[Any]) -> None:
    model.model.add_all_different(items) if isinstance(model, CpSat) else model.add(pawl.all_different(items))


def machine(model: Any, starts: Sequence[Any], durations: Sequence[int]) -> None:
    if isinstance(model, CpSat):
        tasks = zip(starts, durations, strict=True)
        model.model.add_no_overlap([model.model.new_fixed_size_interval_var(*task, "") for task in tasks])
    else:
        model.add(pawl.disjunctive(starts, durations))


def weighted(draw: random.Random, items: Sequence[Any]) -> Any:
    return sum(draw.randint(10, 99) * item for item in items)


def knapsack(model: Any, size: int, rows: int = 1) -> list[Any]:
    draw, taken = random.Random(1), [model.bool_var("") for _ in range(size)]
    for _ in range(rows):
        model.add(weighted(draw, taken) <= 25 * size)
    model.maximize(weighted(draw, taken))
    return taken


def assignment(model: Any, size: int) -> list[Any]:
    grid = [[model.bool_var("") for _ in range(size)] for _ in range(size)]
    for line in [*grid, *zip(*grid, strict=True)]:
        model.add(sum(line) == 1)
    cells = [cell for row in grid for cell in row]
    model.minimize(weighted(random.Random(1), cells))
    return cells


def job_shop(model: Any, size: int) -> list[Any]:
    draw, horizon = random.Random(1), 20 * size * size
    makespan = model.int_var(0, horizon, "")
    tasks: list[list[tuple[Any, int]]] = [[] for _ in range(size)]
    for _ in range(size):
        job = [(model.int_var(0, horizon, ""), draw.randint(1, 20)) for _ in range(size)]
        for (start, duration), (following, _) in pairwise([*job, (makespan, 0)]):
            model.add(start + duration <= following)
        for place, task in zip(draw.sample(range(size), size), job, strict=True):
            tasks[place].append(task)
    for own in tasks:
        machine(model, [start for start, _ in own], [duration for _, duration in own])
    model.minimize(makespan)
    return [start for own in tasks for start, _ in own]


def colouring(model: Any, size: int) -> list[Any]:
    draw, colours = random.Random(1), [model.int_var(1, 10, "") for _ in range(size)]
    most = model.int_var(1, 10, "")
    for one, other in combinations(colours, 2):
        if draw.random() < 0.2:
            model.add(one != other)
    for colour in colours:
        model.add(colour <= most)
    model.minimize(most)
    return colours


def queens(model: Any, size: int) -> list[Any]:
    rows = [model.int_var(0, size - 1, "") for _ in range(size)]
    for slope in (-1, 0, 1):
        distinct(model, [row + slope * column for column, row in enumerate(rows)])
    model.minimize(0)
    return rows


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def small() -> None:
    print("Build and solve, in ms: Pawl, OR-Tools")
    for build, size in (knapsack, 10), (knapsack, 50), (assignment, 10), (job_shop, 5), (colouring, 20), (queens, 12):
        times: dict[Any, list[float]] = {pawl.Model: [], CpSat: []}
        optima = set()
        for _ in range(21):
            for new, own in times.items():
                started, model = time.perf_counter(), new()
                build(model, size)
                optima.add(optimum(model))
                own.append(time.perf_counter() - started)
        assert len(optima) == 1, optima
        print(build.__name__, size, *(f"{1000 * statistics.median(own):.2f}" for own in times.values()))


def million(new: Callable[[], Any], variables: int, length: int) -> None:
    model = new()
    items = [model.bool_var("") for _ in range(variables)]
    for row in range(10**6 // length):
        model.add(sum((1 + at % 7) * items[(31 * row + at) % variables] for at in range(length)) <= length)


def large() -> None:
    print("Build a million terms, in s: Pawl, OR-Tools")
    for variables, length in (1000, 1000), (100_000, 4), (10**6, 10**6):
        times = (seconds(lambda: million(new, variables, length)) for new in (pawl.Model, CpSat))  # noqa: B023
        print(f"{variables} variables, rows of {length}:", *(f"{time:.2f}" for time in times))


def grow(build: Callable[[Any, int], list[Any]], size: int, cuts_off: bool) -> str:
    """Each round forbids three variables a set of values: those of the last solution, or random ones."""
    draw, model, bans, optima = random.Random(2), pawl.Model(), [], []

    def forbid(model: pawl.Model, variables: list[Any], ban: list[tuple[int, int]]) -> None:
        if isinstance(ban[0][1], bool):
            model.add(pawl.any_of(~variables[at] if value else variables[at] for at, value in ban))
        else:
            model.add(pawl.table([variables[at] for at, _ in ban], [[value for _, value in ban]]).iff(False))

    started, variables = time.perf_counter(), build(model, size)
    for _ in range(ROUNDS):
        outcome = model.solve()
        assert outcome.status == pawl.Status.OPTIMAL
        optima.append(outcome.objective)
        values = [outcome[variable] for variable in variables]
        places = draw.sample([at for at, value in enumerate(values) if value or not cuts_off], 3)
        bans.append(
            [(at, values[at] if cuts_off else draw.choice([value for value in values if value])) for at in places]
        )
        forbid(model, variables, bans[-1])
    growing, started = time.perf_counter() - started, time.perf_counter()
    for count, expected in enumerate(optima):
        model = pawl.Model()
        variables = build(model, size)
        for ban in bans[:count]:
            forbid(model, variables, ban)
        assert model.solve().objective == expected
    fresh = time.perf_counter() - started
    return f"{growing:.3f} {fresh:.3f} {growing / fresh:.2f}"


def three_knapsacks(model: Any, size: int) -> list[Any]:
    return knapsack(model, size, rows=3)


def growing() -> None:
    print(f"{ROUNDS} solves, in s: growing, fresh, ratio; with any constraint, then with one against the last solution")
    for build, size in (
        (knapsack, 30),
        (knapsack, 200),
        (three_knapsacks, 40),
        (assignment, 20),
        (job_shop, 8),
        (colouring, 50),
        (queens, 30),
    ):
        print(build.__name__, size, "|", grow(build, size, False), "|", grow(build, size, True), flush=True)


if __name__ == "__main__":
    parts = {"small": small, "large": large, "growing": growing}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        parts[name]()
        # Or the next part would pay for freeing these models.
        gc.collect()
