"""Measures certificates on FlatZinc files: how many verdicts get one, at what cost, and how large they are."""

import argparse
import shlex
import statistics
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from benches.timing import CHECKOUT, BenchError, Command, run_to_end

HEADER = "| Model | Solve, s | Solve and prove, s | Check, s | Ratio | Proof, MB |"
VERDICTS = ("==========", "=====UNSATISFIABLE=====")


@dataclass(frozen=True)
class Certificate:
    proving: float
    checking: float
    size: int

    @property
    def seconds(self) -> float:
        return self.proving + self.checking


def run(command: Command) -> tuple[str, float]:
    """Its output and its wall time."""
    started = time.monotonic()
    return run_to_end(command).output, time.monotonic() - started


def has_verdict(model: Path, output: str) -> bool:
    lines = output.splitlines()
    is_solved = "----------" in lines and model.read_bytes().rstrip().endswith(b"satisfy;")
    return is_solved or any(verdict in lines for verdict in VERDICTS)


def certify(pawl: Command, checker: Path, model: Path, limit: int) -> Certificate | None:
    """None if solving, proving and checking take more than `limit` seconds together."""
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder) / "proof.drcp"
        _, proving = run([*pawl, "-t", str(1000 * limit), "--proof", proof, model])
        if not proof.exists():
            return None
        certificate = Certificate(proving, run([checker, model, proof])[1], proof.stat().st_size)
        return certificate if certificate.seconds <= limit else None


def row(name: str, solving: float, certificate: Certificate | None) -> str:
    if certificate is None:
        return f"| {name} | {solving:.2f} | - | - | - | - |"
    seconds = " | ".join(f"{part:.2f}" for part in (solving, certificate.proving, certificate.checking))
    return f"| {name} | {seconds} | {certificate.seconds / solving:.1f} | {certificate.size / 1e6:.2f} |"


def summary(results: Sequence[tuple[float, Certificate | None]]) -> str:
    certified = [(certificate.seconds / solving, certificate.size) for solving, certificate in results if certificate]
    count = f"{len(certified)} of {len(results)} verdicts are certified."
    if not certified:
        return count
    ratios, sizes = zip(*certified, strict=True)
    return (
        f"{count} Ratio: median {statistics.median(ratios):.1f}, worst {max(ratios):.1f}."
        f" Size: median {statistics.median(sizes) / 1e6:.2f} MB, largest {max(sizes) / 1e6:.2f} MB."
    )


def main(arguments: Sequence[str] | None = None) -> int:
    built = CHECKOUT / "target/release"
    parser = argparse.ArgumentParser(prog="python3 -m benches.proofs", description=__doc__)
    parser.add_argument("models", type=Path, nargs="+", metavar="MODEL.fzn")
    parser.add_argument("--flags", default="-f", help="of the search, as in --flags='--nogoods full'")
    parser.add_argument("--solve-limit", type=int, default=10, metavar="SECONDS", help="for the plain solve")
    parser.add_argument("--limit", type=int, default=60, metavar="SECONDS", help="to solve, prove and check")
    parser.add_argument("--pawl", type=Path, default=built / "fzn-pawl", help="the executable")
    parser.add_argument("--checker", type=Path, default=built / "pawl-checker", help="or pumpkin-checker")
    options = parser.parse_args(arguments)
    pawl, results = [options.pawl, *shlex.split(options.flags)], []
    try:
        print(f"{HEADER}\n|---|--:|--:|--:|--:|--:|")
        for model in options.models:
            output, solving = run([*pawl, "-t", str(1000 * options.solve_limit), model])
            if has_verdict(model, output):
                results.append((solving, certify(pawl, options.checker, model, options.limit)))
                print(row(model.stem, *results[-1]), flush=True)
    except BenchError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    print(f"\n{summary(results)}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
