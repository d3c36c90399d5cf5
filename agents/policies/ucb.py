"""Discounted UCB, after Kocsis and Szepesvari, and Garivier and Moulines."""

import math
from collections import defaultdict

from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.policies.success import Rewards
from bidboard.blackboard.report import Outcome


class Ucb:
    """Takes the role with the highest mean reward plus a bonus for doubt. Old rewards fade."""

    def __init__(self, discount: float = 0.98, exploration: float = 0.3) -> None:
        self._discount, self._exploration = discount, exploration
        self._rewards = Rewards()
        self._sums: defaultdict[str, float] = defaultdict(float)
        self._counts: defaultdict[str, float] = defaultdict(float)

    def choose(self, view: View) -> Choice:
        logarithm = math.log(1 + sum(self._counts.values()))
        scores = {}
        for name in view.ready:
            count = self._counts[name]
            if count < 1e-9:
                return Choice(name, "it has not been tried", {"jobs": view.roles[name].jobs})
            scores[name] = self._sums[name] / count + self._exploration * math.sqrt(
                logarithm / count
            )
        return Choice(
            max(scores, key=lambda name: scores[name]), "the highest upper confidence bound", scores
        )

    def learn(self, outcome: Outcome) -> None:
        for name in self._counts:
            self._sums[name] *= self._discount
            self._counts[name] *= self._discount
        self._sums[outcome.role] += self._rewards.of(outcome)
        self._counts[outcome.role] += 1
