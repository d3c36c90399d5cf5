"""A depth-first search that lasts many jobs, and hands parts of its tree to the board."""

import math
from typing import NamedTuple

import attrs
import numpy as np

from bidboard.agents.roles.search.audit import raise_any_flaw, watch
from bidboard.agents.roles.search.trail import Trail
from bidboard.blackboard.checks.witness import Witness
from bidboard.blackboard.report import Branch, Report
from bidboard.blackboard.tolerance import cutoff_of
from bidboard.blackboard.tree import Subproblem, candidates
from bidboard.market.arrays import NO_BIDS, Floats, Ints
from bidboard.market.jit.meter import Meter
from bidboard.market.multiunit import MultiUnit
from bidboard.market.problem import Problem, all_bids, numbers


class SearchNode(NamedTuple):
    """A node as a search's `bound` and `branch` see it. Its arrays last only for the call.

    Attributes:
        accepted: The bids that win in all of its allocations.
        free: The bids that may still join them, by falling price / √size.
        revenue: What the accepted bids earn.
        cutoff: The bound at or below which the node is closed.
    """

    accepted: Ints
    free: Ints
    revenue: float
    cutoff: float


def free_bids(problem: Problem, node: SearchNode | Subproblem) -> tuple[Ints, float]:
    """The bids that may still join a search's node or a board's, and what it earns already."""
    if isinstance(problem, MultiUnit):
        raise TypeError("the built-in bounds take only single-unit problems")
    if isinstance(node, SearchNode):
        return node.free, node.revenue
    revenue = math.fsum(problem.prices[node.accepted].tolist())
    return numbers(candidates(problem, all_bids(problem), node)), revenue


class HandTo(NamedTuple):
    """A search's leave to hand subtrees to the clique kernel.

    Attributes:
        role: The name under which the team plays that search.
        seconds: The searching role's time so far, weighted by the tuning's `cheap_branch`.
        bound: That of the job's tree.
    """

    role: str
    seconds: float
    bound: float


@attrs.frozen(kw_only=True, eq=False)
class SearchTask:
    """What a search job knows of the board.

    Attributes:
        subproblem: A new node to search, or None to go on with the last.
        bound: The node's bound, which other agents may have lowered.
        hints: What all searches of this role have learnt, in a copy that the job may add to.
        give: How many levels to hand to the board when the job ends.
        wanted: Whether the board has too few open nodes for the team.
        starts: Whether to leave warm starts with them.
        shuffle: A seed to reorder the search by, or 0.
        certify: For how many levels, from this node down, the board wants certificates.
        stepwise: The board wants to see each of those levels before the search goes below it.
        witness: One that the node holds. It is for the audit, and must not steer the search.
    """

    subproblem: Subproblem | None
    alive: Ints
    revenue: float
    step: float
    bound: float = math.inf
    prices: Floats | None = None
    note: object = None
    hints: Floats | None = None
    start: object = None
    give: int = 0
    wanted: bool = False
    starts: bool = False
    shuffle: int = 0
    certify: int = 0
    stepwise: bool = False
    witness: Witness | None = None
    hand_to: HandTo | None = None


