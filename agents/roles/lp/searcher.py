"""Drives the search kernel from a relaxation, or from a node that another agent saved."""

import math
from typing import cast

import attrs
import numpy as np

from bidboard.agents.roles.clique.cascade import MOST_BITS, new_cascade
from bidboard.agents.roles.lp.relaxation import Relaxation
from bidboard.agents.roles.lp.search import SearchState, new_search, open_node, search
from bidboard.agents.roles.lp.tableau import Tableau, new_tableau
from bidboard.agents.roles.search.searcher import Searcher, SearchTask
from bidboard.agents.roles.search.trail import Trail, new_trail
from bidboard.blackboard.checks.certificate import Certificate, certified
from bidboard.blackboard.report import Branch, Report
from bidboard.blackboard.tree import Subproblem
from bidboard.market.arrays import Floats, aligned
from bidboard.market.jit.meter import WORK_PER_SECOND, Meter
from bidboard.market.problem import Problem, compatible, numbers

MAX_FRAMES = 1 << 24  # Numbers: 128 MB.
MAX_START = 1 << 19
MOST_AHEAD = 10  # A search is expected to need at most this many times what it has had.


@attrs.frozen(eq=False)
class Start:
    """A warm start: one node's frame in a relaxation.

    `certificate` accounts for the bids that the frame has ruled out, unless it is empty.
    """

    relaxation: Relaxation
    frame: Floats
    certificate: Certificate


def with_frames(state: SearchState, size: int) -> SearchState:
    frames = aligned(size, np.float64, zeros=False)  # Pages cost nothing until they are used.
    frames[: len(state.frames)] = state.frames
    return state._replace(frames=frames)


def search_with_room(lp: Tableau, state: SearchState, trail: Trail, meter: Meter) -> SearchState:
    """Search on, with more frames as they are needed. It stays `cramped` if they may grow no more."""
    at = trail.at
    while True:
        search(lp, state, trail, meter)
        needed = int(state.frame_starts[at.depth + 1])
        if not at.cramped or (needed > MAX_FRAMES and at.depth > at.given):
            return state
        at.cramped = False
        state = with_frames(state, max(needed, min(4 * needed, MAX_FRAMES)))


class LpSearcher(Searcher):
    """The driver of the LP kernel.

    At the top of the tree its reports are certified, by the prices of each node on the path.
    """

    def __init__(self, bound_only: bool = False) -> None:
        super().__init__()
        self._bound_only = bound_only
        self._relaxation: Relaxation | None = None
        self._state: SearchState
        self._above: Certificate = ()  # The pricings of the ancestors of the node that it opened.

    def run(self, problem: Problem, meter: Meter, task: SearchTask) -> Report:
        level = 0 if task.subproblem is not None else int(self.trail.at.given)
        report = super().run(problem, meter, task)
        if task.hand_to is not None and (tally := self._state.cascade.at).work:
            handed = task.hand_to.role, tally.subtrees, tally.work / meter.used[0]
            report = attrs.evolve(report, handed=(handed,))
        return certified(report, self._certificate(level))

    @property
    def nbytes(self) -> int:
        cascade = self._state.cascade
        large = self._state.frames, self._lp.inverse, cascade.askers, cascade.graph.member_askers
        return sum(array.nbytes for array in large)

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
            start = left if left.certificate or task.certify <= 0 else start
        self._above = start.certificate
        self._certify(1 if self._bound_only else task.certify * (subproblem.one_of is None))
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
        state.progress.bound_only, state.progress.plain = self._bound_only, relaxation.plain
        state.progress.top_bound = relaxation.bound if relaxation.tried_cuts else math.inf
        if relaxation.plain:  # Its order, unless a task shuffles it.
            state.branching.bias[:] = local.prices / np.diff(local.starts)
        room = max(4 * len(relaxation.frame), min(32 * len(relaxation.frame), MAX_FRAMES))
        self._state, self._relaxation = with_frames(state, room), relaxation
        meter.spend(100_000)

    def _advance(self, meter: Meter, task: SearchTask) -> None:
        self._state.progress.stepwise = task.stepwise
        if task.hints is not None and task.note is self._relaxation:
            falls, counts = task.hints.reshape(2, -1)
            branching = self._state.branching._replace(falls=falls, counts=counts)
            self._state = self._state._replace(branching=branching)
        self._set_cascade(task)
        self._state = search_with_room(self._lp, self._state, self.trail, meter)

    def _set_cascade(self, task: SearchTask) -> None:
        """The tree's bound falls about evenly over a search, which tells how much work is left."""
        problem, cascade, relaxation = self._lp.problem, self._state.cascade, self._relaxation
        if not len(cascade.order):  # It has none of its own yet.
            suits = 0 < len(problem.prices) * problem.n_goods <= MOST_BITS
            if task.hand_to is None or not suits or self._state.progress.plain:
                return
            cascade = new_cascade(problem, len(self.trail.accepted))
            self._state = self._state._replace(cascade=cascade)
        tally = cascade.at
        tally.expected = tally.subtrees = tally.work = 0
        if task.hand_to and relaxation and (gap := task.hand_to.bound - task.revenue) > 0:
            fallen = max(relaxation.bound - task.hand_to.bound, gap / MOST_AHEAD)
            tally.expected = WORK_PER_SECOND * task.hand_to.seconds * gap / fallen
            tally.top_bound = task.hand_to.bound

    def _certify(self, levels: int) -> None:
        self._state.progress.n_certified = max(levels, 0)
        if levels > 0:
            self._state = self._state._replace(pricings=np.zeros(levels * self._lp.problem.n_goods))

    def _certificate(self, level: int) -> Certificate:
        """Of the node at one level of the trail; empty, if that level is not certified."""
        if level >= self._state.progress.n_certified:
            return ()
        rows = self._state.pricings.reshape(-1, self._lp.problem.n_goods)[: level + 1]
        return (*self._above, *(attrs.evolve(self._above[0], prices=row.copy()) for row in rows))

    def _give(self, task: SearchTask) -> list[Branch] | None:
        """A certified level goes alone, and says nothing yet of what was found below it."""
        at = self.trail.at
        if at.cramped:  # Every level must go.
            self._state.progress.n_certified = 0
        if at.given >= self._state.progress.n_certified:
            return super()._give(task)
        if not task.give or at.depth == at.given:
            return None
        kept, rest = self._split(1, task.starts)
        self._handed = 0
        return [Branch(accepted=kept.accepted, bound=rest.bound, share=kept.share), rest]

    def _start_at(self, level: int) -> object:
        begin, end = self._state.frame_starts[level : level + 2]
        if self._relaxation is None or end - begin > MAX_START:
            return None
        return Start(
            self._relaxation, self._state.frames[begin:end].copy(), self._certificate(level)
        )
