import json
import os
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest

from benches.paper.__main__ import main
from benches.paper.plan import TABLES, instances
from benches.paper.plot import draw
from benches.paper.runs import Run, Setup, check_same_tree, read_run
from benches.paper.tables import markdown
from benches.timing import CHECKOUT, BenchError, Timed

PAWL = os.environ.get("FZN_PAWL", str(CHECKOUT / "target/debug/fzn-pawl"))
SETUP = Setup(Path(PAWL), "build", time_limit=10, fail_limit=100)


def shop_run(instance, variant, seconds, timed_out=False):
    return Run(5, "4", instance, variant, False, timed_out, seconds, 200, 100, 7, "build", 10, 100)


def run_table_2(out):
    flags = ["--size", "1", "--tables", "2", "--time-limit", "600", "--jobs", "2"]
    return main([*flags, "--pawl", PAWL, "--out", str(out)])


def test_without_data_it_runs_queens_knights(tmp_path):
    assert run_table_2(tmp_path) == 0
    runs = [json.loads(line) for line in (tmp_path / "runs.jsonl").read_text().splitlines()]
    assert [(run["variant"], run["solved"]) for run in runs] == [(variant, True) for variant in TABLES[1].variants]
    assert f"{runs[0]['failures']:,} (1,540)" in (tmp_path / "tables.md").read_text()
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_a_stopped_run_is_resumed(tmp_path):
    log = tmp_path / "runs.jsonl"
    assert run_table_2(tmp_path) == 0
    first, second, _ = log.read_text().splitlines()
    log.write_text(f"{json.dumps(json.loads(first) | {'failures': 987654})}\n{second[:40]}")
    assert run_table_2(tmp_path) == 0
    assert [json.loads(line)["variant"] for line in log.read_text().splitlines()[2:]] == list(TABLES[1].variants[1:])
    assert "987,654 (1,540)" in (tmp_path / "tables.md").read_text()


def test_a_run_is_repeated_when_its_result_could_differ():
    ended, timed_out = shop_run("a", "light", 4), shop_run("a", "light", 10, True)
    assert ended.stands_under(replace(SETUP, time_limit=20))
    assert timed_out.stands_under(SETUP)
    assert not timed_out.stands_under(replace(SETUP, time_limit=20))
    for change in ({"time_limit": 3}, {"fail_limit": 200}, {"build": "other"}):
        assert not ended.stands_under(replace(SETUP, **change))


def test_equal_series_do_not_hide_each_other():
    (axes,) = draw([shop_run("a", variant, 2) for variant in TABLES[4].variants]).axes
    bars = sorted((bar.get_x(), bar.get_x() + bar.get_width()) for bar in axes.patches)
    assert len(bars) == 4
    assert all(left[1] < right[0] for left, right in pairwise(bars))


def test_a_missing_file_is_named_before_anything_runs(tmp_path, capsys):
    assert main(["--data", str(tmp_path), "--out", str(tmp_path / "out")]) == 1
    assert "queens_knights.mzn is missing" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_filters_are_compared_only_where_all_finished():
    runs = [shop_run("a", "watched", 4), shop_run("a", "full", 2), shop_run("a", "light", 1)]
    runs += [shop_run("b", "watched", 10, True), shop_run("b", "full", 8), shop_run("b", "light", 1)]
    text = markdown([TABLES[4]], runs, SETUP)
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
        read_run(Timed("queen = [];\n----------\n", 1, False), TABLES[0], instances(None, 1, 1)[0], "light", SETUP)
