import functools
import threading

import numpy as np
import pytest
import trio

import bidboard
from bidboard import Branch, Job, Report, Role, solve
from bidboard.agents.roles.clique import role as clique
from bidboard.agents.roles.local.greedy import Greedy
from bidboard.agents.roles.lp import relaxation
from bidboard.agents.runtime.clocks.simulated import SimulatedClock
from bidboard.agents.team.team import Team
from bidboard.blackboard.events.stream import Events
from tests.helpers import Always, auction_of, recorded


def test_one_seed_gives_one_run_event_for_event(endless):
    options = {"clock": "simulated", "agents": 16, "time_limit": 0.05}
    (first, events), (again, same_events) = (recorded(endless, seed=1, **options) for _ in range(2))
    assert (first.to_dict(), events) == (again.to_dict(), same_events)
    assert first.switches > 0
    assert recorded(endless, seed=2, **options)[1] != events


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({"time_limit": 0.02}, "time_limit"),
        ({"gap": 0.2}, "gap"),
        ({"roles": "greedy"}, "stalled"),
        ({"roles": "ad3"}, "stalled"),
    ],
)
def test_statuses(endless, options, status):
    result = solve(endless, clock="simulated", **options)
    assert result.status == status
    assert 0 < result.gap <= options.get("gap", 1)
    assert result.seconds <= options.get("time_limit", 9)


def test_latency_costs_time_and_no_revenue(middling, optimum):
    near, far = (solve(middling, clock="simulated", latency=latency) for latency in (0, 0.02))
    assert far.seconds > 0.08 > near.seconds
    assert far.revenue == optimum


class Enumerate(Role):
    """A user's search: it branches on each bid in turn."""

    kind = "search"

    def ready(self, turn):
        return turn.board.tree.n_open > 0

    def claim(self, turn):
        node = turn.take()
        return Job(self.branch, (node.depth, node.subproblem().accepted.tolist()), node)

    def branch(self, problem, meter, bid, accepted):
        if bid == len(problem.prices):
            return Report(winners=accepted, branches=[])
        goods = [
            g
            for b in [*accepted, bid]
            for g in problem.goods[problem.starts[b] : problem.starts[b + 1]]
        ]
        return Report(
            branches=[Branch(rejected=[bid])]
            + [Branch(accepted=[bid])] * (len(set(goods)) == len(goods))
        )


def test_a_users_role_and_policy_plug_in_as_objects():
    auction = auction_of((5, "ab"), (4, "bc"), (3, "ac"), (2, "c"))
    result = solve(auction, roles=[Enumerate], policy=Always("Enumerate"), presolve=False)
    assert (result.status, result.revenue) == ("optimal", 7)


@pytest.mark.parametrize(
    "job", [lambda *_: 1 / 0, lambda *_: "done", lambda *_: Report(winners=[0, 0], branches=[])]
)
def test_a_failing_role_gives_its_node_back(middling, optimum, job):
    class Faulty(Enumerate):
        def claim(self, turn):
            return Job(job, node=turn.take())

    result = solve(middling, roles=[Faulty, "lp"], policy="fixed", agents=2, clock="simulated")
    assert (result.status, result.revenue) == ("optimal", optimum)
    assert "role Faulty raised" in result.faults[0]


def test_a_lost_report_never_makes_a_wrong_optimum():
    """Two markets share the time limit, so the small one's first job ends after its turn does."""
    rng = np.random.default_rng(73)
    bundles = (
        (rng.integers(1, 21), rng.choice(24, rng.integers(2, 5), replace=False)) for _ in range(40)
    )
    ring = [
        (10 if k % 2 == 0 else 14 if k == 1 else 1, [100 + k, 100 + (k + 1) % 1000])
        for k in range(1000)
    ]
    auction = auction_of(*bundles, *ring)
    result = solve(auction, clock="simulated", latency=0.002, time_limit=0.1)
    assert result.revenue == result.upper_bound == solve(auction).revenue == 5119


def test_a_role_whose_report_is_lost_starts_afresh(middling):
    made = []

    class Unlucky(Enumerate):
        def claim(self, turn):
            made.append(self)
            team.agents[0].up = len(made) > 1
            return Job(lambda *_: Report(branches=[]), node=turn.take())

    async def revive():
        await team.clock.sleep_until(1e-3)
        team.set_up(0, True)

    async def main():
        nonlocal team
        settings = bidboard.TeamSettings(agents=2, policy="fixed", roles=[Unlucky, "sa"])
        team = Team(settings, SimulatedClock(), Events(), np.random.SeedSequence(0))
        async with team.clock.group() as group:
            group.start(revive)
            await team.solve(middling, time_limit=0.01)

    team = None
    trio.run(main)
    assert len(made) == len(set(made)) == 2


