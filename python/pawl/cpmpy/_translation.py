"""From CPMpy's flat normal form to Pawl's constraints."""

from __future__ import annotations

from typing import Any, cast

from cpmpy.expressions.core import BoolVal, Comparison, Expression
from cpmpy.expressions.globalconstraints import DirectConstraint, NoOverlap
from cpmpy.expressions.utils import eval_comparison, get_nonneg_args, is_bool, is_int
from cpmpy.expressions.variables import _BoolVarImpl, _NumVarImpl

import pawl
from pawl import Constraint, any_of, predicate

LINEAR = frozenset({"sum", "wsum", "sub"})

# An automaton whose matrix of transitions would be larger is decomposed.
_MOST_TRANSITIONS = 10**7

# Each takes the result, and then the function's arguments.
_FUNCTIONS: dict[str, Any] = {
    "min": lambda result, *items: pawl.minimum(result, items),
    "max": lambda result, *items: pawl.maximum(result, items),
    "abs": lambda result, x: predicate("int_abs", x, result),
    "mul": pawl.product,
    "div": lambda result, x, y: predicate("int_div", x, y, result),
    "mod": lambda result, x, y: predicate("int_mod", x, y, result),
    "pow": lambda result, x, y: predicate("int_pow", x, y, result),
    "element": pawl.element,
    "count": lambda result, items, value: predicate("pawl_count_eq", items, value, result),
    "among": lambda result, items, values: predicate("pawl_among", result, items, values),
    "nvalue": lambda result, *items: predicate("pawl_nvalue", result, items),
}

_REIFIABLE: dict[str, Any] = {
    "table": pawl.table,
    # CPMpy 1.0 and 1.1 spell it differently.
    **dict.fromkeys(["InDomain", "indomain"], lambda x, values: predicate("set_in", x, values)),
    "xor": lambda *literals: predicate("array_bool_xor", literals),
    "lex_less": lambda x, y: predicate("pawl_lex_less_int", x, y),
    "lex_lesseq": lambda x, y: predicate("pawl_lex_lesseq_int", x, y),
}

_GLOBALS: dict[str, Any] = {
    **_REIFIABLE,
    "alldifferent": lambda *items: pawl.all_different(items),
    "alldifferent_except_n": pawl.all_different,
    "circuit": lambda *successors: pawl.circuit(successors),
    "inverse": lambda forward, backward: predicate("pawl_inverse", forward, 0, backward, 0),
    "precedence": lambda items, values: predicate("pawl_value_precede_chain", values, items),
}

_SCHEDULES = frozenset({"cumulative", "cumulative_optional", "no_overlap", "no_overlap_optional"})

# Whether a task without a duration may not lie inside another. CPMpy 1.0 and 1.1 differ.
_IS_STRICT = not NoOverlap([0, 1], [2, 0]).value()

REIFIABLE = frozenset({*_REIFIABLE, "negative_table"})
NATIVE = frozenset({*REIFIABLE, *_FUNCTIONS, *_GLOBALS, *_SCHEDULES, "gcc", "regular"})


def constant(value: Any) -> int:
    if isinstance(value, BoolVal):
        return int(value.value())
    if is_int(value) or is_bool(value):
        return int(value)
    raise NotImplementedError(f"Pawl takes no {value!r} in the place of a variable")


def comparison(left: Any, name: str, right: Any) -> Constraint:
    result = eval_comparison(name, left, right)
    return result if isinstance(result, Constraint) else any_of([result])


def linear(solver: Any, expr: Any) -> Any:
    name = expr.name if _is_compound(expr) else None
    if name == "sum":
        return sum(solver.solver_vars(expr.args))
    if name == "wsum":
        return sum(weight * term for weight, term in zip(expr.args[0], solver.solver_vars(expr.args[1])))
    if name == "sub":
        return solver.solver_var(expr.args[0]) - solver.solver_var(expr.args[1])
    return solver.solver_var(expr)


