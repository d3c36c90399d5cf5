"""A process ends cleanly whatever its threads are doing, and a forked one can go on working."""

import pickle
import sys
import textwrap

import pytest

import bidboard
from bidboard.agents.runtime.plugins import PluginError
from bidboard.market.settings import SettingError
from tests.faults.processes import Session, needs_linux, wait_until
from tests.faults.test_places import python
from tests.helpers import slow_but

# A job that is inside HiGHS nearly all the time. Python says how often it came out after the end.
IN_HIGHS = """
import os, sys, threading, time
import numpy as np
import bidboard
from scipy import optimize

inside, calls = threading.Event(), []

def in_highs(*_):
    rng = np.random.default_rng(0)
    while True:
        inside.set()
        calls.append(True)
        try:
            optimize.linprog(-rng.random(150), rng.random((150, 150)), np.ones(150))
        finally:
            calls.pop()

class Witness:
    def __del__(self, write=os.write, calls=calls):
        write(1, b"in HiGHS" if calls else b"at rest")

sys.witness = Witness()
auction = bidboard.generate("L3", goods=30, bids=100)
"""
LEFT_BEHIND = {
    "a role's job": """
        class Deaf(bidboard.Role):
            def ready(self, turn):
                return True
            def claim(self, turn):
                return bidboard.Job(in_highs)
        bidboard.solve(auction, roles=[Deaf], policy="fixed", time_limit=0.5, presolve=False)
    """,
    "an observer": "bidboard.solve(auction, observers=[in_highs])",
    "an agent's thought": """
        async def ponder(agent):
            await agent.think(in_highs)
        changes = {"people.count": 1, "period": 0.2, "own_agents": {"ponderer": ponder}}
        bidboard.run("smart-building", rounds=2, clock="wall", overrides=changes)
    """,
}


def run_script(*parts):
    done = python("-c", "\n".join(map(textwrap.dedent, parts)))
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
    return done.stdout


@pytest.mark.parametrize("what", slow_but(LEFT_BEHIND, "a role's job"))
def test_code_that_was_left_behind_is_out_of_native_code_at_exit(what):
    assert run_script(IN_HIGHS, LEFT_BEHIND[what], "assert inside.wait(60)") == "at rest"


def test_a_solve_on_a_daemon_thread_is_out_of_highs_at_exit():
    code = """
        from bidboard.agents.roles.cut.simplex import Simplex
        Simplex.pivot = in_highs
        options = {"roles": "cut", "policy": "fixed", "agents": 1, "presolve": False}
        threading.Thread(target=bidboard.solve, args=(auction,), kwargs=options, daemon=True).start()
        assert inside.wait(200)
    """
    assert run_script(IN_HIGHS, code) == "at rest"


@pytest.mark.slow
def test_code_that_never_returns_does_not_keep_the_process():
    code = """
        import time, bidboard
        bidboard.solve(bidboard.generate("L3", goods=9, bids=9), observers=[lambda _: time.sleep(1e6)])
        print("done")
    """
    assert run_script(code) == "done\n"


def test_a_programs_own_exit_handler_can_still_step_and_close_a_simulation():
    code = """
        import atexit
        atexit.register(lambda: (simulation.close(), print(len(simulation.result.rounds))))
        import bidboard
        simulation = bidboard.Simulation("smart-building", overrides={"people.count": 2})
        simulation.step()
    """
    assert run_script(code) == "1\n"


FORKING = """
import multiprocessing, os, sys, warnings
import bidboard
warnings.simplefilter("ignore", DeprecationWarning)  # About forking with threads.

def in_a_child(function):
    child = multiprocessing.get_context("fork").Process(target=function)
    child.start()
    child.join(200)
    ended = child.exitcode
    child.kill()
    assert ended == 0, ended
"""


