"""Raises good prices until no bid has a positive reduced price.

The safe bound adds up every positive reduced price. Where thousands of bids tie, as a bidder's
alternatives can, their rounding errors alone keep it far above the optimum. Raising one good's price
pays for all the bids on it at once. So each such bid in turn raises its most contested good by what
is left of its excess. That costs the bound no more than the excess did.
"""

from bidboard.market.arrays import Floats, Ints, Longs
from bidboard.market.jit import kernel
from bidboard.market.jit.meter import Meter, spend
from bidboard.market.problem import Problem, bundle, bundle_cost, demand_counts


def lifted(problem: Problem, underpriced: Ints, good_prices: Floats, meter: Meter) -> Floats:
    """`underpriced` are the bids whose reduced price is positive."""
    raised = good_prices.copy()
    _lift(problem, underpriced, demand_counts(problem, underpriced), raised, meter)
    return raised


@kernel
def _lift(problem: Problem, bids: Ints, contest: Longs, good_prices: Floats, meter: Meter) -> None:
    for bid in bids:
        goods = bundle(problem, bid)
        excess = problem.prices[bid] - bundle_cost(problem, bid, good_prices)
        if excess > 0:
            best = goods[0]
            for good in goods:
                if contest[good] > contest[best]:
                    best = good
            good_prices[best] += excess
        spend(meter, 10 + 2 * len(goods))
