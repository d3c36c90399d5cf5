"""Unequal agents and late news cost time, and never an answer."""

import functools
import statistics

import attrs
import numpy as np
import pytest
import trio
from hypothesis import given, settings
from hypothesis import strategies as st

import bidboard
from benchmarks import exactness
from benchmarks.audits import Restless, Roaming, eager_splitting, on_a_network
from benchmarks.buildings import any_building
from bidboard import InputError, TeamSettings
from bidboard.agents.roles import BASIC_ROLES, DEFAULT_ROLES
from bidboard.agents.runtime.clocks.simulated import SimulatedClock
from bidboard.agents.team.team import Team
from bidboard.blackboard import news
from bidboard.blackboard.events.stream import Events
from tests.helpers import Always, auctions, brute_force, cli, cli_json, recorded, slow_but

solve = functools.partial(bidboard.solve, clock="simulated", ties="any")
record = functools.partial(recorded, clock="simulated", ties="any", wait_for_observers=True)


def of_kind(events, *kinds):
    return [event for event in events if event.kind in kinds]


@attrs.define
class Watching:
    """Plays one role, and keeps what it sees."""

    role: str
    views: list = attrs.Factory(list)
    outcomes: list = attrs.Factory(list)

    def choose(self, view):
        self.views.append(view)
        return self.role

    def learn(self, outcome):
        self.outcomes.append(outcome)

    def maker(self):
        return self


@settings(max_examples=40)
@given(auctions(), st.integers(0, 10**6))
def test_any_network_finds_the_optimum_of_a_tiny_auction(auction, seed):
    team = on_a_network({"presolve": False}, np.random.default_rng(seed))
    result = solve(auction, seed=seed, **team)
    assert (result.status, result.faults) == ("optimal", ())
    assert result.revenue == pytest.approx(brute_force(auction), rel=1e-9)


def upset(auction, seed, witness):
    """A solve during which agents are killed, revived and moved, and the news changes."""
    rng, events = np.random.default_rng(seed), []

    async def meddle(team, solved):
        while not solved:
            await team.clock.sleep_until(team.clock.now() + rng.exponential(3e-4))
            agent = int(rng.integers(4))
            team.set_up(agent, agent == 0 or rng.random() < 0.6)
            team.change(agent, 10 ** rng.uniform(-1.5, 0.5), rng.choice([0, 1e-4, 1e-3]))
            if rng.random() < 0.1:
                team.set_news(rng.choice([0, 1e-3]), rng.choice([0, 0.5, 1]))

    async def main():
        policy = ["adaptive", Restless, "ucb", Roaming][seed % 4]
        who = TeamSettings(**on_a_network({"agents": 4, "policy": policy}, rng))
        async with Events([events.append], True) as stream:
            team, solved = Team(who, SimulatedClock(), stream, np.random.SeedSequence(seed)), []
            async with team.clock.group() as group:
                group.start(functools.partial(meddle, team, solved))
                solved.append(await team.solve(auction, witness=witness, time_limit=5))
        return solved[0]

    with eager_splitting():
        return trio.run(main), events


@pytest.mark.parametrize("seed", slow_but(range(24), *range(4)))
def test_kills_and_changes_spoil_no_optimum_and_one_seed_gives_one_run(seed):
    auction = any_building(np.random.default_rng(seed), 160, 40)
    best, bound = exactness.oracle(auction, 60)
    result, events = upset(auction, seed, best)
    assert (result.status, result.faults) == ("optimal", ())
    assert best.revenue * (1 - 1e-9) <= result.revenue <= bound * (1 + 1e-6)
    assert upset(auction, seed, best)[1] == events


def test_the_events_are_the_same_on_any_number_of_cpus(middling, monkeypatch):
    agents = [{"speed": 0.2}, {"latency": 0.004, "uptime": 0.02}, {"count": 2}]
    options = {"agents": agents, "news_delay": 0.002, "news_loss": 0.3}
    runs = []
    for cpus in 1, 2, 8:
        monkeypatch.setattr("bidboard.agents.runtime.clocks.simulated.own_cpus", lambda n=cpus: n)
        runs.append(record(middling, tuning={"shortest_job": 0.003}, **options)[1])
    assert runs[0] == runs[1] == runs[2]
    assert {"backup", "news"} <= {event.kind for event in runs[0]}
    assert runs[0] != record(middling, tuning={"shortest_job": 0.003}, seed=1, **options)[1]


def test_tables_that_say_nothing_are_a_plain_team(middling):
    assert record(middling, agents=[{}, {"count": 2}])[1] == record(middling, agents=3)[1]