class Searcher:
    """One search's state from job to job.

    Subclasses fill in `_open` and `_advance`. The trail numbers bids by position in `_names`.
    """

    trail: Trail
    _names: Ints

    def __init__(self) -> None:
        self._prefix = NO_BIDS
        self._handed = 0  # How many of the trail's rejections the board knows.
        self._open_share = 1.0

    @property
    def nbytes(self) -> int:
        """Of what may be far larger than the problem."""
        return 0

    def run(self, problem: Problem, meter: Meter, task: SearchTask) -> Report:
        """One job."""
        if task.subproblem is not None:
            self._open(problem, meter, task, task.subproblem)
            # A job that only set up would tell a policy nothing.
            meter = meter._replace(budget=max(meter.budget, int(1.5 * meter.used[0])))
        if task.subproblem is not None or task.witness is None:
            watch(self.trail, task.witness, self._names, self._prefix)
        at = self.trail.at
        # What was pruned stays pruned, even if the board's sum of the same bids rounds lower.
        at.incumbent, at.step = max(at.incumbent, task.revenue), task.step
        at.cutoff = cutoff_of(at.incumbent, task.step)
        at.bound = min(at.bound, task.bound)
        at.n_best, at.nodes, at.prunes, at.cramped = -1, 0, 0, False
        self._advance(meter, task)
        raise_any_flaw(self.trail, self._names)
        found = at.n_best >= 0
        winners = (
            np.append(self._prefix, self._names[self.trail.best[: at.n_best]]) if found else None
        )
        report = Report(winners=winners, nodes=int(at.nodes), prunes=int(at.prunes))
        if at.done:
            return attrs.evolve(report, branches=())
        closed = 1 - self._share_left() / self._open_share
        bound = self._bound_below(at.given)
        branches = self._give(task)
        self._open_share = self._share_left()
        return attrs.evolve(report, bound=bound, closed=closed, branches=branches, keep=True)

    def hand_back(self, starts: bool) -> Report:
        """All that is left, as branches. The search cannot go on after this."""
        at = self.trail.at
        branches = self._split(at.depth - at.given, starts)
        return Report(branches=branches)

    def _open(
        self, problem: Problem, meter: Meter, task: SearchTask, subproblem: Subproblem
    ) -> None:
        """Set up the search of a node, and call `_begin`."""
        raise NotImplementedError

    def _advance(self, meter: Meter, task: SearchTask) -> None:
        """Search until the meter is exhausted or the trail is done."""
        raise NotImplementedError

    def _start_at(self, level: int) -> object:
        """A warm start for the rest of a level."""
        return None

    def _begin(self, problem: Problem, subproblem: Subproblem, trail: Trail, names: Ints) -> None:
        self.trail, self._names = trail, names
        self._prefix, self._handed, self._open_share = subproblem.accepted, 0, 1.0
        at = trail.at
        at.depth = at.given = at.n_rejected = 0
        at.incumbent = 0.0
        at.revenue = math.fsum(problem.prices[subproblem.accepted].tolist())
        at.bound, at.share, at.done, at.n_one_of = subproblem.bound, 1.0, False, -1
        if subproblem.one_of is not None:
            wanted = np.zeros(len(problem.prices), np.bool_)
            wanted[subproblem.one_of] = True
            one_of = np.flatnonzero(wanted[names])
            trail.one_of[: len(one_of)], at.n_one_of = one_of, len(one_of)

    def _give(self, task: SearchTask) -> list[Branch] | None:
        at = self.trail.at
        levels = at.depth - at.given if at.cramped else min(task.give, at.depth - at.given)
        return self._split(levels, task.starts) if levels else None

    def _split(self, levels: int, starts: bool) -> list[Branch]:
        """The part below the top `levels`, which this search keeps, then the rest of each."""
        trail, names, base = self.trail, self._names, int(self.trail.at.given)
        top = base + int(levels)
        accepted = names[trail.accepted[base:top]]
        everything = top == trail.at.depth
        end = int(trail.at.n_rejected if everything else trail.rejected_before[top])
        rejected = names[trail.rejected[self._handed : end]]
        rests = []
        for level in range(base, top):
            before = rejected[: trail.rejected_before[level] - self._handed]
            rests.append(
                Branch(
                    accepted=accepted[: level - base],
                    rejected=np.append(before, accepted[level - base]),
                    bound=float(trail.rest_bound[level]),
                    share=float(trail.rest_share[level]),
                    start=self._start_at(level) if starts else None,
                )
            )
        trail.at.given, self._handed = top, end
        bound, share = self._bound_below(top), self._share_left()
        return [Branch(accepted=accepted, rejected=rejected, bound=bound, share=share), *rests]

    def _bound_below(self, level: int) -> float:
        at = self.trail.at
        return float(self.trail.rest_bound[level : at.depth].max(initial=at.bound))

    def _share_left(self) -> float:
        at = self.trail.at
        return max(float(at.share + self.trail.rest_share[at.given : at.depth].sum()), 1e-300)
