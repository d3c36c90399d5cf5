"""A wrong `optimal` is the worst fault there is."""

from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bidboard
from benchmarks import exactness
from benchmarks.families import FAMILIES
from bidboard.agents.policies import POLICIES
from bidboard.agents.roles import ROLES
from bidboard.agents.roles.clique import graph
from bidboard.agents.roles.clique import role as clique
from bidboard.agents.roles.lp import searcher, tableau
from bidboard.blackboard import board
from tests.helpers import auctions, brute_force, slow_but

SEARCHING = [
    "trv",
    "lp",
    "lp-reordered",
    "lp-plain",
    "clique",
    "cut",
    "lp,ad3",
    "trv,tighten",
    "trv,nag,nag",
    "lp,nag",
    "lp-plain,nag,nag",
    "clique,nag",
]


def assert_optimal(auction, optimum=None, **options):
    events = []
    result = bidboard.solve(auction, clock="simulated", observers=[events.append], **options)
    optimum = brute_force(auction) if optimum is None else optimum
    assert (result.status, result.faults) == ("optimal", ())
    assert result.revenue == pytest.approx(optimum, rel=1e-9, abs=0)
    assert all(
        e.data["upper_bound"] >= optimum * (1 - 1e-9) for e in events if e.kind == "progress"
    )
    return result


@pytest.mark.parametrize("roles", SEARCHING)
@settings(max_examples=60)
@given(auction=auctions())
def test_every_searching_role_agrees_with_brute_force(roles, auction):
    assert_optimal(auction, roles=roles, policy="fixed", agents=3, presolve=False)


@pytest.mark.parametrize("policy", POLICIES)
@settings(max_examples=40)
@given(auction=auctions(), presolve=st.booleans(), agents=st.integers(1, 4))
def test_every_policy_agrees_with_brute_force(policy, auction, presolve, agents):
    assert_optimal(auction, policy=policy, agents=agents, presolve=presolve)


@settings(max_examples=300)
@given(auction=auctions(most_bids=30))
def test_presolve_keeps_the_optimum(auction):
    assert_optimal(auction, roles="trv")


@pytest.mark.parametrize("method", ["ad3", "lp", "trv"])
@given(auction=auctions())
def test_no_bound_is_below_the_optimum(method, auction):
    found = bidboard.bound(auction, method=method)
    assert found.upper_bound >= max(brute_force(auction) * (1 - 1e-12), found.lower_bound)
    assert found.gap <= 1e-4 or method == "trv"


@pytest.mark.parametrize("role", ROLES)
@settings(max_examples=25)
@given(auction=auctions(), limit=st.sampled_from([0, 0.002, None]))
def test_any_role_alone_keeps_winner_price_monotonicity_and_a_true_bound(role, auction, limit):
    result = bidboard.solve(auction, roles=role, clock="simulated", time_limit=limit)
    assert not result.faults
    assert result.upper_bound >= brute_force(auction) * (1 - 1e-9)
    winners = list(result.allocation)
    for winner in winners:
        taken = {other.group for other in winners if other is not winner} - {None}
        for loser in auction:
            outbids = set(loser.goods) <= set(winner.goods) and loser.price > winner.price
            assert not outbids or loser.group in taken


@pytest.mark.parametrize("seed", slow_but(range(45), *range(len(exactness.TEAMS))))
def test_mid_sized_auctions_agree_with_highs(seed):
    assert exactness.check(seed).wrong == []


@pytest.mark.parametrize("seed", slow_but(range(2 * len(FAMILIES)), 0, 1, len(FAMILIES) + 1))
def test_no_role_cuts_off_a_witness_at_real_sizes(monkeypatch, seed):
    """The second auction of each family is larger, and gets its cuts at once."""
    larger = seed >= len(FAMILIES)
    if larger:
        monkeypatch.setitem(bidboard.roles.Lp.__init__.__kwdefaults__, "cuts_after", 0.0)
    tally = exactness.check_large(seed, n_bids=800 if larger else 500, seconds=0.15)
    assert tally.wrong == []
    assert tally.proved > 0


@pytest.fixture(scope="module")
def known():
    auctions = [
        bidboard.generate(name, goods=45, bids=260, seed=3) for name in ("L3", "regions", "L6")
    ]
    return [(auction, exactness.oracle(auction, 60)[0].revenue) for auction in auctions]


@pytest.mark.parametrize(
    ("module", "name", "value", "roles"),
    [
        (board, "MAX_STARTS", 1, "lp(cuts_after=0)"),
        (searcher, "MAX_FRAMES", 1, "lp,exact"),
        (board, "MAX_NODES", 3, "lp"),
        (clique, "MAX_MEMBERS", 40, "lp,clique"),
        (graph, "MAX_BRANCHES", 300, "lp,clique"),
    ],
)
def test_cuts_and_limits_on_room_change_no_answer(monkeypatch, known, module, name, value, roles):
    monkeypatch.setattr(module, name, value)
    for auction, optimum in known:
        assert_optimal(auction, optimum, roles=roles, policy="fixed", agents=2)


@given(auction=auctions())
def test_a_tableau_that_is_too_small_weakens_only_the_bound(auction):
    with mock.patch.object(tableau, "MAX_TIGHT", 2):
        assert_optimal(auction, roles="lp", presolve=False)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_the_prices_does_not_matter(known, unit):
    for auction, optimum in known:
        assert_optimal(auction.with_prices(auction.prices * unit), optimum * unit)


def test_independent_markets_are_solved_apart(known):
    bids = [
        bidboard.Bid(
            bid.price, [(market, good) for good in bid.goods], (market, bid.bidder), bid.group
        )
        for market, (auction, _) in enumerate(known)
        for bid in auction
    ]
    events = []
    result = bidboard.solve(bidboard.Auction.from_bids(bids), observers=[events.append])
    assert result.revenue == pytest.approx(sum(optimum for _, optimum in known))
    assert len(next(event for event in events if event.kind == "parts").data["parts"]) == 3
