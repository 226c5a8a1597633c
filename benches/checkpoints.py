"""Measures checkpoints on FlatZinc files: that kills lose no answer, what a cut proof costs, and what saving costs."""

import argparse
import random
import re
import resource
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

SOLUTION_END = "----------\n"
PROOFS = ("==========\n", "=====UNSATISFIABLE=====\n")
SEARCHES: Sequence[Sequence[str]] = ([], ["-f"], ["--learning", "off"])
DEFAULT_PERIOD = 30
PIECES = 10
#: The least of this many timings counts.
TIMINGS = 3


def run(command: Sequence[str]) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def statistic(output: str, name: str) -> str | None:
    values: list[str] = re.findall(rf"^%%%mzn-stat: {name}=(.*)$", output, re.MULTILINE)
    return values[-1] if values else None


def failures(output: str) -> int:
    return int(statistic(output, "failures") or 0)


def is_proved(output: str) -> bool:
    return any(line in output for line in PROOFS)


def answer(outputs: Sequence[str]) -> object:
    """The proof, with the optimum or else with every solution that the runs printed in full."""
    proof = [line in outputs[-1] for line in PROOFS]
    texts = [re.sub(r"^%%%.*\n", "", output, flags=re.MULTILINE) for output in outputs]
    solutions = {solution for text in texts for solution in text.split(SOLUTION_END)[:-1]}
    return proof, statistic(outputs[-1], "objective") or solutions


def kills(pawl: str, files: Sequence[str], folder: Path) -> None:
    """100 runs, each killed at a random moment and then resumed, with any search and any number of threads."""
    chance, saved = random.Random(1), folder / "saved"
    expected = {}
    for file in files:
        started = time.monotonic()
        expected[file] = answer([run([pawl, "-a", "-s", file])]), time.monotonic() - started
    killed = in_mid_write = wrong = 0
    while killed < 100:
        file = chance.choice(files)
        command = [pawl, "-a", "-s", file, "--checkpoint", str(saved)]
        first, second = ([*command, "-p", chance.choice("12"), *chance.choice(SEARCHES)] for _ in range(2))
        saved.unlink(missing_ok=True)
        with (folder / "output").open("w") as output:
            child = subprocess.Popen([*first, "--checkpoint-every", "0.002"], stdout=output)
            time.sleep(chance.uniform(0, expected[file][1]))
            child.kill()
            if child.wait() == 0:
                continue
        killed += 1
        in_mid_write += (folder / "saved.partial").exists()
        wrong += answer([(folder / "output").read_text(), run(second)]) != expected[file][0]
    print(f"{killed} killed, {in_mid_write} of them in mid-write, {wrong} wrong")
    if wrong:
        raise SystemExit(1)


def pieces(pawl: str, files: Sequence[str], folder: Path) -> None:
    """The failures of a proof that is stopped after each tenth of one run's failures."""
    for search in SEARCHES:
        for file in files:
            command = [pawl, "-s", file, *search]
            whole, total, output = failures(run(command)), 0, ""
            (folder / "saved").unlink(missing_ok=True)
            while not is_proved(output):
                output = run([*command, "--checkpoint", str(folder / "saved"), f"--fail-limit={whole // PIECES + 1}"])
                total += failures(output)
            print(f"{Path(file).stem:24} {' '.join(search):16} {whole:9} {total:9} {total / whole:5.2f}", flush=True)


def cpu_seconds(command: Sequence[str]) -> float:
    def once() -> float:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        run(command)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    return min(once() for _ in range(TIMINGS))


def cost(pawl: str, files: Sequence[str], folder: Path) -> None:
    """The CPU time to load and save the checkpoint of 50,000 failures, which is more than saving alone takes."""
    saved = folder / "saved"
    for file in files:
        saved.unlink(missing_ok=True)
        run([pawl, file, "--checkpoint", str(saved), "--fail-limit=50000"])
        idle = [pawl, file, "--node-limit=0"]
        seconds = cpu_seconds([*idle, "--checkpoint", str(saved)]) - cpu_seconds(idle)
        megabytes = saved.stat().st_size / 2**20
        print(f"{Path(file).stem:24} {megabytes:6.1f} MB {seconds:6.3f} s {seconds / DEFAULT_PERIOD:6.2%}", flush=True)


def main() -> None:
    trials = {trial.__name__: trial for trial in (kills, pieces, cost)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trial", choices=trials)
    parser.add_argument("files", nargs="+", metavar="FILE.fzn", help="problems that Pawl finishes, except for `cost`")
    parser.add_argument("--pawl", default=str(Path(__file__).resolve().parents[1] / "target/release/fzn-pawl"))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        trials[arguments.trial](arguments.pawl, arguments.files, Path(folder))


if __name__ == "__main__":
    main()
