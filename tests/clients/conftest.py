"""Installs the built Pawl in a temporary folder and points MiniZinc Python at it."""

import os
import shutil
import subprocess
from pathlib import Path

import minizinc
import pytest


@pytest.fixture(scope="session")
def binary(pytestconfig):
    path = Path(os.environ.get("FZN_PAWL") or pytestconfig.rootpath / "target/debug/fzn-pawl").resolve()
    assert path.exists(), f"{path} is missing; run `cargo build`, or set FZN_PAWL"
    return path


@pytest.fixture(scope="module")
def driver(binary, tmp_path_factory):
    executable = shutil.which(os.environ.get("MINIZINC") or "minizinc")
    assert executable, "install MiniZinc, or set MINIZINC"
    folder = tmp_path_factory.mktemp("pawl")
    subprocess.run([binary, "--install", folder], check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MZN_SOLVER_PATH", str(next(folder.rglob("pawl.msc")).parent))
        patch.setattr(minizinc, "default_driver", minizinc.Driver(Path(executable)))
        yield minizinc.default_driver
