"""The solver agents see a tender as a sale, in which a bid earns a premium for each unit, less its
cost.

Every allocation that buys all the units earns the same premiums. So a bound on that sale bounds the
cost, and an optimum that buys every unit is the cheapest one. The premium starts low, which keeps
the numbers small. If the best allocation leaves a unit out, or one that does so leads for long, the
premium is raised and the search starts again. It is never raised further than is needed for any
full purchase to beat that allocation. The bounds of nodes, and the `revenue` in `progress` events,
include the premiums. Studies take no tenders.

The unit in which you count a good does not change the answer, because each good is counted in the
largest unit that divides all its offers. Quantities of billions that have no such unit are also
solved exactly, but can take much longer. With dozens of such goods, and offers that miss a supply
by only a few units, the time limit may end the solve before its proof.

The sale's prices are whole numbers, so a cost is as exact as a revenue. If the premiums pass 2⁴⁵
price steps, costs are rounded down, which keeps every bound true. Where that leaves the answer in
doubt, the allocations that lack each winner are searched too, at one more solve for each winner.
"""

import math
from collections.abc import Callable

import attrs
import numpy as np

from bidboard.agents.solving.optimum import INFEASIBLE, Optimum, Order, still_winning
from bidboard.agents.solving.presolved import COLD, Presolved, WarmStart
from bidboard.agents.solving.result import Status
from bidboard.blackboard.tolerance import ROUNDING, exceeds, price_step
from bidboard.market.arrays import NO_BIDS, Flags, Floats, Ints, sums_by
from bidboard.market.model import Model
from bidboard.market.multiunit import MultiUnit, as_multi_unit, askers, repriced
from bidboard.market.problem import Problem

FIRST, RAISE = 2.0, 8.0  # Times the dearest good's cheapest offer; and times the last premium.
# An allocation that leaves a good out may lead for this many seconds, or this share of the time left.
PATIENCE, PATIENT_SHARE = 3.0, 0.3
MOST_STEPS = 2.0**45  # In the sale's revenue. Bounds on more would lose their last digits.
FEW_STEPS = 2.0**40  # A cost of no more is far nearer to its multiple of the step than to the next.


async def buy(model: Model, left: Problem, fitting: Flags, order: Order) -> Optimum:
    """`left` and `fitting` are the model's remainder."""
    best, step = INFEASIBLE, price_step(np.abs(model.values))
    # Each part has a bound on its value. `forgone` is one on the parts that are done with.
    pending, forgone = [(math.inf, model)], -math.inf

    def beaten(bound: float) -> bool:
        return best.winners is not None and not exceeds(bound, best.value, step)

    def needless(bound: float) -> bool:
        close = best.winners is not None and bound - best.value <= order.gap * abs(best.value)
        return close or beaten(bound)

    status: Status = "gap"
    while pending and status == "gap":
        bound, part = pending.pop()
        if needless(bound):
            forgone = max(forgone, bound)
        elif part is not model and order.clock.now() > order.deadline:
            status, forgone = "time_limit", max(forgone, bound)
        elif (remainder := (left, fitting) if part is model else part.remainder()) is not None:
            found, in_doubt = await _Tender(part, *remainder, order, needless).solve()
            order = attrs.evolve(order, witness=None, warm=COLD, shown=False)
            best, bound = max(found, best, key=lambda one: one.value), min(bound, found.bound)
            if len(in_doubt):
                pending += [(bound, one) for one in (*part.beside(in_doubt), part.fixing(in_doubt))]
            elif found.status not in ("optimal", "infeasible"):
                status, forgone = found.status, max(forgone, bound)
    bound = max([forgone, *(bound for bound, _ in pending)])
    if bound == -math.inf and best.winners is None:
        return INFEASIBLE
    if bound == -math.inf or beaten(bound):
        return attrs.evolve(best, status="optimal", bound=best.value)
    return attrs.evolve(best, status=status, bound=bound)


