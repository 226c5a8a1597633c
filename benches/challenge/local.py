"""Runs tasks on this machine."""

import os
import signal
import subprocess
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from . import worker
from .plan import Task, write_batch

POLL_SECONDS = 0.05


def run(tasks: Sequence[Task], output: Path, jobs: int, lock: int, on_end: Callable[[Task], None]) -> None:
    batch = output / "tasks.jsonl"
    write_batch(batch, tasks)
    waiting = deque(enumerate(tasks))
    running: dict[subprocess.Popen[bytes], Task] = {}
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                index, task = waiting.popleft()
                running[_start(batch, index, task, lock)] = task
            time.sleep(POLL_SECONDS)
            for process in [process for process in running if process.poll() is not None]:
                on_end(running.pop(process))
    finally:
        for process in running:
            # The group holds the driver too, which passes the signal on to its solver.
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)
            process.wait()


def _start(batch: Path, index: int, task: Task, lock: int) -> subprocess.Popen[bytes]:
    with task.log.open("w") as log:
        return subprocess.Popen(
            [*worker.command(batch), str(index)],
            env=worker.environment(),
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            pass_fds=[lock],
            start_new_session=True,
        )
