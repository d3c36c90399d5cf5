"""The local search, and the merging of what agents find."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import bidboard
from bidboard.agents.roles.swap.cooling import Cooling, Schedule
from bidboard.agents.roles.swap.graph import graph_of
from bidboard.blackboard.board import Board
from bidboard.blackboard.merge import merged
from bidboard.blackboard.report import Report
from bidboard.market.jit.meter import new_meter
from bidboard.market.jit.rng import new_random_state
from bidboard.market.problem import all_bids, problem_of, ratio_prices
from tests.helpers import auction_of, auctions, brute_force


def any_allocation(auction, random):
    sold, winners = set(), []
    for bid in random.sample(range(len(auction)), len(auction)):
        if sold.isdisjoint(goods := auction.bundle(bid).tolist()):
            sold.update(goods)
            winners.append(bid)
    return np.array(winners, np.int32)


@given(auctions(), st.randoms())
def test_a_merge_is_an_allocation_no_worse_than_either(auction, random):
    first, second = any_allocation(auction, random), any_allocation(auction, random)
    revenue = bidboard.Allocation(auction, merged(problem_of(auction), first, second)).revenue
    assert revenue >= max(auction.prices[first].sum(), auction.prices[second].sum()) * (1 - 1e-12)


@pytest.mark.parametrize(("merge", "revenue"), [(False, 7), (True, 9)])
def test_the_board_keeps_two_agents_gains_in_different_regions(merge, revenue):
    board = Board(problem_of(auction_of((1, "a"), (1, "c"), (3, "ab"), (6, "cd"))))
    board.offer([0, 1])
    for agent, winners in enumerate([[0, 3], [2, 1]]):
        board.post(agent, "core", None, Report(merge=merge, winners=winners), 0.001)
    assert board.revenue == revenue


@pytest.mark.parametrize("kicks", [False, True])
@given(auction=auctions(), heat=st.floats(0, 1))
def test_a_cooling_keeps_its_books_and_ends_where_no_swap_gains(kicks, auction, heat):
    assume(len(auction) and auction.prices.min() > 0)
    problem, meter = problem_of(auction), new_meter()
    bids, top = all_bids(problem), auction.prices.max()
    graph = graph_of(problem, bids, ratio_prices(problem, bids), meter)
    schedule = Schedule(kicks=kicks, heat=heat, fall=3, discount=0.5, work=1e5)
    random = new_random_state(np.random.default_rng(0))
    cooling = Cooling(graph, np.zeros(len(bids), bool), schedule, random)
    cooling.run(meter)
    swaps = cooling.swaps
    ended, best = (bidboard.Allocation(auction, bids[w]).revenue for w in (swaps.wins, swaps.best))
    assert swaps.at.revenue == pytest.approx(ended, abs=1e-9 * top)
    assert ended - 1e-9 * top <= best <= brute_force(auction) * (1 + 1e-12)
    for bid in bids[~swaps.wins]:
        rivals = graph.rivals[graph.starts[bid] : graph.starts[bid + 1]]
        assert auction.prices[bid] <= auction.prices[rivals] @ swaps.wins[rivals] + 1e-5 * top


def test_it_leads_where_prices_say_nothing():
    """All bids pay 1, and the relaxation is far above any allocation."""
    rng = np.random.default_rng(1)
    auction = auction_of(*((1, rng.choice(1500, 8, False).tolist()) for _ in range(3000)))
    options = {"clock": "simulated", "time_limit": 0.1, "policy": "fixed"}
    revenue = {
        role: bidboard.solve(auction, roles=role, **options).revenue
        for role in ("swap", "sa", "core")
    }
    assert revenue["swap"] > max(revenue["sa"], revenue["core"])


def test_two_agents_mend_more_of_a_large_allocation_than_one():
    auction = bidboard.generate("L3", goods=6000, bids=20_000, dominated=True)
    options = {"roles": "core", "policy": "fixed", "clock": "simulated"}
    start, one, two = (
        bidboard.solve(auction, agents=agents, time_limit=limit, **options).revenue
        for agents, limit in ((1, 0.04), (1, 0.4), (2, 0.4))
    )
    assert two - start > 1.1 * (one - start) > 0


@pytest.mark.parametrize("role", ["swap", "cut"])
@pytest.mark.parametrize("unit", [1e-313, 1e246])
def test_prices_at_the_ends_of_the_doubles_bring_no_fault(role, unit):
    auction = bidboard.generate("L3", goods=30, bids=100)
    scaled = auction.with_prices(auction.prices * unit)
    result = bidboard.solve(scaled, roles=role, clock="simulated", time_limit=0.02)
    assert result.faults == ()
    assert result.revenue > 0
