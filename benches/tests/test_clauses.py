import os
from itertools import product
from pathlib import Path

from benches.clauses import Formula, miter, run_pawl

PAWL = Path(os.environ.get("FZN_PAWL") or "target/debug/fzn-pawl")


def test_the_circuit_multiplies():
    formula = Formula()
    bits = formula.product(*([formula.variable() for _ in range(3)] for _ in range(2)))
    for x, y in product(range(8), repeat=2):
        true = {number if (x | y << 3) >> (number - 1) & 1 else -number for number in range(1, 7)}
        # A gate's clauses come after those of its inputs, and start with its output.
        for output, *inputs in formula.clauses:
            if all(-literal in true for literal in inputs):
                true.add(output)
        assert sum(1 << place for place, bit in enumerate(bits) if bit in true) == x * y % 8


def test_pawl_gives_its_rates(tmp_path):
    file = tmp_path / "miter.fzn"
    file.write_text(miter(4, is_swapped=True).flatzinc())
    cells = [float(cell.replace(",", "")) for cell in run_pawl(PAWL, file, 60).split(" | ")]
    assert cells[1] > cells[2] > 0
