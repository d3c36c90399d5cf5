"""One signal, at a moment that each test waits for."""

import json
import os
import signal
import sys
import time

import pytest

import bidboard
from tests.faults.processes import Session, needs_linux, text_of
from tests.helpers import COMMAND

pytestmark = [needs_linux, pytest.mark.slow]
ON_THE_POOL = ("--policy", "fixed", "--roles", "ad3,lp", "--agents", 2, "--json")


@pytest.mark.parametrize("library", ["_multiarray_umath", "libllvmlite"])
def test_ctrl_c_during_imports(files, library):
    with Session(*COMMAND, "solve", files["endless"]) as session:
        session.wait_until(lambda: session.has_loaded(library))
        assert session.end_with(signal.SIGINT) == 130
        assert session.stderr == ""


def test_ctrl_c_while_compiling(files, tmp_path):
    cold = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    with Session(*COMMAND, "solve", files["endless"], env=cold) as session:
        session.wait_until(lambda: any(tmp_path.rglob("*.nbc")))
        assert session.end_with(signal.SIGINT) == 130
        assert len(session.stderr.splitlines()) == 1
        assert "compiling" in session.stderr


def test_ctrl_c_while_reading(files, tmp_path):
    os.mkfifo(slow := tmp_path / "slow.txt")
    with Session(*COMMAND, "solve", slow) as session, slow.open("wb"):
        assert session.end_with(signal.SIGINT) == 130
        assert (session.stdout, session.stderr) == ("", "")


def test_ctrl_c_while_the_pool_starts(files):
    with Session(*COMMAND, "solve", files["endless"], *ON_THE_POOL) as session:
        session.wait_until(lambda: session.running("resource_tracker"))
        assert session.end_with(signal.SIGINT) == 130
        assert (json.loads(session.stdout)["status"], session.stderr) == ("interrupted", "")


@pytest.mark.parametrize(("number", "group"), [(signal.SIGINT, True), (signal.SIGTERM, False)])
def test_a_solve_on_the_pool_ends_with_the_best_so_far(files, number, group):
    with Session(*COMMAND, "solve", files["endless"], *ON_THE_POOL) as session:
        session.wait_until(lambda: session.has_loaded("/dev/shm/psm_"))
        assert session.shared_memory()
        assert session.end_with(number, group) == 128 + number
        found = json.loads(session.stdout)
        assert (found["status"], session.stderr) == ("interrupted", "")
        assert 0 < found["revenue"] < found["upper_bound"]


@pytest.mark.parametrize("busy", [False, True])
def test_workers_exit_when_their_parent_is_killed(files, busy):
    with Session(*COMMAND, "solve", files["endless"], *ON_THE_POOL) as session:
        session.wait_until(lambda: session.has_loaded("/psm_") if busy else session.workers())
        assert session.end_with(signal.SIGKILL, group=False) == -signal.SIGKILL


def test_sigterm_to_a_script_leaves_nothing(files):
    call = f"bidboard.solve({str(files['endless'])!r}, policy='fixed', roles='ad3,lp', agents=2)"
    with Session(sys.executable, "-c", f"import bidboard; {call}") as session:
        session.wait_until(lambda: session.has_loaded("/dev/shm/psm_"))
        assert session.end_with(signal.SIGTERM, group=False) == -signal.SIGTERM


@pytest.mark.parametrize("method", ["ad3", "lp"])
def test_ctrl_c_in_bound(tmp_path, method):
    bidboard.write(bidboard.generate("L3", goods=2000, bids=20_000), path := tmp_path / "a.txt")
    options = ("--method", method, "--tolerance", 0, "--json")
    with Session(*COMMAND, "bound", path, *options) as session:
        session.wait_until(session.runs_trio)
        assert session.end_with(signal.SIGINT) == 130
        found = json.loads(session.stdout)
        assert 0 <= found["lower_bound"] < found["upper_bound"]


