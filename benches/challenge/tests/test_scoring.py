"""Each rule of the scores, on runs with a limit of 100 s. The expected values are worked out in the comments."""

from dataclasses import replace

import pytest

from benches.challenge.results import Run
from benches.challenge.scoring import (
    Score,
    area,
    complete_points,
    incomplete_points,
    mark_contradictions,
    score,
    standings,
)

NO_ANSWER = Run("free", "a", "2023/p", "i", "minimize", "UNKNOWN", time=100, time_limit=100)
CRASHED = replace(NO_ANSWER, status="ERROR", time=1)


def found(*solutions, **changes):
    return replace(NO_ANSWER, **{"status": "SATISFIED", "solutions": list(solutions), "verdict": "correct"} | changes)


def optimal(time, *solutions, **changes):
    return found(*solutions, status="OPTIMAL_SOLUTION", time=time, **changes)


def satisfied(time):
    return found((time, None), method="satisfy", time=time)


def unsatisfiable(time):
    return replace(NO_ANSWER, status="UNSATISFIABLE", time=time)


# rule: one run, another, their complete points, their incomplete points
DUELS = {
    "solved beats unsolved": (found((90, 5)), NO_ANSWER, (1, 0), (1, 0)),
    "unsatisfiable is an answer": (unsatisfiable(90), NO_ANSWER, (1, 0), (1, 0)),
    "no answer earns nothing": (NO_ANSWER, CRASHED, (0, 0), (0, 0)),
    "a wrong answer earns nothing": (optimal(1, (1, 1), verdict="wrong"), NO_ANSWER, (0, 0), (0, 0)),
    "a wrong answer loses": (optimal(1, (1, 1), verdict="wrong"), found((90, 9)), (0, 1), (0, 1)),
    "an unchecked solution counts": (found((1, 5), verdict="unchecked"), NO_ANSWER, (1, 0), (1, 0)),
    "a solution before a crash counts": (found((1, 5), status="ERROR", time=2), found((1, 5)), (0.5, 0.5), (0.5, 0.5)),
    "proved beats unproved": (optimal(99, (98, 5)), found((1, 5)), (1, 0), (0.5, 0.5)),
    "lower is better": (found((1, 9), (90, 4)), found((1, 5)), (1, 0), (1, 0)),
    "higher is better": (found((1, 4), method="maximize"), found((9, 5), method="maximize"), (0, 1), (0, 1)),
    "zero is an objective": (found((1, 0)), found((1, -1)), (0, 1), (0, 1)),
    "large objectives are exact": (found((1, 2**60)), found((1, 2**60 + 1)), (1, 0), (1, 0)),
    "equal proofs share by time": (optimal(10, (1, 5)), optimal(30, (1, 5)), (0.75, 0.25), (0.5, 0.5)),
    "an unproved run uses the limit": (found((1, 5), time=2), found((90, 5)), (0.5, 0.5), (0.5, 0.5)),
    "satisfaction shares by time": (satisfied(10), satisfied(30), (0.75, 0.25), (0.75, 0.25)),
    "refutations share by time": (unsatisfiable(30), unsatisfiable(10), (0.25, 0.75), (0.25, 0.75)),
    "seconds are whole": (satisfied(1.9), satisfied(3.1), (0.75, 0.25), (0.75, 0.25)),
    "zero seconds beat one": (satisfied(0.9), satisfied(1), (1, 0), (1, 0)),
    "both in zero seconds": (satisfied(0.1), satisfied(0.9), (0.5, 0.5), (0.5, 0.5)),
}


@pytest.mark.parametrize(("one", "other", "complete", "incomplete"), DUELS.values(), ids=DUELS)
def test_points(one, other, complete, incomplete):
    assert (complete_points(one, other), complete_points(other, one)) == complete
    assert (incomplete_points(one, other), incomplete_points(other, one)) == incomplete


