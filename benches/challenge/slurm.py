"""Runs tasks as SLURM job arrays. The nodes must see the same files as this machine."""

import getpass
import hashlib
import math
import shlex
import subprocess
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from . import worker
from .checker import CHECK_LIMIT
from .errors import HarnessError
from .plan import Task, write_batch

#: SLURM's default MaxArraySize admits indices up to 1000.
ARRAY_SIZE = 1000
POLL_SECONDS = 2
#: Time for a worker to start and to read its solutions back.
SLACK_SECONDS = 300


def run(tasks: Sequence[Task], output: Path, options: Sequence[str], on_end: Callable[[Task], None]) -> None:
    """Jobs outlive a lost terminal, and the next call waits for them. An interrupt cancels them."""
    jobs = [f"--name={_job_name(output)}", f"--user={getpass.getuser()}"]
    try:
        pending = _wait(jobs, tasks, on_end)
        for cores in sorted({task.cores for task in pending}):
            alike = [task for task in pending if task.cores == cores]
            for start in range(0, len(alike), ARRAY_SIZE):
                _submit(alike[start : start + ARRAY_SIZE], output / f"tasks-{cores}-{start}.jsonl", options)
        for task in _wait(jobs, pending, on_end):
            on_end(task)
    except KeyboardInterrupt:
        _call(["scancel", *jobs])
        raise


def _job_name(output: Path) -> str:
    return "challenge-" + hashlib.sha256(bytes(output)).hexdigest()[:8]


def _submit(tasks: Sequence[Task], batch: Path, options: Sequence[str]) -> None:
    write_batch(batch, tasks)
    first = tasks[0]
    seconds = first.time_limit + worker.OVERRUN + CHECK_LIMIT.total_seconds() + SLACK_SECONDS
    logs = "\n".join(f"{index}) log={shlex.quote(str(task.log))} ;;" for index, task in enumerate(tasks))
    script = f"""#!/bin/sh
case $SLURM_ARRAY_TASK_ID in
{logs}
esac
exec {shlex.join(worker.command(batch))} "$SLURM_ARRAY_TASK_ID" >"$log" 2>&1
"""
    request = [
        f"--job-name={_job_name(batch.parent)}",
        f"--array=0-{len(tasks) - 1}",
        f"--cpus-per-task={first.cores}",
        f"--mem={first.memory_mib}",
        f"--time={math.ceil(seconds / 60)}",
        "--output=/dev/null",
    ]
    print(_call(["sbatch", *request, *options], script).strip(), flush=True)


def _wait(jobs: Sequence[str], tasks: Sequence[Task], on_end: Callable[[Task], None]) -> list[Task]:
    """Waits until none of the jobs is queued or running, and gives the tasks still without a result."""
    pending = list(tasks)
    while True:
        busy = _call(["squeue", "--noheader", *jobs]).strip()
        for task in [task for task in pending if task.result.exists()]:
            pending.remove(task)
            on_end(task)
        if not busy:
            return pending
        time.sleep(POLL_SECONDS)


def _call(command: Sequence[str], stdin: str = "") -> str:
    try:
        done = subprocess.run(
            command, input=stdin, env=worker.environment(), capture_output=True, text=True, check=False
        )
    except FileNotFoundError:
        raise HarnessError(f"cannot run {command[0]}; is SLURM installed?") from None
    if done.returncode != 0:
        raise HarnessError(f"{command[0]} failed: {done.stderr.strip()}")
    return done.stdout