class _Offers:
    """What the open bids offer of the goods that are still `wanted`, in lowest terms.

    Each of `bids` supplies its entry of `quantities` of its entry of `goods`. `possible` is false
    if they are too few for some good, or if their unit does not divide it.
    """

    def __init__(self, model: Model, left: Problem, fitting: Flags) -> None:
        bids, wanted = askers(left), model.shortfall(model.accepted)
        real = (left.goods < model.n_real) & fitting[bids]
        goods, quantities = left.goods[real], as_multi_unit(left).quantities[real]
        divisors = np.zeros(len(wanted), np.int64)
        if isinstance(left, MultiUnit):
            np.gcd.at(divisors, goods, quantities.astype(np.int64))
        divisors = divisors.clip(1)
        possible = (sums_by(goods, quantities, len(wanted)) >= wanted) & (wanted % divisors == 0)
        self.bids, self.goods, self.possible = bids[real], goods, bool(possible.all())
        self.quantities, self.wanted = quantities / divisors[goods], wanted / divisors


class _Ranges:
    """What the cheapest and the dearest offer for a unit of each good say."""

    def __init__(self, offers: _Offers, costs: Floats, units: Floats) -> None:
        """`units` are those that each bid supplies."""
        bids, goods, wanted = offers.bids, offers.goods, offers.wanted
        extremes = np.full((3, len(wanted)), np.inf)
        np.minimum.at(extremes[0], goods, np.abs(costs[bids]) / offers.quantities)
        np.minimum.at(extremes[1], goods, costs[bids] / units[bids])
        np.minimum.at(extremes[2], goods, -costs[bids] / units[bids])
        cheapest, lowest, negated = np.where(np.isfinite(extremes), extremes, 0.0)
        rounding = 1e3 * ROUNDING * float(wanted @ np.maximum(np.abs(lowest), np.abs(negated)))
        gifts = -float(costs[units == 0].clip(max=0).sum())  # Of bids for no real good.
        self.least = float(wanted @ lowest) - gifts - rounding  # No cover costs less,
        self.most = rounding - float(wanted @ negated)  # nor more,
        # and no bids that fit together pay the buyer more.
        self.credits = gifts - float(wanted @ lowest.clip(max=0)) + rounding
        self.dearest = float(cheapest.max(initial=0))  # Of the goods' cheapest offers.


