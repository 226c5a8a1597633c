"""Times Pawl and Chuffed on a model for each graph global, and prints a Markdown table."""

import argparse
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from benches.timing import CHECKOUT, BenchError, Command, Timed, executable_of, flatten, timed

#: Each global, its model in this folder, and the side of its grid.
MODELS = (
    ("connected", "reserve", 6),
    ("reachable", "corridors", 6),
    ("dreachable", "relays", 6),
    ("tree", "leaves", 5),
    ("bounded_path", "sights", 7),
    ("dpath", "route", 9),
    ("dag", "preferences", 4),
    ("steiner", "network", 6),
    ("dsteiner", "broadcast", 6),
    ("weighted_spanning_tree", "spanning", 5),
    ("d_weighted_spanning_tree", "dspanning", 5),
)
#: Chuffed 0.13's own `dag` crashes, and its `dtree` gives wrong answers. It gets MiniZinc's decompositions for these.
FAULTY_IN_CHUFFED = ("`dag`", "`dsteiner`", "`d_weighted_spanning_tree`")
HEADER = "| Model | Pawl, s | Chuffed, s | Pawl `-f`, s | Chuffed `-f`, s |\n|---|--:|--:|--:|--:|"
#: The Challenge's model has a decomposition of its own, which this replaces by the global.
OWN_STEINER = "constraint my_steiner(nbV, nbE, from, to, ws, root, vs, es, objective);"
GLOBAL_STEINER = 'include "steiner.mzn"; constraint steiner(nbV, nbE, from, to, ws, vs, es, objective) /\\ vs[root];'


def row(label: str, runs: Sequence[Timed], limit: int) -> str:
    if len({run.statistic("objective") for run in runs if not run.timed_out}) > 1:
        raise BenchError(f"the optima differ on {label}")
    return f"| {label} | {' | '.join(f'> {limit}' if run.timed_out else f'{run.seconds:.2f}' for run in runs)} |"


def _instances(archive: Path | None, seed: int, scratch: Path) -> Iterator[tuple[str, Command]]:
    for predicate, name, side in MODELS:
        files: Command = [Path(__file__).with_name(f"{name}.mzn"), "-D", f"side={side};seed={seed}"]
        yield f"`{predicate}`: {name}, side {side}", files
    if archive is None:
        return
    model, native = archive / "2018/steiner-tree/steiner-tree.mzn", scratch / "native.mzn"
    native.write_text(model.read_text(encoding="utf-8").replace(OWN_STEINER, GLOBAL_STEINER), encoding="utf-8")
    for label, variant in (("with `steiner`", native), ("as it is", model)):
        for data in sorted(model.parent.glob("*.dzn")):
            yield f"steiner-tree {label}, {data.name.split('.')[0]}", [variant, data]


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python3 -m benches.graphs", description=__doc__)
    parser.add_argument("--archive", type=Path, help="a copy of MiniZinc/mzn-challenge, for 2018's steiner-tree")
    parser.add_argument("--time-limit", type=int, default=5, metavar="SECONDS", help="of CPU time for each run")
    parser.add_argument("--seed", type=int, default=1, help="of the grids' weights")
    parser.add_argument("--pawl", type=Path, default=CHECKOUT / "target/release/fzn-pawl", help="the executable")
    options = parser.parse_args(arguments)
    if (limit := options.time_limit) < 1:
        parser.error("--time-limit must be positive")
    try:
        chuffed = executable_of("chuffed")
        print(HEADER)
        with tempfile.TemporaryDirectory() as folder:
            ours, theirs = Path(folder, "pawl.fzn"), Path(folder, "chuffed.fzn")
            for label, files in _instances(options.archive, options.seed, Path(folder)):
                flatten(files, ours)
                flatten(["-G", "std", *files] if label.startswith(FAULTY_IN_CHUFFED) else files, theirs, "chuffed")
                solvers = ((options.pawl, ours), (chuffed, theirs))
                runs = [timed([path, "-s", *mode, flat], limit) for mode in ([], ["-f"]) for path, flat in solvers]
                print(row(label, runs, limit), flush=True)
    except (BenchError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
