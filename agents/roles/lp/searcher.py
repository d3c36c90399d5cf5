"""Drives the search kernel from a relaxation, or from a node that another agent saved."""

import math
from typing import cast

import attrs
import numpy as np

from bidboard.agents.roles.lp.relaxation import Relaxation
from bidboard.agents.roles.lp.search import Search, new_search, open_node, search
from bidboard.agents.roles.lp.tableau import new_tableau
from bidboard.agents.roles.search.searcher import Brief, Searcher
from bidboard.agents.roles.search.trail import new_trail
from bidboard.agents.runtime.meter import Meter
from bidboard.blackboard.problem import Problem, compatible, numbers
from bidboard.blackboard.tree import Subproblem
from bidboard.market.arrays import Floats, aligned

MAX_FRAMES = 1 << 24  # Numbers: 128 MB.
MAX_START = 1 << 19


@attrs.frozen(eq=False)
class Start:
    relaxation: Relaxation
    frame: Floats


class LpSearcher(Searcher):
    def __init__(self, bound_only: bool = False) -> None:
        super().__init__()
        self._bound_only = bound_only
        self._relaxation: Relaxation | None = None
        self._state: Search

    @property
    def bounded(self) -> bool:
        """With `bound_only`: the node's relaxation is solved."""
        return bool(self._state.progress.bounded)

    def _open(self, problem: Problem, meter: Meter, brief: Brief, subproblem: Subproblem) -> None:
        relaxation = cast(Relaxation, brief.note)
        if relaxation is not self._relaxation:
            self._move_to(relaxation, meter)
        start = brief.start
        fits = isinstance(start, Start) and start.relaxation is relaxation
        frame = cast(Start, start).frame if fits else relaxation.frame
        flags = np.zeros(len(problem.prices), np.bool_)
        flags[subproblem.accepted] = True
        accepted = numbers(flags[relaxation.names])
        flags[:] = False
        flags[brief.alive] = True
        flags[subproblem.rejected] = False
        if len(accepted) < len(subproblem.accepted):  # The tableau has no column for some of them.
            compatible(problem, flags, subproblem.accepted)
        self._begin(problem, subproblem, self.trail, relaxation.names)
        open_node(self._lp, self._state, frame, accepted, flags[relaxation.names], meter)
        if brief.shuffle:
            bias = self._state.branching.bias
            bias[:] = np.random.default_rng(brief.shuffle).lognormal(0.0, 1.0, len(bias))

    def _move_to(self, relaxation: Relaxation, meter: Meter) -> None:
        local = relaxation.problem
        self._lp = new_tableau(local, relaxation.demand)
        self.trail = new_trail(len(local.prices), local.n_goods)
        state = new_search(self._lp, self.trail)
        state.progress.bound_only = self._bound_only
        state.progress.top_bound = relaxation.bound if relaxation.tried_cuts else math.inf
        branching = state.branching._replace(falls=relaxation.falls, counts=relaxation.counts)
        state = state._replace(branching=branching)
        self._state, self._relaxation = state, relaxation
        self._grow_frames(4 * len(relaxation.frame))
        meter.spend(100_000)

    def _advance(self, meter: Meter, brief: Brief) -> None:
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
        return Start(self._relaxation, self._state.frames[begin:end].copy())
