from itertools import permutations, product

import cpmpy as cp
import pytest
from cpmpy.solvers.solver_interface import ExitStatus

pytestmark = pytest.mark.usefixtures("driver")


def pawl(model):
    return cp.SolverLookup.get("minizinc:pawl", model)


def test_a_shortest_tour():
    distance = [[(7 * i + 3 * j * j + i * j) % 11 for j in range(6)] for i in range(6)]
    successor = cp.intvar(0, 5, shape=6, name="successor")
    length = cp.sum([cp.Element(row, successor[i]) for i, row in enumerate(distance)])
    solver = pawl(cp.Model(cp.Circuit(successor), minimize=length))
    assert solver.solve(free_search=True, time_limit=600)
    assert solver.status().exitstatus == ExitStatus.OPTIMAL
    shortest = min(sum(distance[tour[i - 1]][tour[i]] for i in range(6)) for tour in permutations(range(6)))
    assert solver.objective_value() == length.value() == shortest


def test_all_solutions_with_our_flags():
    x = cp.intvar(-1, 3, shape=3, name="x")
    model = cp.Model(cp.AllDifferent(x), (x[0] > 1).implies(x[1] * x[2] == 0), cp.max(x) != 2)
    found = []
    pawl(model).solveAll(display=lambda: found.append(tuple(x.value())), restart="luby", nogoods="light")
    distinct = (t for t in product(range(-1, 4), repeat=3) if len(set(t)) == 3)
    assert sorted(found) == [(a, b, c) for a, b, c in distinct if (a <= 1 or b * c == 0) and max(a, b, c) != 2]


def test_no_solution():
    solver = pawl(cp.Model(cp.AllDifferent(cp.intvar(1, 3, shape=4, name="pigeon"))))
    assert not solver.solve()
    assert solver.status().exitstatus == ExitStatus.UNSATISFIABLE
