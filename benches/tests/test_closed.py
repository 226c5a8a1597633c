import pytest

from benches.closed import EARLIEST, Run, draw, read


def test_a_line_rises_at_each_proof_and_runs_on_to_the_limit():
    runs = [
        Run("a", "one", True, 4.0, 10),
        Run("b", "one", False, 10.0, 10),
        Run("c", "one", True, 0.001, 10),
        Run("a", "other", False, 2.0, 10),
    ]
    (axes,) = draw({"title": runs}).axes
    assert {line.get_label(): line.get_xydata().tolist() for line in axes.lines} == {
        "one": [[EARLIEST, 0], [EARLIEST, 1], [4, 2], [10, 2]],
        "other": [[EARLIEST, 0], [10, 0]],
    }
    assert axes.get_ylabel() == "closed, of 3"


def test_a_bad_line_is_named(tmp_path):
    path = tmp_path / "runs.jsonl"
    path.write_text('{"instance": "a", "solver": "one", "proved": true, "time": 1, "limit": 2}\n{"instance": "b"}\n')
    with pytest.raises(ValueError, match=r"runs\.jsonl:2: .*solver"):
        read(path)
