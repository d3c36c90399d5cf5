"""A cooling as a series of jobs, of which the first may have to lay out its graph."""

import attrs
import numpy as np

from bidboard.agents.roles.favoured import CoreInput
from bidboard.agents.roles.swap.cooling import Cooling, Schedule
from bidboard.agents.roles.swap.graph import graph_of, meetings
from bidboard.agents.roles.swap.kernel import Graph
from bidboard.blackboard.report import MergingReport, Report
from bidboard.market.arrays import NO_BIDS, Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.jit.rng import RandomState
from bidboard.market.problem import Problem, union

BIDS_PER_WINNER = 24  # The core has at least as many,
NEAR = 0.5  # and every bid whose reduced price is within this share of a winner's loss.


@attrs.frozen(eq=False)
class Arena:
    """The conflict graph of `bids`, which are in rising order, and what it took to lay out."""

    bids: Ints
    graph: Graph
    known: CoreInput
    work: int


@attrs.define(eq=False, kw_only=True)
class Run:
    """With no arena, it lays one out: on `bids`, or else on a core of at most so many meetings."""

    schedule: Schedule
    random: RandomState
    arena: Arena | None = None
    bids: Ints | None = None
    most_meetings: float = 0.0
    cooling: Cooling | None = None
    winners: Ints = NO_BIDS  # Where it stands,
    revenue: float = 0.0  # and what that earns.
    sound: bool = True  # No job has been cut short.

    def advance(self, problem: Problem, meter: Meter, known: CoreInput) -> Report:
        self.sound = False
        arena = self.arena or self._lay_out(problem, meter, known)
        if meter.stop[0]:
            return Report()
        if self.cooling is None:
            wins = np.isin(arena.bids, known.winners)
            self.arena, self.cooling = arena, Cooling(arena.graph, wins, self.schedule, self.random)
            # Setting up should not be most of a job.
            meter = meter._replace(budget=max(meter.budget, 3 * int(meter.used[0])))
        self.cooling.run(meter)
        swaps = self.cooling.swaps
        self.winners, self.revenue = arena.bids[swaps.wins], float(swaps.at.revenue)
        meter.spend(40_000 + 3 * len(arena.bids) + 60 * len(self.winners))
        self.sound = True
        best = swaps.at.best_revenue > known.revenue * (1 + 1e-13)
        return MergingReport(winners=arena.bids[swaps.best] if best else self.winners)

    def _lay_out(self, problem: Problem, meter: Meter, known: CoreInput) -> Arena:
        before = int(meter.used[0])
        bids = self._core(problem, meter, known) if self.bids is None else self.bids
        graph = graph_of(problem, bids, known.prices, meter)
        return Arena(bids, graph, known, int(meter.used[0]) - before)

    def _core(self, problem: Problem, meter: Meter, known: CoreInput) -> Ints:
        near = int(np.count_nonzero(known.reduced > -NEAR * known.loss))
        size = min(max(BIDS_PER_WINNER * len(known.winners), near, 1000), len(known.alive))
        size = len(known.alive) if size > 0.8 * len(known.alive) else size
        bids, _ = known.core(problem, size, meter)
        while (excess := meetings(problem, bids) / self.most_meetings) > 1 and size > 1:
            size = int(0.95 * size / excess**0.5)
            best = known.alive[np.argpartition(-known.reduced, size)[:size]]
            bids = union(problem, best, known.winners)
            meter.spend(20_000 + 10 * len(known.alive) + 40 * size)
        return bids