def constraint(solver: Any, expr: Any) -> Constraint:
    """What it needs besides the result is added to the solver."""
    if isinstance(expr, (_BoolVarImpl, BoolVal)):
        return any_of([solver.solver_var(expr)])
    if isinstance(expr, DirectConstraint):
        return cast(Constraint, expr.callSolver(solver, pawl))
    if isinstance(expr, Comparison):
        return _comparison(solver, expr)
    if expr.name == "or":
        return any_of(solver.solver_vars(expr.args))
    if expr.name == "and":
        return comparison(sum(solver.solver_vars(expr.args)), ">=", len(expr.args))
    if expr.name == "->":
        return _implication(solver, solver.solver_var(expr.args[0]), expr.args[1])
    if expr.name == "negative_table":
        return _reified(solver, expr, True)
    if expr.name in _GLOBALS:
        return cast(Constraint, _GLOBALS[expr.name](*solver.solver_vars(expr.args)))
    if expr.name in _SCHEDULES:
        return _schedule(solver, expr)
    if expr.name == "gcc":
        return _cardinality(solver, expr)
    if expr.name == "regular":
        return _regular(solver, expr)
    raise NotImplementedError(f"Pawl does not take {expr}")


def _implication(solver: Any, literal: Any, expr: Any) -> Constraint:
    if _is_compound(expr) and expr.name == "negative_table":
        holds = solver.native_model.bool_var()
        solver.native_model.add(_reified(solver, expr, holds))
        return any_of([holds]).only_if(literal)
    return constraint(solver, expr).only_if(literal)


def _comparison(solver: Any, expr: Any) -> Constraint:
    left, right = expr.args
    if expr.name == "==" and isinstance(left, _BoolVarImpl) and _is_compound(right):
        return _reified(solver, right, solver.solver_var(left))
    if _is_compound(left) and left.name in _FUNCTIONS:
        return cast(Constraint, _FUNCTIONS[left.name](solver.solver_var(right), *solver.solver_vars(left.args)))
    return comparison(linear(solver, left), expr.name, solver.solver_var(right))


def _reified(solver: Any, expr: Any, literal: Any) -> Constraint:
    if expr.name == "negative_table":
        return pawl.table(*solver.solver_vars(expr.args)).iff(1 - literal)
    if expr.name == "and":
        return predicate("array_bool_and", solver.solver_vars(expr.args), literal)
    if expr.name == "->":
        premise, conclusion = solver.solver_vars(expr.args)
        return any_of([1 - premise, conclusion]).iff(literal)
    return constraint(solver, expr).iff(literal)


def _schedule(solver: Any, expr: Any) -> Constraint:
    args = list(expr.args)
    present = args.pop() if expr.name.endswith("optional") else None
    resource = [args.pop(-2), args.pop()] if expr.name.startswith("cumulative") else []
    starts, durations, *ends = args
    flags = [True] * len(starts) if present is None else solver.solver_vars(present)
    for start, duration, end, flag in zip(*solver.solver_vars([starts, durations, *(ends or [[]])]), flags):
        solver.native_model.add(comparison(start + duration, "==", end).only_if(flag))

    def amounts(given: Any) -> Any:
        # Those of an absent task may be negative in CPMpy.
        stand_ins, links = get_nonneg_args(given, present)
        solver._post(links)
        return solver.solver_vars(stand_ins)

    tasks = solver.solver_vars(starts), amounts(durations)
    if not resource:
        return predicate("pawl_disjunctive", *tasks, flags, _IS_STRICT)
    return pawl.cumulative(*tasks, amounts(resource[0]), solver.solver_var(resource[1]), flags)


def _cardinality(solver: Any, expr: Any) -> Constraint:
    items, values, counts = solver.solver_vars(expr.args)
    for item in items if expr.closed else ():
        solver.native_model.add(predicate("set_in", item, values))
    return predicate("pawl_global_cardinality", items, values, counts)


def _regular(solver: Any, expr: Any) -> Constraint:
    word, transitions, start, accepting = expr.args
    numbers = {node: number for number, node in enumerate(dict.fromkeys([*expr.nodes, start, *accepting]), 1)}
    symbols = [int(symbol) for _, symbol, _ in transitions] or [0]
    first, width = min(symbols), max(symbols) - min(symbols) + 1
    if width * len(numbers) > _MOST_TRANSITIONS:
        solver._post(expr.decompose())
        return any_of([True])
    matrix = [[0] * width for _ in numbers]
    for source, symbol, target in transitions:
        matrix[numbers[source] - 1][symbol - first] = numbers[target]
    finals = [numbers[node] for node in accepting]
    return predicate("pawl_regular", solver.solver_vars(word), len(numbers), first, matrix, numbers[start], finals)


def _is_compound(expr: Any) -> bool:
    return isinstance(expr, Expression) and not isinstance(expr, (_NumVarImpl, BoolVal))
