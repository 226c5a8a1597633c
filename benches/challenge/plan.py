"""The runs of a campaign and their places in the output folder."""

import fcntl
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from .archive import Instance
from .errors import HarnessError
from .results import RUN_SUFFIX, write_json
from .solvers import Entrant


@dataclass(frozen=True)
class SearchClass:
    free_search: bool
    threads: int = 1
    cores: int = 1
    memory_mib: int = 16 * 1024


CLASSES = {
    "fixed": SearchClass(free_search=False),
    "free": SearchClass(free_search=True),
    "parallel": SearchClass(free_search=False, threads=4, cores=8, memory_mib=64 * 1024),
}


@dataclass(frozen=True)
class Task:
    """A run yet to be made, with all that a worker on another machine needs to know."""

    search_class: str
    entrant: Entrant
    instance: Instance
    time_limit: float
    memory_mib: int
    checker: str
    output: str

    @property
    def threads(self) -> int:
        return CLASSES[self.search_class].threads

    @property
    def cores(self) -> int:
        return CLASSES[self.search_class].cores

    @property
    def label(self) -> str:
        return f"{self.search_class}/{self.entrant.name}/{self.instance.problem}/{self.instance.name}"

    def file(self, suffix: str) -> Path:
        return Path(self.output, "runs", self.label + suffix)

    @property
    def result(self) -> Path:
        """Written last, so a run that has this file need not be made again."""
        return self.file(RUN_SUFFIX)

    @property
    def log(self) -> Path:
        return self.file(".log")

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Task":
        fields = json.loads(text)
        return cls(**fields | {"entrant": Entrant(**fields["entrant"]), "instance": Instance(**fields["instance"])})


def write_batch(path: Path, tasks: Sequence[Task]) -> None:
    """Lists tasks, one to a line, for workers that are told a line's index."""
    path.write_text("".join(task.to_json() + "\n" for task in tasks), encoding="utf-8")


def read_task(batch: Path, index: int) -> Task:
    return Task.from_json(batch.read_text(encoding="utf-8").splitlines()[index])


@contextmanager
def claim(output: Path) -> Iterator[int]:
    """Locks the output folder, and gives the lock's file descriptor for workers to keep open."""
    output.mkdir(parents=True, exist_ok=True)
    with (output / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise HarnessError(f"another run is still writing to {output}") from None
        yield lock.fileno()


def memory_setting(search_class: str) -> str:
    return f"the memory limit of the {search_class} class"


def record_settings(output: Path, settings: dict[str, Any]) -> None:
    """Refuses to add to results that were measured in another way."""
    path = output / "settings.json"
    try:
        earlier = dict(json.loads(path.read_text(encoding="utf-8"))) if path.exists() else {}
    except (ValueError, TypeError) as error:
        raise HarnessError(f"{path} is damaged: {error}") from error
    # An older folder has one limit for all classes that it has run.
    if memory := earlier.pop("the memory limit", None):
        earlier |= {memory_setting(name): memory for name in CLASSES if (output / "runs" / name).exists()}
    for name, value in settings.items():
        if earlier.get(name, value) != value:
            raise HarnessError(f"in {output}, {name} was {earlier[name]}, not {value}; choose another output folder")
    write_json(path, earlier | settings)