def test_an_agent_in_the_middle_of_one_search_can_start_another(middling, optimum):
    class ThenLp(Always):
        def choose(self, view):
            return "lp" if view.roles["trv"].jobs else "trv"

    result = solve(middling, policy=ThenLp(None), agents=1)
    assert (result.status, result.revenue) == ("optimal", optimum)


def test_a_search_that_cannot_run_does_not_stall_the_team(monkeypatch):
    monkeypatch.setattr(clique, "MAX_BITS", 0)
    assert solve(bidboard.generate("L7", goods=40, bids=200)).status == "optimal"


def test_another_agent_builds_the_root_after_a_failure(monkeypatch, middling, optimum):
    makers = [relaxation.new_tableau, lambda *_: 1 / 0]
    monkeypatch.setattr(
        relaxation, "new_tableau", lambda *a: (makers.pop() if makers[1:] else makers[0])(*a)
    )
    result = solve(middling, roles="lp", agents=2, clock="simulated", time_limit=1)
    assert (result.status, result.revenue, len(result.faults)) == ("optimal", optimum, 1)


@pytest.mark.parametrize("nonsense", [[], Report(branches=[Branch(accepted=[10**9])])])
def test_what_a_role_hands_back_is_checked(middling, optimum, nonsense):
    class Holding(Enumerate):
        def claim(self, turn):
            return Job(lambda *_: Report(keep=True), node=turn.take())

        def leave(self, turn):
            return nonsense

    class ThenLp(Always):
        def choose(self, view):
            return "lp" if view.roles["Holding"].jobs else "Holding"

    result = solve(middling, roles=[Holding, "lp"], policy=ThenLp(None), agents=1)
    assert (result.status, result.revenue, len(result.faults)) == ("optimal", optimum, 1)


def test_observers_that_hang_or_raise_do_not_stop_a_run(middling, caplog):
    never = threading.Event()
    assert (
        solve(middling, observers=[lambda event: never.wait(), lambda event: 1 / 0]).status
        == "optimal"
    )
    assert "ZeroDivisionError" in caplog.text
    never.set()


async def test_async_solves_run_side_by_side_and_can_be_stopped(middling, endless, optimum):
    stop = trio.Event()

    async def first():
        assert (await bidboard.solve_async(middling)).revenue == optimum
        assert (await bidboard.bound_async(middling)).upper_bound > optimum
        stop.set()

    async with trio.open_nursery() as nursery:
        nursery.start_soon(first)
        assert (await bidboard.solve_async(endless, stop=stop)).status == "interrupted"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"roles": "lp,cliqe"}, "unknown role 'cliqe'; did you mean 'clique'"),
        ({"roles": "greedy:x"}, "must be a number"),
        ({"roles": []}, "at least one role"),
        ({"policy": "adaptiv"}, "did you mean 'adaptive'"),
        ({"policy": object}, "has no method 'choose'"),
        ({"agents": 0}, "agents must be a whole number"),
        ({"time_limit": float("nan")}, "time_limit must be a number"),
        ({"clock": "sun"}, "unknown clock"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_bad_options(middling, options, message):
    with pytest.raises(bidboard.InputError, match=message):
        solve(middling, **options)


def test_different_roles_with_one_name_both_play(middling):
    class Mine(Greedy):
        pass

    light, heavy = (functools.partial(Mine, weightings=c) for c in (0.0, 1.0))
    result = bidboard.solve(middling, roles=[light, heavy, light], clock="simulated")
    assert {name: role.jobs for name, role in result.roles.items()} == {
        "Mine": 1,
        "Mine (2)": 1,
    }


def test_a_trusted_job_that_cannot_be_stopped_is_left_behind_at_the_deadline(middling):
    release = threading.Event()

    class Stuck(bidboard.Role):
        trusted = True

        def claim(self, turn):
            return bidboard.Job(lambda *_: release.wait(60) and bidboard.Report())

    result = bidboard.solve(
        middling, roles=["greedy", Stuck], policy="fixed", agents=2, time_limit=1.0
    )
    release.set()
    assert (result.status, result.roles["Stuck"].jobs) == ("time_limit", 0)
    assert result.revenue > 0
