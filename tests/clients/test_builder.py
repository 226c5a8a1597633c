"""The model builder of the wheel."""

import os
import random
import re
import signal
import subprocess
import sys
import threading
from itertools import combinations, pairwise, product

import numpy as np
import pytest

# The first test may have to compile Pawl.
pytestmark = pytest.mark.timeout(3600)


def ruler(pawl, marks=20):
    """Easy to find, and far too hard to prove shortest."""
    model = pawl.Model()
    places = [model.int_var(0, 2 * marks * marks) for _ in range(marks)]
    for one, other in pairwise(places):
        model.add(one < other)
    model.add(pawl.all_different(other - one for one, other in combinations(places, 2)))
    model.minimize(places[-1])
    return model


@pytest.mark.usefixtures("driver")
def test_the_examples_of_the_manual(pawl, pytestconfig):
    manual = (pytestconfig.rootpath / "docs/libraries.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    assert len(examples) == 4
    for example in examples:
        exec(example, {})


def test_the_stubs_are_those_of_the_module(site, tmp_path):
    found = {**os.environ, "PYTHONPATH": str(site)}
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "pawl._native"], cwd=tmp_path, env=found, check=True)


def weighted(weights, terms):
    return sum(weight * term for weight, term in zip(weights, terms, strict=True))


@pytest.mark.parametrize("seed", range(20))
def test_a_model_that_grows_has_the_optima_of_brute_force(pawl, seed):
    draw, model = random.Random(seed), pawl.Model()
    variables, left = [], [()]
    for step in range(14):
        if step % 2 == 0:
            is_boolean = draw.random() < 0.5
            variables.append(model.bool_var() if is_boolean else model.int_var(-1, 2))
            left = [(*values, new) for values, new in product(left, range(2) if is_boolean else range(-1, 3))]
        if step % 5 == 0:
            costs = [draw.choice([-7, -3, 2, 5, 0.5 if seed % 4 == 0 else 1]) for _ in variables]
            model.minimize(weighted(costs, variables))
        weights, limit = [draw.randint(-3, 3) for _ in variables], draw.randint(0, 3)
        holds = draw.choice([lambda x, y: x <= y, lambda x, y: x != y, lambda x, y: x >= -y])
        model.add(holds(weighted(weights, variables), limit))
        left = [values for values in left if holds(weighted(weights, values), limit)]
        outcome = model.solve()
        assert outcome.status == (pawl.Status.OPTIMAL if left else pawl.Status.UNSATISFIABLE)
        assert outcome.objective == min((weighted(costs, values[: len(costs)]) for values in left), default=None)
        assert not left or tuple(outcome[variable] for variable in variables) in left


def test_expressions_that_share_terms_keep_their_own(pawl):
    model = pawl.Model()
    x, y, z = (model.int_var(value, value) for value in (1, 10, 100))
    base = x + y
    longer, other, doubled = base + z, base - x, base
    for _ in range(50):
        doubled = doubled + doubled
    outcome = model.solve()
    values = [outcome[each] for each in (base, longer, other, 5 - longer, z + base, doubled, z / 8, np.int64(2) * y)]
    assert values == [11, 111, 10, -106, 111, 11 * 2**50, 12.5, 20]


def test_hints_are_followed_and_all_solutions_are_heard(pawl):
    model, heard = pawl.Model(), []
    x, b = model.int_var(0, 9), model.bool_var()
    model.add((x >= 5).iff(b))
    for hinted in (7, 2):
        model.hint({x: hinted})
        assert model.solve()[x] == hinted
    outcome = model.solve(all_solutions=True, assumptions=[~b], on_solution=heard.append)
    assert outcome.status == pawl.Status.ALL_SOLUTIONS and sorted(found[x] for found in heard) == [0, 1, 2, 3, 4]


def test_ctrl_c_gives_the_best_solution_while_other_threads_run(pawl):
    has_solution = threading.Event()
    threading.Thread(target=lambda: has_solution.wait() and os.kill(os.getpid(), signal.SIGINT), daemon=True).start()
    # A shell has its background jobs ignore the signal.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    outcome = ruler(pawl).solve(on_solution=lambda _: has_solution.set())
    signal.signal(signal.SIGINT, handler)
    assert outcome.interrupted and outcome.status == pawl.Status.SATISFIED and outcome.objective > outcome.bound


def test_a_callback_can_stop_or_raise_but_not_change_the_model(pawl):
    model, heard = ruler(pawl), []
    outcome = model.solve(on_solution=lambda solution: (heard.append(solution.objective), model.stop()))
    assert heard == [outcome.objective] and not outcome.interrupted
    with pytest.raises(RuntimeError, match="is being solved"):
        model.solve(on_solution=lambda _: model.bool_var())
    assert model.solve(time_limit=0).status == pawl.Status.UNKNOWN


def test_each_mistake_is_an_exception_that_names_it(pawl):
    model, endless = pawl.Model(), []
    x, b = model.int_var(0, 3, "x"), model.bool_var()
    endless.append(endless)
    for mistake, kind, cause in [
        (lambda: 0 <= x <= 2, TypeError, "no truth value"),
        (lambda: x * x, TypeError, "not linear"),
        (lambda: ~x, TypeError, "only a Boolean"),
        (lambda: x == "3", TypeError, "not str"),
        (lambda: x + 2**63, OverflowError, "beyond 64 bits"),
        (lambda: model.int_var(3, 1, "y"), ValueError, "`y` has no value"),
        (lambda: model.add(None), TypeError, "expected a constraint"),
        (lambda: model.add(x), ValueError, "not `x`"),
        (lambda: model.add(x <= float("nan")), ValueError, "not finite"),
        (lambda: model.add(pawl.Model().bool_var()), ValueError, "another model"),
        (lambda: pawl.table([x, b], [[1, 0, 1]]), ValueError, "must have 2 values"),
        (lambda: pawl.all_different(endless), ValueError, "nested"),
        (lambda: model.solve(assumptions=[x]), TypeError, "a Boolean variable"),
        (lambda: model.solve(time_limit=-1), ValueError, "time limit"),
        (lambda: model.solve(flags=["--fast"]), ValueError, "--fast"),
        (lambda: model.solve()[model.bool_var()], ValueError, "made after"),
        (lambda: model.solve(assumptions=[b, ~b])[x], ValueError, "no solution"),
    ]:
        with pytest.raises(kind, match=cause):
            mistake()
    assert model.solve()
