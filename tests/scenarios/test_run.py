import functools
import gc

import numpy as np
import pytest

import bidboard
from bidboard import run
from bidboard.agents.auctioneer.letters import Grant
from bidboard.agents.bidders.budget import Budget
from bidboard.blackboard.board import Board
from bidboard.market.world.world import World
from bidboard.scenarios.live.measures import Measures
from bidboard.scenarios.loading import BUILT_IN_SCENARIOS
from tests.helpers import STILL, slow_but

QUICK = set(BUILT_IN_SCENARIOS) - {"edge-computing", "rush-hour"}


@pytest.mark.parametrize("name", slow_but(BUILT_IN_SCENARIOS, *QUICK))
def test_every_built_in_scenario_clears_its_rounds(name):
    result = run(name, rounds=2, clock="simulated")
    assert (len(result.rounds), result.faults) == (2, ())
    assert all(0 < one.revenue <= one.upper_bound and one.welfare > 0 for one in result.rounds)
    assert result.summary["missed_deadlines"] == 0


@pytest.mark.slow
def test_the_campus_is_proved_in_every_round():
    rounds = run("campus", rounds=4, seed=1).rounds
    assert {(one.status, one.people, one.missed_deadline) for one in rounds} == {
        ("optimal", 600, False)
    }


def test_rush_hour_has_the_size_of_the_paper(tmp_path):
    one = run("rush-hour", rounds=1, clock="simulated", dump_auctions=tmp_path).rounds[0]
    auction = bidboard.read(tmp_path / "round-00000.txt")
    assert (auction.n_goods, one.people, len(auction)) == (256, 100, one.bids)
    assert 90_000 < one.bids <= 100_000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("overrides", "seeds", "cold", "warm"),
    [({}, 1, 0.005, 0.005), ({"people.alternatives": 200, "period": 0.1}, 6, 0.03, 0.015)],
)
def test_rush_hour_is_near_its_bound_from_the_cold_first_round_on(overrides, seeds, cold, warm):
    """A hurried round's gap varies threefold with the seed."""
    options = {"rounds": 3, "clock": "simulated", "overrides": overrides}
    runs = [run("rush-hour", seed=seed, **options).rounds for seed in range(seeds)]
    first, *rest = (sum(one.gap for one in rounds) / seeds for rounds in zip(*runs, strict=True))
    assert max(first, *rest) < cold
    assert sum(rest) / len(rest) < warm


def test_hurried_rounds_renew_prices_that_have_gone_stale():
    """A round that is proved leaves prices that suit only the few bids that were still alive."""
    overrides = {"people.alternatives": 200, "period": 0.03}
    rounds = run("rush-hour", rounds=14, clock="simulated", overrides=overrides).rounds
    assert max(one.gap for one in rounds[-3:]) < 0.05


def test_the_boards_of_past_rounds_are_freed():
    def boards(scene):
        if len(scene.rounds) in (1, 80):
            return sum(type(thing) is Board for thing in gc.get_objects())

    rounds = run("smart-building", rounds=80, overrides={"measures": [boards]}).rounds
    assert rounds[-1].measures["boards"] < rounds[0].measures["boards"] + 40


def test_a_seed_fixes_the_whole_run_even_with_faults():
    first, again, other = (run("outage", rounds=12, seed=seed).to_dict() for seed in (1, 1, 2))
    assert first == again
    assert first["rounds"] != other["rounds"]


def test_dumped_auctions_have_the_rounds_optima(tmp_path):
    rounds = run("smart-building", rounds=4, dump_auctions=tmp_path / "new").rounds
    optima = [bidboard.solve(path).revenue for path in sorted((tmp_path / "new").iterdir())]
    assert optima == pytest.approx([one.revenue for one in rounds])


def test_in_a_still_world_truthful_revenue_is_welfare():
    last = run("smart-building", rounds=4, overrides=STILL).rounds[-1]
    assert last.welfare == pytest.approx(last.revenue, rel=1e-5)
    assert (last.stale_devices, last.handovers) == (0, 0)
    assert last.waiting == last.people - last.winners


