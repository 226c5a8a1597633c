"""Pawl for Python: in process, or as a solver of MiniZinc Python.

>>> import pawl
>>> model = pawl.Model()
>>> x, y = model.int_var(1, 9), model.int_var(1, 9)
>>> model.add(2 * x + 3 * y == 19)
>>> model.maximize(x)
>>> model.solve()[x]
8

`pawl.solver()` is for MiniZinc Python, `pawl.cpmpy` for CPMpy, and `pawl.pulp` for PuLP.
"""

from ._minizinc import configuration, executable, solver
from ._native import Constraint, Expr, Model, Outcome, Solution, Status, Var, any_of, predicate
from .constraints import all_different, circuit, cumulative, disjunctive, element, maximum, minimum, product, table

__all__ = [
    "Constraint",
    "Expr",
    "Model",
    "Outcome",
    "Solution",
    "Status",
    "Var",
    "all_different",
    "any_of",
    "circuit",
    "configuration",
    "cumulative",
    "disjunctive",
    "element",
    "executable",
    "maximum",
    "minimum",
    "predicate",
    "product",
    "solver",
    "table",
]
