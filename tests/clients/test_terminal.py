"""What `-v` shows on a terminal."""

import contextlib
import os
import pty
import re
import subprocess

ERASE = "\r\x1b[K"


def watch(binary, tmp_path, terminal):
    """Runs a search that finds solutions at once, and then meets a pigeonhole argument."""
    pigeons = range(30)
    text = "var 1..30: top :: output_var;"
    for i in pigeons:
        text += f"var 1..30: p{i}; var 1..900: s{i}; constraint int_times(p{i}, p{i}, s{i});"
        text += f"constraint int_le(p{i}, top);"
        text += "".join(f"constraint int_lin_ne([1, -1, 0], [s{i}, s{j}, top], 0);" for j in range(i))
        text += "".join(f"constraint int_lin_ne([1, 1, -1], [s{i}, p{i}, s{j}], 99);" for j in range(i))
    (tmp_path / "model.fzn").write_text(text + "solve minimize top;")
    screen, device = pty.openpty()
    command = [binary, "-v", "-t", "1500", tmp_path / "model.fzn"]
    with (
        subprocess.Popen(command, stdout=device, stderr=device, env={"TERM": terminal}) as process,
        contextlib.ExitStack() as end,
    ):
        # Leaving the block waits for the process, also when the test is out of time.
        end.callback(process.kill)
        os.close(device)
        shown = b""
        # Linux reports the end of a terminal as an error.
        with contextlib.suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    return shown.decode()


def test_one_status_line_is_redrawn_and_leaves_nothing_behind(binary, tmp_path):
    shown = watch(binary, tmp_path, "xterm")
    assert len(re.findall(r"\?7l% +[\d.]+s objective=30 bound=\d+ gap=[\d.]+% failures=\d+ strategy=\w+", shown)) > 1
    lines = [line.rsplit(ERASE, 1)[-1] for line in shown.split("\r\n")]
    assert not any("\x1b" in line for line in lines)
    assert any(re.search(r"solution \d+ after [\d.]+s: objective=30", line) for line in lines)
    assert lines[-4:-2] == ["top = 30;", "----------"]
    assert re.fullmatch(r"% stopped after [\d.]+s: solutions=1 objective=30 .*", lines[-2])


def test_a_dumb_terminal_gets_plain_lines(binary, tmp_path):
    shown = watch(binary, tmp_path, "dumb")
    assert "solution 1 after" in shown
    assert "\x1b" not in shown
