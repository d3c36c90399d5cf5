"""Short tabu walks, each on a new core around the incumbent, and with fines of its own."""

import numpy as np

from bidboard.agents.roles.favoured import CoreInput
from bidboard.agents.roles.multiunit.neighbourhood import doubts
from bidboard.agents.roles.multiunit.walk import SEEN_BITS, Walk, advance, begin, new_walk
from bidboard.blackboard.report import Report
from bidboard.market.arrays import NO_BIDS, Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.multiunit import MultiUnit, as_multi_unit, askers, demanded, reduced_prices
from bidboard.market.problem import Problem, restrict, union

CORE = 40, 80  # Bids: at least, and at most.
MOVES = 15_000
FINES = 1.8, 4.0  # Times a good's price.
LEAST_FINE = 0.3  # Of a usual bid's price, if it oversells all of its goods.


class TabuWalks:
    """The method that walks through a few dozen bids around the incumbent."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng, self._scale = rng, 1.0
        self._walk: Walk | None = None
        self._bids = self._kept = NO_BIDS

    def run(self, problem: Problem, meter: Meter, known: CoreInput) -> Report:
        assert isinstance(problem, MultiUnit)
        winners, revenue = known.winners, known.revenue
        while True:
            if self._walk is None or not self._walk.at.moves:
                self._walk = self._begin(problem, known, winners, meter)
            walk, needed = self._walk, revenue - problem.prices[self._kept].sum()
            walk.at.to_beat, walk.at.found = needed / self._scale, False
            advance(walk, meter)
            if walk.at.found:
                winners = np.append(self._kept, self._bids[walk.best[:-1]])
                revenue = float(problem.prices[winners].sum())
            if meter.exhausted:
                return Report(winners=winners)

    def _begin(self, problem: MultiUnit, known: CoreInput, winners: Ints, meter: Meter) -> Walk:
        """From the incumbent, or as often from a guess by the reduced prices."""
        rng, bids = self._rng, union(problem, known.alive, winners)
        reduced, won = reduced_prices(problem, bids, known.prices), np.isin(bids, winners)
        core = np.argsort(doubts(problem.prices[bids], reduced, won, rng))[: rng.integers(*CORE)]
        self._bids, self._kept = bids[core], np.setdiff1d(winners, bids[core])
        local, goods = restrict(problem, self._bids)
        asks = np.zeros((len(core), len(goods)))
        asks[askers(local), local.goods] = as_multi_unit(local).quantities
        self._scale = float(local.prices.mean())
        usual = np.count_nonzero(asks, axis=0) / asks.sum(axis=0) * len(core) / len(local.goods)
        walk = new_walk(
            prices=local.prices / self._scale,
            asks=asks.ravel(),
            supply=(problem.supply - demanded(problem, self._kept))[goods],
            fines=rng.uniform(*FINES) * known.prices[goods] / self._scale + LEAST_FINE * usual,
            keys=rng.integers(1 << SEEN_BITS, size=len(core)),
        )
        guess = reduced[core] + rng.normal(0, np.abs(reduced[core]).mean(), len(core)) > 0
        begin(walk, guess if rng.random() < 0.5 else won[core])
        walk.at.moves = min(MOVES, 2 ** len(core))
        meter.spend(400_000 + 100 * len(bids))
        return walk
