"""CPMpy's solver interface."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from importlib import metadata
from typing import Any

from cpmpy.expressions.globalfunctions import FloatSum
from cpmpy.expressions.utils import flatlist
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl
from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
from cpmpy.transformations.comparison import only_numexpr_equality
from cpmpy.transformations.decompose_global import decompose_in_tree, decompose_objective
from cpmpy.transformations.flatten_model import flatten_constraint, flatten_objective
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.negation import push_down_negation, push_down_negation_objective
from cpmpy.transformations.normalize import toplevel_list
from cpmpy.transformations.reification import only_bv_reifies, reify_rewrite
from cpmpy.transformations.safening import no_partial_functions, safen_objective

from .._native import Model, Outcome, Solution, Status
from . import _translation

_EXIT_STATUSES = {
    Status.OPTIMAL: ExitStatus.OPTIMAL,
    Status.ALL_SOLUTIONS: ExitStatus.OPTIMAL,
    Status.SATISFIED: ExitStatus.FEASIBLE,
    Status.UNSATISFIABLE: ExitStatus.UNSATISFIABLE,
}


class CPM_pawl(SolverInterface):  # type: ignore[misc]
    """It is incremental. `solve` and `solveAll` also take `threads`, `seed` and `flags`, as `pawl.Model.solve` does.

    A `DirectConstraint` calls the function of `pawl` that it names, and adds the result.
    """

    supported_global_constraints = _translation.NATIVE
    supported_reified_global_constraints = _translation.REIFIABLE

    @staticmethod
    def supported() -> bool:
        return True

    @classmethod
    def version(cls) -> str:
        return metadata.version("pawl-solver")

    def __init__(self, cpm_model: Any = None, subsolver: str | None = None) -> None:
        if subsolver is not None:
            raise ValueError(f"Pawl has no subsolver {subsolver}")
        self._model = Model()
        # CPMpy's expression, Pawl's, and the method that makes that the goal.
        self._goal: tuple[Any, Any, Callable[[Any], None]] | None = None
        self._core: list[Any] | None = None
        super().__init__(name="pawl", cpm_model=cpm_model)

    @property
    def native_model(self) -> Model:
        return self._model

    def solver_var(self, cpm_var: Any) -> Any:
        if not isinstance(cpm_var, _NumVarImpl):
            return _translation.constant(cpm_var)
        if cpm_var.name not in self._varmap:
            self._varmap[cpm_var.name] = self._new_variable(cpm_var)
        return self._varmap[cpm_var.name]

    def _new_variable(self, cpm_var: Any) -> Any:
        if isinstance(cpm_var, NegBoolView):
            return ~self.solver_var(cpm_var._bv)
        if cpm_var.is_bool():
            return self._model.bool_var(str(cpm_var.name))
        return self._model.int_var(cpm_var.lb, cpm_var.ub, str(cpm_var.name))

    def _native_sets(self) -> dict[str, Any]:
        supported, reified = self.supported_global_constraints, self.supported_reified_global_constraints
        return {"supported": supported, "supported_reified": reified, "csemap": self._csemap}

    def transform(self, cpm_expr: Any) -> Any:
        constraints = push_down_negation(no_partial_functions(toplevel_list(cpm_expr)))
        constraints = flatten_constraint(decompose_in_tree(constraints, **self._native_sets()), csemap=self._csemap)
        reifiable = _translation.LINEAR | self.supported_reified_global_constraints
        constraints = reify_rewrite(constraints, supported=reifiable, csemap=self._csemap)
        constraints = only_numexpr_equality(constraints, supported=_translation.LINEAR, csemap=self._csemap)
        return only_bv_reifies(constraints, csemap=self._csemap)

    def add(self, cpm_expr: Any) -> CPM_pawl:
        get_variables(cpm_expr, collect=self.user_vars)
        self._post(cpm_expr)
        return self

    __add__ = add

    def _post(self, cpm_expr: Any) -> None:
        for constraint in self.transform(cpm_expr):
            self._model.add(_translation.constraint(self, constraint))

    def objective(self, expr: Any, minimize: bool = True) -> None:
        if isinstance(expr, FloatSum):
            weights, variables, constant = expr.components()
            self.user_vars.update(variables)
            native = sum(weight * term for weight, term in zip(weights, self.solver_vars(variables))) + constant
        else:
            get_variables(expr, self.user_vars)
            safe, safening = safen_objective(expr)
            decomposed, definitions = decompose_objective(push_down_negation_objective(safe), **self._native_sets())
            flat, flattening = flatten_objective(decomposed, csemap=self._csemap)
            self._post([safening, definitions, flattening])
            native = _translation.linear(self, flat)
        set_goal = self._model.minimize if minimize else self._model.maximize
        set_goal(native)
        self._goal = expr, native, set_goal

    def has_objective(self) -> bool:
        return self._goal is not None

    def solution_hint(self, cpm_vars: Any, vals: Any) -> None:
        variables, values = flatlist(cpm_vars), flatlist(vals)
        if len(variables) != len(values):
            raise ValueError(f"{len(variables)} variables have {len(values)} hints")
        pairs = (
            (~var, not value) if isinstance(var, NegBoolView) else (var, value) for var, value in zip(variables, values)
        )
        self._model.hint([(self.solver_var(var), int(value)) for var, value in pairs])

    def get_core(self) -> list[Any]:
        if self._core is None:
            raise ValueError("there is a core only after a solve has proved that there is no solution")
        return self._core

    def solve(
        self,
        time_limit: float | None = None,
        assumptions: Iterable[Any] | None = None,
        display: Any = None,
        **kwargs: Any,
    ) -> bool:
        def show(solution: Solution) -> None:
            self._take(solution)
            self.print_display(display)

        return bool(self._solve(time_limit, assumptions, on_solution=None if display is None else show, **kwargs))

    def solveAll(
        self,
        display: Any = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        assumptions: Iterable[Any] | None = None,
        **kwargs: Any,
    ) -> int:
        """With an objective, it lists the optimal solutions. The solver stays as it was."""
        assumed, seen = [] if assumptions is None else list(assumptions), set()

        def count(solution: Solution) -> None:
            # Solutions may differ only in the variables that CPMpy has introduced.
            values = tuple(solution[self.solver_var(var)] for var in self.user_vars)
            if values not in seen:
                seen.add(values)
                self._take(solution)
                self.print_display(display)
            if len(seen) == solution_limit:
                self._model.stop()

        if self._goal is None:
            self._solve(time_limit, assumed, all_solutions=True, on_solution=count, **kwargs)
            return len(seen)
        _, native, set_goal = self._goal
        best, spent = self._solve(time_limit, assumed, **kwargs), self.cpm_status.runtime
        if best.status != Status.OPTIMAL:
            return 0
        is_optimal = self._model.bool_var()
        self._model.add(_translation.comparison(native, "==", best.objective).only_if(is_optimal))
        self._model.satisfy()
        try:
            left = None if time_limit is None else max(time_limit - spent, 1e-9)
            self._solve(left, assumed, [is_optimal], all_solutions=True, on_solution=count, **kwargs)
        finally:
            set_goal(native)
        self.cpm_status.runtime = self.cpm_status.solve_time = self.cpm_status.runtime + spent
        return len(seen)

    def _solve(
        self, time_limit: float | None, assumptions: Iterable[Any] | None, own: Iterable[Any] = (), **kwargs: Any
    ) -> Outcome:
        if time_limit is not None and time_limit <= 0:
            raise ValueError("Time limit must be positive")
        assumed = [] if assumptions is None else list(assumptions)
        get_variables(assumed, collect=self.user_vars)
        # Some may be in no constraint. The order of a set would change the search from run to run.
        self.solver_vars(sorted((var for var in self.user_vars if var.name not in self._varmap), key=str))
        literals, started = self.solver_vars(assumed), time.perf_counter()
        outcome = self._model.solve(time_limit=time_limit, assumptions=[*literals, *own], **kwargs)

        self.cpm_status = SolverStatus(self.name)
        self.cpm_status.runtime = self.cpm_status.solve_time = time.perf_counter() - started
        self.cpm_status.exitstatus = _EXIT_STATUSES.get(outcome.status, ExitStatus.UNKNOWN)
        blamed = {id(literal) for literal in outcome.core or ()}
        core = [var for var, literal in zip(assumed, literals) if id(literal) in blamed]
        self._core = None if outcome.core is None else core
        self._take(outcome.solution)
        if outcome.interrupted and not outcome:
            # CPMpy's tools would take `False` for a refutation.
            raise KeyboardInterrupt
        return outcome

    def _take(self, solution: Solution | None) -> None:
        for var in self.user_vars:
            var._value = None if solution is None else solution[self._varmap[var.name]]
        value = None if solution is None or self._goal is None else solution[self._goal[1]]
        # CPMpy's own solvers give none for a `FloatSum` that has a fraction.
        self.objective_value_ = int(value) if value is not None and value == round(value) else None
