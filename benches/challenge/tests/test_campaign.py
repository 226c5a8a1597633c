"""The harness from its command line, with the real MiniZinc and Gecode. Scripts stand in for solvers that misbehave."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest
from mzn_bench.analysis.collect import collect_statistics

from benches.challenge import results, worker

PICK = """
int: least;
var 1..9: x;
var int: objective = 2 * x;
constraint x >= least /\\ x mod 2 = 1;
solve minimize objective;
"""
# Output that has to survive the way through JSON and YAML back into the model.
SHAPES = """
enum Colour = {red, green};
array[0..1, Colour] of var Colour: grid;
var set of 1..4: run;
var opt 1..2: absentee;
constraint grid[0, red] != grid[1, green] /\\ card(run) = 2 /\\ 2 in run /\\ 3 in run /\\ absent(absentee);
solve satisfy;
"""


class Campaign:
    def __init__(self, folder):
        self.folder, self.archive, self.output = folder, folder / "the archive", folder / "the results"
        self.environment, self.processes = worker.environment(), []
        for variable in ("MZN_SOLVER_PATH", "PATH"):
            self.environment[variable] = os.pathsep.join(filter(None, [str(folder), os.environ.get(variable)]))
        self.add("2023/pick/pick.mzn", PICK)
        self.add("2023/pick/data/two.dzn", "least = 2;")

    def add(self, name, text):
        (self.archive / name).parent.mkdir(parents=True, exist_ok=True)
        (self.archive / name).write_text(text)

    def script(self, name, body):
        (self.folder / name).write_text(f"#!/bin/sh\ncd '{self.folder}'\n{body}\n")
        (self.folder / name).chmod(0o755)

    def solver(self, name, body):
        self.script(name, body)
        description = {"id": f"test.{name}", "name": name, "version": "1", "executable": f"./{name}"}
        flags = {"stdFlags": ["-i", "-f", "-p"], "extraFlags": [["--luck", "", "int", "0"]]}
        (self.folder / f"{name}.msc").write_text(json.dumps(description | flags))

    def start(self, *arguments):
        command = [sys.executable, "-m", "benches.challenge", "run", self.archive, self.output, *arguments]
        process = subprocess.Popen(
            command,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            # A background job ignores SIGINT, and its children would inherit that.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self.processes.append(process)
        return process

    def run(self, *arguments, exit_code=0):
        process = self.start(*arguments)
        output, _ = process.communicate()
        assert process.returncode == exit_code, output
        assert "Traceback" not in output
        return output

    def runs(self):
        return results.load_all(self.output)


@pytest.fixture
def campaign(tmp_path):
    campaign = Campaign(tmp_path)
    yield campaign
    for process in campaign.processes:
        process.terminate()


@pytest.fixture
def background_job():
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    yield
    signal.signal(signal.SIGINT, handler)


def answer(x, status=""):
    """Prints a solution of PICK."""
    return f"echo 'x = {x};'; echo 'objective = {2 * x};'; echo ----------; echo '{status}'"


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_gecode_on_each_kind_of_instance(campaign):
    campaign.add("2023/pick/none.json", '{"least": 10}')
    campaign.add("2023/shapes/shapes.mzn", SHAPES)
    campaign.add("2023/typo/typo.mzn", "constraint nowhere;")
    campaign.add("2022/older/older.mzn", "solve satisfy;")
    campaign.run("--solvers", "gecode", "--jobs", "2")
    runs = campaign.runs()
    assert [(run.problem, run.instance, run.status, run.objective, run.verdict) for run in runs] == [
        ("2023/pick", "data/two.dzn", "OPTIMAL_SOLUTION", 6, "correct"),
        ("2023/pick", "none.json", "UNSATISFIABLE", None, "unchecked"),
        ("2023/shapes", "shapes.mzn", "SATISFIED", None, "correct"),
        ("2023/typo", "typo.mzn", "ERROR", None, "unchecked"),
    ]
    assert "nowhere" in runs[-1].note
    assert "2023/shapes" in (campaign.output / "report.html").read_text()
    assert {row["configuration"] for row in collect_statistics([campaign.output])} == {"gecode (free)"}


def test_wrong_answers_are_caught(campaign):
    campaign.solver("even", answer(4))
    campaign.solver("boaster", "echo 'x = 5;'; echo 'objective = 6;'; echo ----------")
    campaign.solver("hasty", answer(5, "=========="))
    campaign.solver("gloomy", "echo =====UNSATISFIABLE=====")
    output = campaign.run("--solvers", "gecode", "even", "boaster", "hasty", "gloomy", "--jobs", "2", exit_code=1)
    wrong = {line.split("/")[1]: line.split(": ")[1] for line in output.splitlines() if line.startswith("WRONG")}
    assert wrong == {
        "even": "the last solution breaks a constraint",
        "boaster": "the last solution has objective 10, not 6",
        "hasty": "claims 10 is optimal, but gecode (free class, solution correct) found 6",
        "gloomy": "claims there is no solution, but gecode (free class, solution correct) found one",
    }


def test_classes_flags_and_limits_reach_the_solver(campaign):
    campaign.solver("spy", 'echo "$NUM_CPUS $MEMORY_LIMIT $*" >> calls; exit 3')
    campaign.run("--solvers", "lucky=spy --luck -7", "--classes", "fixed", "free", "parallel", "--memory", "512")
    calls = [call.split()[:-1] for call in (campaign.folder / "calls").read_text().splitlines()]
    assert [call[:2] for call in calls] == [["1", "512"], ["1", "512"], ["8", "512"]]
    common = {"-i", "--luck", "-7"}
    assert [set(call[2:]) for call in calls] == [common, common | {"-f"}, common | {"-p", "4"}]
    assert [(run.solver, run.status) for run in campaign.runs()] == [("lucky", "ERROR")] * 3


def test_each_class_has_the_machine_of_the_rules(campaign):
    campaign.solver("spy", 'echo "$NUM_CPUS $MEMORY_LIMIT" >> calls')
    campaign.run("--solvers", "spy", "--classes", "free", "parallel")
    assert (campaign.folder / "calls").read_text() == "1 16384\n8 65536\n"


def test_a_folder_with_one_memory_limit_resumes_the_classes_that_keep_it(campaign):
    campaign.solver("mute", "")
    campaign.run("--solvers", "mute", "--classes", "free", "parallel", "--memory", "16384")
    (campaign.output / "settings.json").write_text('{"the memory limit": 16384}')
    assert "0 of 1 runs to make" in campaign.run("--solvers", "mute")
    refusal = campaign.run("--solvers", "mute", "--classes", "parallel", exit_code=2)
    assert "the memory limit of the parallel class was 16384, not 65536" in refusal


def test_an_answer_after_the_limit_does_not_count(campaign):
    campaign.solver("late", f"finish() {{ {answer(3, '==========')}; exit; }}; trap finish TERM; sleep 60 & wait")
    campaign.run("--solvers", "late", "--time-limit", "1.5")
    assert [(run.status, run.solutions) for run in campaign.runs()] == [("UNKNOWN", [])]


@pytest.mark.usefixtures("background_job")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_campaign_resumes(campaign, stop):
    campaign.solver("quick", f"echo once >> calls; {answer(5)}")
    campaign.solver("stuck", f"{answer(7)}; trap 'touch ended; exit' TERM INT; touch started; sleep 600 & wait")
    process = campaign.start("--solvers", "quick", "stuck")
    wait_for((campaign.folder / "started").exists)
    assert "another run is still writing" in campaign.run("--solvers", "quick", exit_code=2)
    process.send_signal(stop)
    assert "the same command resumes" in process.communicate()[0]
    wait_for((campaign.folder / "ended").exists)
    assert [run.solver for run in campaign.runs()] == ["quick"]

    campaign.solver("stuck", answer(3))
    assert "1 of 2 runs to make" in campaign.run("--solvers", "quick", "stuck")
    assert [run.objective for run in campaign.runs()] == [10, 6]
    assert (campaign.folder / "calls").read_text() == "once\n"


def test_results_of_other_settings_are_not_mixed(campaign):
    campaign.solver("mute", "")
    campaign.run("--solvers", "mute", "--time-limit", "60")
    assert "the time limit was 60" in campaign.run("--solvers", "mute", "--time-limit", "61", exit_code=2)
    assert "solver mute was" in campaign.run("--solvers", "mute=mute --luck 1", "--time-limit", "60", exit_code=2)


def test_slurm_gets_only_the_runs_that_are_missing(campaign):
    # Runs the first task of the array and loses the rest, as a failing node would.
    campaign.script("sbatch", 'echo "$*" >> requests; SLURM_ARRAY_TASK_ID=0 sh')
    campaign.script("squeue", "")
    arguments = ("--solvers", "gecode", "again=gecode", "--classes", "parallel", "--slurm=--partition=long")
    assert "1 runs left no result" in campaign.run(*arguments, exit_code=1)
    campaign.run(*arguments)
    first, second = (set(line.split()) for line in (campaign.folder / "requests").read_text().splitlines())
    assert {"--array=0-1", "--cpus-per-task=8", "--mem=65536", "--partition=long"} <= first
    assert "--array=0-0" in second
    assert [run.objective for run in campaign.runs()] == [6, 6]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--years", "1999"], "no year 1999"),
        (["--problems", "pack"], "no problem pack in 2023; choose from pick"),
        (["--solvers", "nobody"], "has no solver nobody"),
        (["--solvers", "gecode", "gecode"], "two solvers are named gecode"),
        (["--solvers", "../up=gecode"], "should be TAG or"),
        (["--solvers", "a=gecode stray"], "'stray' is not the value of a flag"),
        (["--time-limit", "0"], "--time-limit: invalid positive_number"),
    ],
)
def test_bad_arguments_are_named(campaign, arguments, message):
    assert message in campaign.run(*arguments, exit_code=2)
    assert not campaign.output.exists()
