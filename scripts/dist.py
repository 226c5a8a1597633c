"""Builds the wheel, and a relocatable archive with the same executables.

Usage: python -m scripts.dist OUT [--guided] [FLAGS OF `maturin build`]
With --guided a profile guides the compiler. That needs MiniZinc and rustup, and takes a second build.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from scripts.backend.pawl_backend import CHECKOUT, build, extract_executable


def build_wheel(flags: list[str]) -> Path:
    environment = dict(os.environ)
    if "--guided" in flags:
        guide = [sys.executable, str(CHECKOUT / "scripts/guide_compiler.py"), str(CHECKOUT / "target/guided")]
        environment["CARGO_ENCODED_RUSTFLAGS"] = subprocess.check_output(guide, text=True).strip()
        # A profile names functions by a hash that depends on whether a target is given.
        flags = [*flags, "--target", subprocess.check_output(["rustc", "--print", "host-tuple"], text=True).strip()]
    return build([flag for flag in flags if flag != "--guided"], environment)


def lay_out(wheel: Path, root: Path) -> None:
    """Fills a prefix whose solver configuration names only relative paths."""
    (root / "bin").mkdir(parents=True)
    executable = extract_executable(wheel, "fzn-pawl", root / "bin")
    extract_executable(wheel, "pawl-checker", root / "bin")

    solvers = root / "share/minizinc/solvers"
    subprocess.run([executable, "--install", solvers], check=True, stdout=subprocess.DEVNULL)
    configuration = json.loads((solvers / "pawl.msc").read_text(encoding="utf-8"))
    configuration["executable"] = f"../../../bin/{executable.name}"
    (solvers / "pawl.msc").write_text(json.dumps(configuration, indent=2) + "\n", encoding="utf-8")

    manual = root / "share/man/man1/fzn-pawl.1"
    manual.parent.mkdir(parents=True)
    manual.write_bytes(subprocess.check_output([executable, "--man"]))
    for name in ("LICENSE", "README.md"):
        shutil.copy(CHECKOUT / name, root)
    for name in ("docs", "examples", "presets"):
        shutil.copytree(CHECKOUT / name, root / name)


def main(out: Path, flags: list[str]) -> None:
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        wheel = build_wheel(flags)
        _, version, *_, platforms = wheel.stem.split("-")
        name = f"pawl-{version}-{platforms.split('.')[0]}"
        lay_out(wheel, Path(scratch) / name)
        print(shutil.copy(wheel, out))
        print(shutil.make_archive(str(out / name), "zip" if sys.platform == "win32" else "gztar", scratch, name))


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    try:
        main(Path(sys.argv[1]).resolve(), sys.argv[2:])
    except subprocess.CalledProcessError as error:
        sys.exit(f"error: {error}")
