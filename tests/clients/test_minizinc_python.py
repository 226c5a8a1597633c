import asyncio
from datetime import timedelta
from itertools import permutations

import minizinc
import pytest
from minizinc import Status

QUEENS = """
include "alldifferent.mzn";
int: n;
array[1..n] of var 1..n: q;
constraint alldifferent(q) /\\ alldifferent([q[i] + i | i in 1..n]) /\\ alldifferent([q[i] - i | i in 1..n]);
solve :: int_search(q, input_order, indomain_min) satisfy;
"""
# A ruler with 20 marks is easy to find, and far too hard to prove shortest.
GOLOMB = """
include "alldifferent.mzn";
int: n;
array[1..n] of var 0..2 * n * n: mark;
constraint mark[1] = 0 /\\ forall(i in 2..n)(mark[i - 1] < mark[i]);
constraint alldifferent([mark[j] - mark[i] | i, j in 1..n where i < j]);
solve :: int_search(mark, input_order, indomain_min) minimize mark[n];
"""


@pytest.fixture
def pawl(driver):
    def instance(model, n):
        made = minizinc.Instance(minizinc.Solver.lookup("pawl"))
        made.add_string(model)
        made["n"] = n
        return made

    return instance


def queens(n):
    boards = (list(board) for board in permutations(range(1, n + 1)))
    return [q for q in boards if all(abs(q[i] - q[j]) != i - j for i in range(n) for j in range(i))]


def is_ruler(marks):
    distances = [high - low for i, high in enumerate(marks) for low in marks[:i]]
    return min(distances) > 0 and len(set(distances)) == len(distances)


def test_intermediate_solutions_stream_in(pawl):
    async def collect():
        return [result async for result in pawl(GOLOMB, 6).solutions(intermediate_solutions=True)]

    results = asyncio.run(collect())
    assert [result.objective for result in results if result.solution] == [20, 18, 17]
    assert all(is_ruler(result["mark"]) for result in results if result.solution)
    assert results[-1].status == Status.OPTIMAL_SOLUTION


def test_statistics(pawl):
    result = pawl(QUEENS, 3).solve()
    assert result.status == Status.UNSATISFIABLE
    statistics = pawl(QUEENS, 8).solve().statistics
    assert statistics["nodes"] > 0
    assert statistics["failures"] > 0
    assert statistics["propagations"] > 0
    assert isinstance(statistics["solveTime"], timedelta)


def test_restart_flags_lose_and_repeat_no_solution(pawl):
    flags = {"restart": "luby", "restart-scale": 1, "nogoods": "light", "shorten": "approx"}
    result = pawl(QUEENS, 7).solve(all_solutions=True, **flags, **{"non-unique": True})
    assert result.status == Status.ALL_SOLUTIONS
    assert sorted(solution.q for solution in result.solution) == queens(7)
    assert result.statistics["restarts"] > 0


def test_a_fail_limit_stops_the_search(pawl):
    assert pawl(QUEENS, 12).solve(**{"fail-limit": 1}).status == Status.UNKNOWN


def test_standard_flags(pawl):
    result = pawl(GOLOMB, 6).solve(free_search=True, processes=2, random_seed=7)
    assert (result.status, result.objective) == (Status.OPTIMAL_SOLUTION, 17)


def test_a_bad_flag_value_is_an_error_that_names_it(pawl):
    with pytest.raises(minizinc.MiniZincError, match="sideways"):
        pawl(QUEENS, 4).solve(restart="sideways")


def test_a_timeout_keeps_the_best_solution(pawl):
    result = pawl(GOLOMB, 20).solve(timeout=timedelta(seconds=5))
    assert result.status == Status.SATISFIED
    assert is_ruler(result["mark"])
