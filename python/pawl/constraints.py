"""The most common global constraints, over integers. Indices start at 0."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Union

from ._native import Constraint, Expr, predicate

Integer = Union[Expr, int]
Literal = Union[Expr, bool]


def all_different(items: Iterable[Integer], excepting: Iterable[int] = ()) -> Constraint:
    """No two items are equal, unless their value is excepted."""
    return predicate("pawl_all_different", items, excepting)


def circuit(successors: Iterable[Integer]) -> Constraint:
    """Going from each node to its successor makes one tour through all nodes."""
    return predicate("pawl_circuit", successors, 0)


def table(items: Iterable[Integer], rows: Iterable[Iterable[int]]) -> Constraint:
    """The items equal one of the rows."""
    listed, matrix = list(items), [list(row) for row in rows]
    if any(len(row) != len(listed) for row in matrix):
        raise ValueError(f"each row of the table must have {len(listed)} values, one for each item")
    return predicate("pawl_table", listed, matrix)


def element(result: Integer, items: Iterable[Integer], index: Integer) -> Constraint:
    """`result == items[index]`"""
    return predicate("pawl_element_int", index, 0, items, result)


def maximum(result: Integer, items: Iterable[Integer]) -> Constraint:
    """`result == max(items)`"""
    return predicate("array_int_maximum", result, items)


def minimum(result: Integer, items: Iterable[Integer]) -> Constraint:
    """`result == min(items)`"""
    return predicate("array_int_minimum", result, items)


def product(result: Integer, x: Integer, y: Integer) -> Constraint:
    """`result == x * y`"""
    return predicate("int_times", x, y, result)


def disjunctive(
    starts: Iterable[Integer], durations: Iterable[Integer], present: Iterable[Literal] | None = None
) -> Constraint:
    """No two tasks that are present run at the same time. One that takes no time may be anywhere."""
    listed = list(starts)
    return predicate("pawl_disjunctive", listed, durations, _or_all(present, len(listed)), False)


def cumulative(
    starts: Iterable[Integer],
    durations: Iterable[Integer],
    usages: Iterable[Integer],
    capacity: Integer,
    present: Iterable[Literal] | None = None,
) -> Constraint:
    """The tasks that are present and run at any one time use at most the capacity."""
    listed = list(starts)
    return predicate("pawl_cumulative", listed, durations, usages, _or_all(present, len(listed)), capacity)


def _or_all(present: Iterable[Literal] | None, tasks: int) -> Iterable[Literal]:
    return [True] * tasks if present is None else present
