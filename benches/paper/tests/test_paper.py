import json
import os
from dataclasses import replace

import pytest

from benches.paper.__main__ import main
from benches.paper.plan import TABLES, instances
from benches.paper.runs import Limits, Run, check_same_tree, read_run
from benches.paper.tables import markdown
from benches.timing import CHECKOUT, BenchError, Timed

PAWL = os.environ.get("FZN_PAWL", str(CHECKOUT / "target/debug/fzn-pawl"))
LIMITS = Limits(seconds=10, failures=100)


def shop_run(instance, variant, seconds, timed_out=False):
    return Run(5, "4", instance, variant, False, timed_out, seconds, nodes=200, failures=100, nogoods=7)


def test_without_data_it_runs_queens_knights(tmp_path):
    assert main(["--size", "1", "--tables", "2", "--time-limit", "600", "--pawl", PAWL, "--out", str(tmp_path)]) == 0
    runs = [json.loads(line) for line in (tmp_path / "runs.jsonl").read_text().splitlines()]
    assert [(run["variant"], run["solved"]) for run in runs] == [(variant, True) for variant in TABLES[1].variants]
    assert f"{runs[0]['failures']:,} (1,540)" in (tmp_path / "tables.md").read_text()
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_a_missing_file_is_named_before_anything_runs(tmp_path, capsys):
    assert main(["--data", str(tmp_path), "--out", str(tmp_path / "out")]) == 1
    assert "queens_knights.mzn is missing" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_filters_are_compared_only_where_all_finished():
    runs = [shop_run("a", "watched", 4), shop_run("a", "full", 2), shop_run("a", "light", 1)]
    runs += [shop_run("b", "watched", 10, True), shop_run("b", "full", 8), shop_run("b", "light", 1)]
    text = markdown([TABLES[4]], runs, LIMITS)
    assert "| seconds | 4.00 (56.56) | 2.00 (32.99) | 1.00 (3.23) |" in text
    assert "4.00 (10.05) times as fast as `watched`, over 1 " in text
    assert "4.00 (4.24) times as fast as `full`, over 2 " in text


def test_different_trees_are_an_error():
    watched, light = shop_run("a", "watched", 1), shop_run("a", "light", 1)
    check_same_tree([watched, light])
    with pytest.raises(BenchError, match="different trees"):
        check_same_tree([watched, replace(light, nodes=201)])


def test_a_solution_of_queens_knights_is_an_error():
    with pytest.raises(BenchError, match="wrong answer"):
        read_run(Timed("queen = [];\n----------\n", 1, False), TABLES[0], instances(None, 1, 1)[0], "light")
