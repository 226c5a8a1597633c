"""The presets, and as much of the Dockerfile as runs without Docker."""

import os
import re
import subprocess

import pytest


@pytest.mark.parametrize(
    ("preset", "flags"),
    [
        ("fixed", ["-i"]),
        ("free", ["-i", "-f"]),
        ("parallel", ["-i", "-p 4"]),
        ("paper", ["--restart luby", "--restart-scale 100", "--nogoods light", "--shorten approx"]),
    ],
)
def test_a_preset_passes_its_flags(driver, pytestconfig, tmp_path, preset, flags):
    model = tmp_path / "model.mzn"
    model.write_text("var 1..9: x; var 1..9: y; constraint x * y = 12; solve maximize x - y;")
    command = [driver.executable, "-v", pytestconfig.rootpath / f"presets/{preset}.mpc", model]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    passed = re.search(r"fzn-pawl for solving, parameters:(.*)", done.stderr)[1]
    assert set(re.findall(r"-\S+(?: \w+)?", passed)) - {"-v"} == set(flags)
    assert "x = 6;\ny = 2;\n" in done.stdout
    assert done.stdout.endswith("==========\n")


def test_the_last_stage_of_the_dockerfile_makes_pawl_the_default(binary, driver, pytestconfig, tmp_path):
    last_stage = (pytestconfig.rootpath / "Dockerfile").read_text().split("\nFROM ")[-1].replace("\\\n", "")
    path = os.pathsep.join([str(binary.parent), str(driver.executable.parent), os.defpath])
    environment = {"HOME": str(tmp_path), "PATH": path}
    for command in re.findall(r"^RUN (.*)", last_stage, re.MULTILINE):
        subprocess.run(command, shell=True, env=environment, check=True)
    solvers = subprocess.check_output([driver.executable, "--solvers"], env=environment, text=True)
    assert "(org.pawl.pawl, default solver" in solvers
