"""Uses the wheel and the archive away from the checkout and from Rust."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

# The first test may have to compile Pawl.
pytestmark = pytest.mark.timeout(3600)

MODEL = 'include "globals.mzn"; array[1..3] of var 1..3: x; constraint circuit(x); solve maximize x[1];'
SCRIPT = f"""
import shutil, minizinc, pawl
assert shutil.which("cargo") is None and shutil.which("fzn-pawl") is None
assert pawl.Model().solve()
instance = minizinc.Instance(pawl.solver())
instance.add_string({MODEL!r})
result = instance.solve(free_search=True, **{{"restart-scale": 10}})
print(result.status.name, result["x"], pawl.configuration())
"""


@pytest.fixture
def run(tmp_path):
    """Runs a command in an empty home, with only MiniZinc on the path."""
    minizinc = shutil.which(os.environ.get("MINIZINC") or "minizinc")
    (tmp_path / "path").mkdir()
    (tmp_path / "path/minizinc").symlink_to(Path(minizinc).resolve())
    bare = {"PATH": str(tmp_path / "path"), "HOME": str(tmp_path)}
    return lambda *words, **more: subprocess.check_output(words, cwd=tmp_path, env=bare | more, text=True)


def certified(run, programs):
    """What the checker says of the proof about model.mzn."""
    run(programs / "fzn-pawl", "certify", "model.mzn", "--keep", "kept")
    return run(programs / "pawl-checker", "kept/model.fzn", "kept/proof.drcp")


def test_the_wheel_solves_through_minizinc_python(dist, run, tmp_path):
    [wheel] = dist.glob("*.whl")
    python = tmp_path / "venv/bin/python"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv"], check=True)
    pins = Path(__file__).parents[2] / "benches/challenge/requirements.txt"
    subprocess.run([sys.executable, "-m", "pip", "--python", python, "install", "-q", "-c", pins, wheel], check=True)

    answer, configuration = run(python, "-c", SCRIPT).strip().rsplit(" ", 1)
    assert answer == "OPTIMAL_SOLUTION [3, 1, 2]"
    assert not Path(configuration).exists()
    assert not (tmp_path / ".minizinc/solvers").exists()
    assert list(tmp_path.glob("venv/lib/*/site-packages/pawl/py.typed"))

    (tmp_path / "model.mzn").write_text(MODEL + "constraint x[1] = 1;")
    assert "model.mzn:1: x[1] = 1" in run(tmp_path / "venv/bin/fzn-pawl", "explain", "model.mzn")
    assert certified(run, tmp_path / "venv/bin") == "Certified: the model has no solution.\n"


def test_the_archive_works_wherever_it_is_unpacked(dist, run, tmp_path):
    [archive] = dist.glob("*.tar.gz")
    subprocess.run(["tar", "-xf", archive], cwd=tmp_path, check=True)
    [root] = tmp_path.glob("pawl-*")
    solvers = root.rename(tmp_path / "moved here") / "share/minizinc/solvers"
    (tmp_path / "model.mzn").write_text(MODEL)
    answer = run("minizinc", "--solver", "pawl", "model.mzn", MZN_SOLVER_PATH=str(solvers))
    assert answer == "x = [3, 1, 2];\n----------\n==========\n"
    assert "the objective 3, and none is better" in certified(run, tmp_path / "moved here/bin")
