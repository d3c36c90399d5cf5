"""What the demo and its tour rely on. All times are simulated, so they are the same everywhere."""

import functools
import math
import statistics
from collections import Counter

import pytest

from bidboard import run
from bidboard.scenarios.loading import load_scenario

SEEDS = range(10)
BEST = {"workshop": "clique", "show": "lp"}
CYCLE = ["workshop"] * 3 + ["show"] * 3


@functools.cache
def adaptive(seed):
    """The first three phases, each round with the weight that every role closed."""
    closed = []

    def observe(event):
        if event.kind == "round_start":
            closed.append(Counter())
        elif event.kind == "job":
            closed[-1][event.data["role"]] += event.data["closed"]

    result = run(
        "open-day", seed=seed, rounds=len(CYCLE) + 3, observers=[observe], wait_for_observers=True
    )
    return result.rounds, closed


def fixed(role, seed, rounds):
    return run("open-day", seed=seed, rounds=rounds, policy="fixed", roles=[role]).rounds


def seconds(rounds):
    return sum(one.seconds for one in rounds)


def lead(by_role):
    return max(by_role, key=by_role.get)


@pytest.mark.parametrize("seed", SEEDS)
def test_most_people_are_served_in_every_round(seed):
    rounds, _ = adaptive(seed)
    served = [one.winners / one.people for one in rounds]
    assert min(served) > 0.6
    assert 0.75 < statistics.fmean(served) < 1
    assert {one.status for one in rounds if one.round != len(CYCLE)} == {"optimal"}


def test_the_team_follows_the_phases():
    followed = [
        lead(weights) == lead(one.role_seconds) == BEST[one.phase]
        for seed in SEEDS
        for one, weights in zip(*adaptive(seed), strict=True)
        if one.phase in BEST
    ]
    assert statistics.fmean(followed) > 0.9


@pytest.mark.parametrize("seed", SEEDS)
def test_the_lead_changes_twice_in_45_seconds_of_watching(seed):
    rounds, _ = adaptive(seed)
    assert [one.phase for one in rounds] == [*CYCLE, *["jam"] * 3]
    leads = [lead(weights) for weights in adaptive(seed)[1]]
    assert (leads[0], leads[3], leads[-1]) == ("clique", "lp", "clique")
    slow_motion = sum(math.log1p(80 * one.seconds) / 0.8 for one in rounds)
    assert rounds[-1].time + slow_motion < 45


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_each_fixed_team_is_slow_in_one_phase(seed):
    clique, lp = fixed("clique", seed, 4), fixed("lp", seed, len(CYCLE))
    assert 3 * seconds(clique[:3]) < seconds(lp[:3])
    assert 3 * clique[0].seconds < seconds(fixed("trv", seed, 1))
    # Clique runs out of time in a show, and one such round outlasts a cycle of the adaptive team.
    assert clique[3].status != "optimal"
    assert 3 * statistics.fmean(one.seconds for one in lp[3:]) < clique[3].seconds
    assert seconds(adaptive(seed)[0][: len(CYCLE)]) < min(seconds(lp), seconds(clique))


def test_most_are_still_served_after_a_crowd():
    crowd = {"at": 12.5, "action": "crowd", "count": 8, "room": "hall"}
    rounds = run(load_scenario("open-day", {"timeline": [crowd]}), rounds=6).rounds
    assert rounds[-1].people == 32
    assert all(one.winners > 0.6 * one.people and one.status == "optimal" for one in rounds)


def test_as_the_jam_begins_rooms_want_different_roles_and_two_share_a_tree():
    jobs = (
        run("open-day", rounds=7, tables=["jobs"])
        .to_frame("jobs")
        .query("round == 6 and closed > 0")
    )
    closed = jobs.groupby(["part", "role"]).closed.sum().unstack()
    assert {"lp", "clique"} <= set(closed.idxmax(axis=1))
    assert jobs[~jobs.trial].groupby("part").role.nunique().max() > 1
