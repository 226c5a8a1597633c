"""Every run so far, one JSON line each, so that a stopped experiment goes on where it was."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from .runs import Run


def read(path: Path) -> list[Run]:
    """Skips a line that a stop cut short."""
    runs = []
    for line in path.read_text().splitlines() if path.exists() else ():
        with suppress(ValueError, TypeError):
            runs.append(Run(**json.loads(line)))
    return runs


def append(path: Path, runs: Iterable[Run]) -> None:
    with path.open("a") as log:
        # A line that was cut short must not swallow the next.
        if log.tell() > 0 and not path.read_bytes().endswith(b"\n"):
            log.write("\n")
        log.writelines(f"{json.dumps(asdict(run))}\n" for run in runs)
