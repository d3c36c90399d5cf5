"""One model for every rule: take the bids of the most value that fit the supply.

- A bidder's limit is one more good, of which each of its bids takes a quantity.
- A bid that must win is accepted. One that may not, or misses its reserve, is not open.
- In a tender a bid's value is minus its cost, and the real goods must sell out.

Bids keep the auction's numbers, and so do goods. Limits are numbered on from the dummies.
"""

import math
from collections.abc import Iterator

import attrs
import numpy as np
from numpy.typing import NDArray

from bidboard.market.allocation import barred_bids, limited_amounts, supply_of
from bidboard.market.arrays import NO_BIDS, Flags, Floats, Ints, offsets
from bidboard.market.auction import Auction
from bidboard.market.bids.rule_table import RULES
from bidboard.market.errors import InputError
from bidboard.market.multiunit import (
    MultiUnit,
    as_multi_unit,
    demanded,
    repriced,
    with_units,
)
from bidboard.market.problem import Problem, as_winners, compatible, numbers, problem_of

BUDGET_DIGITS = 13  # Money is counted in whole units, of which a budget has about this many digits.


@attrs.frozen(eq=False)
class Model:
    """An auction under its rules, as one packing problem.

    The prices of `problem` are the bids' values. Goods from `n_real` up are not for sale.

    `accepted` bids win, and only `open` ones may join them. `limits` has the rule and the bidder
    of each good that follows the auction's dummies.
    """

    problem: Problem
    n_real: int
    open: Flags
    accepted: Ints = NO_BIDS
    tender: bool = False
    limits: tuple[tuple[str, int], ...] = ()

    @staticmethod
    def of(auction: Auction) -> "Model":
        problem, rules = problem_of(auction), auction.rules
        hopeful = (problem.sizes > 0) & (rules.tender | (problem.prices > 0))
        if auction.quantities is None and not rules.stated():
            return Model(problem, auction.n_goods, hopeful)
        auction.check_supply()
        quantities = np.ones(len(problem.goods))
        if auction.quantities is not None:
            quantities[:] = auction.quantities
        problem = with_units(problem, quantities, supply_of(auction))
        limits: list[tuple[str, int]] = []
        for rule, bidders, entries in _limits(auction, hopeful):
            problem = with_more_goods(problem, *entries)
            limits += [(rule, bidder) for bidder in bidders.tolist()]
        if rules.tender:
            problem = repriced(problem, -problem.prices)
        hopeful &= ~barred_bids(auction)
        model = Model(problem, auction.n_goods, hopeful, tender=rules.tender, limits=tuple(limits))
        return model.fixing(rules.must_win)

    @property
    def values(self) -> Floats:
        return self.problem.prices

    def value_of(self, winners: Ints) -> float:
        return math.fsum(self.values[winners].tolist())

    def valued(self, values: Floats) -> "Model":
        return attrs.evolve(self, problem=repriced(self.problem, values))

    def fixing(self, accepted: Ints = NO_BIDS, rejected: Ints | Flags = NO_BIDS) -> "Model":
        """With these bids decided too."""
        still_open = self.open.copy()
        still_open[accepted] = still_open[rejected] = False
        joined = np.union1d(self.accepted, accepted).astype(np.int32)
        return attrs.evolve(self, open=still_open, accepted=joined)

    def beside(self, winners: Ints) -> Iterator["Model"]:
        """Lawler's partition of the allocations that lack one of these winners.

        Each part accepts the winners that are listed before the one that it lacks.
        """
        free = winners[~np.isin(winners, self.accepted)]
        return (self.fixing(free[:place], free[place : place + 1]) for place in range(len(free)))

    def remainder(self) -> tuple[Problem, Flags] | None:
        """What the accepted bids leave, and the open bids that fit it. None if they conflict."""
        if not len(self.accepted) and not isinstance(self.problem, MultiUnit):
            return self.problem, self.open
        problem, fitting = self.problem, self.open.copy()
        try:
            as_winners(problem, self.accepted)
        except InputError:
            return None
        compatible(problem, fitting, self.accepted)
        if isinstance(problem, MultiUnit):
            left = problem.supply - demanded(problem, self.accepted)
            problem = as_multi_unit(problem, supply=left)
        return problem, fitting

    def shortfall(self, bids: Ints) -> Floats:
        """The units of each real good that these bids together leave unsold."""
        units = as_multi_unit(self.problem)
        return (units.supply - demanded(units, bids))[: self.n_real]


def with_more_goods(
    problem: Problem, bids: Ints, goods: NDArray[np.integer], quantities: Floats, supply: Floats
) -> Problem:
    """Each of `bids`, in rising order, also asks for one of the new goods, which count from 0."""
    units, ends = as_multi_unit(problem), problem.starts[bids + 1]
    starts = offsets(np.diff(problem.starts) + np.bincount(bids, minlength=len(problem.prices)))
    edges = np.insert(problem.goods, ends, problem.n_goods + goods)
    wider = Problem(problem.prices, starts, edges, problem.sizes, problem.n_goods + len(supply))
    return with_units(
        wider, np.insert(units.quantities, ends, quantities), np.append(units.supply, supply)
    )


def _limits(
    auction: Auction, hopeful: Flags
) -> Iterator[tuple[str, Ints, tuple[Ints, Ints, Floats, Floats]]]:
    """Each kind of limit, the bidders that could pass it, and the arguments of `with_more_goods`."""
    hopeful = hopeful.copy()
    hopeful[auction.rules.must_win] = True
    for rule, amounts, limits in limited_amounts(auction):
        asked = np.bincount(auction.bidders[hopeful], amounts[hopeful], len(limits))
        binding = asked > limits
        bids = np.flatnonzero(hopeful & binding[auction.bidders] & (amounts > 0)).astype(np.int32)
        goods = (np.cumsum(binding) - 1)[auction.bidders[bids]].astype(np.int32)
        amounts, limits = amounts[bids], limits[binding]
        if RULES[rule].kind == "money":
            amounts, limits = _in_whole_units(amounts, limits, goods)
        yield rule, numbers(binding), (bids, goods, np.minimum(amounts, limits[goods] + 1), limits)


def _in_whole_units(prices: Floats, budgets: Floats, owners: Ints) -> tuple[Floats, Floats]:
    """Exact for decimals, whose products are off by far less than the 0.01 that is added."""
    digits = np.ceil(np.log10(np.maximum(budgets, 1e-280)))
    scales = np.where(
        (digits > BUDGET_DIGITS) & (budgets < 2.0**52), 1, 10 ** (BUDGET_DIGITS - digits)
    )
    asked = np.floor(np.minimum(prices, 2 * budgets[owners]) * scales[owners] + 0.01)
    return np.where(budgets[owners] > 0, asked, 1.0).clip(1), np.floor(budgets * scales + 0.01)
