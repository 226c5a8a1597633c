import pytest

from benches.graphs.__main__ import row
from benches.timing import BenchError, Timed


def test_only_finished_runs_must_agree() -> None:
    three, four = (f"%%%mzn-stat: objective={objective}\n" for objective in (3, 4))
    assert row("a", [Timed(three, 1, False), Timed(four, 5, True)], 5) == "| a | 1.00 | > 5 |"
    with pytest.raises(BenchError, match="the optima differ on a"):
        row("a", [Timed(three, 1, False), Timed(four, 2, False)], 5)
