"""Flattens models, and runs Pawl under a limit on CPU time, so that other load on the machine matters little."""

import json
import os
import re
import resource
import signal
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
PAWL = CHECKOUT / "share/minizinc/solvers/pawl.msc"
Command = Sequence[str | Path]


class BenchError(Exception):
    """A fault that the user can mend."""


@dataclass(frozen=True)
class Timed:
    output: str
    #: CPU time of the whole process.
    seconds: float
    timed_out: bool

    def statistic(self, name: str) -> int | None:
        """The last value printed for an integer statistic."""
        values = re.findall(rf"^%%%mzn-stat: {name}=(-?\d+)$", self.output, re.MULTILINE)
        return int(values[-1]) if values else None


def _cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _run(command: Command, prepare: Callable[[], None] | None, successes: Sequence[int] = (0,)) -> Timed:
    before = _cpu_of_children()
    try:
        done = subprocess.run(command, capture_output=True, text=True, check=False, preexec_fn=prepare)
    except OSError as error:
        raise BenchError(f"cannot run {command[0]}: {error.strerror}") from error
    timed_out = prepare is not None and done.returncode == -signal.SIGXCPU
    if done.returncode not in successes and not timed_out:
        raise BenchError(f"{' '.join(map(str, command))} failed:\n{done.stderr.strip()}")
    return Timed(done.stdout, _cpu_of_children() - before, timed_out)


def timed(command: Command, seconds: int) -> Timed:
    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds + 1))

    return _run(command, limit)


def run_to_end(command: Command, successes: Sequence[int] = (0,)) -> Timed:
    return _run(command, None, successes)


def _drive(arguments: Command) -> str:
    return run_to_end([os.environ.get("MINIZINC") or "minizinc", *arguments]).output


def flatten(arguments: Command, flat: Path, solver: str | Path = PAWL) -> None:
    _drive(["--solver", solver, "-c", "--no-output-ozn", "--fzn", flat, *arguments])


def executable_of(solver: str) -> Path:
    """The program that MiniZinc runs for a solver's tag."""
    return Path(json.loads(_drive(["--solver-json", solver]))["extraInfo"]["executable"])
