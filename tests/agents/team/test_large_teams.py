"""Teams too large for every agent to hear of every change."""

import functools

import pytest
from hypothesis import given, settings

from benchmarks.exactness import oracle
from bidboard import Job, Report, Role, generate, solve
from bidboard.blackboard.stats import NO_JOBS
from tests.agents.team.test_exactness import assert_optimal
from tests.helpers import Always, auctions, recorded

SIZES = {"L3": (60, 240), "L7": (50, 250), "arbitrary": (45, 180), "regions": (90, 350)}


@functools.cache
def known(family):
    goods, bids = SIZES[family]
    auction = generate(family, goods=goods, bids=bids, seed=1)
    best, bound = oracle(auction, seconds=60)
    assert bound <= best.revenue * (1 + 1e-6)
    return auction, best.revenue


@settings(max_examples=25)
@given(auction=auctions())
def test_a_large_team_agrees_with_brute_force(auction):
    assert_optimal(auction, agents=40, presolve=False)


@pytest.mark.parametrize("family", SIZES)
@pytest.mark.parametrize(("agents", "latency"), [(17, 0.001), (128, 0.0)])
def test_a_large_team_agrees_with_highs(family, agents, latency):
    assert_optimal(*known(family), agents=agents, latency=latency)


@pytest.mark.parametrize(
    ("roles", "family"),
    [
        ("lp", "L3"),
        ("lp-reordered", "L3"),
        ("cut", "arbitrary"),
        ("clique", "L7"),
        ("trv", "L7"),
        ("lp,ad3,greedy,nag", "L3"),
    ],
)
def test_each_search_agrees_with_highs_in_a_large_team(roles, family):
    assert_optimal(*known(family), roles=roles, policy="fixed", agents=64)


def test_one_seed_gives_one_run():
    auction = known("L3")[0]
    first, second = (recorded(auction, clock="simulated", agents=48)[1] for _ in range(2))
    assert first == second


def test_a_large_team_works_on_the_wall_clock():
    auction, optimum = known("L3")
    result = solve(auction, agents=24)
    assert (result.status, result.revenue) == ("optimal", pytest.approx(optimum))


@pytest.mark.slow
def test_the_simulated_time_falls_as_the_team_grows():
    auction = generate("L7", goods=50, bids=3000)
    one, many = (solve(auction, clock="simulated", agents=agents) for agents in (1, 64))
    assert many.status == one.status == "optimal"
    assert many.revenue == pytest.approx(one.revenue)
    assert one.seconds > 16 * many.seconds  # More than a small team could give.


class Relay(Role):
    """Has one job for each agent, from the last to the first: against the order of their queue."""

    def ready(self, turn):
        return turn.board.stats.get("Relay", NO_JOBS).jobs == turn.agents - 1 - turn.agent

    def claim(self, turn):
        return Job(lambda *_: Report())


def test_a_team_stalls_only_once_every_agent_has_seen_the_last_change():
    result = solve(known("L3")[0], clock="simulated", roles=[Relay], agents=40)
    assert (result.status, result.roles["Relay"].jobs) == ("stalled", 40)


def test_with_no_node_open_a_change_wakes_only_a_few_of_those_who_wait():
    asked = []

    class Counting(Always):
        def choose(self, view):
            asked.append(view.agent)
            return "Holder" if view.agent == 0 else "greedy"

    class Holder(Role):
        """Keeps the root, so that no node is open."""

        kind = "search"

        def ready(self, turn):
            return turn.agent == 0

        def claim(self, turn):
            node = turn.lease or turn.take()
            return Job(lambda _, meter: meter.spend(2_000_000) or Report(keep=True), node=node)

    options = {"roles": [Holder, "greedy", "sa"], "agents": 200, "time_limit": 0.2}
    result = solve(known("L3")[0], clock="simulated", policy=Counting(""), **options)
    jobs = sum(role.jobs for role in result.roles.values())
    assert jobs > 20
    assert len(asked) < 200 + 10 * jobs


def test_agents_with_no_work_do_not_keep_the_news_from_those_who_have():
    class FewSearch(Always):
        def choose(self, view):
            return "lp" if view.agent < 8 else "greedy"

    auction = generate("L3", goods=80, bids=400, seed=1)
    options = {"policy": FewSearch(None), "roles": "lp,greedy", "clock": "simulated"}
    few, many = (solve(auction, agents=agents, **options).seconds for agents in (8, 200))
    assert many < 1.3 * few


class Watching(Always):
    """Notes what each view says of the team."""

    def __init__(self, seen):
        super().__init__("lp")
        self.note = seen.append

    def choose(self, view):
        self.note((view.agent, view.agents, view.active))
        return super().choose(view)


def test_on_the_wall_clock_the_agents_beyond_the_cpus_take_over_in_shifts(monkeypatch, endless):
    monkeypatch.setattr("bidboard.agents.runtime.executor.usable_cpus", lambda: 2)
    seen = []
    solve(
        endless, agents=1000, policy=lambda: Watching(seen), roles="lp", time_limit=1.0, ties="any"
    )
    assert {(agents, active) for _, agents, active in seen} == {(1000, 2)}
    agents = {agent for agent, _, _ in seen}
    assert len(agents) > 2
    assert max(agents) < 2 * len(agents)  # On a busy machine, a shift may end before its first job.


def test_a_team_has_not_stalled_while_an_agent_on_the_bench_has_work():
    auction, optimum = known("L3")
    for other in "greedy", "tabu":  # The first soon has no work, and the second always has.
        team = {"agents": 20, "policy": "fixed", "roles": [other] * 19 + ["lp"]}
        result = solve(auction, time_limit=100, **team)
        assert (result.status, result.revenue) == ("optimal", pytest.approx(optimum))
    assert solve(auction, agents=40, roles="greedy").status == "stalled"
