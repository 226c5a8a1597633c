"""Measures propagations and conflicts a second on clauses alone, beside CaDiCaL on the same clauses."""

import argparse
import random
import re
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path

from benches.timing import CHECKOUT, BenchError, run_to_end

HEADER = "| Formula | Clauses | Solver | Seconds | Propagations a second | Conflicts a second | Peak MB |"


@dataclass
class Formula:
    """As in DIMACS, a literal is a variable's number or its negative."""

    variables: int = 0
    clauses: list[list[int]] = field(default_factory=list)

    def variable(self) -> int:
        self.variables += 1
        return self.variables

    def both(self, a: int, b: int) -> int:
        out = self.variable()
        self.clauses += [[-out, a], [-out, b], [out, -a, -b]]
        return out

    def differ(self, a: int, b: int) -> int:
        out = self.variable()
        self.clauses += [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
        return out

    def product(self, xs: Sequence[int], ys: Sequence[int]) -> list[int]:
        """The low half of the bits, least first."""
        total = [self.both(x, ys[0]) for x in xs]
        for shift, y in enumerate(ys[1:], 1):
            carry = None
            for place in range(shift, len(xs)):
                bit = self.both(xs[place - shift], y)
                total[place], spill = self.differ(total[place], bit), self.both(total[place], bit)
                if carry:
                    total[place], more = self.differ(total[place], carry), self.both(total[place], carry)
                    spill = -self.both(-spill, -more)
                carry = spill
        return total

    def dimacs(self) -> str:
        lines = (" ".join(map(str, [*clause, 0])) for clause in self.clauses)
        return "\n".join([f"p cnf {self.variables} {len(self.clauses)}", *lines, ""])

    def flatzinc(self) -> str:
        def side(clause: list[int], sign: int) -> str:
            return ",".join(f"X_INTRODUCED_{abs(literal)}_" for literal in clause if sign * literal > 0)

        declarations = (f"var bool: X_INTRODUCED_{number}_;" for number in range(1, self.variables + 1))
        constraints = (f"constraint bool_clause([{side(clause, 1)}],[{side(clause, -1)}]);" for clause in self.clauses)
        return "\n".join([*declarations, *constraints, "solve satisfy;", ""])


def random_clauses(clauses: int, ratio: float) -> Formula:
    draw, variables = random.Random(1), round(clauses / ratio)
    triples = (draw.sample(range(1, variables + 1), 3) for _ in range(clauses))
    return Formula(variables, [[draw.choice((1, -1)) * number for number in triple] for triple in triples])


def colouring(nodes: int, density: float, colours: int) -> Formula:
    draw, formula = random.Random(1), Formula()
    choices = [[formula.variable() for _ in range(colours)] for _ in range(nodes)]
    edges = [edge for edge in combinations(choices, 2) if draw.random() < density]
    formula.clauses = choices + [[-a, -b] for one, other in edges for a, b in zip(one, other, strict=True)]
    return formula


def miter(bits: int, is_swapped: bool) -> Formula:
    """Two multipliers whose results differ: copies of each other, or one with its operands swapped."""
    formula = Formula()
    xs, ys = ([formula.variable() for _ in range(bits)] for _ in range(2))
    results = formula.product(xs, ys), formula.product(ys, xs) if is_swapped else formula.product(xs, ys)
    formula.clauses.append([formula.differ(a, b) for a, b in zip(*results, strict=True)])
    return formula


FORMULAS: dict[str, Callable[[], Formula]] = {
    "hard_random": lambda: random_clauses(1700, 4.26),
    "colouring": lambda: colouring(300, 0.1, 8),
    "swapped_multipliers": lambda: miter(14, is_swapped=True),
    "equal_multipliers": lambda: miter(14, is_swapped=False),
    "easy_random": lambda: random_clauses(100_000, 3),
    "large_random": lambda: random_clauses(1_000_000, 3),
}


def figure(output: str, pattern: str) -> float:
    found = re.findall(pattern + r"\s*([\d.]+)", output, re.MULTILINE)
    if not found:
        raise BenchError(f"no line of the solver's output matches `{pattern}`")
    return float(found[-1])


def cells(seconds: float, propagations: float, conflicts: float, megabytes: float) -> str:
    return f"{seconds:.2f} | {propagations / seconds:,.0f} | {conflicts / seconds:,.0f} | {megabytes:.0f}"


def run_pawl(executable: Path, file: Path, seconds: int) -> str:
    run = run_to_end([executable, "-f", "-s", "-t", str(1000 * seconds), file])
    names = ("unitPropagations", "failures", "peakMem")
    return cells(run.seconds, *(figure(run.output, f"^%%%mzn-stat: {name}=") for name in names))


def run_cadical(file: Path, seconds: int) -> str:
    run = run_to_end(["cadical", "-v", "-n", "-t", str(seconds), file], successes=(0, 10, 20))
    names = ("propagations", "conflicts", "maximum resident set size of process")
    return cells(run.seconds, *(figure(run.output, f"^c {name}:") for name in names))


def main(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(prog="python3 -m benches.clauses", description=__doc__)
    parser.add_argument("formulas", nargs="*", metavar="FORMULA", help=f"of {', '.join(FORMULAS)} [default: all]")
    parser.add_argument("--pawl", type=Path, default=CHECKOUT / "target/release/fzn-pawl")
    parser.add_argument("--seconds", type=int, default=10)
    options = parser.parse_args(arguments)
    if unknown := set(options.formulas) - set(FORMULAS):
        raise BenchError(f"there is no formula `{unknown.pop()}`")
    print(HEADER, "|---|--:|---|--:|--:|--:|--:|", sep="\n")
    for name in options.formulas or FORMULAS:
        formula = FORMULAS[name]()
        with tempfile.TemporaryDirectory() as folder:
            flatzinc, dimacs = Path(folder) / "formula.fzn", Path(folder) / "formula.cnf"
            flatzinc.write_text(formula.flatzinc())
            dimacs.write_text(formula.dimacs())
            print(f"| {name} | {len(formula.clauses):,} | Pawl | {run_pawl(options.pawl, flatzinc, options.seconds)} |")
            print(f"| | | CaDiCaL | {run_cadical(dimacs, options.seconds)} |", flush=True)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except BenchError as error:
        sys.exit(f"error: {error}")
