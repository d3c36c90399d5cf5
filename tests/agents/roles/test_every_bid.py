"""One claim against many witnesses. An audit has only one, so it can miss the loss of one bid."""

import numpy as np
import pytest

import bidboard
from bidboard.agents.roles.clique.role import CliqueSearcher
from bidboard.agents.roles.favoured import CoreInput
from bidboard.agents.roles.search.searcher import SearchTask
from bidboard.agents.roles.trv.role import TrvSearcher
from bidboard.blackboard.tree import Subproblem
from bidboard.market.arrays import NO_BIDS
from bidboard.market.jit.meter import new_meter
from bidboard.market.problem import all_bids, price_bound, problem_of
from tests.helpers import auction_of


@pytest.fixture(scope="module")
def auction():
    return bidboard.generate("L3", goods=80, bids=500, seed=2)


def holds(branch, bids):
    return (
        bids >= set(branch.accepted.tolist())
        and bids.isdisjoint(branch.rejected.tolist())
        and (branch.one_of is None or not bids.isdisjoint(branch.one_of.tolist()))
    )


@pytest.mark.parametrize("make", [CliqueSearcher, TrvSearcher])
def test_the_first_splits_leave_a_branch_for_every_bid(auction, make):
    """The jobs are too short to finish a branch. The board checks the splits of `lp` itself."""
    problem, search, node = problem_of(auction), make(), Subproblem()
    alive = all_bids(problem)
    kept = alive.tolist()
    for _ in range(3):
        task = SearchTask(subproblem=node, alive=alive, revenue=0.0, step=0.0, wanted=True, give=1)
        branches, node = search.run(problem, new_meter(0), task).branches, None
        for bid in kept:
            bounds = [branch.bound for branch in branches if holds(branch, {bid})]
            assert max(bounds, default=0.0) >= problem.prices[bid]
        kept = [bid for bid in kept if holds(branches[0], {bid})]


@pytest.mark.parametrize("size", [1, 40, 124, 125, 499, 500])
def test_a_core_bounds_every_bid_that_it_leaves_out(auction, size):
    problem = problem_of(auction)
    alive, prices = all_bids(problem), np.random.default_rng(size).uniform(300, 400, 80)
    bound, reduced = price_bound(problem, alive, prices)
    known = CoreInput(
        alive=alive,
        reduced=reduced,
        prices=prices,
        price_bound=bound,
        winners=NO_BIDS,
        revenue=0.0,
        step=0.0,
        witness=None,
    )
    core, outside = known.core(problem, size, new_meter())
    assert len(core) >= size
    assert (bound + np.delete(reduced, core).clip(max=0.0) <= outside).all()


def test_presolve_has_a_replacement_for_every_bid_that_it_drops():
    """Many bundles are nested, at prices within a few percent of each other or of their goods'."""
    rng = np.random.default_rng(0)
    sizes = rng.integers(1, 5, 300)
    prices = np.where(rng.random(300) < 0.5, 1, sizes) * rng.uniform(0.97, 1.03, 300)
    bundles = [rng.choice(40, size, replace=False).tolist() for size in sizes]
    auction = auction_of(*zip(prices.tolist(), bundles, strict=True))
    for bid in range(len(auction)):
        result = bidboard.solve(
            auction, roles="greedy:0.5", presolve=True, clock="simulated", witness=[bid]
        )
        assert result.revenue > prices[bid]