def test_lost_letters_are_made_up_for():
    lossy = run("smart-building", rounds=25, overrides=STILL | {"mail.loss": 0.3})
    assert lossy.summary["letters_lost"] > 100
    assert (
        max(one.bids for one in lossy.rounds)
        == run("smart-building", rounds=1, overrides=STILL).rounds[0].bids
    )
    assert lossy.rounds[0].bids < lossy.rounds[-1].bids


def test_a_late_bid_counts_in_the_next_round():
    late = run("smart-building", rounds=2, overrides=STILL | {"mail.latency": 1.5})
    assert [one.bids > 0 for one in late.rounds] == [False, True]


def test_a_slow_answer_costs_welfare():
    quick, slow = (
        run(
            "smart-building",
            rounds=20,
            overrides={"team.latency": s, "solve_share": 0.95, "bidders": {"truthful": 1}},
        )
        for s in (0, 0.05)
    )
    assert slow.summary["welfare"] < quick.summary["welfare"]


def test_the_bidders_totals_add_up_to_the_summary():
    events = []
    result = run("smart-building", rounds=6, payments="vcg", observers=[events.append])
    for key in "welfare", "paid":
        assert sum(getattr(one, key) for one in result.bidders) == pytest.approx(
            result.summary[key]
        )
    (announced,) = (event.data["strategies"] for event in events if event.kind == "bidders")
    assert announced == [one.strategy for one in result.bidders]
    assert (len(announced), announced.count("truthful")) == (32, 13)


def test_strategies_with_one_name_are_told_apart():
    poor, rich = (functools.partial(Budget, income=income) for income in (0.1, 9))
    result = run("smart-building", rounds=1, overrides={"bidders": {poor: 1, rich: 1}})
    assert {one.strategy for one in result.bidders} == {"Budget", "Budget (2)"}


def test_a_hand_over_needs_the_goal_to_be_served_before_and_after():
    scenario = bidboard.load_scenario(
        "smart-building", {"devices.walls": False, "devices.reach": 99}
    )
    seed = np.random.SeedSequence(0)
    world = World(scenario.rooms, scenario.devices, scenario.people, scenario.goals, (), seed)
    person = next(person for person in world.people if any(person.needs))
    measures = Measures(world)

    need, kinds = person.needs[0], world.devices.kinds
    (first, *_), *rest = ([d for d, k in enumerate(kinds) if k == kind] for kind in need.goal.needs)
    others = [devices[place] for place, devices in enumerate(rest)]
    choices = [d for d, kind in enumerate(kinds) if kind == kinds[first] and d not in others]

    def hand(choice):
        devices = tuple(sorted([choices[choice], *others]))
        measures.grant([Grant(person.number, need.number, devices, 1.0, 1.0, person.number)])
        return measures.take()["handovers"]

    world.devices.put_out_of_order(choices[2])
    assert [hand(choice) for choice in (0, 0, 1, 2, 3)] == [0, 0, 1, 0, 0]


def test_outages_hit_every_part():
    events = []
    result = run("outage", rounds=25, observers=[events.append])
    assert {event.data["part"] for event in events if event.kind == "outage"} == {
        "link",
        "bidder",
        "solver",
    }
    assert {event.data["working"] for event in events if event.kind == "device"} == {True, False}
    assert all(one.revenue > 0 for one in result.rounds)


@pytest.mark.slow
def test_at_a_conference_the_roles_follow_the_crowd():
    rounds = run("conference", rounds=39).rounds
    talk, pause = rounds[15].role_seconds, rounds[38].role_seconds
    assert (max(talk, key=talk.get), max(pause, key=pause.get)) == ("clique", "lp")
    lp, clique = (
        run("conference", rounds=32, policy="fixed", roles=role).rounds for role in ("lp", "clique")
    )
    assert clique[15].seconds < lp[15].seconds / 2
    assert lp[31].seconds < clique[31].seconds / 2