class _Tender:
    """One tender, or one part of it, solved as a series of sales at rising premiums.

    Costs leave out the accepted bids. `_cover` is the cheapest so far. It stops once its bound, as
    a value, is `needless` beside what other parts have found.
    """

    def __init__(
        self,
        model: Model,
        left: Problem,
        fitting: Flags,
        order: Order,
        needless: Callable[[float], bool],
    ) -> None:
        self._model, self._left, self._order, self._needless = model, left, order, needless
        self._fitting, self._offers = fitting, _Offers(model, left, fitting)
        self._costs, self._sure = -left.prices * fitting, -model.value_of(model.accepted)
        self._step = price_step(np.abs(self._costs))
        self._units = sums_by(self._offers.bids, self._offers.quantities, len(fitting))
        self._ranges = _Ranges(self._offers, self._costs, self._units)
        self._wanted, self._bound = float(self._offers.wanted.sum()), self._ranges.least
        self._cover: Ints | None = None
        self._cost = math.inf
        self._covers(still_winning(self._sale(self._safe_premium())[0], order.warm.winners))
        self._covers(NO_BIDS)

    async def solve(self) -> tuple[Optimum, Ints]:
        """Also gives the sale's winners, if only rounding leaves the answer in doubt.

        The largest come first, since the parts that accept them have the least left to round.
        """
        if not self._offers.possible:
            return INFEASIBLE, NO_BIDS
        premium = FIRST * self._ranges.dearest if self._costs.any() else math.inf
        patience = PATIENCE
        while True:
            safe = self._safe_premium()
            premium = min(max(premium, 1e-6 * safe / max(self._wanted, 1)), safe)
            status, winners = await self._try(premium, math.inf if premium == safe else patience)
            if self._cover is None and self._bound > self._ranges.most:
                return INFEASIBLE, NO_BIDS
            if self._proved():
                return self._answer("optimal"), NO_BIDS
            if status not in ("optimal", "gap"):
                return self._answer(status), NO_BIDS
            if self._close_enough():
                return self._answer("gap"), NO_BIDS
            if premium == safe or self._covers(winners):
                winners = np.sort(winners)
                largest_first = np.argsort(-self._units[winners], kind="stable")
                return self._answer("gap"), winners[largest_first]
            premium, patience = RAISE * premium, 3 * patience

    def _safe_premium(self) -> float:
        """With this, the best cover beats every allocation that leaves a unit out."""
        return (
            2 * (max(min(self._ranges.most, self._cost), 0) + self._ranges.credits)
            or self._step
            or 1.0
        )

    def _sale(self, premium: float) -> tuple[Problem, float, float]:
        """With the money in one of its units, and in them the premiums that a cover earns at least.

        No cost is rounded up. With more than `MOST_STEPS` units, a unit's premium is a fraction.
        """
        offers, step = self._offers, self._step if self._costs.any() else 1.0
        least = (premium * self._wanted + self._ranges.credits) / MOST_STEPS
        grain = 2.0 ** math.floor(math.log2(MOST_STEPS / max(self._wanted, MOST_STEPS)))
        exact = step >= least and step > 0 and grain == 1
        unit = step if exact else least or 1.0
        costs = np.rint(self._costs / unit) if exact else np.floor(self._costs / unit - 0.01)
        rate = grain * max(math.ceil(premium / unit / grain), 1)
        premiums = sums_by(offers.bids, np.ceil(rate * offers.quantities), len(costs))
        prices = np.where(self._fitting, premiums - costs, 0.0)
        return repriced(self._left, prices), unit, float(np.ceil(rate * offers.wanted).sum())

    async def _try(self, premium: float, patience: float) -> tuple[Status, Ints]:
        """Also gives the sale's best allocation."""
        order, (sale, unit, premiums) = self._order, self._sale(premium)
        now, earlier, seen, covered = order.clock.now(), self._bound, -1.0, False
        until = now + min(patience, PATIENT_SHARE * (order.deadline - now))

        def enough(presolved: Presolved) -> bool:
            nonlocal seen, covered
            revenue, bound = presolved.totals()
            if revenue != seen:
                seen, covered = revenue, self._covers(presolved.winners())
            self._bound = max(earlier, self._on_a_step((premiums - math.floor(bound + 0.5)) * unit))
            if order.shown:
                order.log.progress(revenue * unit, bound * unit, **self._figures())
            if self._close_enough() or self._bound > self._ranges.most:
                return True
            return not covered and patience < math.inf and order.clock.now() > until

        start = WarmStart(
            still_winning(sale, order.warm.winners if self._cover is None else self._cover)
        )
        status, presolved = await order.pack(
            sale, start, still_winning(sale, order.witness), enough
        )
        enough(presolved)
        return status, presolved.winners()

    def _on_a_step(self, bound: float) -> float:
        """Every cover costs a multiple of the step, so a bound between two rises to the next."""
        if not abs(bound) + self._ranges.credits < self._step * FEW_STEPS:
            return bound
        return max(bound, math.ceil(bound / self._step - 0.25) * self._step)

    def _covers(self, winners: Ints | None) -> bool:
        """Keeps them if they are the cheapest cover."""
        if winners is None or self._model.shortfall(np.append(self._model.accepted, winners)).any():
            return False
        if (cost := math.fsum(self._costs[winners].tolist())) < self._cost:
            self._cover, self._cost = winners, cost
        return True

    def _proved(self) -> bool:
        cost, bound = self._sure + self._cost, self._sure + self._bound
        return self._cover is not None and not exceeds(cost, bound, self._step)

    def _close_enough(self) -> bool:
        allowed = self._order.gap * abs(self._sure + self._cost)
        close = self._cover is not None and self._cost - self._bound <= allowed
        return close or self._proved() or self._needless(-(self._sure + self._bound))

    def _figures(self) -> dict[str, float | None]:
        cost = None if self._cover is None else self._sure + self._cost
        return {"cost": cost, "lower_bound": self._sure + min(self._bound, self._cost)}

    def _answer(self, status: Status) -> Optimum:
        bound = -(self._sure + self._bound)
        if self._cover is None:
            return Optimum(status=status, bound=bound)
        winners = np.union1d(self._model.accepted, self._cover).astype(np.int32)
        value = self._model.value_of(winners)
        bound = value if status == "optimal" else max(bound, value)
        return Optimum(status=status, winners=winners, value=value, bound=bound)
