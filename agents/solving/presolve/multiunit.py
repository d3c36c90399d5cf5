"""Presolve for several units. It keeps every allocation that could not take one more bid for free.

Many an auction with limits comes out as set packing, or as parts of which most are.
"""

import numpy as np

from bidboard.agents.solving.presolve.restriction import Restriction
from bidboard.market.arrays import NO_BIDS, Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.multiunit import MultiUnit, as_multi_unit, askers, demanded, with_units
from bidboard.market.problem import Problem, compatible, numbers, restrict


def simplified(whole: MultiUnit, meter: Meter) -> tuple[Ints, Restriction]:
    """The sure winners, whose goods suffice for all, and the bids that contend for the rest."""
    hopeful = (whole.prices > 0) & (whole.sizes > 0)
    compatible(whole, hopeful, NO_BIDS)
    bids = numbers(hopeful)
    scarce = demanded(whole, bids) > whole.supply
    contends = np.bincount(askers(whole), scarce[whole.goods], len(hopeful))[bids] > 0
    problem, goods = restrict(whole, bids[contends], numbers(scarce))
    meter.spend(200_000 + 80 * len(whole.goods))
    return bids[~contends], Restriction(_in_lowest_terms(problem), bids[contends], goods)


def _in_lowest_terms(problem: Problem) -> Problem:
    """A good is counted in the largest unit that divides its quantities. If any k bids fit and no
    more do, as where a budget buys two of many similar lots, it has k units and each asks for one."""
    units, goods = as_multi_unit(problem), problem.goods
    divisors, most = np.zeros(problem.n_goods, np.int64), np.zeros(problem.n_goods)
    np.gcd.at(divisors, goods, units.quantities.astype(np.int64))
    np.maximum.at(most, goods, units.quantities)
    least, counts = most.copy(), units.supply // most
    np.minimum.at(least, goods, units.quantities)
    one_more = units.quantities + (counts * least)[goods] <= units.supply[goods]
    counted = np.bincount(goods[one_more], minlength=problem.n_goods) <= counts
    quantities = np.where(counted[goods], 1.0, units.quantities / divisors[goods])
    return with_units(problem, quantities, np.where(counted, counts, units.supply // divisors))
