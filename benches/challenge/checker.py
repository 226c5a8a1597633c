"""Checks a solution by giving it back to the model as data."""

from datetime import timedelta
from typing import Any

import minizinc
from minizinc import Method, Status

from .archive import Instance
from .results import Verdict

CHECK_LIMIT = timedelta(minutes=2)
FLOAT_TOLERANCE = 1e-6


def check(
    driver: minizinc.Driver, checker: minizinc.Solver, instance: Instance, solution: dict[str, Any]
) -> tuple[Verdict, str]:
    """The verdict and its reason.

    mzn-bench's own check calls a solution wrong when the checker fails or runs out of time, and takes the objective
    on trust. Neither will do for a score.
    """
    model = instance.load()
    # A solver's library is free to drop these.
    model["mzn_ignore_symmetry_breaking_constraints"] = True
    model["mzn_ignore_redundant_constraints"] = True
    for name, value in solution.items():
        if name != "objective":
            model[name] = value
    try:
        fixed = minizinc.Instance(checker, model, driver)
        result = fixed.solve(timeout=CHECK_LIMIT, **{"-G": "std"})
    except minizinc.MiniZincError as error:
        return "unchecked", f"the checker failed: {error}"
    if result.status == Status.UNSATISFIABLE:
        return "wrong", "the last solution breaks a constraint"
    if not result.status.has_solution():
        return "unchecked", "the checker ran out of time"
    if fixed.method == Method.SATISFY:
        return "correct", ""

    # The output need not fix every variable, so the checker may complete it to a better objective, but not a worse one.
    claimed, found = solution["objective"], result.solution["objective"]
    shortfall = found - claimed if fixed.method == Method.MINIMIZE else claimed - found
    tolerance = FLOAT_TOLERANCE * max(1, abs(found)) if isinstance(found, float) else 0
    if shortfall <= tolerance:
        return "correct", ""
    if result.status == Status.OPTIMAL_SOLUTION:
        return "wrong", f"the last solution has objective {found}, not {claimed}"
    return "unchecked", "the checker ran out of time"
