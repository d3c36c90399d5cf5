"""Does a policy win by its first pick, or by its later switches? Holding it to the first shows which.

With `held = true`, every policy that switches runs a second time. Each agent then follows the policy
until it first picks a search on a part of the auction, and keeps that search there, with the same
trial and hand-overs. Earlier picks of finders do not bind it, since no finder can end a proof. If
the search runs out of work, the agent waits.

These runs are in `yardsticks.csv`, and are not among the study's rows.
"""

import attrs

from bidboard.agents.policies.contract import Choice, Policy, View
from bidboard.agents.team.settings import Roles, TeamSettings
from bidboard.blackboard.report import Outcome


def held(team: TeamSettings) -> TeamSettings:
    make, roles = team.policy_maker(), team.usual_roles() if team.roles is None else None
    return attrs.evolve(team, policy=lambda: Held(make(), roles))


class Held:
    """A policy that keeps another's first search on each board."""

    def __init__(self, policy: Policy, roles: Roles | None) -> None:
        self._policy, self.required_roles = policy, roles
        # By part: the choice, and the board's features and age, which tell it from a later round's.
        self._kept: dict[int, tuple[Choice, object, float]] = {}
        self._asked = False

    @property
    def own_trees(self) -> object:
        return getattr(self._policy, "own_trees", False)

    def choose(self, view: View) -> str | Choice:
        kept, features, elapsed = self._kept.pop(view.part, (None, None, 0.0))
        self._asked = kept is None or features is not view.features or view.elapsed < elapsed
        if kept is not None and not self._asked:
            self._kept[view.part] = kept, features, view.elapsed
            return kept
        answer = self._policy.choose(view)
        choice = answer if isinstance(answer, Choice) else Choice(answer)
        if view.kinds.get(choice.role) == "search" and choice.part in (None, view.part):
            kept = attrs.evolve(choice, node=None, part=None)
            self._kept[view.part] = kept, view.features, view.elapsed
        return answer

    def learn(self, outcome: Outcome) -> None:
        if self._asked:
            self._policy.learn(outcome)
