"""The MiniZinc driver, its solvers, and the flags that they run with."""

import json
import os
import re
import shlex
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import minizinc

from .errors import HarnessError


@dataclass(frozen=True)
class Entrant:
    name: str
    #: What `minizinc --solver` is given.
    tag: str
    #: Flags of the driver or the solver; True stands for a flag without a value.
    flags: dict[str, str | bool]


def parse_entrant(text: str) -> Entrant:
    """Reads `TAG` or `NAME=TAG FLAGS`."""
    name, equals, command = text.partition("=")
    try:
        words = shlex.split(command if equals else text)
    except ValueError as error:
        raise HarnessError(f"solver {text!r}: {error}") from error
    if not words or not re.fullmatch(r"\w[\w.+@-]*", name):
        raise HarnessError(f"solver {text!r} should be TAG or 'NAME=TAG FLAGS', with letters, digits and .+@- in NAME")
    flags: dict[str, str | bool] = {}
    open_flag = None
    for word in words[1:]:
        if re.match(r"--?[A-Za-z]", word):
            if word in flags:
                raise HarnessError(f"solver {text!r} has {word} twice")
            flags[word], open_flag = True, word
        elif open_flag:
            flags[open_flag], open_flag = word, None
        else:
            raise HarnessError(f"solver {text!r}: {word!r} is not the value of a flag")
    return Entrant(name, words[0], flags)


def find_driver() -> minizinc.Driver:
    name = os.environ.get("MINIZINC") or "minizinc"
    path = shutil.which(name)
    if path is None:
        raise HarnessError(f"cannot run {name}; install MiniZinc, or set MINIZINC to its executable")
    return minizinc.Driver(Path(path).absolute())


def find_solver(driver: minizinc.Driver, tag: str) -> minizinc.Solver:
    """The solver that `minizinc --solver TAG` runs. `Solver.lookup` can pick another installed version."""
    answer = subprocess.run([driver.executable, "--solver-json", tag], capture_output=True, text=True, check=False)
    if answer.returncode == 0:
        chosen = json.loads(answer.stdout)
        for solver in driver.available_solvers().get(chosen["id"], []):
            if solver.version == chosen["version"]:
                return solver
    raise HarnessError(f"{driver.executable} has no solver {tag}; add the folder of its .msc file to MZN_SOLVER_PATH")
