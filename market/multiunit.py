"""Packing with quantities: the problem to which several units and bidders' limits come down.

For any prices y >= 0 for one unit of each good, no allocation earns more than

    y . supply + sum over bids of max(0, price - y . quantities).

This file also teaches the functions of `problem.py` what they mean for such a problem.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bidboard.market import problem as packing
from bidboard.market.allocation import checked_bids
from bidboard.market.arrays import NO_BIDS, Flags, Floats, Ints, Longs, segments, sums_by
from bidboard.market.errors import InputError
from bidboard.market.jit import by_reference, inline, kernel
from bidboard.market.problem import Problem, all_bids
from bidboard.market.rounding import as_bound_of

HALVINGS = 6


@by_reference
class Units(NamedTuple):
    """A `MultiUnit`, as kernels take it."""

    prices: Floats
    starts: Longs
    goods: Ints
    quantities: Floats
    supply: Floats


class MultiUnit(Problem):
    """A `Problem` whose goods have several units.

    Each entry of `goods` asks for that entry of `quantities`, out of the good's `supply`.

    Both are whole numbers, so their sums are exact. A kernel that takes it as a `Problem` sees
    only who asks for what.
    """

    quantities: Floats
    supply: Floats

    @property
    def units(self) -> Units:
        return Units(self.prices, self.starts, self.goods, self.quantities, self.supply)


def with_units(problem: Problem, quantities: Floats, supply: Floats) -> Problem:
    """Set packing, if every number is 1."""
    if (supply == 1).all() and (quantities == 1).all():
        return Problem(*problem)
    return as_multi_unit(problem, quantities, supply)


def as_multi_unit(
    problem: Problem, quantities: Floats | None = None, supply: Floats | None = None
) -> MultiUnit:
    """What is not given stays as it is."""
    if isinstance(problem, MultiUnit):
        quantities = problem.quantities if quantities is None else quantities
        supply = problem.supply if supply is None else supply
    made = MultiUnit(*problem)
    made.quantities = np.ones(len(problem.goods)) if quantities is None else quantities
    made.supply = np.ones(problem.n_goods) if supply is None else supply
    return made


def repriced(problem: Problem, prices: Floats) -> Problem:
    plain = Problem(prices, *problem[1:])
    if isinstance(problem, MultiUnit):
        return as_multi_unit(plain, problem.quantities, problem.supply)
    return plain


def askers(problem: Problem) -> Ints:
    """The bid of each entry of `goods`."""
    return np.repeat(all_bids(problem), np.diff(problem.starts))


def demanded(problem: MultiUnit, bids: Ints) -> Floats:
    """The units of each good that these bids ask for together."""
    edges = segments(problem.starts, bids)
    return sums_by(problem.goods[edges], problem.quantities[edges], problem.n_goods)


def after(problem: Problem, accepted: Ints) -> Problem:
    """With the supply that these bids leave. A sold-out good keeps one unit, so that none has 0.

    So the result is only for the bids that still fit, none of which asks for such a good.
    """
    if not isinstance(problem, MultiUnit):
        return problem
    return as_multi_unit(problem, supply=(problem.supply - demanded(problem, accepted)).clip(1))


def plentiful(problem: Problem, bids: Ints) -> Ints:
    """The goods of several units that suffice for all these bids."""
    if not isinstance(problem, MultiUnit):
        return NO_BIDS
    return packing.numbers((problem.supply > 1) & (demanded(problem, bids) <= problem.supply))


def reduced_prices(problem: MultiUnit, bids: Ints, good_prices: Floats) -> Floats:
    reduced = np.empty(len(bids))
    _reduce(problem.units, bids, good_prices, reduced)
    return reduced


def take_in_order(problem: MultiUnit, order: Ints) -> Ints:
    """Each bid that still fits, once."""
    won = np.zeros(len(problem.prices), np.bool_)
    _take_in_order(problem.units, order, problem.supply.copy(), won)
    return packing.numbers(won)


def with_best_singles(problem: MultiUnit, bids: Ints, good_prices: Floats) -> Floats:
    """Raise a single unit's price by the best reduced price of the bids whose last good it is.

    They then count once in the bound, and not each. That is all that an XOR group needs.
    """
    last, prices = problem.goods[problem.starts[bids + 1] - 1], good_prices.copy()
    single = problem.supply[last] == 1
    raised = good_prices[last[single]] + reduced_prices(problem, bids[single], good_prices)
    np.maximum.at(prices, last[single], raised)
    return prices


@packing.restrict.register
def _restrict(problem: MultiUnit, bids: Ints, goods: Ints | None = None) -> tuple[Problem, Ints]:
    plain, goods = packing.restrict(Problem(*problem), bids, goods)
    edges = segments(problem.starts, bids)
    if len(edges) > len(plain.goods):
        edges = edges[np.isin(problem.goods[edges], goods, kind="table")]
    return with_units(plain, problem.quantities[edges], problem.supply[goods]), goods


@packing.price_bound.register
def _price_bound(problem: MultiUnit, bids: Ints, good_prices: Floats) -> tuple[float, Floats]:
    prices = np.fmax(good_prices, 0.0)
    reduced = reduced_prices(problem, bids, prices)
    worth = (prices * problem.supply)[packing.demand_counts(problem, bids) > 0]
    terms = np.append(worth, reduced[~(reduced <= 0)])
    return as_bound_of(math.fsum(terms.tolist())), reduced


@packing.compatible.register
def _compatible(problem: MultiUnit, candidates: Flags, accepted: Ints) -> None:
    candidates[accepted] = False
    _drop_misfits(
        problem.units, problem.supply - demanded(problem, np.unique(accepted)), candidates
    )


@packing.as_winners.register
def _as_winners(problem: MultiUnit, winners: ArrayLike) -> Ints:
    bids = checked_bids(problem.starts, winners)
    for good in np.flatnonzero(demanded(problem, bids) > problem.supply)[:1]:
        raise InputError(f"the winners ask for more of good {good} than there is")
    return bids


@packing.ratio_prices.register
def _ratio_prices(problem: MultiUnit, bids: Ints) -> Floats:
    """A bid's price is spread over its goods by the share that it takes of each. A good's price is
    about that at which these offers for a unit would just sell it out."""
    low, high, asked = np.zeros((3, problem.n_goods))
    _clear_each_good(problem.units, bids, np.empty(len(bids)), low, high, asked)
    return with_best_singles(problem, bids, low / problem.supply)


@packing.ratio_bound.register
def _ratio_bound(problem: MultiUnit, bids: Ints) -> float:
    return _price_bound(problem, bids, _ratio_prices(problem, bids))[0]


@inline
def fits(units: Units, bid: int, left: Floats) -> bool:
    for edge in range(units.starts[bid], units.starts[bid + 1]):
        if units.quantities[edge] > max(left[np.uint32(units.goods[edge])], 0.0):
            return False
    return True


@inline
def charge(units: Units, bid: int, times: float, left: Floats) -> None:
    """Take a bid's quantities off what is left of each good."""
    for edge in range(units.starts[bid], units.starts[bid + 1]):
        left[np.uint32(units.goods[np.uint64(edge)])] -= times * units.quantities[np.uint64(edge)]