@needs_linux
def test_a_forked_child_and_its_parent_each_have_a_pool(files, optimum):
    code = f"""
        def pooled():
            result = bidboard.solve({str(files["middling"])!r}, roles="ad3", pool="wait")
            print(result.upper_bound > {optimum}, result.roles["ad3"].pool_jobs > 0, flush=True)
        pooled()
        in_a_child(pooled)
        if os.fork() == 0:
            sys.exit()
        os.wait()
        pooled()
    """
    assert run_script(FORKING, code) == "True True\n" * 3


def test_jobs_still_run_after_the_exit_handlers_are_cleared(files, optimum):
    """`multiprocessing` clears them in a child, from Python 3.13 on."""
    code = f"""
        import atexit
        from bidboard import solve
        atexit._clear()
        print(solve({str(files["middling"])!r}).revenue)
    """
    assert run_script(code) == f"{optimum}\n"


@needs_linux
def test_a_forked_child_is_told_that_a_simulation_is_its_parents():
    code = """
        def step():
            try:
                simulation.step()
            except RuntimeError as error:
                print(error, flush=True)
        with bidboard.Simulation("smart-building", overrides={"people.count": 2}) as simulation:
            in_a_child(step)
            print(simulation.step().round)
    """
    assert run_script(FORKING, code).endswith("in the process that steps it\n0\n")


@pytest.fixture
def like_windows(tmp_path, monkeypatch):
    """There, no signal can be blocked, and `getppid` goes on naming a parent that has died."""
    lines = "import os, signal\ndel signal.pthread_sigmask\nos.getppid = lambda p=os.getppid(): p\n"
    (tmp_path / "sitecustomize.py").write_text(lines)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))


@pytest.mark.slow
@needs_linux
@pytest.mark.parametrize(("number", "group", "status"), [(2, True, 130), (9, False, -9)])
def test_a_study_ends_as_it_would_on_windows(like_windows, tmp_path, number, group, status):
    (tmp_path / "mine.py").write_text(
        "import pathlib, time\n"
        "class Slow:\n"
        "    def choose(self, view):\n"
        "        pathlib.Path('begun').touch()\n"
        "        time.sleep(1e6)\n"
        "    def learn(self, outcome): ...\n"
    )
    plan = 'policies = ["mine.py:Slow"]\nauctions = [{generate = "L3", goods = 40, bids = 200}]'
    (tmp_path / "plan.toml").write_text(plan)
    command = sys.executable, "-m", "bidboard", "study", "plan.toml", "--out", "out"
    with Session(*command, cwd=tmp_path) as session:
        wait_until((tmp_path / "begun").exists)
        assert session.end_with(number, group) == status
        assert number == 9 or "0 of 1 runs" in session.stdout


@needs_linux
def test_asyncio_gets_a_signal_that_came_during_a_solve_and_trio_does_not_warn():
    code = """
        import asyncio, os, signal, warnings, bidboard
        warnings.simplefilter("error")

        async def main():
            heard = asyncio.Event()
            asyncio.get_running_loop().add_signal_handler(signal.SIGUSR1, heard.set)
            auction = bidboard.generate("L3", goods=9, bids=9)
            for during in True, False:
                send = lambda event=None: os.kill(os.getpid(), signal.SIGUSR1)
                bidboard.solve(auction, observers=[send] * during, wait_for_observers=True)
                during or send()
                await asyncio.wait_for(heard.wait(), 60)
                await asyncio.sleep(0.1)
                heard.clear()
            print("heard")
        asyncio.run(main())
    """
    assert run_script(code) == "heard\n"


@pytest.mark.parametrize(
    "error",
    [
        bidboard.Interrupted({"revenue": 3}),
        bidboard.AuditError("closed a node", "lp", 4),
        bidboard.InputError("no such file"),
        PluginError("the bidder raised"),
        SettingError("people.count", "people.count must be a whole number"),
    ],
    ids=lambda error: type(error).__name__,
)
def test_errors_can_cross_to_another_process(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
