"""Records where Pawl spends its time, for a profile-guided build.

Usage: guide_compiler.py OUT
It prints the flag for rustc. It needs MiniZinc, and adds rustup's component llvm-tools.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent


def output_of(*command: str | Path) -> str:
    return subprocess.check_output(command, cwd=CHECKOUT, text=True).strip()


def build_instrumented(folder: Path) -> Path:
    # With a target, build scripts are not instrumented.
    host = output_of("rustc", "--print", "host-tuple")
    command = ["cargo", "build", "--release", "--locked", "--target", host, "--target-dir", str(folder)]
    # LLVM 22's vectoriser crashes on the instrumented code. It runs after the counters are placed.
    flags = "-Cprofile-generate -Cno-vectorize-loops"
    subprocess.run(command, cwd=CHECKOUT, check=True, env={**os.environ, "RUSTFLAGS": flags})
    return folder / host / "release/fzn-pawl"


def exercises() -> Iterator[tuple[Path, str, int]]:
    """Models, with their data and milliseconds. Code that none of them reaches is compiled for size, not for speed."""
    for model in sorted((CHECKOUT / "scripts/training").glob("*.mzn")):
        yield model, "", 4000
    yield CHECKOUT / "examples/queens_knights.mzn", "n=30", 1000
    for model in sorted((CHECKOUT / "benches/graphs").glob("*.mzn")):
        yield model, "side=6;seed=1", 300
    for line in (CHECKOUT / "benches/growth/sizes.tsv").read_text(encoding="utf-8").splitlines():
        name, size = line.split("\t")
        yield CHECKOUT / "benches/growth" / name, f"n={size}", 300


def train(executable: Path, folder: Path) -> None:
    configuration = json.loads((CHECKOUT / "share/minizinc/solvers/pawl.msc").read_text(encoding="utf-8"))
    solver, flat = folder / "training.msc", folder / "training.fzn"
    solver.write_text(json.dumps({**configuration, "executable": str(executable), "mznlib": str(CHECKOUT / "mznlib")}))
    counting = {**os.environ, "LLVM_PROFILE_FILE": str(folder / "pawl-%m.profraw")}
    for model, data, milliseconds in exercises():
        driver = os.environ.get("MINIZINC") or "minizinc"
        output_of(driver, "--solver", solver, "-c", "--no-output-ozn", "--fzn", flat, "-D", data or "%", model)
        for flags in (["-f", "-t", str(milliseconds)], ["-t", str(milliseconds // 4)]):
            subprocess.run([executable, *flags, flat], check=True, stdout=subprocess.DEVNULL, env=counting)


def rust_flag(folder: Path) -> str:
    subprocess.run(["rustup", "component", "add", "llvm-tools"], cwd=CHECKOUT, check=True)
    executable = build_instrumented(folder)
    for stale in folder.glob("*.profraw"):
        stale.unlink()
    train(executable, folder)
    merger = Path(output_of("rustc", "--print", "target-libdir")).parent / "bin/llvm-profdata"
    output_of(merger, "merge", "-o", folder / "pawl.profdata", *folder.glob("*.profraw"))
    return f"-Cprofile-use={folder / 'pawl.profdata'}"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        print(rust_flag(Path(sys.argv[1]).resolve()))
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")
