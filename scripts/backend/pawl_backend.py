"""Builds the wheel, for pip and for dist.py.

Maturin puts an extension module or an executable into a wheel, but not both. So it first builds a wheel with each
executable alone, and then takes those as data of the real one.
"""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import maturin

CHECKOUT = Path(__file__).resolve().parents[2]
# As in pyproject.toml.
DATA = CHECKOUT / "target/wheel.data"

get_requires_for_build_wheel = maturin.get_requires_for_build_wheel
get_requires_for_build_sdist = maturin.get_requires_for_build_sdist


def build_sdist(sdist_directory: str, config_settings: Mapping[str, Any] | None = None) -> str:
    DATA.mkdir(parents=True, exist_ok=True)
    return str(maturin.build_sdist(sdist_directory, config_settings))


def build_wheel(
    wheel_directory: str, config_settings: Mapping[str, Any] | None = None, metadata_directory: str | None = None
) -> str:
    """As with maturin's own backend, MATURIN_PEP517_ARGS gives other flags."""
    flags = maturin.get_maturin_pep517_args(config_settings) or ["--release", "--compatibility", "linux"]
    return Path(shutil.copy(build(flags, os.environ), wheel_directory)).name


def build(flags: Sequence[str], environment: Mapping[str, str]) -> Path:
    """The flags are those of `maturin build`."""
    shutil.rmtree(DATA, ignore_errors=True)
    (DATA / "scripts").mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        for name, manifest, own in [
            ("fzn-pawl", "Cargo.toml", flags),
            ("pawl-checker", "checker/Cargo.toml", _without_features(flags)),
        ]:
            wheel = _maturin(Path(scratch), ["-b", "bin", "-m", manifest, *own], environment)
            extract_executable(wheel, name, DATA / "scripts")
    return _maturin(CHECKOUT / "target/wheel", flags, environment)


def extract_executable(wheel: Path, name: str, folder: Path) -> Path:
    with zipfile.ZipFile(wheel) as archive:
        [member] = [path for path in archive.namelist() if f".data/scripts/{name}" in path]
        executable = folder / Path(member).name
        executable.write_bytes(archive.read(member))
    executable.chmod(0o755)
    return executable


def _without_features(flags: Sequence[str]) -> list[str]:
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("-F", "--features")
    return parser.parse_known_args(flags)[1]


def _maturin(folder: Path, flags: Sequence[str], environment: Mapping[str, str]) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    command = [sys.executable, "-m", "maturin", "build", "--locked", "--out", str(folder), *flags]
    subprocess.run(
        command, cwd=CHECKOUT, check=True, env={**environment, "MATURIN_NO_MISSING_BUILD_BACKEND_WARNING": "1"}
    )
    [wheel] = folder.glob("*.whl")
    return wheel
