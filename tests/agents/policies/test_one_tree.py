"""Under the default policy, searches are tried apart, and then take each other's nodes in one tree."""

import math
from types import SimpleNamespace

import attrs
import pytest

from bidboard import Choice, Outcome, RoleStats, generate, solve
from bidboard.agents.roles import DEFAULT_ROLES
from bidboard.policies import Adaptive
from bidboard.roles import Clique, Lp
from tests.helpers import recorded, share

SIMULATED = {"clock": "simulated", "agents": 2}


def jobs_of(auction, **options):
    result, events = recorded(auction, **SIMULATED | options)
    assert (result.status, result.faults) == ("optimal", ())
    return [event.data for event in events if event.kind == "job"]


def slowed(role, factor, where):
    """The role, with work that costs so many times as much at the nodes whose depth is `where`."""

    class Slowed(role):
        def first_guess(self, features):
            return None

        def claim(self, turn):
            job = super().claim(turn)
            if job.node is None or not where(job.node.depth):
                return job

            def work(problem, meter, *arguments):
                budget = meter.budget
                meter.spend(budget - budget / factor)
                return job.function(problem, meter, *arguments)

            return attrs.evolve(job, function=work)

    return Slowed


def test_most_of_a_proof_is_in_the_boards_tree_and_a_new_search_begins_on_trial():
    jobs = jobs_of(generate("arbitrary", goods=80, bids=700, seed=3), roles="lp,clique,trv")
    on_trial = sum(job["seconds"] for job in jobs if job["trial"])
    assert on_trial < 0.2 * sum(job["seconds"] for job in jobs)
    for role in "lp", "clique", "trv":
        assert next(job["trial"] for job in jobs if job["role"] == role)


def test_a_search_that_is_fast_only_deep_down_takes_over_only_deep_nodes():
    top = type("Top", (slowed(Clique, 20, lambda depth: depth >= 3),), {})
    deep = type("Deep", (slowed(Clique, 20, lambda depth: depth < 3),), {})
    auction = generate("uniform", goods=70, bids=2000, seed=1)
    jobs = jobs_of(auction, roles=[top, deep], policy="adaptive(checking=0.05)")
    shared = [job for job in jobs if not job["trial"]]
    assert {job["role"] for job in shared if job["depth"] < 3} == {"Top"}
    assert sum(job["closed"] for job in shared if job["role"] == "Deep") > 0.05


def test_a_promising_search_is_tried_on_an_inner_node_and_is_credited_there():
    auction = generate("arbitrary", goods=80, bids=700, seed=4)
    jobs = jobs_of(auction, roles="lp,clique")
    races = [job for job in jobs if job["trial"] and job["role"] == "clique" and job["depth"] > 0]
    assert len(races) > 1
    assert 0 < sum(job["closed"] for job in races) < 0.5


@pytest.mark.parametrize(("depth", "role"), [(1, "lp"), (6, "lp"), (12, "clique")])
def test_a_node_goes_to_the_leading_search_unless_another_is_far_faster_at_its_depth(depth, role):
    def stats(role, top, deep):
        first = RoleStats().after(Outcome(role=role, seconds=top, depth=1, closed=0.1, nodes=9))
        return first.after(Outcome(role=role, seconds=deep, depth=12, closed=0.1, nodes=9))

    views = []
    spy = SimpleNamespace(choose=lambda view: views.append(view) or "lp", learn=lambda _: None)
    solve(generate("L3", goods=30, bids=150), roles="lp,clique", policy=lambda: spy, **SIMULATED)
    view = attrs.evolve(
        views[0],
        roles={"lp": stats("lp", 0.1, 1.0), "clique": stats("clique", 0.3, 0.1)},
        places=SimpleNamespace(nodes=[SimpleNamespace(number=7, depth=depth, weight=0.1)]),
        closed=0.4,
        elapsed=1.0,
    )
    choice = Adaptive().choose(view)
    assert (choice.role, choice.node, choice.trial) == (role, 7, False)


