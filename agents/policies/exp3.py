"""Exp3, after Auer, Cesa-Bianchi, Freund and Schapire. It assumes nothing about the rewards."""

from collections import defaultdict

import numpy as np

from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.policies.success import Rewards
from bidboard.blackboard.report import Outcome


class Exp3:
    """Draws a role by exponential weights, mixed with an even chance of `exploration`."""

    def __init__(self, exploration: float = 0.1, rate: float = 0.3, discount: float = 0.98) -> None:
        self._exploration, self._rate, self._discount = exploration, rate, discount
        self._rewards = Rewards()
        self._scores: defaultdict[str, float] = defaultdict(float)
        self._chances: dict[str, float] = {}

    def choose(self, view: View) -> Choice:
        scores = np.array([self._scores[name] for name in view.ready])
        weights = np.exp(scores - scores.max())
        chances = (1 - self._exploration) * weights / weights.sum() + self._exploration / len(
            weights
        )
        self._chances = dict(zip(view.ready, chances.tolist(), strict=True))
        role = view.ready[view.rng.choice(len(chances), p=chances)]
        return Choice(role, "drawn with these chances", self._chances)

    def learn(self, outcome: Outcome) -> None:
        for name in self._scores:
            self._scores[name] *= self._discount
        estimate = self._rewards.of(outcome) / self._chances.get(outcome.role, 1.0)
        self._scores[outcome.role] += self._rate * estimate / max(len(self._chances), 1)