@pytest.mark.parametrize("speed", [0.05, 4])
def test_a_role_is_not_blamed_for_its_agents_speed(middling, speed):
    usual, other = Watching("lp"), Watching("lp")
    times = [
        solve(middling, agents=[{"speed": own}], policy=policy.maker, presolve=False)
        for own, policy in ((1, usual), (speed, other))
    ]
    for key in "seconds", "seconds_to_proof":
        told = [[getattr(one, key) for one in policy.outcomes] for policy in (usual, other)]
        assert told[1] == pytest.approx(told[0], rel=0.01)
    assert times[1].roles["lp"].seconds == pytest.approx(times[0].roles["lp"].seconds / speed, 0.01)
    assert (other.views[0].speed, other.views[0].team_speed) == (speed, speed)


@pytest.mark.parametrize("laggard", [{"speed": 0.001}, {"latency": 10}])
@pytest.mark.parametrize("team", [{}, {"policy": "ucb"}, {"policy": "fixed", "roles": "lp"}])
def test_a_laggard_holds_up_no_proof(laggard, team):
    """By itself it would need a thousand times as long. It goes first, and so takes the root."""
    ratios = []
    for seed in range(4):
        auction = bidboard.generate("L3", goods=80, bids=400, seed=seed)
        alone, both = (solve(auction, agents=agents, **team) for agents in (1, [laggard, {}]))
        assert (both.status, both.revenue) == ("optimal", alone.revenue)
        ratios.append(both.seconds / alone.seconds)
    assert statistics.geometric_mean(ratios) < 1.4


@pytest.mark.parametrize(
    "other",
    [
        {
            "latency": 10,
            "roles": "lp-reordered",
        },  # These two build the relaxation that `lp` shares.
        {"speed": 1e-4, "roles": "tighten"},
        {"uptime": 1e-4},
        {"uptime": 0.005, "roles": "cut"},
    ],
)
def test_nor_does_one_in_another_role_or_one_that_keeps_crashing(middling, optimum, other):
    result = solve(middling, agents=[other, {}], policy="fixed", roles="lp", time_limit=1)
    assert (result.status, result.revenue) == ("optimal", optimum)


def test_nor_do_laggards_keep_a_large_teams_fast_agents_from_the_cpus(middling):
    agents = [{"latency": 600, "count": 64}, {"count": 2}]
    assert solve(middling, agents=agents, clock="wall", time_limit=60).status == "optimal"


def test_a_greedy_job_that_is_lost_is_done_again(middling):
    team = {"roles": "greedy", "presolve": False}
    crashing = solve(middling, agents=[{"uptime": 1e-6}, {}], **team)
    assert crashing.revenue == solve(middling, **team).revenue > 0


def test_each_agent_keeps_to_its_own_policy_and_roles(middling):
    mine = Watching("clique")
    agents = [{"policy": mine.maker}, {}, {"policy": "fixed", "roles": "lp(cuts_after=4)"}]
    result, events = record(middling, agents=agents)
    assert (result.status, result.faults) == ("optimal", ())
    played = [
        {e.data["role"] for e in of_kind(events, "job") if e.data["agent"] == n} for n in (0, 2)
    ]
    assert played == [{"clique"}, {"lp(cuts_after=4)"}]
    assert set(result.roles) == {*DEFAULT_ROLES, "lp(cuts_after=4)"}
    assert all(tuple(v.roles) == BASIC_ROLES and set(v.working) <= set(v.roles) for v in mine.views)


@pytest.mark.parametrize("delay", [0.004, 0.02])
def test_an_agent_knows_its_own_jobs_at_once_and_the_others_after_the_delay(endless, delay):
    finder, search = Watching("sa"), Watching("trv")
    agents = [{"policy": finder.maker}, {"policy": search.maker}]
    options = {"roles": "sa,trv", "presolve": False, "time_limit": 0.06}
    events = record(endless, agents=agents, news_delay=delay, **options)[1]
    (first, *_), jobs = of_kind(events, "switch"), of_kind(events, "job")
    for view in search.views:
        now = first.time + view.elapsed + 1e-9
        heard = [e for e in jobs if e.time + delay * (e.data["agent"] == 0) <= now]
        assert {name: stats.jobs for name, stats in view.roles.items()} == {
            name: sum(e.data["role"] == name for e in heard) for name in view.roles
        }
    assert search.views[-1].roles["sa"].jobs > 0


def test_a_search_prunes_only_against_the_incumbent_that_has_reached_it(middling):
    best = solve(middling).allocation.winners
    seen = []

    class Oracle(bidboard.Role):
        def ready(self, turn):
            return not turn.stats.jobs

        def claim(self, turn):
            return bidboard.Job(lambda *_: bidboard.Report(winners=best))

    class Spy(bidboard.roles.PlainLp):
        trusted = True

        def claim(self, turn):
            seen.append(turn.board.to_beat)
            return super().claim(turn)

    options = {"roles": [Oracle, Spy], "policy": "fixed", "presolve": False, "time_limit": 0.02}
    prompt = solve(middling, **options)
    assert set(seen[1:]) == {prompt.revenue}
    seen.clear()
    assert solve(middling, news_loss=1, **options).revenue == prompt.revenue
    assert len(seen) > 3 and max(seen) < prompt.revenue


