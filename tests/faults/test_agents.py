"""Workers that die, and users' roles and policies that misbehave. The optimum must not suffer."""

import math
import os
import signal
import sys
import threading

import pytest

import bidboard
from bidboard import Branch, Choice, Job, Report, Role, solve
from tests.faults.processes import Session, needs_linux
from tests.helpers import COMMAND, cli_json


def faulty(job, portable=False):
    class Faulty(Role):
        kind = "search"

        def ready(self, turn):
            return turn.board.tree.n_open > 0

        def claim(self, turn):
            return Job(job, node=turn.take(), portable=portable)

    return Faulty


def beside_lp(auction, role, **options):
    options = {"clock": "simulated", "presolve": False, **options}
    return solve(auction, roles=[role, "lp"], policy="fixed", agents=2, **options)


def test_a_worker_killed_in_mid_job_is_reported(middling, optimum):
    parent, reruns = os.getpid(), []

    def job(problem, meter):
        if os.getpid() != parent:
            os.kill(os.getpid(), signal.SIGKILL)
        reruns.append(True)
        return Report()

    class Once(faulty(job, portable=True)):
        def ready(self, turn):
            return not reruns and super().ready(turn)

    result = beside_lp(middling, Once, pool="wait")
    assert (result.status, result.revenue) == ("optimal", optimum)
    assert result.faults == ("agent 0: a pool worker died, so its Once job was run again",)


@pytest.mark.parametrize(
    "branches",
    [
        7,
        ["left", "right"],
        [Branch(accepted=[10**9])],
        [Branch(rejected=[-1])],
        [Branch(one_of=[0.5])],
        [Branch(accepted=[[0, 1]])],
        [Branch(accepted=[0, 0])],
        [Branch(share=math.inf)],
    ],
)
def test_nonsense_branches_never_reach_the_tree(middling, optimum, branches):
    result = beside_lp(middling, faulty(lambda *_: Report(branches=branches)))
    assert (result.status, result.revenue) == ("optimal", optimum)
    assert "role Faulty raised" in result.faults[0]


@pytest.mark.parametrize(
    "fields", [{"prices": [1.0]}, {"bound": math.nan}, {"winners": "all"}, {"winners": [10**9]}]
)
def test_nonsense_in_a_report(middling, optimum, fields):
    result = beside_lp(middling, faulty(lambda *_: Report(**fields)))
    assert (result.status, result.revenue) == ("optimal", optimum)
    assert "role Faulty raised" in result.faults[0]


@pytest.mark.parametrize(
    "methods",
    [
        {"ready": lambda *_: 1 / 0},
        {"claim": lambda self, turn: turn.take() and 1 / 0},
        {"claim": lambda self, turn: turn.take()},
        {"claim": lambda self, turn: Job("not a function", node=turn.take())},
    ],
)
def test_a_role_that_fails_outside_its_job(middling, optimum, methods):
    result = beside_lp(middling, type("Faulty", (faulty(None),), methods))
    assert (result.status, result.revenue) == ("optimal", optimum)
    assert "role Faulty raised" in result.faults[0]


def test_a_job_that_ignores_its_meter_does_not_hold_up_the_answer(middling, optimum):
    release = threading.Event()

    class Deaf(Role):
        def claim(self, turn):
            return Job(lambda *_: release.wait())

    try:
        result = solve(middling, roles=[Deaf], agents=1, time_limit=0.5)
    finally:
        release.set()
    assert result.status == "time_limit"
    assert 0 < result.revenue <= optimum


@pytest.mark.parametrize("method", ["choose", "learn"])
def test_a_policy_that_raises_is_replaced(middling, optimum, method):
    methods = {"choose": lambda *_: "lp", "learn": lambda *_: None, method: lambda *_: 1 / 0}
    result = solve(middling, policy=type("Faulty", (), methods), clock="simulated")
    assert (result.status, result.revenue) == ("optimal", optimum)
    assert "policy raised ZeroDivisionError" in result.faults[0]


@pytest.mark.parametrize("answer", [sys.exit, lambda: Choice("lp", figures=3)])
def test_a_policy_that_exits_or_gives_bad_figures(middling, optimum, answer):
    methods = {"choose": lambda *_: answer(), "learn": lambda *_: None}
    result = solve(middling, policy=type("Faulty", (), methods), clock="simulated")
    assert (result.status, result.revenue) == ("optimal", optimum)
    assert "policy raised" in result.faults[0]


def test_an_agent_whose_only_role_exits_takes_another(middling, optimum):
    roles = [faulty(lambda *_: sys.exit()), "lp"]
    result = solve(middling, roles=roles, policy="fixed", agents=1)
    assert (result.status, result.revenue) == ("optimal", optimum)


@pytest.mark.parametrize("left", ["done", Report(branches=[1])])
def test_a_role_that_leaves_nonsense_behind(middling, optimum, left):
    class Faulty(faulty(lambda *_: Report(keep=True))):
        def leave(self, turn):
            return left

    result = beside_lp(middling, Faulty)
    assert (result.status, result.revenue) == ("optimal", optimum)
    assert "role Faulty raised" in result.faults[0]


def test_a_role_that_cannot_be_made_for_every_agent(middling, optimum):
    class Idle(Role):
        def ready(self, turn):
            return False

    spares = [Idle() for _ in range(8)]
    roles = {"lp": "lp", "scarce": spares.pop}
    result = solve(middling, roles=roles, policy="fixed", agents=8, clock="simulated")
    assert (result.status, result.revenue) == ("optimal", optimum)
    assert "role scarce raised IndexError" in result.faults[0]


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
@needs_linux
def test_a_study_outlives_a_killed_worker(plan, tmp_path):
    arguments = ("study", plan(3), "--out", tmp_path, "--workers", 1)
    with Session(*COMMAND, *arguments) as session:
        session.wait_until(session.workers)
        worker = session.workers()[0]
        session.wait_until(lambda: session.has_loaded("numpy", worker))
        os.kill(worker, signal.SIGKILL)
        assert session.process.wait(200) == 0
        assert "3 of 3 runs, 0 of them from before; 1 failed" in session.stdout
    again = cli_json(*arguments)
    assert (again["resumed"], again["failed"]) == (2, 0)


def test_a_nagger_outlives_restarts_that_take_its_master_away():
    """`lp` restarts the tree when it takes in its cuts, and `nag` then has no master left."""
    restarts = []

    class Restarter(bidboard.Role):
        def ready(self, turn):
            return bool(turn.board.tree.root.children) and len(restarts) < 12

        def claim(self, turn):
            return bidboard.Job(lambda *_: bidboard.Report())

        def job_finished(self, turn, outcome):
            restarts.append(turn.restart())

    options = {"policy": "fixed", "agents": 3, "clock": "simulated", "time_limit": 0.3}
    auction = bidboard.generate("L3", goods=60, bids=300)
    result = bidboard.solve(auction, roles=["trv", "nag", Restarter], presolve=False, **options)
    assert (len(restarts) > 5, result.faults) == (True, ())
