"""CPMpy, through MiniZinc and in process."""

import importlib
from itertools import permutations, product

import cpmpy as cp
import pytest
from cpmpy.expressions.utils import argval
from cpmpy.solvers.solver_interface import ExitStatus

# The first test may have to compile Pawl.
pytestmark = pytest.mark.timeout(3600)


@pytest.fixture
def native(pawl):
    return importlib.import_module("pawl.cpmpy").CPM_pawl


@pytest.fixture
def through_minizinc(driver, monkeypatch):
    # CPMpy asks for a newer MiniZinc than Debian 12 has, and these models need none of its features.
    monkeypatch.setattr(cp.SolverLookup.lookup("minizinc"), "required_version", (2, 6, 4))
    return lambda model: cp.SolverLookup.get("minizinc:pawl", model)


def test_a_shortest_tour(through_minizinc):
    distance = [[(7 * i + 3 * j * j + i * j) % 11 for j in range(6)] for i in range(6)]
    successor = cp.intvar(0, 5, shape=6, name="successor")
    length = cp.sum([cp.Element(row, successor[i]) for i, row in enumerate(distance)])
    solver = through_minizinc(cp.Model(cp.Circuit(successor), minimize=length))
    assert solver.solve(free_search=True, time_limit=600)
    assert solver.status().exitstatus == ExitStatus.OPTIMAL
    shortest = min(sum(distance[tour[i - 1]][tour[i]] for i in range(6)) for tour in permutations(range(6)))
    assert solver.objective_value() == length.value() == shortest


def test_all_solutions_with_our_flags(through_minizinc):
    x = cp.intvar(-1, 3, shape=3, name="x")
    model = cp.Model(cp.AllDifferent(x), (x[0] > 1).implies(x[1] * x[2] == 0), cp.max(x) != 2)
    found = []
    through_minizinc(model).solveAll(display=lambda: found.append(tuple(x.value())), restart="luby", nogoods="light")
    distinct = (t for t in product(range(-1, 4), repeat=3) if len(set(t)) == 3)
    assert sorted(found) == [(a, b, c) for a, b, c in distinct if (a <= 1 or b * c == 0) and max(a, b, c) != 2]


def test_no_solution(through_minizinc):
    solver = through_minizinc(cp.Model(cp.AllDifferent(cp.intvar(1, 3, shape=4, name="pigeon"))))
    assert not solver.solve()
    assert solver.status().exitstatus == ExitStatus.UNSATISFIABLE


X, B = cp.intvar(-1, 2, shape=3, name="v"), cp.boolvar(shape=2, name="b")
CONSTRAINTS = [
    cp.AllDifferentExceptN(X, [0]),
    cp.Circuit(X),
    cp.Inverse(X[:2], X[1:]),
    cp.Table(X[:2], [[0, 1], [2, -1]]),
    cp.NegativeTable(X[:2], [[0, 1], [2, -1]]),
    cp.Regular(X, [("a", -1, "b"), ("b", 1, "a"), ("b", 2, "b")], "a", ["b"]),
    cp.InDomain(X[0], [-1, 2]),
    cp.Xor([*B, X[0] > 0]),
    cp.LexLess(X[:2], X[1:]),
    cp.Precedence(X, [1, 0]),
    cp.GlobalCardinalityCount(X[:2], [0, 1], [X[2], B[0]], closed=True),
    cp.NoOverlap(X[:2], [2, X[2]]),
    cp.NoOverlapOptional(X[:2], [1, X[2]], [X[0] + 1, 2], B),
    cp.CumulativeOptional(X[:2], [2, X[2]], None, [1, 2], 2, B),
    cp.min(X) + cp.max(X) == abs(X[1]),
    X[0] // X[1] + X[1] % X[2] <= X[0] * X[2] ** 2,
    cp.Element([X[0], 1, X[1]], X[2]) != cp.Count(X, 1),
    cp.NValue(X) > cp.Among(X, [0, 2]),
    (B[0] & ~B[1]).implies(X[0] - X[1] > 1),
]


@pytest.mark.parametrize("constraint", CONSTRAINTS, ids=str)
def test_the_solutions_are_those_of_brute_force(native, constraint):
    variables, switch, count = [*X, *B], cp.boolvar(), 0
    for values in product(*(range(variable.lb, variable.ub + 1) for variable in variables)):
        for variable, value in zip(variables, values, strict=True):
            variable._value = bool(value) if variable.is_bool() else value
        count += bool(argval(constraint))
    every = cp.sum(variables) < 99
    forms = [constraint, ~constraint, switch == constraint, switch.implies(constraint)]
    assert [native(cp.Model(form, every)).solveAll() for form in forms] == [count, 256 - count, 256, 256 + count]


def test_one_solver_takes_hints_assumptions_and_more_constraints(native):
    solver = native(cp.Model(cp.sum(X) == 2, B[0].implies(X[0] < 0), B[1].implies(X[1] + X[2] < 3)))
    spare = cp.boolvar()
    solver.solution_hint(X, [2, 1, -1])
    assert solver.solve() and X.value().tolist() == [2, 1, -1]
    assert not solver.solve(assumptions=[B[0], spare, B[1]]) and X[0].value() is None
    assert [str(literal) for literal in solver.get_core()] == ["b[0]", "b[1]"]
    solver.maximize(X[0])
    assert solver.solveAll(assumptions=[B[1], ~spare]) == 3 and solver.objective_value() == 2
    solver += X[0] != 2
    assert solver.solve() and solver.objective_value() == 1 and solver.status().exitstatus == ExitStatus.OPTIMAL
