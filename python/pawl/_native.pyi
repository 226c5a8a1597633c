from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, NoReturn, final

from typing_extensions import disjoint_base

__all__ = ["Constraint", "Expr", "Model", "Outcome", "Solution", "Status", "Var", "any_of", "predicate"]

@disjoint_base
class Expr:
    """A constant plus a weighted sum of variables. A Boolean counts as 0 or 1, and `~b` is `1 - b`."""

    __array_ufunc__: ClassVar[None]
    def __add__(self, other: Expr | float, /) -> Expr: ...
    def __radd__(self, other: Expr | float, /) -> Expr: ...
    def __sub__(self, other: Expr | float, /) -> Expr: ...
    def __rsub__(self, other: Expr | float, /) -> Expr: ...
    def __mul__(self, other: float, /) -> Expr: ...
    def __rmul__(self, other: float, /) -> Expr: ...
    def __truediv__(self, other: float, /) -> Expr: ...
    def __rtruediv__(self, other: NoReturn, /) -> NoReturn: ...
    def __neg__(self) -> Expr: ...
    def __invert__(self) -> Expr: ...
    def __eq__(self, other: Expr | float, /) -> Constraint: ...  # type: ignore[override]
    def __ne__(self, other: Expr | float, /) -> Constraint: ...  # type: ignore[override]
    def __le__(self, other: Expr | float, /) -> Constraint: ...
    def __ge__(self, other: Expr | float, /) -> Constraint: ...
    def __lt__(self, other: Expr | float, /) -> Constraint: ...
    def __gt__(self, other: Expr | float, /) -> Constraint: ...
    def __hash__(self) -> int: ...

@final
class Var(Expr):
    """A variable of one model."""

    @property
    def name(self) -> str: ...

@final
class Constraint:
    """It does nothing until `Model.add` takes it."""

    def only_if(self, *literals: Expr | bool) -> Constraint:
        """A constraint that need hold only if all of the literals are true."""

    def iff(self, literal: Expr | bool) -> Constraint:
        """A constraint that holds if and only if the literal is true."""

def any_of(literals: Iterable[Expr | bool]) -> Constraint:
    """At least one of the literals is true."""

def predicate(name: str, /, *arguments: Expr | float | Iterable[Any]) -> Constraint:
    """Any builtin of FlatZinc, or `pawl_` predicate. A set is an iterable of integers, and a matrix one of rows."""

@final
class Status:
    OPTIMAL: ClassVar[Status]
    SATISFIED: ClassVar[Status]
    ALL_SOLUTIONS: ClassVar[Status]
    UNSATISFIABLE: ClassVar[Status]
    UNBOUNDED: ClassVar[Status]
    UNKNOWN: ClassVar[Status]

@final
class Solution:
    """It stays as it is when the model changes."""

    def __getitem__(self, expr: Expr | float, /) -> Any:
        """A `bool`, an `int` or a `float`."""

    @property
    def objective(self) -> float | None:
        """That of the first goal."""

@final
class Outcome:
    """How a solve has ended. It is true if there is a solution."""

    def __bool__(self) -> bool: ...
    def __getitem__(self, expr: Expr | float, /) -> Any:
        """The value in the last solution, which in an optimisation is the best."""

    @property
    def status(self) -> Status: ...
    @property
    def solution(self) -> Solution | None: ...
    @property
    def objective(self) -> float | None: ...
    @property
    def bound(self) -> float | None:
        """No solution has a better objective."""

    @property
    def core(self) -> list[Expr] | None:
        """If there is no solution: assumptions that cannot all hold. It need not be minimal."""

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C has ended the solve."""

    @property
    def statistics(self) -> dict[str, float | str]: ...

@final
class Model:
    """It may grow between solves, and keeps what it has learnt."""

    def bool_var(self, name: str | None = None) -> Var: ...
    def int_var(self, low: int | None, high: int | None, name: str | None = None) -> Var:
        """Both ends are included, and `None` is no bound."""

    def float_var(self, low: float | None, high: float | None, name: str | None = None) -> Var: ...
    def add(self, constraint: Constraint | Expr | bool) -> None:
        """Requires a constraint or a literal. An exception leaves the model as it was."""

    def minimize(self, objective: Expr | float) -> None:
        """Replaces all goals."""

    def maximize(self, objective: Expr | float) -> None:
        """Replaces all goals."""

    def then_minimize(self, objective: Expr | float) -> None:
        """Adds a goal that decides among the solutions that are best for the goals so far."""

    def then_maximize(self, objective: Expr | float) -> None:
        """Adds a goal that decides among the solutions that are best for the goals so far."""

    def satisfy(self) -> None:
        """Drops all goals."""

    def hint(self, values: Mapping[Var, int] | Iterable[tuple[Var, int]]) -> None:
        """Values to try first, in the place of earlier hints and the last solution. They need not be feasible."""

    def solve(
        self,
        *,
        assumptions: Iterable[Expr] | None = None,
        time_limit: float | None = None,
        threads: int | None = None,
        seed: int | None = None,
        all_solutions: bool = False,
        on_solution: Callable[[Solution], object] | None = None,
        flags: Sequence[str] | None = None,
    ) -> Outcome:
        """Searches without the GIL, for at most `time_limit` seconds. `flags` are the search flags of `fzn-pawl`."""

    def stop(self) -> None:
        """Ends the solve that is running, from its callback or from another thread."""
