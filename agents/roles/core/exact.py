"""Solves a small set of bids with the `lp` role's search, away from the board."""

import attrs
import numpy as np

from bidboard.agents.roles.lp.relaxation import Builder
from bidboard.agents.roles.lp.searcher import LpSearcher
from bidboard.agents.roles.search.searcher import SearchTask
from bidboard.blackboard.checks.witness import Witness
from bidboard.blackboard.report import Report
from bidboard.blackboard.tolerance import cutoff_of
from bidboard.blackboard.tree import Subproblem
from bidboard.market.arrays import Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, all_bids, demand_counts, numbers, restrict


class ExactSearch:
    """A search among `bids` for an allocation above a revenue, over as many calls as it takes."""

    def __init__(
        self, problem: Problem, bids: Ints, meter: Meter, witness: Witness | None = None
    ) -> None:
        counts = demand_counts(problem, bids)
        counts[problem.goods[problem.starts[bids]]] += 1  # Every bid must keep a good.
        self._bids = bids
        self._problem, _ = restrict(problem, bids, numbers(counts > 1))
        self._witness = witness and witness.among(bids)
        self._builder = Builder(all_bids(self._problem), None, cuts=False, witness=self._witness)
        self._searcher: LpSearcher | None = None
        self.finished = self.proved = False
        meter.spend(50_000 + 5 * len(self._problem.goods))

    def run(self, to_beat: float, step: float, meter: Meter) -> Ints | None:
        problem, best = self._problem, None
        while not self.finished and not meter.exhausted:
            report = self._next_report(to_beat, step, meter)
            if report.winners is not None:
                winners = np.asarray(report.winners)
                best, to_beat = self._bids[winners], float(problem.prices[winners].sum())
            self.proved = report.branches == () or report.bound <= cutoff_of(to_beat, step)
            # Branches are what the search had no room for, and there is no board to take them.
            self.finished = self.proved or bool(report.branches)
        return best

    def _next_report(self, to_beat: float, step: float, meter: Meter) -> Report:
        problem, relaxation = self._problem, self._builder.relaxation
        if relaxation is None:
            return self._builder.run(problem, meter, to_beat, step)
        alive, witness = all_bids(problem), self._witness
        task = SearchTask(subproblem=None, alive=alive, revenue=to_beat, step=step, witness=witness)
        if self._searcher is None:
            self._searcher = LpSearcher()
            task = attrs.evolve(task, subproblem=Subproblem(), note=relaxation)
        return self._searcher.run(problem, meter, task)