def test_ctrl_c_in_payments_keeps_the_winners(files, optimum, tmp_path):
    options = ("--payments", "core", "--record", tmp_path / "record", "--json")
    with Session(*COMMAND, "solve", files["middling"], *options) as session:
        session.wait_until(lambda: '"solved"' in text_of(tmp_path / "record"))
        assert session.end_with(signal.SIGINT) == 130
        found = json.loads(session.stdout)
        assert (found["status"], found["revenue"]) == ("interrupted", optimum)


def test_ctrl_c_in_run_keeps_the_rounds_in_every_output(files, tmp_path):
    options = ("--rounds", 10**6, "--record", "record", "--csv", "rounds.csv", "--json")
    with Session(*COMMAND, "run", "smart-building", *options, cwd=tmp_path) as session:
        session.wait_until(lambda: '"kind":"round"' in text_of(tmp_path / "record"))
        assert session.end_with(signal.SIGINT) == 130
        rounds = len(json.loads(session.stdout)["rounds"])
    assert rounds == len(bidboard.read_recording(tmp_path / "record").rounds) > 0
    assert rounds == len(text_of(tmp_path / "rounds.csv").splitlines()) - 1


def test_ctrl_c_in_generate_keeps_the_old_file(tmp_path):
    (path := tmp_path / "a.txt").write_text("good")
    options = ("--goods", 1000, "--bids", 10**6, "-o", path)
    with Session(*COMMAND, "generate", "regions", *options) as session:
        session.wait_until(lambda: session.has_loaded("libllvmlite"))
        time.sleep(1.5)
        assert session.end_with(signal.SIGINT) == 130
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "good")


def test_ctrl_c_in_a_study_keeps_the_finished_runs(plan, tmp_path):
    options = ("--out", tmp_path, "--workers", 2, "--json")
    with Session(*COMMAND, "study", plan(1000), *options) as session:
        session.wait_until(lambda: '"row"' in text_of(tmp_path / "runs.jsonl"))
        assert session.end_with(signal.SIGINT) == 130
        found = json.loads(session.stdout)
        assert (found["failed"], session.stderr) == (0, "")
    assert 0 < len(found["rows"]) <= len(text_of(tmp_path / "results.csv").splitlines()) - 1


STUCK = """
import pathlib, time, bidboard

def hang(*_):
    pathlib.Path("stuck").touch()
    time.sleep(1000)

class Role(bidboard.Role):
    def claim(self, turn):
        return bidboard.Job(hang)

class Policy:
    choose = learn = hang
"""


def test_ctrl_c_leaves_a_users_stuck_job_behind(files, tmp_path):
    (tmp_path / "own.py").write_text(STUCK)
    options = ("--roles", "own.py:Role", "--json")
    with Session(*COMMAND, "solve", files["endless"], *options, cwd=tmp_path) as session:
        session.wait_until((tmp_path / "stuck").exists)
        assert session.end_with(signal.SIGINT) == 130
        assert json.loads(session.stdout)["status"] == "interrupted"


def test_ctrl_c_ends_a_command_whose_policy_is_stuck(files, tmp_path):
    (tmp_path / "own.py").write_text(STUCK)
    options = ("--policy", "own.py:Policy")
    with Session(*COMMAND, "solve", files["endless"], *options, cwd=tmp_path) as session:
        session.wait_until((tmp_path / "stuck").exists)
        assert session.end_with(signal.SIGINT) == 130


def test_the_first_worker_of_a_process_has_ctrl_c_blocked(files):
    solve = f"bidboard.solve({str(files['middling'])!r}, roles='ad3', pool='wait')"
    show = "print(open(f'/proc/{result.roles[\"ad3\"].processes[0]}/status').read())"
    with Session(sys.executable, "-c", f"import bidboard; result = {solve}; {show}") as session:
        assert session.process.wait(200) == 0
        blocked = int(session.stdout.split("SigBlk:")[1].split()[0], 16)
    assert blocked >> (signal.SIGINT - 1) & 1
