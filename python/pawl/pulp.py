"""Pawl as a solver of PuLP, in process: `problem.solve(PAWL())`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import pulp

from ._native import Expr, Model, Status, Var

__all__ = ["PAWL"]

# A solution without a proof has these two, as with PuLP's other solvers.
_STATUSES = {
    Status.OPTIMAL: (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    Status.SATISFIED: (pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible),
    Status.UNSATISFIABLE: (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    Status.UNBOUNDED: (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
    Status.UNKNOWN: (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound),
}


class PAWL(pulp.LpSolver):  # type: ignore[misc]
    """The arguments are those of PuLP's solvers, and `options` are search flags of `fzn-pawl`. It gives no duals."""

    name = "PAWL"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        threads: int | None = None,
        warmStart: bool = False,
        options: Sequence[str] | None = None,
    ) -> None:
        settings = {"gapRel": gapRel, "gapAbs": gapAbs, "threads": threads, "warmStart": warmStart}
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, options=options, **settings)

    def available(self) -> bool:
        return True

    def actualSolve(self, lp: Any) -> int:
        if lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("Pawl does not take special ordered sets from PuLP")
        model, columns = Model(), lp.variables()
        variables = {column.name: self._variable(model, column) for column in columns}
        if len(variables) < len(columns):
            lp.checkDuplicateVars()

        def linear(expression: Any) -> Expr | float:
            total: Expr | float = expression.constant
            return sum((weight * variables[column.name] for column, weight in expression.items()), total)

        rows = [(row, linear(row)) for row in _rows(lp)]
        for row, excess in rows:
            model.add(excess == 0 if row.sense == pulp.LpConstraintEQ else row.sense * excess >= 0)
        (model.maximize if lp.sense == pulp.LpMaximize else model.minimize)(linear(lp.objective))
        if self.optionsDict["warmStart"]:
            started = [column for column in columns if self._is_integer(column) and column.varValue is not None]
            model.hint((variables[column.name], round(column.varValue)) for column in started)

        gaps = {"--relative-gap": self.optionsDict.get("gapRel"), "--absolute-gap": self.optionsDict.get("gapAbs")}
        flags = [*self.options, *(f"{flag}={gap}" for flag, gap in gaps.items() if gap is not None)]
        outcome = model.solve(time_limit=self.timeLimit, threads=self.optionsDict.get("threads"), flags=flags)
        if self.msg:
            print(f"Pawl: {outcome}")
        for column in columns:
            column.varValue = outcome[variables[column.name]] if outcome else None
        for row, excess in rows:
            row.slack = -outcome[excess] if outcome else None
        lp.assignStatus(*_STATUSES[outcome.status])
        return int(lp.status)

    def _is_integer(self, column: Any) -> bool:
        return bool(self.mip and column.cat == pulp.LpInteger)

    def _variable(self, model: Model, column: Any) -> Var:
        low, high = (None if end is None or math.isinf(end) else end for end in (column.lowBound, column.upBound))
        if self._is_integer(column):
            low, high = None if low is None else math.ceil(low), None if high is None else math.floor(high)
        if low is not None and high is not None and low > high:
            model.add(False)
            high = low
        return (model.int_var if self._is_integer(column) else model.float_var)(low, high, column.name)


def _rows(lp: Any) -> list[Any]:
    # PuLP 3.3 has made a method of what was a dictionary.
    return list(lp.constraints() if callable(lp.constraints) else lp.constraints.values())
