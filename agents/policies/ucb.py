"""UCB, after Auer, Cesa-Bianchi and Fischer, on the board's estimates and their doubts."""

import math

import attrs

from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.policies.success import Trying, needs
from bidboard.blackboard.report import Outcome
from bidboard.market.checks import within


@attrs.define(kw_only=True, eq=False, slots=False)
class Ucb(Trying):
    """`ucb` is a bandit that scores each role by the logarithm of its speed, plus a bonus for doubt.

    Attributes:
        exploration: How much a role's `proof_doubt` adds to its score.
    """

    exploration: float = attrs.field(default=0.4, validator=within(0, 10))

    def choose(self, view: View) -> Choice:
        jobs = sum(stats.jobs for stats in view.roles.values())
        bonus = self.exploration * math.sqrt(math.log(1 + jobs))
        scores = {n: bonus * view.roles[n].proof_doubt - need for n, need in needs(view).items()}
        best = max(scores, key=scores.__getitem__)
        return self._first_trial(view) or self._choice(
            view, best, "the highest upper confidence bound", scores
        )

    def learn(self, outcome: Outcome) -> None:
        """Does nothing: the board keeps the estimates, so an agent learns from the others' jobs too."""
