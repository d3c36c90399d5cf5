"""What a job is credited with, and so what its role's estimate rests on."""

from collections.abc import Mapping
from typing import NamedTuple

import attrs

from bidboard.blackboard.estimates import Estimate, Estimator, Progress, fall
from bidboard.blackboard.report import Report
from bidboard.blackboard.stats import RoleStats
from bidboard.blackboard.tree import Tree
from bidboard.blackboard.tuning import Tuning


class Before(NamedTuple):
    """A job's tree, with its bound and the revenue to beat just before the job was posted.

    For a search the bound is no higher than the board's, so that a trial gets no credit for catching up.
    """

    tree: Tree
    bound: float
    revenue: float
    leased: bool


class Credit:
    """The estimators of one board's roles."""

    def __init__(self, first_bound: float, tuning: Tuning) -> None:
        self._first_bound, self._tuning = first_bound, tuning
        self._estimators: dict[str, Estimator] = {}
        self._root_bounds: dict[str, float] = {}  # The lowest that each search has given itself.
        # For each search, after its last job: its tree's bound, the revenue, and its estimate.
        self._searched: dict[str, tuple[float, float, float]] = {}

    def revised(self, stats: Mapping[str, RoleStats], revenue: float) -> dict[str, RoleStats]:
        """The searches' statistics at a higher revenue. A tree grows exponentially with its gap."""
        revised = {}
        for role, (bound, then, needed) in self._searched.items():
            if then < revenue < bound and needed > (had := stats[role].seconds) > 0:
                needed = had * (needed / had) ** ((bound - revenue) / (bound - then))
                needed = min(needed, stats[role].seconds_to_proof)
                revised[role] = attrs.evolve(stats[role], seconds_to_proof=needed)
        return revised

    def after(
        self,
        role: str,
        report: Report,
        seconds: float,
        closed: float,
        before: Before,
        revenue: float,
    ) -> Estimate:
        if role not in self._estimators:
            self._estimators[role] = Estimator(self._tuning)
        tree, estimator = before.tree, self._estimators[role]
        gained, lowered = 0.0, fall(before.bound - revenue, tree.bound - revenue)
        if before.leased:  # Any search finds allocations, however badly it prunes.
            weights = closed, 1 - tree.closed_weight
            estimate = estimator.add(Progress(seconds, gained, lowered, *weights, report.nodes))
            self._searched[role] = tree.bound, revenue, estimator.uncapped
            return estimate
        if tree.role != role and before.revenue:  # Any finder would have found the first.
            gained = fall(before.bound - before.revenue, before.bound - revenue)
        elif tree.role == role and report.prices is not None:
            # A search's first bounds say how it will prune, even if another role got there first.
            last = self._root_bounds.get(role, self._first_bound)
            lowered = max(lowered, fall(last - revenue, report.bound - revenue))
            self._root_bounds[role] = min(last, report.bound)
        return estimator.add(Progress(seconds, gained, lowered, min(max(report.closed, 0.0), 1.0)))
