"""Drives the search kernel. One basis serves every node that an agent takes.

If it has no sets to branch on, it tries cuts once the search looks long. If they pay, it hands its
node back to start on them.
"""

import math

import attrs
import numpy as np

from bidboard.agents.roles.multiunit.cuts import strengthened
from bidboard.agents.roles.multiunit.search import SearchState, new_search, open_node, search
from bidboard.agents.roles.multiunit.sets import Sets, similar_bids
from bidboard.agents.roles.search.searcher import Searcher, SearchTask
from bidboard.agents.roles.search.trail import new_trail
from bidboard.blackboard.report import Branch, Report
from bidboard.blackboard.tolerance import cutoff_of
from bidboard.blackboard.tree import Subproblem
from bidboard.market.arrays import Ints
from bidboard.market.errors import InputError
from bidboard.market.jit.meter import Meter
from bidboard.market.multiunit import as_multi_unit
from bidboard.market.problem import Problem, as_winners, restrict

CUT_AFTER, CUT_WORK = 1e7, 3e7


class UnitsSearcher(Searcher):
    """The driver of the LP kernel for several units."""

    def __init__(self) -> None:
        super().__init__()
        self._state: SearchState | None = None
        self._sets: Sets
        self._bids: Ints  # Its `_names` are these, and then the sets' claims.
        self._goods: Ints
        self._with_cuts: Problem | None = None
        self._until_cuts: float | None = None  # It is set in its first job.
        self._pricing = False  # It is at the root, whose prices the board has not had in full.

    @property
    def nbytes(self) -> int:
        return 0 if self._state is None else self._state.lp.inverse.nbytes

    def run(self, problem: Problem, meter: Meter, task: SearchTask) -> Report:
        if self._until_cuts is None:
            sets = similar_bids(as_multi_unit(problem), meter)
            self._sets = Sets(sets, len(problem.prices))
            self._until_cuts = math.inf if sets else CUT_AFTER
        if self._until_cuts <= 0 and task.subproblem is None:
            self._until_cuts, allowed = math.inf, Meter(int(CUT_WORK), meter.used, meter.stop)
            cutoff = cutoff_of(task.revenue, task.step)
            self._with_cuts = strengthened(problem, task.alive, cutoff, allowed)
            if self._with_cuts is not None:
                self._state = None
                return Report()
        if task.witness is not None:
            task = attrs.evolve(task, witness=self._sets.with_claims(task.witness))
        report = super().run(problem, meter, task)
        if report.winners is not None:
            report = attrs.evolve(report, winners=self._sets.bids_in(np.asarray(report.winners)))
        self._until_cuts -= int(meter.used[0])
        if not self._pricing or self._state is None:
            return report
        prices, self._pricing = np.zeros(problem.n_goods), not self._state.progress.priced
        prices[self._goods] = self._state.prices[: len(self._goods)]
        return attrs.evolve(report, prices=prices, priced=not self._pricing)

    def _open(
        self, problem: Problem, meter: Meter, task: SearchTask, subproblem: Subproblem
    ) -> None:
        if self._state is None or 3 * len(task.alive) < 2 * len(self._bids):
            local, self._goods = restrict(self._with_cuts or problem, task.alive)
            units = self._sets.with_rows(as_multi_unit(local).units, task.alive)
            self._state, self._bids = new_search(units, self._sets.claims), task.alive
            self._names = np.append(task.alive, self._sets.names)
            self.trail = new_trail(len(self._names), len(self._names))
            meter.spend(150_000 + 15 * len(units.goods))
        self._sets.open(subproblem.counts)
        subproblem = attrs.evolve(subproblem, accepted=np.unique(subproblem.accepted))
        accepted, free = np.zeros((2, len(problem.prices)), np.bool_)
        accepted[subproblem.accepted], free[task.alive] = True, True
        empty = not (free[subproblem.accepted].all() and _fit(problem, subproblem.accepted))
        free[subproblem.rejected] = False
        self._begin(problem, subproblem, self.trail, self._names)
        self.trail.at.done = empty
        self._pricing = not (
            len(subproblem.accepted)
            or len(subproblem.rejected)
            or subproblem.counts
            or self._with_cuts
        )
        open_node(self._state, accepted[self._bids], free[self._bids])
        self._state.fraction[0] = -1.0
        meter.spend(60_000 + 20 * len(self._bids))

    def _advance(self, meter: Meter, task: SearchTask) -> None:
        assert self._state is not None
        search(self._state, self.trail, meter)

    def _give(self, task: SearchTask) -> list[Branch] | None:
        """Levels whose rest is beaten already do not count."""
        at = self.trail.at
        open_levels = np.flatnonzero(self.trail.rest_bound[at.given : at.depth] > at.cutoff)[
            : task.give
        ]
        return self._split(int(open_levels[-1]) + 1, False) if len(open_levels) else None

    def _split(self, levels: int, starts: bool) -> list[Branch]:
        return [self._sets.as_counts(branch) for branch in super()._split(levels, starts)]


def _fit(problem: Problem, accepted: Ints) -> bool:
    """A user's branches may accept too much."""
    try:
        as_winners(problem, accepted)
    except InputError:
        return False
    return True