@inline
def cost(units: Units, bid: int, good_prices: Floats) -> float:
    total = 0.0
    for edge in range(np.uint64(units.starts[bid]), np.uint64(units.starts[bid + 1])):
        total += units.quantities[edge] * good_prices[np.uint32(units.goods[edge])]
    return total


@kernel
def _reduce(units: Units, bids: Ints, good_prices: Floats, reduced: Floats) -> None:
    for place, bid in enumerate(bids):
        reduced[place] = units.prices[bid] - cost(units, bid, good_prices)


@kernel
def _clear_each_good(
    units: Units, bids: Ints, offers: Floats, low: Floats, high: Floats, asked: Floats
) -> None:
    """Bisects for the price of each good's whole supply, and leaves it in `low`."""
    for place, bid in enumerate(bids):
        first, end, size = units.starts[bid], units.starts[bid + 1], 0.0
        for edge in range(first, end):
            size += units.quantities[edge] / units.supply[units.goods[edge]]
        offers[place] = units.prices[bid] / size
        for good in units.goods[first:end]:
            high[good] = max(high[good], offers[place])
    for _ in range(HALVINGS):
        for place, bid in enumerate(bids):
            for edge in range(np.uint64(units.starts[bid]), np.uint64(units.starts[bid + 1])):
                at = np.uint32(units.goods[edge])
                asked[at] += units.quantities[edge] * (2 * offers[place] > low[at] + high[at])
        for good in range(len(low)):
            (low if asked[good] > units.supply[good] else high)[good] = (low[good] + high[good]) / 2
            asked[good] = 0.0


@kernel
def _drop_misfits(units: Units, left: Floats, candidates: Flags) -> None:
    for bid in range(len(candidates)):
        candidates[bid] = candidates[bid] and fits(units, bid, left)


@kernel
def _take_in_order(units: Units, order: Ints, left: Floats, won: Flags) -> None:
    for bid in order:
        if not won[bid] and fits(units, bid, left):
            won[bid] = True
            charge(units, bid, 1.0, left)
