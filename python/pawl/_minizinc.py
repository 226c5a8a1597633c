"""Pawl as a solver of MiniZinc Python."""

from __future__ import annotations

import atexit
import os
import shutil
import subprocess
import tempfile
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from minizinc import Solver

_DISTRIBUTION = "pawl-solver"


def executable() -> Path:
    """The `fzn-pawl` that was installed with this module, whether or not it is on `PATH`."""
    for file in metadata.files(_DISTRIBUTION) or []:
        if file.name in ("fzn-pawl", "fzn-pawl.exe"):
            # `pip install --target` moves the scripts after it has recorded their place.
            for path in (Path(file.locate()), Path(__file__).parent.parent / "bin" / file.name):
                if path.is_file():
                    return path.resolve()
    raise FileNotFoundError(f"fzn-pawl is missing: reinstall {_DISTRIBUTION}")


@cache
def configuration() -> Path:
    """A solver configuration for `minizinc --solver`. It and its library last as long as this process."""
    folder = Path(tempfile.mkdtemp(prefix="pawl-"))
    atexit.register(_remove, folder, os.getpid())
    subprocess.run([executable(), "--install", folder], check=True, stdout=subprocess.DEVNULL)
    return folder / "pawl.msc"


def solver() -> Solver:
    """Pawl as a solver of MiniZinc Python. Nothing is registered with MiniZinc."""
    from minizinc import Solver

    return Solver.load(configuration())


def _remove(folder: Path, owner: int) -> None:
    # A forked child must leave the folder to its parent.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
