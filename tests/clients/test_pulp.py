import importlib

import pulp
import pytest

# The first test may have to compile Pawl.
pytestmark = pytest.mark.timeout(3600)


@pytest.fixture
def solver(pawl):
    return importlib.import_module("pawl.pulp").PAWL


def problem(most, sense=pulp.LpMaximize):
    made = pulp.LpProblem("test", sense)
    x, y = pulp.LpVariable("x", 0.5, most, "Integer"), pulp.LpVariable("y", None, None)
    made += 3 * x + y + 1
    made += 2 * x + y <= 4.5, "room"
    made += y == x - 3
    made += y >= -9
    return made


def test_each_status(solver):
    whole, relaxed = problem(None), problem(None)
    assert whole.solve(solver(msg=False, gapRel=0, threads=1)) == pulp.LpStatusOptimal
    assert (whole.objective.value(), whole.get_constraint_by_name("room").slack) == (6, 1.5)
    assert relaxed.solve(solver(msg=False, mip=False)) == pulp.LpStatusOptimal and relaxed.objective.value() == 8
    assert problem(0.7).solve(solver(msg=False)) == pulp.LpStatusInfeasible
    endless = pulp.LpProblem("endless", pulp.LpMaximize)
    endless += 2 * pulp.LpVariable("z", 0)
    assert endless.solve(solver(msg=False)) == pulp.LpStatusUnbounded


def test_a_problem_without_an_objective(solver):
    made, x = pulp.LpProblem("feasible"), pulp.LpVariable("x", cat="Binary")
    made += x >= 0.5
    assert made.solve(solver(msg=False)) == pulp.LpStatusOptimal and x.value() == 1
