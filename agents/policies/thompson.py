"""Thompson sampling, with beta posteriors that fade."""

from collections import defaultdict

from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.policies.success import Rewards
from bidboard.blackboard.report import Outcome


class Thompson:
    """Draws a plausible mean reward for each role, and takes the highest."""

    def __init__(self, discount: float = 0.98) -> None:
        self._discount = discount
        self._rewards = Rewards()
        self._wins: defaultdict[str, float] = defaultdict(float)
        self._losses: defaultdict[str, float] = defaultdict(float)

    def choose(self, view: View) -> Choice:
        draws = {
            n: float(view.rng.beta(1 + self._wins[n], 1 + self._losses[n])) for n in view.ready
        }
        return Choice(
            max(draws, key=lambda name: draws[name]), "the highest draw from its posterior", draws
        )

    def learn(self, outcome: Outcome) -> None:
        for name in self._wins:
            self._wins[name] *= self._discount
            self._losses[name] *= self._discount
        reward = self._rewards.of(outcome)
        self._wins[outcome.role] += reward
        self._losses[outcome.role] += 1 - reward
