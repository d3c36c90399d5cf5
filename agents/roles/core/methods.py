"""Three ways to search the bids with the best reduced prices. Each adapts to how it goes."""

import math

import numpy as np

from bidboard.agents.roles.core.annealer import Annealer
from bidboard.agents.roles.core.exact import ExactSearch
from bidboard.agents.roles.core.neighbourhood import neighbourhood
from bidboard.agents.roles.favoured import CoreInput
from bidboard.blackboard.report import Report
from bidboard.market.arrays import Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.jit.rng import new_random_state
from bidboard.market.problem import Demand, Problem, all_bids, demand_of, numbers, restrict

MAX_WALK_BIDS = 4096
POOL_PER_GOOD = (4.0, 16.0)  # Bids that neighbourhoods draw on per priced good: first, and most.
FRUITLESS = 12  # Neighbourhoods in a row without a gain, after which they get more bids and effort.
REGION = 10  # In a large auction a job keeps to one region, this many times a neighbourhood.
STRETCH = 60_000_000  # Work without a gain, after which a walk starts again.


class ExactCore:
    """The method that solves a core exactly, then a larger one, and so bounds all within it."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._size = float(rng.uniform(2.0, 2.8))
        self._search: ExactSearch | None = None
        self._known: CoreInput | None = None
        self._outside = 0.0

    def run(self, problem: Problem, meter: Meter, known: CoreInput) -> Report:
        if self._search is None or self._known is None or self._known.outdated_by(known):
            bids, self._outside = known.core(problem, int(self._size * known.n_priced), meter)
            self._search, self._known = ExactSearch(problem, bids, meter, known.witness), known
        winners = self._search.run(known.revenue, known.step, meter)
        if not self._search.finished:
            return Report(winners=winners)
        proved, self._search = self._search.proved, None
        self._size *= 1.5 if proved else 0.5
        return Report(winners=winners, bound=self._outside if proved else math.inf)


class Neighbourhoods:
    """The method that solves neighbourhoods of the incumbent, as large as a small effort allows."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._size, self._effort, self._fruitless = 120.0, 1.5e6, 0
        self._breadth = POOL_PER_GOOD[0]
        self._known: CoreInput | None = None
        self._pool = np.empty(0, np.int32)

    def run(self, problem: Problem, meter: Meter, known: CoreInput) -> Report:
        stale = self._known is None or self._known.outdated_by(known)
        if stale or not np.isin(known.winners, self._pool).all():
            self._pool, _ = known.core(problem, int(self._breadth * known.n_priced), meter)
            self._local, _ = restrict(problem, self._pool)
            self._demand, self._known = demand_of(self._local, all_bids(self._local)), known
            meter.spend(8 * len(self._local.goods))
        winners = np.searchsorted(self._pool, known.winners).astype(np.int32)
        size = int(REGION * self._size)
        if len(self._pool) < 2 * size:
            winners = self._improved(self._local, self._demand, winners, known.step, meter)
            return Report(winners=self._pool[winners], merge=True)
        bids, staying = neighbourhood(self._local, self._demand, winners, size, self._rng, meter)
        region, _ = restrict(self._local, bids)
        inside = numbers(np.isin(bids, winners))
        inside = self._improved(
            region, demand_of(region, all_bids(region)), inside, known.step, meter
        )
        return Report(winners=self._pool[np.append(staying, bids[inside])], merge=True)

    def _improved(
        self, local: Problem, demand: Demand, winners: Ints, step: float, meter: Meter
    ) -> Ints:
        while len(local.prices):
            winners = self._improve(local, demand, winners, step, meter)
            if meter.exhausted:
                break
        return winners

    def _improve(
        self, local: Problem, demand: Demand, winners: Ints, step: float, meter: Meter
    ) -> Ints:
        free, staying = neighbourhood(local, demand, winners, int(self._size), self._rng, meter)
        if not len(free):
            return winners
        to_beat = max(float(local.prices[winners].sum() - local.prices[staying].sum()), 0.0)
        search = ExactSearch(local, free, meter)
        allowance = Meter(int(meter.used[0] + self._effort), meter.used, meter.stop)
        better = search.run(to_beat, step, allowance)
        growth = 1.1 if search.finished else 0.85
        self._size = min(max(self._size * growth, 20.0), len(self._pool))
        self._fruitless = 0 if better is not None else self._fruitless + 1
        if self._fruitless and self._fruitless % FRUITLESS == 0:
            self._effort = min(1.5 * self._effort, 3e7)
            if self._breadth < POOL_PER_GOOD[1]:
                self._breadth, self._known = min(1.5 * self._breadth, POOL_PER_GOOD[1]), None
        return winners if better is None else np.append(staying, better)


class AnnealedCore:
    """The method that walks from the incumbent, with new settings after a stretch with no gain."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._known: CoreInput | None = None
        self._heat, self._left = 0.0, 0

    def run(self, problem: Problem, meter: Meter, known: CoreInput) -> Report:
        if self._left <= 0 or self._known is None or self._known.outdated_by(known):
            self._restart(problem, meter, known)
        used = int(meter.used[0])
        winners = self._annealer.run(self._heat * known.loss, known.revenue, meter)
        self._left = STRETCH if winners is not None else self._left - int(meter.used[0]) + used
        return Report(winners=winners)

    def _restart(self, problem: Problem, meter: Meter, known: CoreInput) -> None:
        rng, first = self._rng, self._known is None
        size = known.n_priced * (8 if first else rng.uniform(5, 14))
        bids, _ = known.core(problem, int(min(size, MAX_WALK_BIDS)), meter)
        self._annealer, self._known = Annealer(problem, bids, known.prices, meter), known
        self._heat = 0.05 if first else float(np.exp(rng.uniform(np.log(0.03), np.log(1.0))))
        discount = 0.7 if first else rng.uniform(0.3, 0.85)
        self._annealer.begin(known.winners, discount, 6, new_random_state(rng), meter)
        self._left = STRETCH
