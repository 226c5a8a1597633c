"""Time and peak memory to the first solution, at each model's size in sizes.tsv and at ten times that.

Usage, from the checkout: python3 -m benches.growth.run EXECUTABLE
The exit code is 1 if a large run takes over two seconds, or over 100 MB and 15 times the memory of the small one.
"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from benches.timing import flatten

FOLDER = Path(__file__).parent


def limit() -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
    resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))


def measure(executable: str, model: Path, size: int) -> tuple[float, float]:
    """CPU seconds, infinite without a solution, and megabytes."""
    with tempfile.NamedTemporaryFile(suffix=".fzn") as flat, tempfile.TemporaryFile() as output:
        flatten([f"-Dn={size}", model], Path(flat.name))
        usage = os.wait4(subprocess.Popen([executable, flat.name], stdout=output, preexec_fn=limit).pid, 0)[2]
        output.seek(0)
        seconds = usage.ru_utime + usage.ru_stime if b"----------" in output.read() else float("inf")
    return seconds, usage.ru_maxrss / 1000


def main(executable: str) -> bool:
    too_fast = []
    for line in (FOLDER / "sizes.tsv").read_text().splitlines():
        name, size = line.split("\t")
        small, large = (measure(executable, FOLDER / name, int(size) * factor) for factor in (1, 10))
        print(f"{name:24} {small[0]:.2f} s {small[1]:4.0f} MB -> {large[0]:.2f} s {large[1]:4.0f} MB", flush=True)
        if large[0] > 2 or large[1] > max(100, 15 * small[1]):
            too_fast.append(name)
    print("grows too fast:", " ".join(too_fast) or "none")
    return bool(too_fast)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
