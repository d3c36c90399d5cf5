import pytest

import bidboard
from bidboard import solve
from tests.helpers import recorded


@pytest.mark.parametrize(
    "role", ["ghc", "bhc", "sa", "casanova", "zurel", "core", "exact", "tabu", "swap"]
)
def test_finders_beat_greedy(role):
    auction = bidboard.generate("L3", goods=100, bids=1000, seed=1)
    greedy = solve(auction, roles="greedy")
    assert (
        solve(auction, roles=role, clock="simulated", time_limit=0.1).revenue
        > 1.01 * greedy.revenue
    )


def test_greedy_on_many_bids_is_the_plain_greedy_allocation():
    auction = bidboard.generate("L6", goods=300, bids=30_000, dominated=True)
    sold, revenue = set(), 0
    for bid in sorted(auction, key=lambda bid: -bid.price / len(bid.goods) ** 0.5):
        if sold.isdisjoint(bid.goods):
            sold, revenue = sold | set(bid.goods), revenue + bid.price
    assert solve(auction, roles="greedy:0.5").revenue == pytest.approx(revenue)


def test_naggers_reach_all_three_endings_and_are_nagged_in_turn():
    auction = bidboard.generate("L3", goods=110, bids=550, seed=1)
    roles = ["lp"] + ["nag"] * 7
    result, events = recorded(auction, policy="fixed", roles=roles, agents=8, clock="simulated")
    assert set(result.races) == {"abort", "prune", "solve"}
    assert any(event.kind == "race" and event.data["nested"] for event in events)
    assert result.revenue == solve(auction).revenue


def test_tighteners_prune_what_others_search_below():
    auction = bidboard.generate("L6", goods=60, bids=200, seed=1)
    options = {"policy": "fixed", "clock": "simulated", "time_limit": 0.5, "agents": 2}
    helped = solve(auction, roles="trv,tighten", **options)
    assert helped.roles["tighten"].closed > 0.01
    assert helped.gap < solve(auction, roles="trv", **options).gap or helped.status == "optimal"


class PricesThen:
    """Gets an allocation and good prices, then plays the last role while it has work."""

    def choose(self, view):
        return "greedy" if "greedy" in view.ready else view.lineup[-1] if view.priced else "ad3"

    def learn(self, outcome):
        pass


@pytest.mark.parametrize("role", ["ghc", "sa"])
def test_a_finder_does_better_with_the_boards_prices_and_incumbent(role):
    auction = bidboard.generate("L3", goods=1000, bids=10_000)
    options = {"agents": 1, "clock": "simulated", "time_limit": 0.06}
    alone = solve(auction, roles=role, policy="fixed", **options)
    helped = solve(auction, roles=["greedy", "ad3", role], policy=PricesThen, **options)
    assert helped.roles[role].improvements > 0
    assert helped.revenue > alone.revenue


def test_core_without_exact_and_tabu_has_their_methods_and_can_prove():
    auction = bidboard.generate("L3", goods=50, bids=200, seed=1)
    assert solve(auction, roles="core", policy="fixed", clock="simulated").status == "optimal"
