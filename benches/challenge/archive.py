"""Finds instances in a copy of MiniZinc/mzn-challenge, laid out as YEAR/PROBLEM/files."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import minizinc
from mzn_bench.analysis.collect import collect_instances

from .errors import HarnessError


@dataclass(frozen=True, order=True)
class Instance:
    #: YEAR/PROBLEM
    problem: str
    name: str
    model: str
    #: Empty if the model holds its own data.
    data: str

    def load(self) -> minizinc.Model:
        """A model whose solutions are dictionaries."""
        model = minizinc.Model(self.model)
        model.output_type = dict
        if self.data:
            model.add_file(self.data, parse_data=False)
        return model


def find_instances(archive: Path, years: Sequence[str], problems: Sequence[str]) -> list[Instance]:
    """The chosen problems (all if none) of the chosen years (the latest if none)."""
    if not archive.is_dir():
        raise HarnessError(f"the archive {archive} is not a folder")
    known_years = sorted(path.name for path in archive.iterdir() if path.is_dir() and path.name.isdigit())
    if not known_years:
        raise HarnessError(f"{archive} has no folder named after a year; it should be a copy of MiniZinc/mzn-challenge")
    years = sorted(set(years)) or known_years[-1:]
    _require("year", years, known_years, str(archive))
    folders = [path for year in years for path in (archive.resolve() / year).iterdir() if path.is_dir()]
    _require("problem", problems, sorted({folder.name for folder in folders}), ", ".join(years))
    chosen = [folder for folder in folders if not problems or folder.name in problems]
    instances = sorted(instance for folder in chosen for instance in _instances_in(folder))
    if not instances:
        raise HarnessError(f"{archive} has no model for {', '.join(years)}")
    return instances


def _require(kind: str, wanted: Sequence[str], known: Sequence[str], place: str) -> None:
    for name in wanted:
        if name not in known:
            raise HarnessError(f"no {kind} {name} in {place}; choose from {', '.join(known)}")


def _instances_in(folder: Path) -> list[Instance]:
    rows = [(str(row["model"]), row["data_file"]) for row in collect_instances(str(folder), None)]
    one_model = len({model for model, _ in rows}) == 1
    instances = []
    for model, data in rows:
        files = [data] if data and one_model else [model, data]
        name = " with ".join(Path(file).relative_to(folder).as_posix() for file in files if file)
        instances.append(Instance(f"{folder.parent.name}/{folder.name}", name, model, data))
    return instances
