"""The short checker that a referee runs on the counterexamples."""

import json
import subprocess
import sys

from workbench.paths import CHECKOUT

KEPT = CHECKOUT / "data" / "counterexamples.jsonl"


def check(path):
    command = [sys.executable, "-I", CHECKOUT / "data" / "check_counterexamples.py", path]
    return subprocess.run(command, capture_output=True, text=True)


def test_it_accepts_every_kept_line():
    done = check(KEPT)
    assert done.returncode == 0
    assert len(done.stdout.splitlines()) == len(KEPT.read_text().splitlines())


def test_it_rejects_a_tie_equal_speeds_and_a_moved_runner(tmp_path):
    first = json.loads(KEPT.read_text().splitlines()[0])
    for speeds, starts in [
        (["1", "2", "3"], ["0"] * 3),
        (["1", "1"], ["0", "1/2"]),
        (first["velocities"], ["1/3", *first["starting_points"][1:]]),
    ]:
        record = {"velocities": speeds, "starting_points": starts}
        (tmp_path / "false.jsonl").write_text(f"{json.dumps(first)}\n{json.dumps(record)}\n")
        done = check(tmp_path / "false.jsonl")
        assert (done.returncode, done.stderr) == (1, "line 2 is no counterexample\n")
