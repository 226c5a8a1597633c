import sys

import pytest

from benches.constraints import main, row
from benches.timing import BenchError, Timed, timed


def optimum(objective: int, seconds: float) -> Timed:
    return Timed(f"----------\n%%%mzn-stat: objective={objective}\n%%%mzn-stat: failures=1200\n", seconds, False)


def test_an_unfinished_run_bounds_the_ratio() -> None:
    assert row("a", "b", optimum(3, 1), optimum(3, 4), 5) == "| a | b | 1.00 | 4.00 | 0.25 | 1,200 | 1,200 |"
    assert row("a", "b", optimum(3, 1), Timed("", 5, True), 5) == "| a | b | 1.00 | > 5 | < 0.20 | 1,200 | - |"


def test_different_optima_are_an_error() -> None:
    with pytest.raises(BenchError, match="different answers on b"):
        row("a", "b", optimum(3, 1), optimum(4, 1), 5)


def test_a_missing_model_is_named(capsys: pytest.CaptureFixture[str]) -> None:
    assert main(["no-such-archive"]) == 1
    assert "no-such-archive/2010/costas_array/CostasArray.mzn" in capsys.readouterr().err


def test_a_run_past_its_limit_keeps_its_output() -> None:
    run = timed([sys.executable, "-uc", "print('begun')\nwhile True: pass"], 1)
    assert (run.timed_out, run.output) == (True, "begun\n")
