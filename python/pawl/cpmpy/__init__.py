"""Pawl as a solver of CPMpy 1.0 or later, in process. Importing this gives CPMpy the solver `pawl`.

>>> import cpmpy as cp, pawl.cpmpy
>>> x = cp.intvar(1, 3, shape=3)
>>> cp.Model(cp.AllDifferent(x)).solveAll(solver="pawl")
6
"""

from typing import Any

from cpmpy import SolverLookup

from ._solver import CPM_pawl

__all__ = ["CPM_pawl"]

_others = SolverLookup.base_solvers


def _base_solvers(_: Any) -> list[tuple[str, Any]]:
    return [*_others(), ("pawl", CPM_pawl)]


# CPMpy has no other way to register a solver. Its default stays as it is.
SolverLookup.base_solvers = classmethod(_base_solvers)