# Between them UB = 19 and LB = 10, so the integral is divided by 9.
STEADY = found((4, 19), (24, 15))
PROVER = optimal(60, (20, 12), (30, 10))
STEADY_AREA = 4 / 4 + 100 / 4 + (4 + (9 * 20 + 5 * 76) / 9) / 2
PROVER_AREA = 20 / 4 + 60 / 4 + (20 + 2 * 10 / 9) / 2


def maximising(run):
    return replace(run, method="maximize", solutions=[(time, 7 - value) for time, value in run.solutions])


# rule: the runs of an instance, their areas
AREAS = {
    "satisfaction is the time used": ([satisfied(2.5), replace(NO_ANSWER, method="satisfy")], [2.5, 100]),
    "unsatisfiable is the time used": ([unsatisfiable(7), CRASHED], [7, 100]),
    "minimisation": ([STEADY, PROVER, NO_ANSWER], [STEADY_AREA, PROVER_AREA, 100]),
    "maximisation mirrors it": ([maximising(STEADY), maximising(PROVER)], [STEADY_AREA, PROVER_AREA]),
    "a wrong answer sets no bound": (
        [STEADY, PROVER, found((1, 99), (2, 0), verdict="wrong")],
        [STEADY_AREA, PROVER_AREA, 100],
    ),
    "the scale of the objective does not matter": ([optimal(8, (2, 0.02), (6, 0.01))], [2 / 4 + 8 / 4 + (2 + 4) / 2]),
    "equal bounds": ([optimal(8, (4, 3))], [4 / 4 + 8 / 4 + 4 / 2]),
}


@pytest.mark.parametrize(("runs", "areas"), AREAS.values(), ids=AREAS)
def test_area(runs, areas):
    assert [area(run, runs) for run in runs] == pytest.approx(areas)


# rule: a claim, another run, whether that makes the claim wrong
CLAIMS = {
    "unsatisfiable against a solution": (unsatisfiable(1), satisfied(1), True),
    "optimal against a lower cost": (optimal(1, (1, 5)), found((1, 4)), True),
    "optimal against a higher gain": (maximising(optimal(1, (1, 5))), maximising(found((1, 4))), True),
    "across classes": (unsatisfiable(1), found((1, 4), search_class="fixed"), True),
    "optimal against an equal cost": (optimal(1, (1, 5)), found((1, 5)), False),
    "a wrong solution refutes nothing": (unsatisfiable(1), found((1, 4), verdict="wrong"), False),
    "another instance refutes nothing": (unsatisfiable(1), found((1, 4), problem="2024/p"), False),
    "no claim": (found((1, 5)), found((1, 4)), False),
}


@pytest.mark.parametrize(("claim", "other", "refuted"), CLAIMS.values(), ids=CLAIMS)
def test_contradictions(claim, other, refuted):
    judged, witness = mark_contradictions([claim, other])
    assert (judged.verdict == "wrong") == refuted
    assert witness == other


def test_totals_add_up_over_opponents_and_instances():
    first = zip("abc", [STEADY, PROVER, NO_ANSWER], strict=True)
    second = zip("abc", [satisfied(10), satisfied(30), satisfied(10)], strict=True)
    runs = [replace(run, solver=name) for name, run in first]
    runs += [replace(run, solver=name, instance="j") for name, run in second]
    assert score(runs) == {
        "a": Score(1 + 1.25, 1 + 1.25, STEADY_AREA + 10),
        "b": Score(2 + 0.5, 2 + 0.5, PROVER_AREA + 30),
        "c": Score(0 + 1.25, 0 + 1.25, 100 + 10),
    }


def test_classes_are_scored_apart_on_the_instances_that_all_have_run():
    runs = [STEADY, replace(PROVER, solver="b"), replace(PROVER, instance="j"), replace(PROVER, search_class="fixed")]
    fixed, free = standings(runs)
    assert (list(fixed.scores), fixed.instances_left_out) == (["a"], 0)
    assert (list(free.scores), free.instances_left_out) == (["b", "a"], 1)
    assert free.scores["a"] == Score(0, 0, STEADY_AREA)
