"""Exp3, after Auer, Cesa-Bianchi, Freund and Schapire. It assumes nothing about the rewards."""

import math
from collections import defaultdict

import numpy as np

from bidboard.agents.policies.contract import Choice, View
from bidboard.agents.policies.success import first_trial, needs
from bidboard.blackboard.report import Outcome


class Exp3:
    """Draws a role by exponential weights, mixed with an even chance of `exploration`.

    A job's reward is the shortest time to a proof of any role, over that of the job's role.
    """

    own_trees = True

    def __init__(self, exploration: float = 0.1, rate: float = 3.0, discount: float = 0.9) -> None:
        self._exploration, self._rate, self._discount = exploration, rate, discount
        self._scores: defaultdict[str, float] = defaultdict(float)
        self._chances: dict[str, float] = {}
        self._shortest = 0.0

    def choose(self, view: View) -> Choice:
        needed = needs(view)
        self._shortest = math.exp(min(needed.values()))
        scores = np.array([self._scores[name] for name in needed])
        weights = np.exp(scores - scores.max())
        chances = (1 - self._exploration) * weights / weights.sum() + self._exploration / len(
            scores
        )
        self._chances = dict(zip(needed, chances.tolist(), strict=True))
        role = list(needed)[view.rng.choice(len(chances), p=chances)]
        return first_trial(view) or Choice(role, "drawn with these chances", self._chances)

    def learn(self, outcome: Outcome) -> None:
        for name in self._scores:
            self._scores[name] *= self._discount
        reward = self._shortest / max(outcome.seconds_to_proof, self._shortest, 1e-9)
        estimate = reward / self._chances.get(outcome.role, 1.0)
        self._scores[outcome.role] += self._rate * estimate / max(len(self._chances), 1)
