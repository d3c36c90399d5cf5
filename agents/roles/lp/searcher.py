"""Drives the search kernel from a relaxation, or from a node that another agent saved."""

import math
from typing import cast

import attrs
import numpy as np

from bidboard.agents.roles.lp.relaxation import Relaxation
from bidboard.agents.roles.lp.search import Search, new_search, open_node, search
from bidboard.agents.roles.lp.tableau import new_tableau
from bidboard.agents.roles.search.searcher import Searcher, SearchTask
from bidboard.agents.roles.search.trail import new_trail
from bidboard.blackboard.checks.certificate import Certificate, certified
from bidboard.blackboard.report import Report
from bidboard.blackboard.tree import Subproblem
from bidboard.market.arrays import Floats, aligned
from bidboard.market.jit.meter import Meter
from bidboard.market.problem import Problem, compatible, numbers

MAX_FRAMES = 1 << 24  # Numbers: 128 MB.
MAX_START = 1 << 19


@attrs.frozen(eq=False)
class Start:
    """`certificate` accounts for the bids that the frame has ruled out, if it is known."""

    relaxation: Relaxation
    frame: Floats
    certificate: Certificate | None


class LpSearcher(Searcher):
    """To certify its work, it does one node a job, and keeps the prices of each on its path."""

    def __init__(self, bound_only: bool = False) -> None:
        super().__init__()
        self._bound_only = bound_only
        self._relaxation: Relaxation | None = None
        self._state: Search
        self._above: Certificate | None = None  # The part of it from the present node's ancestors.
        self._certificate: Certificate | None = None

    def run(self, problem: Problem, meter: Meter, task: SearchTask) -> Report:
        return certified(super().run(problem, meter, task), self._certificate)

    @property
    def bounded(self) -> bool:
        """With `bound_only`: the node's relaxation is solved."""
        return bool(self._state.progress.bounded)

    def _open(
        self, problem: Problem, meter: Meter, task: SearchTask, subproblem: Subproblem
    ) -> None:
        relaxation = cast(Relaxation, task.note)
        if relaxation is not self._relaxation:
            self._move_to(relaxation, meter)
        start = Start(relaxation, relaxation.frame, (relaxation.pricing,))
        if isinstance(left := task.start, Start) and left.relaxation is relaxation:
            start = left if left.certificate or not task.certify else start
        self._above = start.certificate
        flags = np.zeros(len(problem.prices), np.bool_)
        flags[subproblem.accepted] = True
        accepted = numbers(flags[relaxation.names])
        flags[:] = False
        flags[task.alive] = True
        flags[subproblem.rejected] = False
        if len(accepted) < len(subproblem.accepted):  # The tableau has no column for some of them.
            compatible(problem, flags, subproblem.accepted)
        self._begin(problem, subproblem, self.trail, relaxation.names)
        open_node(self._lp, self._state, start.frame, accepted, flags[relaxation.names], meter)
        if task.shuffle:
            bias = self._state.branching.bias
            bias[:] = np.random.default_rng(task.shuffle).lognormal(0.0, 1.0, len(bias))

    def _move_to(self, relaxation: Relaxation, meter: Meter) -> None:
        local = relaxation.problem
        self._lp = new_tableau(local, relaxation.demand)
        self.trail = new_trail(len(local.prices), local.n_goods)
        state = new_search(self._lp, self.trail)
        state.progress.top_bound = relaxation.bound if relaxation.tried_cuts else math.inf
        branching = state.branching._replace(falls=relaxation.falls, counts=relaxation.counts)
        state = state._replace(branching=branching)
        self._state, self._relaxation = state, relaxation
        self._grow_frames(4 * len(relaxation.frame))
        meter.spend(100_000)

    def _advance(self, meter: Meter, task: SearchTask) -> None:
        at, progress = self.trail.at, self._state.progress
        wanted = self._bound_only or (task.certify and at.n_one_of < 0)
        progress.wary = progress.bound_only = wanted and self._above is not None
        self._search(meter)
        if not wanted or self._above is None:
            self._above = self._certificate = None
            return
        prices = self._lp.by_good[: self._lp.problem.n_goods].copy()
        self._certificate = (*self._above, attrs.evolve(self._above[0], prices=prices))
        if progress.bounded and not at.done and not self._bound_only:
            self._above, progress.bound_only = self._certificate, False
            self._search(meter.capped(0))  # One branching.

    def _search(self, meter: Meter) -> None:
        at = self.trail.at
        while True:
            search(self._lp, self._state, self.trail, meter)
            needed = int(self._state.frame_starts[at.depth + 1])
            if not at.cramped or (needed > MAX_FRAMES and at.depth > at.given):
                return
            at.cramped = False
            self._grow_frames(max(needed, min(4 * needed, MAX_FRAMES)))

    def _grow_frames(self, size: int) -> None:
        frames = aligned(size, np.float64)
        frames[: len(self._state.frames)] = self._state.frames
        self._state = self._state._replace(frames=frames)

    def _start_at(self, level: int) -> object:
        begin, end = self._state.frame_starts[level : level + 2]
        if self._relaxation is None or end - begin > MAX_START:
            return None
        return Start(self._relaxation, self._state.frames[begin:end].copy(), self._certificate)
