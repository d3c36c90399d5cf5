"""Leave a role when its success falls."""

import math

import attrs

from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.policies.success import Trying, needs
from bidboard.blackboard.report import Outcome
from bidboard.market.checks import within


@attrs.define(kw_only=True, eq=False, slots=False)
class Threshold(Trying):
    """`threshold` stays in its role while that is fast enough, and else takes the next one that is.

    Attributes:
        share: A role is fast enough if its speed to a proof is at least this share of the best
            role's.
    """

    share: float = attrs.field(default=0.25, validator=within(1e-9, 1))

    def choose(self, view: View) -> Choice:
        speeds = {name: math.exp(-need) for name, need in needs(view).items()}
        threshold = self.share * max(speeds.values())
        names = list(view.roles)
        here = names.index(view.role) if view.role in names else 0
        role = next(n for n in names[here:] + names[:here] if speeds.get(n, 0.0) >= threshold)
        stays = role == view.role
        reason = "it still succeeds" if stays else "the last role's success fell, or it has no work"
        figures = {"success": speeds[role], "threshold": threshold}
        return self._first_trial(view) or self._choice(view, role, reason, figures)

    def learn(self, outcome: Outcome) -> None:
        """Does nothing, since the board keeps the estimates."""
