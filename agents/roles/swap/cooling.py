"""One run of annealing, which may last many jobs."""

import functools

import attrs
import numpy as np

from bidboard.agents.roles.swap.kernel import (
    LARGEST,
    WINNING,
    Graph,
    State,
    Swaps,
    kick,
    set_discount,
    sweep,
)
from bidboard.market.arrays import Flags, Singles
from bidboard.market.jit.lanes import padded
from bidboard.market.jit.meter import Meter
from bidboard.market.jit.rng import RandomState

STAGES, STAGES_PER_DISCOUNT = 24, 4
FREEZING = 0.25  # The share of the stages.


@attrs.frozen(kw_only=True)
class Schedule:
    """The plan of one cooling.

    The temperature falls from `heat`, a share of a winner's price, by the factor `fall` in `work`.

    In the last stages it falls to nothing, as the discount does all along.
    """

    kicks: bool
    heat: float
    fall: float
    discount: float
    work: float


@functools.cache
def _logistic() -> Singles:
    quantiles = (np.arange(1 << 13) + 0.5) / (1 << 13)
    return np.random.default_rng(0).permutation(np.log(quantiles / (1 - quantiles))).astype("f")


class Cooling:
    """One run of annealing, in stages of falling heat.

    Its last stage has no heat and no discount, so it ends where no swap gains.
    """

    def __init__(self, graph: Graph, wins: Flags, schedule: Schedule, random: RandomState) -> None:
        n_bids, self.schedule = len(wins), schedule
        self.swaps = Swaps(
            at=State.new(),
            random=random,
            graph=graph,
            draws=_logistic(),
            noise=np.zeros(len(_logistic()), np.int32),
            worth=np.zeros(n_bids, np.int32),
            gains=np.full(padded(n_bids), -WINNING, np.int32),
            flipped=np.empty(2 * n_bids + 64, np.int32),
            hopeful=np.empty(n_bids, np.int32),
            wins=wins,
            best=wins.copy(),
        )
        self.swaps.at.best_revenue = float(graph.prices[wins].sum())
        self._price = float((graph.prices[wins] if wins.any() else graph.prices).mean())
        self._stage, self._left = -1, 0.0

    @property
    def finished(self) -> bool:
        return self._stage == STAGES and self._left <= 0

    def run(self, meter: Meter) -> None:
        while not self.finished and not meter.exhausted:
            if self._left <= 0:
                self._next_stage(meter)
            used = int(meter.used[0])
            move = kick if self.schedule.kicks and self._stage < STAGES else sweep
            move(self.swaps, meter.capped(self._left + 1))
            meter.spend(10_000)
            self._left -= int(meter.used[0]) - used

    def _next_stage(self, meter: Meter) -> None:
        self._stage += 1
        plan, done, last = self.schedule, self._stage / STAGES, self._stage == STAGES
        heat = self._price * plan.heat * plan.fall**-done * min((1 - done) / FREEZING, 1.0)
        self.swaps.noise[:] = _logistic() * min(heat / self.swaps.graph.unit, LARGEST / 16)
        meter.spend(8000)
        if self._stage % STAGES_PER_DISCOUNT == 0:
            set_discount(self.swaps, plan.discount * (1 - done), meter)
        self._left = min(plan.work / STAGES, 50 * len(self.swaps.wins) if last else np.inf)
