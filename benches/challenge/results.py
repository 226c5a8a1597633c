"""What is kept of a finished run, and how it is stored."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

from .errors import HarnessError

RUN_SUFFIX = "_run.json"

Verdict = Literal["correct", "wrong", "unchecked"]


@dataclass(frozen=True)
class Run:
    """One solver on one instance. Times are in seconds and include flattening."""

    search_class: str
    solver: str
    problem: str
    instance: str
    #: satisfy, minimize or maximize; None if the model does not type-check.
    method: str | None
    #: A MiniZinc status, such as SATISFIED or OPTIMAL_SOLUTION.
    status: str
    time: float
    time_limit: float
    #: The time and the objective of each solution found within the limit.
    solutions: list[tuple[float, float | None]] = field(default_factory=list)
    verdict: Verdict = "unchecked"
    #: Why the run failed, or why its answer is wrong or unchecked.
    note: str = ""

    @property
    def key(self) -> tuple[str, str]:
        """Identifies the instance among all years."""
        return self.problem, self.instance

    @property
    def objective(self) -> float | None:
        return self.solutions[-1][1] if self.solutions else None

    @property
    def costs(self) -> list[tuple[float, float]]:
        """The solutions of an optimisation, negated if need be so that lower is better."""
        sign = -1 if self.method == "maximize" else 1
        return [(time, sign * objective) for time, objective in self.solutions if objective is not None]

    @property
    def solved(self) -> bool:
        """Gave a solution or a proof that there is none, and was not caught out."""
        return self.verdict != "wrong" and (bool(self.solutions) or self.status == "UNSATISFIABLE")

    @property
    def closed(self) -> bool:
        """Left nothing to search for."""
        return self.solved and (self.method == "satisfy" or self.status in ("OPTIMAL_SOLUTION", "UNSATISFIABLE"))

    @property
    def time_used(self) -> float:
        return self.time if self.closed else self.time_limit


def write_json(path: Path, value: object) -> None:
    """Writes all of the file or none of it, whenever the process is killed."""
    draft = path.with_name(path.name + ".part")
    draft.write_text(json.dumps(value, indent=1), encoding="utf-8")
    draft.replace(path)


def save(run: Run, path: Path) -> None:
    write_json(path, asdict(run))


def load(path: Path) -> Run:
    try:
        fields = json.loads(path.read_text(encoding="utf-8"))
        fields["solutions"] = [(time, objective) for time, objective in fields["solutions"]]
        return Run(**fields)
    except (ValueError, TypeError, KeyError) as error:
        raise HarnessError(f"{path} is not a result of this harness ({error}); delete it to run it again") from error


def load_all(output: Path) -> list[Run]:
    return [load(path) for path in sorted((output / "runs").rglob(f"*{RUN_SUFFIX}"))]
