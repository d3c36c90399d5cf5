"""Frees a few winners, and searches the bids that could then win in their place.

Both are those that the prices leave most in doubt. Where bids ask for few of the goods, the winners
are also neighbours. It frees more while its searches finish in time. In a large auction it keeps to
one district for a while, so that a step does not pay for all the rest.
"""

import math

import numpy as np

from bidboard.agents.roles.favoured import CoreInput
from bidboard.agents.roles.multiunit.search import new_search, open_node, search
from bidboard.agents.roles.search.trail import new_trail
from bidboard.blackboard.report import Report
from bidboard.blackboard.tolerance import cutoff_of
from bidboard.market.arrays import NO_BIDS, Flags, Floats, Ints, segments
from bidboard.market.jit.meter import Meter
from bidboard.market.multiunit import MultiUnit, as_multi_unit, demanded, reduced_prices
from bidboard.market.problem import (
    Problem,
    all_bids,
    compatible,
    demand_of,
    numbers,
    restrict,
    union,
)

SEARCH_WORK = 4e6  # For one neighbourhood.
RIVALS = 2, 4  # For each winner that is freed: where bids ask for many goods, and for few.
LARGE, STEPS = 2000, 4  # Bids; and the steps in one district.


def doubts(prices: Floats, reduced: Floats, won: Flags, rng: np.random.Generator) -> Floats:
    """Least for the bids whose winning or losing the prices support least."""
    support = np.where(won, reduced, -reduced).clip(0)
    return np.asarray((support + 1e-3 * prices) * rng.lognormal(0, 0.7, len(won)))


class _District:
    """Some `bids` of a larger problem, with what its other winners leave of the supply."""

    def __init__(
        self, whole: MultiUnit, bids: Ints, won: Flags, prices: Floats, meter: Meter
    ) -> None:
        kept = won.copy()
        kept[bids] = False
        left = as_multi_unit(whole, supply=whole.supply - demanded(whole, numbers(kept)))
        local, goods = restrict(left, bids)
        self.problem, self._prices = as_multi_unit(local), prices[goods]
        self.bids, self.won, self._reduced = bids, won[bids], reduced_prices(whole, bids, prices)
        self._demand = demand_of(self.problem, all_bids(self.problem))
        meter.spend(200_000 + 200 * int(kept.sum()) + 40 * len(self.problem.goods))

    def around(self, count: int, rng: np.random.Generator, meter: Meter) -> "_District":
        """So many winners, and the likeliest of the bids that fit once they are freed."""
        problem = self.problem
        doubt = doubts(problem.prices, self._reduced, self.won, rng)
        freed, kept, fitting = self._near(count, doubt, rng), self.won.copy(), ~self.won
        kept[freed] = False
        compatible(problem, fitting, numbers(kept))
        rivals, each = numbers(fitting), np.clip(40 * len(kept) / len(problem.goods), *RIVALS)
        bids = np.append(freed, rivals[np.argsort(doubt[rivals])[: int(each * count)]])
        meter.spend(300_000 + 70 * len(kept) + 6 * len(problem.goods))
        return _District(problem, bids, self.won, self._prices, meter)

    def _near(self, count: int, doubt: Floats, rng: np.random.Generator) -> Ints:
        """Winners around one loser, ring by ring. As a rule it asks for units that go to waste."""
        problem, demand, won = self.problem, self._demand, self.won
        tried = rng.integers(len(won), size=6, dtype=np.int32)
        waste = np.cumsum(self._prices * (problem.supply - demanded(problem, numbers(won))))
        if waste[-1] > 0 and rng.random() < 0.7:
            good = np.searchsorted(waste, rng.random() * waste[-1], side="right")
            tried = demand.bids[rng.integers(demand.starts[good], demand.starts[good + 1], 3)]
        ring = tried[np.argsort(np.where(won[tried], np.inf, doubt[tried]))[:1]]
        reached, freed = np.zeros(len(won), np.bool_), NO_BIDS
        while len(freed) < count and len(ring):
            goods = np.unique(problem.goods[segments(problem.starts, ring)])
            ring = np.unique(demand.bids[segments(demand.starts, goods)])
            ring = ring[~reached[ring]]
            ring = ring[np.argsort(doubt[ring])]
            freed = np.append(freed, ring[won[ring]][: count - len(freed)])
            reached[ring] = True
            ring = np.append(ring[won[ring]], ring[~won[ring]][: 1 + count // 4])
        return freed


class Neighbourhoods:
    """The method that frees some winners, and searches the bids that then fit."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng, self._size, self._nodes = rng, 8.0, 0

    def run(self, problem: Problem, meter: Meter, known: CoreInput) -> Report:
        assert isinstance(problem, MultiUnit)
        size = 4 * len(known.winners) + 4 * known.n_priced
        bids = union(problem, known.alive[np.argsort(-known.reduced)[:size]], known.winners)
        won, self._nodes = np.zeros(len(problem.prices), np.bool_), 0
        won[known.winners] = True
        core = _District(problem, bids, won, known.prices, meter)
        meter.spend(60 * len(known.alive))
        while True:
            district = core
            if len(bids) > LARGE:
                district = core.around(int(STEPS * self._size), self._rng, meter)
            for _ in range(STEPS if len(district.bids) else 0):
                self._improve(district, known.step, meter)
                if meter.exhausted:
                    break
            if district is not core:
                core.won[district.bids] = district.won
            if meter.exhausted:
                return Report(winners=bids[core.won], nodes=self._nodes, merge=True)

    def _improve(self, district: _District, step: float, meter: Meter) -> None:
        near = district.around(int(self._size), self._rng, meter)
        if not (count := len(near.bids)):
            return
        state, trail = new_search(near.problem.units), new_trail(count, count)
        at = trail.at
        at.incumbent, at.step, at.n_best = (
            math.fsum(near.problem.prices[near.won].tolist()),
            step,
            -1,
        )
        at.cutoff, at.bound, at.share = cutoff_of(at.incumbent, step), math.inf, 1.0
        open_node(state, np.zeros(count, np.bool_), np.ones(count, np.bool_))
        search(state, trail, Meter(int(meter.used[0] + SEARCH_WORK), meter.used, meter.stop))
        meter.spend(120_000)
        grown = self._size * (1.1 if at.done else 0.85)
        self._size, self._nodes = (
            min(max(grown, 3.0), district.won.sum() + 3.0),
            self._nodes + at.nodes,
        )
        if at.n_best >= 0:
            district.won[near.bids] = False
            district.won[near.bids[trail.best[: at.n_best]]] = True
