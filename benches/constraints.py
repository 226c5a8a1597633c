"""Times each family of global constraints against MiniZinc's own decomposition, and prints a Markdown table."""

import argparse
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benches.timing import CHECKOUT, BenchError, Timed, flatten, timed

#: The globals, a problem of the Challenge archive that leans on them, its model and its data.
INSTANCES = (
    ("all_different", "2010/costas_array", "CostasArray.mzn", "14.dzn"),
    ("cumulative", "2016/rcpsp-wet", "rcpsp-wet.mzn", "j30_27_5-wet.dzn"),
    ("cumulative, optional tasks", "2012/mspsp", "mspsp.mzn", "hard_01.dzn"),
    ("cumulative, optional tasks", "2013/fjsp", "fjsp.mzn", "easy02.dzn"),
    ("disjunctive", "2018/test-scheduling", "test-scheduling.mzn", "t30m10r3-15.dzn"),
    ("diffn", "2014/rectangle-packing", "rect_packing.mzn", "rpp18_true.dzn"),
    ("bin_packing", "2022/team-assignment", "model.mzn", "data1_4_6.dzn"),
    ("circuit, inverse", "2020/p1f-pjs", "p1f-pjs.mzn", "10.dzn"),
    ("subcircuit", "2013/mario", "mario.mzn", "mario_easy_4.dzn"),
    ("table, inverse", "2013/black-hole", "black-hole.mzn", "12.dzn"),
    ("table", "2021/opt-cryptoanalysis", "mznc2017_aes_opt.mzn", "r4.dzn"),
    ("regular", "2020/pentominoes", "pentominoes-int.mzn", "02.dzn"),
    ("regular", "2013/nonogram", "non.mzn", "dom_08.dzn"),
    ("global_cardinality", "2019/lot-sizing", "lot_sizing_cp.mzn", "pigment15a.psp.dzn"),
    ("count", "2013/on-call-rostering", "oc-roster.mzn", "4s-23d.dzn"),
    ("nvalue", "2022/gfd-schedule", "gfd-schedule2.mzn", "n55f2d50m30k3_10124.dzn"),
    ("value_precede", "2018/concert-hall-cap", "concert-hall-cap.mzn", "concert-cap.mznc2018.02.dzn"),
)
HEADER = "| Globals | Instance | Native, s | `-G std`, s | Ratio | Native, failures | `-G std`, failures |"


def _answer(run: Timed) -> tuple[bool, int | None]:
    return "----------" in run.output.splitlines(), run.statistic("objective")


def row(label: str, instance: str, native: Timed, decomposed: Timed, limit: int) -> str:
    runs = (native, decomposed)
    if not any(run.timed_out for run in runs) and _answer(native) != _answer(decomposed):
        raise BenchError(f"the two libraries give different answers on {instance}")
    seconds = [f"> {limit}" if run.timed_out else f"{run.seconds:.2f}" for run in runs]
    ratio = f"{'> ' * native.timed_out}{'< ' * decomposed.timed_out}{native.seconds / decomposed.seconds:.2f}"
    failures = ["-" if run.timed_out else f"{run.statistic('failures'):,}" for run in runs]
    cells = [label, instance, *seconds, "-" if all(run.timed_out for run in runs) else ratio, *failures]
    return f"| {' | '.join(cells)} |"


def _measure(pawl: Path, files: Sequence[Path], library: Sequence[str], limit: int) -> Timed:
    with tempfile.TemporaryDirectory() as folder:
        flat = Path(folder) / "instance.fzn"
        flatten([*library, *files], flat)
        return timed([pawl, "-s", "--learning", "on", flat], limit)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python3 -m benches.constraints", description=__doc__)
    parser.add_argument("archive", type=Path, help="a copy of MiniZinc/mzn-challenge")
    parser.add_argument("--time-limit", type=int, default=5, metavar="SECONDS", help="of CPU time for each run")
    parser.add_argument("--pawl", type=Path, default=CHECKOUT / "target/release/fzn-pawl", help="the executable")
    options = parser.parse_args(arguments)
    if (limit := options.time_limit) < 1:
        parser.error("--time-limit must be positive")
    try:
        print(f"{HEADER}\n|---|---|--:|--:|--:|--:|--:|")
        for label, problem, model, data in INSTANCES:
            files = [options.archive / problem / name for name in (model, data)]
            native, decomposed = (_measure(options.pawl, files, library, limit) for library in ([], ["-G", "std"]))
            print(row(label, f"{problem}, {Path(data).stem}", native, decomposed, limit), flush=True)
    except BenchError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
