"""What a job is credited with, and so what its role's estimate rests on."""

from typing import NamedTuple

from bidboard.blackboard.estimates import Progress, fall
from bidboard.blackboard.report import Report
from bidboard.blackboard.tree import Tree


class Before(NamedTuple):
    """A job's tree, with its bound and the revenue to beat just before the job was posted.

    For a search the bound is no higher than the board's, so that a trial gets no credit for catching up.
    """

    tree: Tree
    bound: float
    revenue: float
    leased: bool


class Credit(NamedTuple):
    """What a job achieved; and if it searched a node, the bound of its tree after that."""

    progress: Progress
    tree_bound: float | None = None


class Judge:
    """The one who credits the jobs on one board."""

    def __init__(self, first_bound: float) -> None:
        self._first_bound = first_bound
        self._root_bounds: dict[str, float] = {}  # The lowest that each search has given itself.

    def credit(
        self,
        role: str,
        report: Report,
        seconds: float,
        closed: float,
        before: Before,
        revenue: float,
    ) -> Credit:
        tree = before.tree
        gained, lowered = 0.0, fall(before.bound - revenue, tree.bound - revenue)
        if before.leased:  # Any search finds allocations, however badly it prunes.
            weights = closed, 1 - tree.closed_weight
            return Credit(Progress(seconds, gained, lowered, *weights, report.nodes), tree.bound)
        if tree.role != role and before.revenue:  # Any finder would have found the first.
            gained = fall(before.bound - before.revenue, before.bound - revenue)
        elif tree.role == role and report.prices is not None:
            # A search's first bounds say how it will prune, even if another role got there first.
            last = self._root_bounds.get(role, self._first_bound)
            lowered = max(lowered, fall(last - revenue, report.bound - revenue))
            self._root_bounds[role] = min(last, report.bound)
        return Credit(Progress(seconds, gained, lowered, min(max(report.closed, 0.0), 1.0)))
