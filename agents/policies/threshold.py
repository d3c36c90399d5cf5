"""Leave a role when its success falls."""

import attrs

from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.policies.success import success_rate
from bidboard.blackboard.report import Outcome


@attrs.define
class Threshold:
    """Stays while its own recent success is at least `share` of the best that the team has seen lately.

    Otherwise, or if it has had no success at all, it goes on to the next role with work.
    """

    share: float = 0.25
    least_jobs: int = 3
    _jobs: int = attrs.field(default=0, init=False)
    _rate: float = attrs.field(default=0.0, init=False)

    def choose(self, view: View) -> Choice:
        stats = [view.roles[name] for name in view.ready]
        threshold = self.share * max(s.closed_per_second + s.gap_per_second for s in stats)
        figures = {"success": self._rate, "threshold": threshold}
        if view.role in view.ready and (self._jobs < self.least_jobs or self._rate > threshold):
            return Choice(str(view.role), "it still succeeds", figures)
        names = list(view.roles)
        after = names.index(view.role) + 1 if view.role in names else view.agent
        role = next(
            n for k in range(len(names)) if (n := names[(after + k) % len(names)]) in view.ready
        )
        self._jobs, self._rate = 0, 0.0
        return Choice(role, "the last role's success fell, or it has no work", figures)

    def learn(self, outcome: Outcome) -> None:
        self._jobs += 1
        self._rate += (success_rate(outcome) - self._rate) / min(self._jobs, 4)
