"""A cooling as a series of jobs, of which the first may have to lay out its graph."""

import attrs
import numpy as np

from bidboard.agents.roles.favoured import CoreInput
from bidboard.agents.roles.local.packing import pack
from bidboard.agents.roles.swap.cooling import Cooling, Schedule
from bidboard.agents.roles.swap.graph import affordable, graph_of
from bidboard.agents.roles.swap.kernel import Graph
from bidboard.blackboard.report import Report
from bidboard.market.arrays import NO_BIDS, Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.jit.rng import RandomState
from bidboard.market.problem import Problem, union

NEAR = 0.55  # The core's reduced prices fall short of 0 by at most this share of a winner's price,
FEWEST_BIDS = 2000  # unless that leaves fewer bids.


@attrs.frozen(eq=False)
class Arena:
    """The conflict graph of `bids`, which are in rising order, and what it took to lay out."""

    bids: Ints
    graph: Graph
    known: CoreInput
    work: int


@attrs.define(eq=False, kw_only=True)
class Run:
    """One cooling from job to job, which any agent may go on with.

    With no arena, it lays one out: on `bids`, or else on a core of at most so many meetings.
    """

    schedule: Schedule
    random: RandomState
    afresh: bool  # It does not start from the incumbent.
    arena: Arena | None = None
    bids: Ints | None = None
    most_meetings: float = 0.0
    cooling: Cooling | None = None
    winners: Ints = NO_BIDS  # Where it stands,
    revenue: float = 0.0  # and what that earns.

    def advance(self, problem: Problem, meter: Meter, known: CoreInput) -> Report:
        if self.arena is None or self.cooling is None:
            start = _by_prices(problem, meter, known) if self.afresh else known.winners
            self.arena = self.arena or self._lay_out(problem, meter, known, start)
            if meter.stop[0]:
                return Report()
            wins = np.zeros(len(problem.prices), np.bool_)
            wins[start] = True
            graph, bids = self.arena.graph, self.arena.bids
            self.cooling = Cooling(graph, wins[bids], self.schedule, self.random)
            # Setting up should not be most of a job.
            meter = meter._replace(budget=max(meter.budget, 2 * int(meter.used[0])))
        self.cooling.run(meter)
        swaps, bids = self.cooling.swaps, self.arena.bids
        self.winners, self.revenue = bids[swaps.wins], float(swaps.at.revenue)
        meter.spend(40_000 + 3 * len(bids) + 60 * len(self.winners))
        best = swaps.at.best_revenue > known.revenue * (1 + 1e-13)
        return Report(winners=bids[swaps.best] if best else self.winners, merge=True)

    def _lay_out(self, problem: Problem, meter: Meter, known: CoreInput, start: Ints) -> Arena:
        before, bids = int(meter.used[0]), self.bids
        if bids is None:
            price = problem.prices[start if len(start) else known.alive].mean()
            size = max(int(np.count_nonzero(known.reduced > -NEAR * price)), FEWEST_BIDS)
            ranked = known.alive[np.argsort(-known.reduced)[:size]]
            bids = union(problem, affordable(problem, ranked, self.most_meetings), start)
            meter.spend(30 * len(known.alive))
        graph = graph_of(problem, bids, known.prices, meter)
        return Arena(bids, graph, known, int(meter.used[0]) - before)


def _by_prices(problem: Problem, meter: Meter, known: CoreInput) -> Ints:
    """Large bundles are slow to leave, and a greedy incumbent has too many. Prices pick better."""
    return pack(problem, meter, known.alive, known.reduced / problem.prices[known.alive])
