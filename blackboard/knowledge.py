"""What is known of one part besides its tree: the incumbent, good prices, and the roles' statistics.

The board knows all of that at once. When news is late, each agent has its own knowledge too.
"""

import math

import attrs
import numpy as np
from numpy.typing import ArrayLike

from bidboard.blackboard.credit import Credit
from bidboard.blackboard.estimates import Estimator
from bidboard.blackboard.report import Outcome
from bidboard.blackboard.stats import NO_JOBS, RoleStats
from bidboard.blackboard.tolerance import ROUNDING, cutoff_of
from bidboard.blackboard.tuning import Tuning
from bidboard.market.arrays import NO_BIDS, Flags, Floats, Ints
from bidboard.market.problem import Problem, all_bids, as_winners, price_bound


class Knowledge:
    """One knower's facts about a part. `Board` describes the attributes."""

    def __init__(self, problem: Problem, step: float, tuning: Tuning) -> None:
        self.problem, self.step, self.tuning = problem, step, tuning
        self.winners: Ints = NO_BIDS
        self.revenue = self.to_beat = 0.0
        self.cutoff = cutoff_of(0.0, step)
        self.alive = all_bids(problem)
        self.prices: Floats | None = None
        self.priced = False
        self.price_bound = math.inf
        self.reduced: Floats | None = None
        self.stats: dict[str, RoleStats] = {}
        self._estimators: dict[str, Estimator] = {}
        # For each search, after its last job: its tree's bound, the revenue, and its estimate.
        self._searched: dict[str, tuple[float, float, float]] = {}

    def offer(self, winners: ArrayLike) -> float:
        """Check an allocation, and keep it if it is the best. Returns the revenue gained."""
        bids = as_winners(self.problem, winners)
        revenue = math.fsum(self.problem.prices[bids].tolist())
        gain = revenue - self.revenue
        if gain <= 0:
            return 0.0
        self.winners, self.revenue = bids, revenue
        self._prune(revenue)
        return gain

    def _keep_prices(self, prices: ArrayLike) -> bool:
        """True if they bound the problem lower than any before. `_fix_by_reduced_price` must follow."""
        values = np.asarray(prices, np.float64)
        if values.shape != (self.problem.n_goods,) or not np.isfinite(values).all():
            raise ValueError(f"good prices must be {self.problem.n_goods} finite numbers")
        bound, reduced = price_bound(self.problem, self.alive, values)
        if lower := bound < self.price_bound:
            self.prices, self.price_bound, self.reduced = np.maximum(values, 0.0), bound, reduced
        return lower

    def _prune(self, to_beat: float) -> None:
        self.to_beat = max(self.to_beat, to_beat)
        self.cutoff = cutoff_of(self.to_beat, self.step)
        self._fix_by_reduced_price()

    def _fix_by_reduced_price(self) -> None:
        if self.reduced is not None and not (hopeful := self._hopeful(self.reduced)).all():
            self.alive, self.reduced = self.alive[hopeful], self.reduced[hopeful]

    def _hopeful(self, reduced: Floats) -> Flags:
        return reduced >= self.cutoff - self.price_bound * (1 + ROUNDING)

    def _count(self, outcome: Outcome, credit: Credit, proved: bool = False) -> Outcome:
        """Add a job to its role's statistics. Returns its outcome with the role's new estimate."""
        if (role := outcome.role) not in self._estimators:
            self._estimators[role] = Estimator(self.tuning)
        estimate = self._estimators[role].add(credit.progress)
        if credit.tree_bound is not None:
            self._searched[role] = credit.tree_bound, self.to_beat, self._estimators[role].uncapped
        self.stats[role] = self.stats.get(role, NO_JOBS).after(outcome, estimate, self.tuning.fade)
        if outcome.gain:
            self._revise()
        return outcome if proved else attrs.evolve(outcome, seconds_to_proof=estimate[0])

    def _revise(self) -> None:
        """The searches' estimates at a higher revenue. A tree grows exponentially with its gap."""
        for role, (bound, then, needed) in self._searched.items():
            stats = self.stats[role]
            if then < self.to_beat < bound and needed > (had := stats.seconds) > 0:
                needed = had * (needed / had) ** ((bound - self.to_beat) / (bound - then))
                needed = min(needed, stats.seconds_to_proof)
                self.stats[role] = attrs.evolve(stats, seconds_to_proof=needed)
