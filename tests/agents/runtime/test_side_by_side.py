"""Simulated jobs run side by side, and one seed still gives one run on any number of CPUs."""

import random
import threading
import time

import numpy as np
import pytest

import bidboard
from benchmarks.audits import Restless, Roaming, eager_splitting
from benchmarks.buildings import Room, building, priced
from benchmarks.units import shared_rooms
from bidboard.agents.roles import ROLES
from bidboard.agents.runtime import executor
from bidboard.agents.runtime.clocks import simulated
from bidboard.market import cpus
from tests.helpers import recorded, slow_but


class Dabbler(bidboard.Role):
    """A user's finder that counts its work bit by bit, and looks at its stop flag."""

    trusted = True

    def claim(self, turn):
        return bidboard.Job(self._run, (turn.rng,))

    def _run(self, problem, meter, rng):
        while not meter.exhausted and rng.random() < 0.9:
            meter.spend(rng.integers(200_000))
        if rng.random() < 0.02:
            raise ValueError("bad luck")
        return bidboard.Report(winners=[rng.integers(len(problem.prices))])


class Gossip(bidboard.Role):
    """A user's finder whose jobs all change one list, so it does not claim to be trusted."""

    def claim(self, turn):
        return bidboard.Job(self._run, (turn.board.notes.setdefault(Gossip, []),))

    def _run(self, problem, meter, told):
        told.append(len(told))
        time.sleep(random.random() / 2000)
        meter.spend(100_000 * (1 + len(told) % 7))
        return bidboard.Report()


@pytest.fixture
def on_any_cpus(monkeypatch):
    """What a function gives on one CPU, once it has given the same on more, with jobs held up."""
    call = executor._Call.__call__
    monkeypatch.setattr(executor, "TINY", 0.0)

    def late(job):
        time.sleep(random.choice([0, 0, 0.002]))
        call(job)

    def same(function):
        monkeypatch.setattr(simulated, "own_cpus", lambda: 1)
        first = function()
        monkeypatch.setattr(executor._Call, "__call__", late)
        for count in 2, 5:
            monkeypatch.setattr(simulated, "own_cpus", lambda count=count: count)
            assert function() == first
        return first

    return same


def rooms():
    rng = np.random.default_rng(0)
    return priced(rng, building(rng, [Room(20, 70, 2, 4)] * 6, "grid"))


SOLVES = {
    "every role": lambda: (rooms(), {"roles": list(ROLES), "policy": Restless, "agents": 4}),
    "one tree": lambda: (bidboard.generate("L3", goods=120, bids=600), {"agents": 3}),
    "latency": lambda: (rooms(), {"policy": Roaming, "agents": 3, "latency": 1e-3}),
    "large team": lambda: (bidboard.generate("L6", goods=200, bids=900), {"agents": 20}),
    "several units": lambda: (shared_rooms(np.random.default_rng(1), 10, 60), {"agents": 3}),
    "long jobs": lambda: (rooms(), {"tuning": {"shortest_job": 0.025}}),
}


@pytest.mark.parametrize("case", slow_but(SOLVES, "every role", "one tree"))
def test_a_solve_with_a_deadline_has_the_same_events(on_any_cpus, case):
    auction, options = SOLVES[case]()
    events = on_any_cpus(
        lambda: recorded(auction, clock="simulated", time_limit=0.04, **options)[1]
    )
    assert any(event.kind == "job" for event in events)


def test_looks_for_parts_give_the_same_events(on_any_cpus):
    with eager_splitting(20, 2e-4):
        options = {"roles": "lp", "agents": 4, "clock": "simulated", "time_limit": 0.02}
        events = on_any_cpus(lambda: recorded(rooms(), **options)[1])
    assert sum(event.kind == "parts" for event in events) > 8


def test_a_market_with_users_roles_kills_and_deadlines_has_the_same_events(on_any_cpus):
    kills = [
        {"at": 0.05 * step + 0.057, "action": "agent", "agent": step % 3, "up": step % 6 > 2}
        for step in range(9)
    ]

    def run():
        events = []
        bidboard.run(
            "conference",
            rounds=10,
            agents=4,
            policy=Restless,
            roles=["lp", "clique", "swap", Dabbler, Gossip],
            overrides={"period": 0.05, "timeline": kills},
            observers=[events.append],
            wait_for_observers=True,
        )
        return events

    events = on_any_cpus(run)
    assert {"Dabbler", "Gossip"} <= {e.data["role"] for e in events if e.kind == "job"}
    assert "time_limit" in {e.data["status"] for e in events if e.kind == "solved"}
    assert {"fault", "work", "intervention"} <= {event.kind for event in events}


@pytest.mark.parametrize(("trusted", "meet"), [(True, True), (False, False)])
def test_only_trusted_jobs_run_at_the_same_time(monkeypatch, middling, trusted, meet):
    monkeypatch.setattr(simulated, "own_cpus", lambda: 2)
    monkeypatch.setattr(executor, "TINY", 0.0)
    barrier = threading.Barrier(2, timeout=20 if meet else 0.2)

    def wait(problem, meter):
        barrier.wait()
        meter.spend(1e6)
        return bidboard.Report()

    role = type(
        "Meet", (bidboard.Role,), {"claim": lambda *_: bidboard.Job(wait), "trusted": trusted}
    )
    result = bidboard.solve(middling, roles=[role], clock="simulated", time_limit=0.002)
    assert (result.roles["Meet"].jobs, bool(result.faults)) == (2 * meet, not meet)


def test_a_studys_worker_keeps_to_its_share_of_the_cpus(monkeypatch):
    monkeypatch.setattr(cpus, "usable_cpus", lambda: 8)
    monkeypatch.setattr(cpus, "_sharers", 1)
    shares = [
        cpus.share_cpus(workers) or simulated.SimulatedClock().cpus for workers in (1, 3, 8, 99)
    ]
    assert shares == [8, 2, 1, 1]
