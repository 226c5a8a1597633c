"""Installs the built Pawl in temporary folders: its executable for MiniZinc Python, and its wheel."""

import importlib
import os
import shutil
import subprocess
import sys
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


@pytest.fixture(scope="session")
def dist(pytestconfig, tmp_path_factory):
    """What `make dist` builds, from the development build."""
    out = tmp_path_factory.mktemp("dist")
    flags = ["--profile", "dev", "--compression-level", "1"]
    if features := os.environ.get("FZN_PAWL_FEATURES"):
        # Other features would take a second build. This one's system libraries are not to be copied into the wheel.
        flags += ["--features", features, "--auditwheel", "skip", "--compatibility", "linux"]
    subprocess.run([sys.executable, "-m", "scripts.dist", out, *flags], cwd=pytestconfig.rootpath, check=True)
    return out


@pytest.fixture(scope="session")
def site(dist, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    [wheel] = dist.glob("*.whl")
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", folder, wheel], check=True)
    return folder


@pytest.fixture(scope="session")
def pawl(site):
    sys.path.insert(0, str(site))
    yield importlib.import_module("pawl")
    sys.path.remove(str(site))