def test_an_agent_that_is_alone_needs_no_news(middling):
    alone = [record(middling, agents=1, **late)[1] for late in ({}, {"news_loss": 1})]
    assert solve(middling, agents=1, roles="greedy", news_delay=5).seconds < 1
    assert of_kind(alone[0], "job", "solved") == of_kind(alone[1], "job", "solved")


def test_about_the_share_of_news_is_lost_and_old_items_are_dropped(endless, monkeypatch):
    monkeypatch.setattr(news, "KEPT", 20)
    options = {"roles": "trv", "tuning": {"longest_job": 1e-4}, "time_limit": 0.06}
    events = record(endless, agents=3, news_loss=0.25, **options)[1]
    arrived, lost = (
        sum(e.data[key] for e in of_kind(events, "news")) for key in ("arrived", "lost")
    )
    assert arrived + lost == pytest.approx(2 * len(of_kind(events, "job")), abs=8)
    assert arrived > 300 and 0.2 < lost / (arrived + lost) < 0.3


@pytest.mark.parametrize("clock", ["simulated", "wall"])
def test_a_team_that_waits_for_news_has_not_stalled(middling, optimum, clock):
    class AfterTheFirstAllocation(Always):
        def choose(self, view):
            return "lp" if view.revenue else "nag"

    agents = [
        {"policy": Always("greedy")},
        {"policy": AfterTheFirstAllocation(""), "roles": "lp,nag"},
    ]
    result = solve(middling, agents=agents, news_delay=0.05, clock=clock)
    assert (result.status, result.revenue, result.seconds > 0.05) == ("optimal", optimum, True)
    assert solve(middling, agents=agents, news_loss=1).status == "stalled"


def test_a_crash_loses_its_job(middling, optimum):
    result, events = record(middling, agents=[{}, {"uptime": 0.003}], roles="lp")
    assert (result.status, result.revenue) == ("optimal", optimum)
    assert {event.data["agent"] for event in of_kind(events, "crash")} == {1}


def test_the_wall_clock_waits_for_a_slow_agent_and_backs_it_up(middling, optimum):
    result, events = record(middling, agents=[{"speed": 0.1}], roles="greedy", clock="wall")
    assert result.seconds >= sum(event.data["seconds"] for event in of_kind(events, "job")) > 0
    result, events = record(middling, agents=[{"latency": 60}, {}], news_loss=0.5, clock="wall")
    assert (result.status, result.revenue) == ("optimal", optimum)
    assert of_kind(events, "solve")[0].data["latencies"] == [60, 0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"agents": []}, "agents must list from 1 to 4096 agents, not 0"),
        ({"agents": {"speed": 2}}, "a number or a list of tables"),
        ({"agents": [2]}, "agents.0 must be a table"),
        ({"agents": [{}, {"sped": 2}]}, "unknown setting 'agents.1.sped'; did you mean"),
        ({"agents": [{"speed": 0}]}, "agents.0.speed must be a number, from 1e-06"),
        ({"agents": [{"speed": float("nan")}]}, "agents.0.speed must be a number"),
        ({"agents": [{"count": 1.5}]}, "agents.0.count must be a whole number"),
        ({"agents": [{"count": 4096}, {}]}, "not 4097"),
        ({"agents": [{"latency": -1}]}, "agents.0.latency must be a number"),
        ({"agents": [{"policy": "ucbb"}]}, "did you mean 'ucb'"),
        ({"agents": [{"roles": "lpp"}]}, "unknown role 'lpp'"),
        ({"agents": [{"roles": {"a": "lp"}}, {"roles": {"a": "trv"}}]}, "'a' to two different"),
        ({"agents": [{"speed": 2}], "clock": "wall"}, "a speed of 2 needs the simulated clock"),
        ({"news_delay": -1}, "news_delay must be a number"),
        ({"news_loss": 1.5}, "news_loss must be a number, from 0 to 1"),
    ],
)
def test_a_bad_network_is_refused_with_the_cause(middling, options, message):
    with pytest.raises(InputError, match=message):
        solve(middling, **options)


@pytest.mark.parametrize(
    "agents", ['[{speed=0.5}, {policy="ucb"}]', '[{"speed":0.5},{"policy":"ucb"}]']
)
def test_the_command_takes_tables_and_news(files, middling, agents):
    flags = "--agents", agents, "--news-delay", 0.002, "--news-loss", 0.5, "--clock", "simulated"
    team = {"agents": [{"speed": 0.5}, {"policy": "ucb"}], "news_delay": 0.002, "news_loss": 0.5}
    assert (
        cli_json("solve", files["middling"], *flags)["seconds"] == solve(middling, **team).seconds
    )
    assert (
        "not valid TOML or JSON" in cli("solve", files["middling"], "--agents", agents[:-1]).stderr
    )
