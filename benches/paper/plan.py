"""The paper's variants, tables and instances."""

from dataclasses import dataclass
from pathlib import Path

from benches.timing import CHECKOUT, BenchError

QUEENS, SHOP, RLFAP = "Queens-Knights", "Open shop", "RLFAP"
BOARDS = (25, 50, 70, 90)
SHOPS = (4, 5, 7, 10, 15, 20)
SHOPS_PER_SIZE = 10
PERCENTS = (95, 100, 105)
#: The frequencies removed from scen11, easiest instance first.
REMOVALS = tuple(range(12, 0, -1))


def _luby(nogoods: str, shorten: str = "none") -> tuple[str, ...]:
    return ("--restart", "luby", "--restart-scale", "100", "--nogoods", nogoods, "--shorten", shorten)


VARIANTS = {
    "no restarts": ("--restart", "none", "--nogoods", "none"),
    "restarts": _luby("none"),
    "watched": _luby("watched"),
    "full": _luby("full"),
    "light": _luby("light"),
    "watched, minimal": _luby("watched", "minimal"),
    "full, approx": _luby("full", "approx"),
    "light, approx": _luby("light", "approx"),
}
FILTERS = ("watched", "full", "light")
UNSHORTENED = ("no restarts", "restarts", *FILTERS)
SHORTENED = ("watched, minimal", "full, approx", "light, approx")


@dataclass(frozen=True)
class Table:
    number: int
    family: str
    order: str
    variants: tuple[str, ...]

    @property
    def limits_failures(self) -> bool:
        return self.order == "dom-ddeg"


TABLES = (
    Table(1, QUEENS, "dom-wdeg", UNSHORTENED),
    Table(2, QUEENS, "dom-wdeg", SHORTENED),
    Table(3, SHOP, "dom-wdeg", UNSHORTENED),
    Table(4, SHOP, "dom-wdeg", SHORTENED),
    Table(5, SHOP, "dom-ddeg", FILTERS),
    Table(6, SHOP, "dom-ddeg", SHORTENED),
    Table(7, RLFAP, "dom-wdeg", UNSHORTENED),
    Table(8, RLFAP, "dom-wdeg", SHORTENED),
)


@dataclass(frozen=True)
class Instance:
    family: str
    #: The row of its tables.
    row: str
    name: str
    files: tuple[Path, ...]
    assignment: str | None
    satisfiable: bool


def instances(data: Path | None, size: int, shops_per_size: int) -> list[Instance]:
    """The `size` smallest boards and shops, and twice as many RLFAP instances. Without data, only the boards."""
    model = (data or CHECKOUT / "examples") / "queens_knights.mzn"
    found = [Instance(QUEENS, str(n), f"n={n}", (model,), f"n={n}", False) for n in BOARDS[:size]]
    if data is not None:
        for n in SHOPS[:size]:
            for stem in (f"tai_{n}x{n}_{number}" for number in range(1, shops_per_size + 1)):
                files = (data / "open_shop.mzn", data / "openshop" / f"{stem}.dzn")
                found += [Instance(SHOP, str(n), f"{stem} {p}%", files, f"percent={p}", p >= 100) for p in PERCENTS]
        for stem in (f"scen11-f{removed}" for removed in REMOVALS[: 2 * size]):
            files = (data / "rlfap.mzn", data / "rlfap" / f"{stem}.dzn")
            found.append(Instance(RLFAP, "scen11", stem, files, None, False))
    for file in (file for instance in found for file in instance.files):
        if not file.is_file():
            raise BenchError(f"{file} is missing; docs/nogoods.md describes the data folder")
    return found
