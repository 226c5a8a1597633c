"""The MiniZinc Challenge's complete, incomplete and area scores."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from .results import Run


@dataclass(frozen=True)
class Score:
    complete: float = 0
    incomplete: float = 0
    area: float = 0

    def __add__(self, other: "Score") -> "Score":
        return Score(self.complete + other.complete, self.incomplete + other.incomplete, self.area + other.area)


def by_instance(runs: Iterable[Run]) -> dict[tuple[str, str], list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[run.key].append(run)
    return dict(sorted(groups.items()))


def mark_contradictions(runs: Iterable[Run]) -> list[Run]:
    """Marks as wrong each proof that a solution of any run, in any class, refutes."""
    return [_judge(run, rivals) for rivals in by_instance(runs).values() for run in rivals]


def _judge(run: Run, rivals: Sequence[Run]) -> Run:
    if run.verdict == "wrong":
        return run
    for rival in rivals:
        if rival.verdict == "wrong" or not rival.solutions:
            continue
        finder = f"{rival.solver} ({rival.search_class} class, solution {rival.verdict})"
        if run.status == "UNSATISFIABLE":
            return replace(run, verdict="wrong", note=f"claims there is no solution, but {finder} found one")
        if run.status == "OPTIMAL_SOLUTION" and _cost(rival) < _cost(run):
            note = f"claims {run.objective} is optimal, but {finder} found {rival.objective}"
            return replace(run, verdict="wrong", note=note)
    return run


def _cost(run: Run) -> float:
    costs = run.costs
    return costs[-1][1] if costs else 0


def _time_share(own: Run, other: Run) -> float:
    own_time, other_time = int(own.time_used), int(other.time_used)
    return other_time / (own_time + other_time) if own_time + other_time else 0.5


def complete_points(own: Run, other: Run) -> float:
    if not (own.solved and other.solved):
        return float(own.solved)
    own_rank, other_rank = ((run.closed, -_cost(run)) for run in (own, other))
    return _time_share(own, other) if own_rank == other_rank else float(own_rank > other_rank)


def incomplete_points(own: Run, other: Run) -> float:
    if not (own.solved and other.solved and own.costs and other.costs):
        return complete_points(own, other)
    return 0.5 if _cost(own) == _cost(other) else float(_cost(own) < _cost(other))


def area(own: Run, runs: Sequence[Run]) -> float:
    """The area of `own`, one of the `runs` of an instance."""
    if not (own.solved and own.costs):
        return own.time_used
    histories = [run.costs for run in runs if run.solved and run.costs]
    worst_first = max(history[0][1] for history in histories)
    best_last = min(history[-1][1] for history in histories)
    steps = pairwise([*own.costs, (own.time_used, 0)])
    excess = sum((cost - best_last) * max(0, end - start) for (start, cost), (end, _) in steps)
    first_solution = own.costs[0][0]
    # Time without a solution counts at full height: otherwise waiting would beat printing a poor solution.
    integral = first_solution + (excess / (worst_first - best_last) if worst_first > best_last else 0)
    return 0.25 * first_solution + 0.25 * own.time_used + 0.5 * integral


def score(runs: Iterable[Run]) -> dict[str, Score]:
    """Each solver's total over the runs of one class."""
    totals: dict[str, Score] = defaultdict(Score)
    for rivals in by_instance(runs).values():
        for own in rivals:
            others = [run for run in rivals if run is not own]
            totals[own.solver] += Score(
                sum(complete_points(own, other) for other in others),
                sum(incomplete_points(own, other) for other in others),
                area(own, rivals),
            )
    return dict(totals)


@dataclass(frozen=True)
class Standings:
    """One class, scored on the instances that all of its solvers have run."""

    search_class: str
    runs: list[Run]
    #: Best complete score first.
    scores: dict[str, Score]
    instances_left_out: int


def standings(runs: Sequence[Run]) -> list[Standings]:
    tables = []
    for search_class in sorted({run.search_class for run in runs}):
        entered = [run for run in runs if run.search_class == search_class]
        solvers = {run.solver for run in entered}
        groups = by_instance(entered).values()
        shared = [run for rivals in groups if len(rivals) == len(solvers) for run in rivals]
        ranking = dict(sorted(score(shared).items(), key=lambda item: (-item[1].complete, item[0])))
        tables.append(Standings(search_class, shared, ranking, sum(len(rivals) < len(solvers) for rivals in groups)))
    return tables