def test_the_cost_of_a_node_goes_by_the_pace_near_its_depth():
    def cost(stats, depth, weight=0.1):
        return stats.seconds_to_close(SimpleNamespace(depth=depth, weight=weight))

    stats = RoleStats()
    assert cost(stats, 0) == math.inf
    stats = stats.after(Outcome(role="a", seconds=1.0, depth=1, closed=0.1))
    assert [cost(stats, 1), cost(stats, 40, 0.2)] == pytest.approx([1.0, 2.0])
    stats = stats.after(Outcome(role="a", seconds=0.01, depth=12, closed=0.1))
    assert cost(stats, 1) == pytest.approx(1.0, rel=0.01)
    assert cost(stats, 12) == pytest.approx(0.01, rel=0.1)


@pytest.mark.parametrize(("checking", "overruled"), [(0.005, True), (0, False)])
def test_a_guess_is_overruled_even_if_its_favourite_does_well(checking, overruled):
    class Favourite(slowed(Clique, 3, lambda depth: True)):
        def first_guess(self, features):
            return 0.1

    class Modest(Clique):
        def first_guess(self, features):
            return 1e9

    auction, policy = generate("uniform", goods=70, bids=2000, seed=1), Adaptive(checking=checking)
    result = solve(auction, roles=[Favourite, Modest], policy=policy, **SIMULATED)
    assert (result.roles["Modest"].closed > 0.5) == overruled


def test_small_auctions_of_large_bundles_take_under_twice_as_long_as_with_clique_alone():
    auctions = [generate("L6", goods=80, bids=300, seed=seed) for seed in range(8)]
    team, alone = (
        sum(solve(auction, **SIMULATED, **options).seconds for auction in auctions)
        for options in ({}, {"policy": "fixed", "roles": "clique"})
    )
    assert team < 2 * alone


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "goods", "bids"), [("L3", 256, 10_000), ("L6", 3000, 12_000), ("L3", 130, 600)]
)
def test_roles_that_are_not_missed_take_little_time(name, goods, bids):
    result = solve(generate(name, goods=goods, bids=bids), time_limit=1, **SIMULATED)
    for role in "greedy", "ghc", "sa", "trv":
        assert share(result, role) < 0.05


@pytest.mark.parametrize("own_trees", [False, True])
@pytest.mark.parametrize("whole", [False, True])
def test_a_policy_may_pass_on_its_choices_whole_or_by_name(own_trees, whole):
    class Passing:
        def __init__(self):
            self.inner, self.own_trees = Adaptive(), own_trees
            self.learn = self.inner.learn

        def choose(self, view):
            choice = self.inner.choose(view)
            return choice if whole else Choice(choice.role)

    auction = generate("arbitrary", goods=80, bids=600, seed=2)
    usual = solve(auction, **SIMULATED)
    result = solve(auction, policy=Passing, roles=DEFAULT_ROLES, **SIMULATED)
    assert (result.status, result.revenue, result.faults) == ("optimal", usual.revenue, ())
    assert result.seconds < 3 * usual.seconds


def test_without_own_trees_no_job_is_a_trial():
    policy = Adaptive()
    policy.own_trees = False
    jobs = jobs_of(generate("arbitrary", goods=80, bids=600, seed=2), policy=policy)
    assert {job["trial"] for job in jobs} == {False}


def test_a_search_that_declines_the_chosen_node_takes_another():
    class Even(Lp):
        def ready(self, turn):
            return super().ready(turn) and (turn.node is None or turn.node.depth % 2 == 0)

    auction = generate("arbitrary", goods=80, bids=700, seed=1)
    assert solve(auction, roles=[Even, "clique"], agents=1, clock="simulated").status == "optimal"


def test_what_was_seen_on_one_auction_is_no_prior_for_another_sort():
    def first_figures(*auctions):
        policy = Adaptive()
        for auction in auctions:
            _, events = recorded(
                auction, policy=lambda: policy, agents=1, clock="simulated", time_limit=0.01
            )
        return next(event.data["figures"] for event in events if event.kind == "switch")

    quick, sparse = generate("L7", goods=60, bids=200), generate("L3", goods=100, bids=1000)
    assert first_figures(quick, sparse, sparse)["clique"] > 100 * first_figures(quick)["clique"]
