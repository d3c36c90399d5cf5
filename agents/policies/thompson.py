"""Thompson sampling, with the board's estimates and their doubts as log-normal posteriors."""

import math

import attrs

from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.policies.success import Trying, needs
from bidboard.blackboard.report import Outcome
from bidboard.market.checks import within


@attrs.define(kw_only=True, eq=False, slots=False)
class Thompson(Trying):
    """`thompson` is a bandit that draws a likely time to a proof for each role, and takes the least.

    Attributes:
        exploration: The spread of a draw's logarithm, as a multiple of the role's `proof_doubt`.
    """

    exploration: float = attrs.field(default=0.4, validator=within(0, 10))

    def choose(self, view: View) -> Choice:
        draws = {
            name: math.exp(view.rng.normal(need, self.exploration * view.roles[name].proof_doubt))
            for name, need in needs(view).items()
        }
        best = min(draws, key=draws.__getitem__)
        return self._first_trial(view) or self._choice(
            view, best, "the shortest draw from its posterior", draws
        )

    def learn(self, outcome: Outcome) -> None:
        """Does nothing: the board keeps the estimates, so an agent learns from the others' jobs too."""
