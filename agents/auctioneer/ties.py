"""The rule for ties, and the runners-up.

Of two allocations that are as good, the earlier holds the first bid on which they differ.

A small bonus for every bid that has not yet been seen in a best allocation draws the others out. If
none comes, there is no tie, and that has cost one solve. Otherwise the few bids that came are tried
in order. Runners-up are found by Lawler's partition of what is left after each allocation.
"""

import math
from typing import Literal

import attrs
import numpy as np

from bidboard.agents.auctioneer.solves import Solves
from bidboard.agents.solving.optimum import Optimum
from bidboard.blackboard.tolerance import price_step
from bidboard.market.arrays import Flags, Ints
from bidboard.market.model import Model
from bidboard.market.problem import numbers
from bidboard.market.rounding import UNIT

TieRule = Literal["earliest", "any"]

BONUS = 1e-6  # Of the optimum: far above what a proof overlooks.


class UnprovedError(Exception):
    """The error that one of the solves ended short of a proof."""


class Ranking:
    """The allocations of one model, from the best down."""

    def __init__(self, model: Model, solves: Solves) -> None:
        self._model, self._solves = model, attrs.evolve(solves, gap=0.0)
        self._step = price_step(np.abs(model.values))

    async def earliest(self, best: Ints, within: Model | None = None) -> tuple[Ints, bool]:
        """From an optimum, the earliest one, and whether there are several."""
        contested, tied = await self._contested(within or self._model, best)
        model = decided = (within or self._model).fixing(rejected=~contested)
        for bid in numbers(model.open).reshape(-1, 1):
            if bid not in best and (other := await self._with(decided, bid, best)) is not None:
                best, tied = other, self._as_good(best, other)
            decided = decided.fixing(bid) if bid in best else decided.fixing(rejected=bid)
        for bid in np.setdiff1d(numbers(model.open), best).reshape(-1, 1):
            tied = tied or await self._with(model, bid, best) is not None
        return best, tied

    async def runners_up(self, best: Ints, found: list[Ints], count: int, ties: TieRule) -> None:
        """Add to `found` until it has `count`, or there are no more."""
        model, rest = self._model, []
        while len(found) < count:
            for part in model.beside(best):
                if (winners := (await self._proved(part, best)).winners) is not None:
                    rest.append(_Candidate(part, winners, part.value_of(winners), ties == "any"))
            if not rest:
                return
            top = max(rest, key=lambda one: one.value).winners
            leaders = [one for one in rest if self._as_good(one.winners, top)]
            for one in (one for one in leaders if not one.settled):
                one.winners, one.settled = (await self.earliest(one.winners, one.model))[0], True
            rest.remove(first := min(leaders, key=lambda one: [*one.winners.tolist(), np.inf]))
            model, best = first.model, first.winners
            found.append(best)

    async def _contested(self, model: Model, best: Ints) -> tuple[Flags, bool]:
        """At least the bids of every optimum; and whether a second optimum came up."""
        seen, tied, top = np.zeros(len(model.values), np.bool_), False, model.value_of(best)
        bonus = BONUS * (float(np.abs(model.values[best]).sum()) or self._step or 1.0)
        solves, winners = attrs.evolve(self._solves, gap=BONUS / 4), best
        while True:
            seen[winners] = True
            found = await solves.solve(model.valued(model.values + bonus * ~seen), best)
            if found.bound < top + bonus / 2:
                return seen, tied
            if found.winners is None or seen[found.winners].all():
                raise UnprovedError
            winners = found.winners
            tied |= self._as_good(winners, best) and self._as_good(best, winners)

    async def _with(self, model: Model, bid: Ints, best: Ints) -> Ints | None:
        """An allocation with this bid that is as good, if there is one."""
        winners = (await self._proved(model.fixing(bid), best)).winners
        return winners if winners is not None and self._as_good(winners, best) else None

    def _as_good(self, winners: Ints, best: Ints) -> bool:
        """Only the bids on which they differ are added up, so large ones in both hide nothing."""
        values = self._model.values
        terms = np.append(values[np.setdiff1d(best, winners)], -values[np.setdiff1d(winners, best)])
        rounding = 4 * UNIT * float(np.abs(terms).sum())
        return math.fsum(terms.tolist()) <= min(rounding, self._step / 2 or math.inf)

    async def _proved(self, model: Model, start: Ints) -> Optimum:
        found = await self._solves.solve(model, start)
        if found.status not in ("optimal", "infeasible"):
            raise UnprovedError
        return found


@attrs.define(eq=False)
class _Candidate:
    """The best allocation of one part of what is left."""

    model: Model
    winners: Ints
    value: float
    settled: bool
